"""National factors and parameters, held against the defaults that they replace."""

from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np
import pandas as pd

from fleet.estimate.emissions import Estimate
from fleet.factors.catalogue import defaults
from fleet.factors.method import KG_YEAR_PER_G_DAY
from fleet.factors.settings import Parameter, in_years
from fleet.names import FLOW_TYPES
from gis.core.findings import Findings, FindingType, quoted

NO_SOURCE = FindingType("warning", "no-source", "National values with no source")
OUTSIDE_RANGE = FindingType(
    "warning", "outside-default-range", "National values beyond the default range"
)
MCF_RESCALED = FindingType(
    "warning", "mcf-rescaled", "National MCFs that other factors scale again"
)


@dataclass(frozen=True)
class NationalValue:
    name: str
    place: str
    """Where the project gives it."""
    has_source: bool
    outside: str
    """How it lies outside the default's range; empty if it does not."""


def national_values(estimate: Estimate) -> list[NationalValue]:
    return [*_parameters(estimate), *_factors(estimate)]


def check_national_values(values: list[NationalValue], findings: Findings) -> None:
    for value in values:
        if not value.has_source:
            findings.add(
                NO_SOURCE, f"{value.place} has no `source`. Add one that a reviewer can look up."
            )
        if value.outside:
            findings.add(
                OUTSIDE_RANGE,
                f"{value.place}: {value.outside}. It is used as given: check its unit, and "
                "justify it in the inventory report.",
            )


def check_measured_mcfs(
    sites: pd.DataFrame, site_years: pd.DataFrame, estimate: Estimate, findings: Findings
) -> None:
    """An MCF from measured CH4 is that CH4 over the load and the default Bo, with nothing else."""
    factors, method = estimate.factors, estimate.method
    if all(factor.name != "mcf" for factor in method.factors):
        return
    tiers = np.array([factor.tier for factor in factors.factors])
    national_mcf = (tiers[factors.chosen["mcf"]] > 1) & (factors.shares > 0)

    def sites_on(unit: str) -> np.ndarray:
        site = site_years["site"].to_numpy()[estimate.table["tow_unit"] == unit]
        return np.bincount(site, minlength=len(sites))[:, None] > 0

    def national_bo(name: str) -> np.ndarray:
        return factors.values(name) != defaults(name)["all"].value

    on_bod, on_cod = sites_on("BOD"), sites_on("COD")
    corrected = factors.values("vcf") * factors.values("tcf") != 1
    causes = {
        "a national Bo": (on_bod & national_bo("bo_bod")) | (on_cod & national_bo("bo_cod")),
        "the first draft's vegetation and temperature factors": (on_bod | on_cod) & corrected,
    }
    for cause, applies in causes.items():
        if (scaled := (applies & national_mcf).any(axis=1)).any():
            named = quoted(sites["site_id"][scaled], 3)
            findings.add(
                MCF_RESCALED,
                f"A national MCF is multiplied by {cause} at {named}. "
                "An MCF from `reedbed flux` returns the measured CH4 only with the default Bo and "
                "an edition other than draft-1. Check that the factors were derived together.",
            )


def _parameters(estimate: Estimate) -> Iterator[NationalValue]:
    method, years = estimate.method, estimate.loads.parameters.index.to_numpy()
    replaced = {
        "bod_g_person_day": (method.default_bod, 1.0),
        "protein_kg_person_year": (method.default_protein, KG_YEAR_PER_G_DAY),
        "utilisation": (None, 1.0),
    }
    for name, (default, scale) in replaced.items():
        given = getattr(method.parameters, name)
        if isinstance(given, Parameter):
            values = in_years(given.value, years)
            if default:
                outside = _outside(values, default.low, default.high, scale)
            else:
                outside = _beyond_any_default(name, values)
            yield NationalValue(name, f"[parameters] {name}", bool(given.source.strip()), outside)


def _beyond_any_default(name: str, values: np.ndarray) -> str:
    """With no default of its own, a value is held against the widest that there are."""
    if name == "utilisation":
        full = defaults("shared_load_error")["full capacity"]
        return _outside(values, full.low, full.high)
    countries = defaults("protein").values()
    low, high = min(f.low or 0 for f in countries), max(f.high or 0 for f in countries)
    return _outside(values, low, high, KG_YEAR_PER_G_DAY)


def _factors(estimate: Estimate) -> Iterator[NationalValue]:
    given, assigned = estimate.method.factors, estimate.factors
    first = len(assigned.factors) - len(given)
    in_use = {
        (name, flow): set(np.unique(assigned.chosen[name][assigned.shares[:, column] > 0, column]))
        for name in {factor.name for factor in given}
        for column, flow in enumerate(FLOW_TYPES)
    }
    for entry, factor in enumerate(given):
        table = defaults(factor.name, estimate.method.edition)
        flows = [flow for flow in FLOW_TYPES if first + entry in in_use[factor.name, flow]]
        replaced = dict.fromkeys(table.get(flow) or table["all"] for flow in flows)
        outside = (
            text + ("" if default.key == "all" else f" for {default.key}")
            for default in replaced
            if (text := _outside(np.array([factor.value]), default.low, default.high))
        )
        key = assigned.factors[first + entry].key
        place = f"[[factors]] entry {entry + 1} ({factor.name} for {key})"
        yield NationalValue(factor.name, place, bool(factor.source.strip()), "; ".join(outside))


def _outside(values: np.ndarray, low: float | None, high: float | None, scale: float = 1) -> str:
    if low is None or high is None:
        return ""
    low, high = low * scale, high * scale
    excess = np.maximum(low - values, values - high)
    if excess.max() <= 1e-9 * high:
        return ""
    return f"{values[excess.argmax()]:g} is outside the default's range of {low:.3g} to {high:.3g}"
