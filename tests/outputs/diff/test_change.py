import numpy as np
import pandas as pd
from hypothesis import given
from hypothesis import strategies as st

from fleet.estimate.bases import BASES
from outputs.diff.change import FACTOR_DATA, LOAD_DATA, NO_DATA, NO_PROTEIN, Side, split_change


def random_side(seed):
    """Few distinct values, so that many sites agree in some and differ in others."""
    random = np.random.default_rng(seed)
    ids = random.permutation(80)[: random.integers(0, 81)].astype(str)
    sites = pd.DataFrame(1.0, pd.Index(ids, dtype="str"), [*LOAD_DATA, *FACTOR_DATA])
    for name in ("population", "tow_kg", "n_kg", "bo", "vcf", "tcf"):
        sites[name] = random.choice([0.6, 250.0], len(ids))
    for name in ("mcf", "ef_n2o"):
        sites[name] = random.choice([0, 0.01, 0.4], len(ids))
    sites["tow_unit"] = random.choice(["BOD", "COD"], len(ids))
    sites["presence"], sites["collected"] = random.choice([0.25, 1.0], len(ids)), True
    masses = {
        "ch4": sites[["tow_kg", "bo", "mcf", "vcf", "tcf"]].prod(axis="columns"),
        "n2o": sites["n_kg"] * sites["ef_n2o"] * 44 / 28,
    }
    for gas, mass in masses.items():
        reason = random.choice([None] * 6 + [NO_DATA, NO_PROTEIN, "out of scope"], len(ids))
        sites[f"{gas}_reason"] = pd.array(reason, dtype="str")
        estimated = sites[f"{gas}_reason"].isna()
        sites[f"{gas}_kg"] = mass.where(estimated)
        basis = pd.Series(random.choice(list(BASES), len(ids)), sites.index, dtype="str")
        sites[f"{gas}_basis"] = basis.where(estimated)
    names = ("bod_g_person_day", "n_kg_person_year", "ch4_utilisation", "n2o_utilisation")
    parameters = {name: random.choice([0.5, 60.0]) for name in names}
    gwp = {"ch4": random.choice([25, 28]), "n2o": random.choice([265, 298])}
    return Side(sites, parameters, gwp, "ipcc-2013", [])


def by_site(side):
    masses = side.sites[["ch4_kg", "n2o_kg"]].fillna(0)
    return masses.assign(co2e_t=masses @ [side.gwp["ch4"], side.gwp["n2o"]] / 1000)


sides = st.integers(0, 10_000).map(random_side)


@given(sides, sides)
def test_the_parts_sum_to_the_whole_for_every_site(old, new):
    whole = by_site(new).sub(by_site(old), fill_value=0)
    for name, parts in split_change(old, new).parts.items():
        summed = parts.sum(axis="columns", skipna=False).reindex(whole.index)
        rounding = 1e-9 * parts.abs().sum(axis="columns").reindex(whole.index)
        assert ((summed - whole[name]).abs() <= rounding + 1e-9).all()


def test_a_result_does_not_differ_from_itself():
    side = random_side(1)
    assert len(side.sites) > 10
    assert not any(parts.to_numpy().any() for parts in split_change(side, side).parts.values())
