"""National factors and parameters, held against the defaults that they replace."""

from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np

from fleet.estimate.bases import NATIONAL_TERMS
from fleet.estimate.emissions import Estimate
from fleet.estimate.equations import KG_YEAR_PER_G_DAY
from fleet.estimate.loads import lacks_term
from fleet.factors.catalogue import defaults
from fleet.factors.settings import PARAMETER_UNITS, Parameter, in_years
from fleet.names import FLOW_TYPES
from gis.core.findings import Findings, FindingType, quoted
from gis.core.language import _, localised

NO_SOURCE = FindingType("warning", "no-source", "National values with no source")
OUTSIDE_RANGE = FindingType(
    "warning", "outside-default-range", "National values beyond the default range"
)
MCF_RESCALED = FindingType(
    "warning", "mcf-rescaled", "National MCFs that other factors scale again"
)


@dataclass(frozen=True)
class NationalValue:
    """One national factor or parameter, as the QA/QC checks see it."""

    name: str
    place: str
    """Where the project gives it."""
    has_source: bool
    outside: str
    """How it lies outside the default's range; empty if it does not."""


def national_values(estimate: Estimate) -> list[NationalValue]:
    """List the project's national parameters and factors."""
    return [*_parameters(estimate), *_factors(estimate)]


def check_national_values(values: list[NationalValue], findings: Findings) -> None:
    """Warn of national values with no source, or outside the default's range."""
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


def check_measured_mcfs(estimate: Estimate, findings: Findings) -> None:
    """Warn where a national MCF is multiplied by factors that it was not derived with."""
    fleet, factors, method = estimate.fleet, estimate.factors, estimate.method
    if all(factor.name != "mcf" for factor in method.factors):
        return
    tiers = np.array([factor.tier for factor in factors.listed])
    national_mcf = (tiers[factors.chosen["mcf"]] > 1) & factors.in_use

    def cases_on(unit: str) -> np.ndarray:
        case = factors.cases.of_row[estimate.table["tow_unit"] == unit]
        return np.bincount(case, minlength=len(factors.shares))[:, None] > 0

    def national_bo(name: str) -> np.ndarray:
        return factors.by_flow(name) != defaults(name)["all"].value

    on_bod, on_cod = cases_on("BOD"), cases_on("COD")
    corrected = factors.by_flow("vcf") * factors.by_flow("tcf") != 1
    causes = {
        "a national Bo": (on_bod & national_bo("bo_bod")) | (on_cod & national_bo("bo_cod")),
        "the first draft's vegetation and temperature factors": (on_bod | on_cod) & corrected,
    }
    for cause, applies in causes.items():
        if (scaled := (applies & national_mcf).any(axis=1)).any():
            named = quoted(
                fleet.sites["site_id"][fleet.sites_with(scaled[factors.cases.of_row])], 3
            )
            findings.add(
                MCF_RESCALED,
                f"A national MCF is multiplied by {cause} at {named}. "
                "An MCF from `reedbed flux` returns the measured CH4 only with the default Bo and "
                "an edition other than draft-1. Check that the factors were derived together.",
            )


def _parameters(estimate: Estimate) -> Iterator[NationalValue]:
    method, years = estimate.method, estimate.fleet.years
    for name in PARAMETER_UNITS:
        given = getattr(method.parameters, name)
        if isinstance(given, Parameter) and not lacks_term(method, name):
            values = in_years(given.value, years)
            term = NATIONAL_TERMS.get(name)
            if term and (default := method.default(term.name, term.national_key or None)):
                outside = _outside(values, default.low, default.high, term.default_scale)
            else:
                outside = _beyond_any_default(name, values)
            yield NationalValue(name, f"[parameters] {name}", bool(given.source.strip()), outside)


def _beyond_any_default(name: str, values: np.ndarray) -> str:
    """With no default of its own, a value is held against the widest that there are."""
    if name == "utilisation":
        full = defaults("shared_load_error")["full capacity"]
        return _outside(values, full.low, full.high)
    if name != "protein_kg_person_year":
        return ""
    countries = defaults("protein").values()
    low, high = min(f.low or 0 for f in countries), max(f.high or 0 for f in countries)
    return _outside(values, low, high, KG_YEAR_PER_G_DAY)


def _factors(estimate: Estimate) -> Iterator[NationalValue]:
    given, assigned = estimate.method.factors, estimate.factors
    first = len(assigned.listed) - len(given)
    in_use = {
        (name, flow): set(np.unique(assigned.chosen[name][assigned.in_use[:, column], column]))
        for name in {factor.name for factor in given}
        for column, flow in enumerate(FLOW_TYPES)
    }
    for entry, factor in enumerate(given):
        table = defaults(factor.name, estimate.method.edition)
        flows = [flow for flow in FLOW_TYPES if first + entry in in_use[factor.name, flow]]
        replaced = dict.fromkeys(table.get(flow) or table["all"] for flow in flows)
        outside = (
            text if default.key == "all" else _("{fault} for {type}", fault=text, type=default.key)
            for default in replaced
            if (text := _outside(np.array([factor.value]), default.low, default.high))
        )
        key = assigned.listed[first + entry].key
        place = _(
            "[[factors]] entry {number} ({factor} for {key})",
            number=entry + 1,
            factor=factor.name,
            key=key,
        )
        yield NationalValue(factor.name, place, bool(factor.source.strip()), "; ".join(outside))


def _outside(values: np.ndarray, low: float | None, high: float | None, scale: float = 1) -> str:
    if low is None or high is None:
        return ""
    low, high = low * scale, high * scale
    excess = np.maximum(low - values, values - high)
    if excess.max() <= 1e-9 * high:
        return ""
    return _(
        "{value} is outside the default's range of {low} to {high}",
        value=localised(f"{values[excess.argmax()]:g}"),
        low=localised(f"{low:.3g}"),
        high=localised(f"{high:.3g}"),
    )
