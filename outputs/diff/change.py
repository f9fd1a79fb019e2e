"""The change between two results, split into parts that sum to it.

Activity and flow type move first, at the old factors; then the factors, on the new activity; then
the warming potentials, on the new masses. A gas that is not estimated adds nothing, as in the
totals.
"""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace
from typing import Any

import numpy as np
import pandas as pd

from fleet.estimate import bases
from fleet.estimate.applied import AppliedFactor
from fleet.estimate.equations import N2O_PER_N
from fleet.estimate.terms import LOAD_TRAITS, Cited, Product, Term, Utilisation
from fleet.factors.catalogue import defaults
from fleet.names import FLOW_TYPES, GASES, LOAD_COLUMNS, SHARE_COLUMNS
from gis.core.arrays import Floats, Mask, number_combinations
from outputs.explain.steps import SiteRecord

PARTS = ("sites_added", "sites_removed", "activity", "factors", "gwp")
# As format 1 words them.
NO_DATA, NO_PROTEIN = "no activity data", "no protein supply is known for the country"
# A relative difference below this is the arithmetic's, not a change.
ROUNDING = 1e-12

LOAD_DATA = (*LOAD_TRAITS, *bases.LOAD_INPUTS)
TYPE_DATA = ("type", *SHARE_COLUMNS)
# What selects a site's emission factors.
FACTOR_DATA = (*TYPE_DATA, "aerenchymal", "climate_zone", "climate_class")
RESULTS = (
    "ch4_kg", "n2o_kg", "co2e_t", "tow_kg", "tow_unit", "n_kg", "ch4_basis", "n2o_basis",
    "ch4_reason", "n2o_reason", "bo", "mcf", "vcf", "tcf", "ef_n2o", "presence", "listed",
)  # fmt: skip


@dataclass(frozen=True)
class Side:
    """One run's result for one year."""

    sites: pd.DataFrame
    """Indexed by id, with LOAD_DATA, FACTOR_DATA and RESULTS."""
    parameters: Mapping[str, Any]
    gwp: Mapping[str, float]
    edition: str
    factors: Sequence[AppliedFactor]


@dataclass(frozen=True)
class Change:
    """The difference between two results, by site and cause."""

    parts: dict[str, pd.DataFrame]
    """For `ch4_kg`, `n2o_kg` and `co2e_t`: a row for each site of either side, a column a part."""
    differs: pd.DataFrame
    """For each site on both sides: whether each of LOAD_DATA and FACTOR_DATA differs."""


def split_change(old: Side, new: Side) -> Change:
    """Split each site's change into added, removed, activity, factors and GWP."""
    kept = old.sites.index.intersection(new.sites.index)
    # A site that counts by a larger or smaller share is partly added or removed.
    presence = np.minimum(old.sites["presence"][kept], new.sites["presence"][kept])
    before, after = (_counted_by(side, presence) for side in (old, new))
    differs = pd.DataFrame(
        {name: _differs(before.sites[name], after.sites[name]) for name in LOAD_DATA + FACTOR_DATA},
        index=kept,
    )
    retyped = differs[list(TYPE_DATA)].any(axis="columns").to_numpy()
    before = _with_new_types(before, after, retyped)
    everyone = old.sites.index.union(new.sites.index)
    parts, co2e = {}, []
    for gas in GASES:
        was, now = (side.sites[f"{gas}_kg"].fillna(0) for side in (old, new))
        was_kept, now_kept = (side.sites[f"{gas}_kg"].fillna(0) for side in (before, after))
        between = _at_old_factors(before, after, differs, gas)
        by_part = {
            "sites_added": now.sub(now_kept, fill_value=0),
            "sites_removed": was_kept.sub(was, fill_value=0),
            "activity": between - was_kept,
            "factors": now_kept - between,
        }
        mass = pd.DataFrame(by_part, everyone, PARTS, dtype=float).fillna(0)
        mass = mass.mask(mass.abs().le(ROUNDING * was.reindex(everyone), axis="index"), 0)
        revalued = now.reindex(everyone, fill_value=0) * (new.gwp[gas] - old.gwp[gas])
        parts[f"{gas}_kg"] = mass
        co2e.append((mass * old.gwp[gas]).assign(gwp=revalued) / 1000)
    return Change(parts | {"co2e_t": co2e[0] + co2e[1]}, differs)


def _counted_by(side: Side, presence: pd.Series) -> Side:
    sites = side.sites.loc[presence.index]
    masses = ["ch4_kg", "n2o_kg", *LOAD_COLUMNS.values()]
    scaled = sites[masses].mul(presence / sites["presence"], axis="index")
    return replace(side, sites=sites.assign(**scaled))


