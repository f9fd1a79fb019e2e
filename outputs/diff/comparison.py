"""Two output folders compared, as `reedbed diff --json` prints them."""

import math
from collections.abc import Collection, Iterator, Mapping, Sequence
from typing import Any

import pandas as pd

from fleet.estimate.applied import AppliedFactor
from fleet.factors.settings import PARAMETER_UNITS
from fleet.names import GASES
from fleet.series.years import year_spans
from gis.core.findings import FindingType
from outputs.diff.change import (
    FACTOR_DATA,
    LOAD_DATA,
    PARTS,
    RESULTS,
    Change,
    Side,
    split_change,
)
from outputs.folder.stored import SITES_FILE, StoredManifest, StoredRun

NO_COMMON_YEAR = FindingType("error", "no-common-year", "Two results have no year in common")

FORMAT = 1
MOST_SITES_LISTED = 10
QUANTITIES = ("ch4_kg", "n2o_kg", "co2e_t")
HEADLINE_SETTINGS = ("country", "method", "gwp")
# The summary gives these as they were applied, so they are compared there.
COMPARED_ELSEWHERE = (*HEADLINE_SETTINGS, "years", "factors", *PARAMETER_UNITS)
PARAMETERS = (
    "bod_g_person_day", "protein_kg_person_year", "n_kg_person_year", "ch4_utilisation",
    "n2o_utilisation", "sewage_bod_mg_l", "sewage_n_mg_l", "i_factor", "f_ind_com", "f_non_con",
    "n_hh",
)  # fmt: skip

Entry = dict[str, Any]


def comparison(old: StoredRun, new: StoredRun) -> dict[str, Any]:
    """Compare two stored runs, year by year."""
    pairs = _year_pairs(old, new)
    old_years, new_years = zip(*pairs, strict=True)
    sides = zip(pairs, _sides(old, old_years), _sides(new, new_years), strict=True)
    years = []
    for (old_year, new_year), before, after in sides:
        change = split_change(before, after)
        totals = old.summary.years[old_year], new.summary.years[new_year]
        years.append(
            {"old_year": old_year, "new_year": new_year, "sites": _counts(before, after, change)}
            | {
                name: _split(change.parts[name], *(getattr(total, name) for total in totals))
                for name in QUANTITIES
            }
            | {
                "changed_columns": {n: int(c) for n, c in change.differs.sum().items() if c},
                "moved_most": list(_moved_most(before, after, change)),
            }
        )
    return {
        "format": FORMAT,
        "old": str(old.folder),
        "new": str(new.folder),
        "years_only_in_old": sorted(set(old.summary.years) - set(old_years)),
        "years_only_in_new": sorted(set(new.summary.years) - set(new_years)),
        **changed_settings(old, new, pairs),
        "years": years,
    }


def _year_pairs(old: StoredRun, new: StoredRun) -> list[tuple[int, int]]:
    before, after = sorted(old.summary.years), sorted(new.summary.years)
    if len(before) == len(after) == 1:
        return [(before[0], after[0])]
    if common := [(year, year) for year in before if year in after]:
        return common
    raise NO_COMMON_YEAR.error(
        f"{old.folder} covers {year_spans(before)} and {new.folder} covers {year_spans(after)}, so "
        "no year can be compared. Run them for years that overlap, or for one year each."
    )


def _sides(run: StoredRun, years: Collection[int]) -> Iterator[Side]:
    rows = run.sites(["name", *LOAD_DATA, *FACTOR_DATA, *RESULTS], years)
    values = {factor.name: factor.value for factor in run.summary.factors}
    gwp: dict[str, Any] = {gas: values[f"gwp_{gas}"] for gas in GASES}
    for year in years:
        sites = rows[rows["year"] == year].set_index("site_id", drop=False)
        _check_against_summary(run, year, sites)
        parameters = run.summary.years[year].parameters.model_dump()
        yield Side(sites, parameters, gwp, run.summary.method, run.summary.factors)


def _check_against_summary(run: StoredRun, year: int, sites: pd.DataFrame) -> None:
    """The parts come from sites.csv and the whole from summary.json, so the two must agree."""
    stated = run.summary.years[year]
    if sites["listed"].sum() != stated.sites or not sites.index.is_unique or sites.index.hasnans:
        raise run.damaged(
            SITES_FILE, f"it does not list the summary's {stated.sites:,} sites of {year} once each"
        )
    for name in QUANTITIES:
        found, total = sites[name].sum(), getattr(stated, name) or 0
        if not math.isclose(found, total, rel_tol=1e-9):
            raise run.damaged(
                SITES_FILE,
                f"its {name} for {year} sums to {found:.10g}, but the summary has {total:.10g}",
            )


def _counts(old: Side, new: Side, change: Change) -> dict[str, int]:
    before, after, kept = len(old.sites), len(new.sites), len(change.differs)
    return {"old": before, "new": after, "added": after - kept, "removed": before - kept}


def _split(parts: pd.DataFrame, old: float | None, new: float | None) -> dict[str, float | None]:
    # Adding 0.0 turns -0.0 into 0.0.
    sums = {part: float(parts[part].sum()) + 0.0 for part in PARTS}
    return {"old": old, "new": new, "change": sum(sums.values()), **sums}


