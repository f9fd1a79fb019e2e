"""The settings, factors, inputs and software that differ between two runs."""

from collections.abc import Iterator, Mapping, Sequence
from typing import Any

from fleet.trace.applied import PARAMETER_UNITS, AppliedFactor
from outputs.stored import StoredManifest, StoredRun

HEADLINE_SETTINGS = ("country", "method", "gwp")
# The summary gives these as they were applied, so they are compared there.
COMPARED_ELSEWHERE = (*HEADLINE_SETTINGS, "years", "factors", *PARAMETER_UNITS)
PARAMETERS = (
    "bod_g_person_day", "protein_kg_person_year", "n_kg_person_year", "ch4_utilisation",
    "n2o_utilisation",
)  # fmt: skip

Entry = dict[str, Any]


def changed_settings(
    old: StoredRun, new: StoredRun, years: Sequence[tuple[int, int]]
) -> dict[str, list[Entry] | None]:
    """`inputs` and `versions` are None unless both runs have a manifest."""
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
        yield from (entry | {"year": new_year} for entry in _changed(before, after))


def _factors(old: StoredRun, new: StoredRun) -> Iterator[Entry]:
    """Those with a new value, and national ones that came or went.

    A default that only one run uses has not changed: its sites have.
    """
    before, after = (
        {
            (f.name, f.key, f.tier, *f.conditions): f
            for f in run.summary.factors
            if f.name not in PARAMETER_UNITS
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