def _with_new_types(old: Side, new: Side, retyped: Mask) -> Side:
    """The old side, with the factors that its run would have given the sites' new types."""
    if not retyped.any():
        return old
    rows = old.sites[retyped].assign(type=new.sites["type"][retyped])
    shares = new.sites.loc[retyped, list(SHARE_COLUMNS)].to_numpy()
    mcf, ef_n2o, bo_bod, bo_cod = (
        _factor_by_flow(old, rows, name) for name in ("mcf", "ef_n2o", "bo_bod", "bo_cod")
    )
    bo = np.where((rows["tow_unit"] == "COD").to_numpy()[:, None], bo_cod, bo_bod)
    sites, mean_mcf = old.sites.copy(), (shares * mcf).sum(axis=1)
    sites.loc[retyped, "mcf"] = mean_mcf
    sites.loc[retyped, "ef_n2o"] = (shares * ef_n2o).sum(axis=1)
    # Weighted as in sites.csv, so that Bo times MCF is the site's factor.
    sites.loc[retyped, "bo"] = np.divide(
        (shares * bo * mcf).sum(axis=1), mean_mcf, out=bo[:, 0].copy(), where=mean_mcf > 0
    )
    return replace(old, sites=sites)


def _factor_by_flow(side: Side, sites: pd.DataFrame, name: str) -> Floats:
    """A column for each flow type: the run's stored factor, else its edition's default."""
    conditions = [factor.conditions for factor in side.factors if factor.name == name]
    named = sites["site_id"].where(sites["site_id"].isin([of.get("site_id") for of in conditions]))
    traits = sites[["year", "type", "wastewater", "climate_zone", "climate_class"]]
    traits = traits.assign(site_id=named)
    kind, first = number_combinations(traits[column] for column in traits)
    table, found = defaults(name, side.edition), []
    for row in traits.iloc[first].fillna("").to_dict("records"):
        site = SiteRecord(row, {}, side.factors)
        taken = (site.find(name, flow) or table.get(flow) or table["all"] for flow in FLOW_TYPES)
        found.append([factor.value for factor in taken])
    return np.array(found, float)[kind]


def _differs(old: pd.Series, new: pd.Series) -> Mask:
    if old.dtype.kind == "f":
        return ~np.isclose(old, new, rtol=ROUNDING, atol=0, equal_nan=True)
    return ((old != new) & (old.notna() | new.notna())).to_numpy()


def _at_old_factors(old: Side, new: Side, differs: pd.DataFrame, gas: str) -> Floats:
    """What each site's new activity would have emitted under the old factors."""
    was, now = (side.sites[f"{gas}_kg"].to_numpy() for side in (old, new))
    rate = _old_parameters_over_new(old, new, gas)
    reworked = (
        new.sites[LOAD_COLUMNS[gas]].to_numpy() * rate * _old_factor(old.sites, new.sites, gas)
    )
    same_activity = ~differs[[*LOAD_DATA, *TYPE_DATA]].any(axis="columns").to_numpy()
    same_activity &= ~_differs(old.sites[f"{gas}_basis"], new.sites[f"{gas}_basis"])
    between = np.select(
        [
            np.isnan(was) | np.isnan(now),
            same_activity | np.isclose(reworked, was, rtol=ROUNDING, atol=0),
            np.isclose(reworked, now, rtol=ROUNDING, atol=0),
        ],
        [np.where(_gap_is_the_methods(old.sites, new.sites, gas), was, now), was, now],
        reworked,
    )
    return np.nan_to_num(between)


def _old_parameters_over_new(old: Side, new: Side, gas: str) -> Floats:
    """What the old national parameters would make of each new load, as a multiple of it."""
    ratio, basis = np.ones(len(new.sites)), new.sites[f"{gas}_basis"]
    terms = dict.fromkeys((name, t) for name, f in bases.FORMULAS if f.gas == gas for t in f.terms)
    for name, term in terms:
        was, now = (side.parameters.get(_parameter_name(term, gas)) for side in (old, new))
        # With no old value to go back to, the new one stands.
        if was and now:
            applies = (basis == name).to_numpy()
            if isinstance(term, Cited) and term.national_key:
                applies = applies & new.sites["collected"].to_numpy()
            ratio[applies] *= was / now
    return ratio


def _parameter_name(term: Term, gas: str) -> str:
    """The name under which the summary stores a term's value for each year, if it does."""
    match term:
        case Cited():
            return term.national
        case Product():
            return term.parameter
        case Utilisation():
            return f"{gas}_utilisation"
    return ""


def _old_factor(old: pd.DataFrame, new: pd.DataFrame, gas: str) -> Floats:
    """In kg of gas per kg of the new load."""
    if gas == "n2o":
        return old["ef_n2o"].to_numpy() * N2O_PER_N
    # Bo follows the unit, so a switch between BOD and COD is a change of activity data.
    bo = old["bo"].where(old["tow_unit"] == new["tow_unit"], new["bo"])
    return (bo * old["mcf"] * old["vcf"] * old["tcf"]).to_numpy()


def _gap_is_the_methods(old: pd.DataFrame, new: pd.DataFrame, gas: str) -> Mask:
    """Where a gas is estimated on one side only: whether the method, not the data, is why."""
    reason, basis = (old[name].fillna(new[name]) for name in (f"{gas}_reason", f"{gas}_basis"))
    same_kind = (
        (old["wastewater"] == new["wastewater"])
        & (old["collected"] == new["collected"])
        & ((old["type"] == "bioreactor") == (new["type"] == "bioreactor"))
    )
    return np.select(
        [reason == NO_DATA, reason == NO_PROTEIN],
        [False, basis.isin(bases.bases_with(bases.PROTEIN))],
        same_kind,
    )