def _moved_most(old: Side, new: Side, change: Change) -> Iterator[dict[str, Any]]:
    parts = change.parts["co2e_t"]
    moved = parts.sum(axis="columns").abs()
    for site_id in moved[moved > 0].nlargest(MOST_SITES_LISTED).index:
        before, after = (_row(side, site_id) for side in (old, new))
        yield {
            "site_id": site_id,
            "name": (after or before)["name"],
            "co2e_t": _split(parts.loc[[site_id]], before.get("co2e_t"), after.get("co2e_t")),
            "changes": [
                {"name": name, "old": before[name], "new": after[name]}
                for name in (_changed_columns(change, before, after) if before and after else [])
            ],
        }


def _row(side: Side, site_id: str) -> dict[str, Any]:
    rows = side.sites[side.sites.index == site_id].to_dict("records")
    return {name: None if pd.isna(value) else value for row in rows for name, value in row.items()}


def _changed_columns(change: Change, old: dict[str, Any], new: dict[str, Any]) -> list[str]:
    differs = change.differs.loc[new["site_id"]]
    outcomes = ("ch4_basis", "n2o_basis", "tow_unit", "bo", "mcf", "vcf", "tcf", "ef_n2o")
    return [*differs.index[differs], *(name for name in outcomes if old[name] != new[name])]


def changed_settings(
    old: StoredRun, new: StoredRun, years: Sequence[tuple[int, int]]
) -> dict[str, list[Entry] | None]:
    """List what differs in two runs' settings. Inputs and versions need both manifests."""
    headlines = (run.summary.model_dump(include={*HEADLINE_SETTINGS}) for run in (old, new))
    settings = _changed(*headlines)
    inputs = versions = None
    if old.manifest and new.manifest:
        both = old.manifest, new.manifest
        settings += _changed(*(dict(_flattened(manifest.settings)) for manifest in both))
        inputs = _changed(*map(_digests, both))
        versions = _changed(*(manifest.versions for manifest in both))
    return {
        "settings": settings,
        "parameters": list(_parameters(old, new, years)),
        "factors": list(_factors(old, new)),
        "inputs": inputs,
        "versions": versions,
    }


def _changed(old: Mapping[str, Any], new: Mapping[str, Any]) -> list[Entry]:
    return [
        {"name": name, "old": old.get(name), "new": new.get(name)}
        for name in {**old, **new}
        if old.get(name) != new.get(name)
    ]


def _flattened(value: Any, name: str = "") -> Iterator[tuple[str, Any]]:
    """Each setting under a name such as "sites[2].columns.type"."""
    if isinstance(value, dict):
        for key, item in value.items():
            if name not in ("", "parameters") or key not in COMPARED_ELSEWHERE:
                yield from _flattened(item, f"{name}.{key}" if name else key)
    elif isinstance(value, list) and all(isinstance(item, dict) for item in value):
        for entry, item in enumerate(value, start=1):
            yield from _flattened(item, f"{name}[{entry}]")
    else:
        yield name, value


def _digests(manifest: StoredManifest) -> dict[str, str]:
    return {entry.file: entry.sha256 for entry in manifest.inputs}


def _parameters(
    old: StoredRun, new: StoredRun, years: Sequence[tuple[int, int]]
) -> Iterator[Entry]:
    for old_year, new_year in years:
        before = old.summary.years[old_year].parameters.model_dump(include={*PARAMETERS})
        after = new.summary.years[new_year].parameters.model_dump(include={*PARAMETERS})
        # An older folder does not store every parameter, which is no change.
        after = {name: after[name] for name in after if name in before}
        before = {name: before[name] for name in after}
        yield from (entry | {"year": new_year} for entry in _changed(before, after))


def _factors(old: StoredRun, new: StoredRun) -> Iterator[Entry]:
    """Those with a new value, and national ones that came or went.

    A default that only one run uses has not changed: its sites have.
    """
    before, after = (
        {
            (f.name, f.key, f.tier, *f.conditions): f
            for f in run.summary.factors
            if f.name not in PARAMETER_UNITS or f.tier == 1
        }
        for run in (old, new)
    )
    for identity, factor in (before | after).items():
        was, now = _in_force(factor, identity, before), _in_force(factor, identity, after)
        if was and now and was.value == now.value:
            continue
        if (was and now) or factor.tier > 1 or _is_new_kind(factor, before, after):
            yield {
                "name": factor.name if factor.key == "all" else f"{factor.name} for {factor.key}",
                "tier": factor.tier,
                "old": was and was.value,
                "new": now and now.value,
                "old_caveat": was and was.caveat,
                "new_caveat": now and now.caveat,
            }


Factors = Mapping[tuple[Any, ...], AppliedFactor]


def _in_force(
    factor: AppliedFactor, identity: tuple[Any, ...], run: Factors
) -> AppliedFactor | None:
    """The run's own version of a factor, else the default that stands in its place."""
    default = run.get((factor.name, factor.key, 1)) or run.get((factor.name, "all", 1))
    return run.get(identity) or default


def _is_new_kind(factor: AppliedFactor, *runs: Factors) -> bool:
    """Whether it is the first draft's VCF or TCF, and only one run has any."""
    return factor.name in ("vcf", "tcf") and not all(
        any(other.name == factor.name for other in run.values()) for run in runs
    )
