"""The chapter's QA/QC list (second-order draft, section 6.2.4) as checks."""

from collections.abc import Mapping, Sequence

import numpy as np
import pandas as pd

from fleet.estimate import coverage
from fleet.estimate.emissions import Estimate
from fleet.factors.catalogue import default_values
from fleet.names import FLOW_TYPES, GASES
from fleet.review.filled_years import filled_verdict
from fleet.review.national_values import NationalValue
from fleet.review.settings import Harvest, ReviewInputs
from fleet.tables import SITE_YEARS, quantity
from gis.core.arrays import Mask
from gis.core.findings import quoted

PASS, FAIL, LACKS_INPUT, NOT_APPLICABLE = "pass", "fail", "lacks input", "not applicable"
# Our choices: room for rounding, for national circumstances, and for weighing wet plants.
PATHWAY_POINTS, MCF_MARGIN, HARVEST_MARGIN = 0.5, 0.3, 0.05

Verdict = tuple[str, str]


def qa_table(
    estimate: Estimate,
    inputs: ReviewInputs,
    values: Sequence[NationalValue],
    tier1: Verdict,
    jumps: Sequence[int],
    nation: pd.DataFrame,
) -> pd.DataFrame:
    """Run each check. Gives its name, its status and a sentence of detail."""
    years = len(estimate.fleet.years)
    recorded, detail = filled_verdict(nation)
    checks = {
        "National BOD is near the default": _near_default(values, "BOD", "bod_g_person_day"),
        "National Bo is near the default": _near_default(values, "Bo", "bo_bod", "bo_cod"),
        "Every national value has a source": _sourced(values),
        "Higher tiers agree with Tier 1": tier1,
        "BOD and COD are never mixed": _units(estimate),
        "MCFs are like other countries'": _like_others(estimate, inputs),
        "Treatment pathways sum to 100%": _pathways(inputs.pathways_percent),
        "Every site has a load": _loads_given(estimate),
        "Every industry is covered": _industries(estimate, inputs.industries),
        "Harvested plants match other sectors": _harvest(inputs.harvest),
        "The time series has no unexplained jump": _steady(years, jumps, inputs.jumps),
        "Every year follows the record": (PASS if recorded else FAIL, detail),
    }
    rows = [(check, *verdict) for check, verdict in checks.items()]
    return pd.DataFrame(rows, columns=["check", "status", "detail"])


def against_tier1(reported: pd.Series, tier1_co2e_t: float, above_tier1: bool) -> Verdict:
    """Check that Tier 1 lies in the reported range. `reported` is the last year's CO2e row."""
    if not above_tier1:
        return NOT_APPLICABLE, "Every result is Tier 1."
    if np.isnan(reported["value"]):
        return LACKS_INPUT, f"Nothing is estimated in {reported['year']}. Give loads for that year."
    inside = reported["low"] <= tier1_co2e_t <= reported["high"]
    detail = (
        f"In {reported['year']}, Tier 1 gives {tier1_co2e_t:,.1f} t CO2e against "
        f"{reported['value']:,.1f} t, {'inside' if inside else 'outside'} the reported 95% range."
    )
    return (PASS, detail) if inside else (FAIL, f"{detail} Explain the difference in the report.")


def _near_default(values: Sequence[NationalValue], label: str, *names: str) -> Verdict:
    given = [value for value in values if value.name in names]
    if outside := [f"{value.place}: {value.outside}." for value in given if value.outside]:
        return FAIL, " ".join(outside)
    if given:
        return PASS, f"The national {label} is inside the default's range."
    return NOT_APPLICABLE, f"No national {label} is given, so the default applies."


def _sourced(values: Sequence[NationalValue]) -> Verdict:
    if missing := [value.place for value in values if not value.has_source]:
        return FAIL, f"No `source` for {quoted(missing, 5)}."
    if values:
        return PASS, "Each one names its source."
    return NOT_APPLICABLE, "No national value is given."


def _units(estimate: Estimate) -> Verdict:
    """Bo follows each load's unit by construction, so this looks for mix-ups in the input."""
    faults, site_years = [], estimate.fleet.site_years
    swapped = np.zeros(len(site_years), dtype=bool)
    for unit in ("kg_day", "mg_l"):
        if SITE_YEARS.has(site_years, f"bod_{unit}"):
            swapped |= quantity(site_years, f"bod_{unit}") > quantity(site_years, f"cod_{unit}")
    if swapped.any():
        faults.append(f"BOD exceeds COD, which it cannot, at {_named(estimate, swapped)}.")
    per_bod, per_cod = (default_values(name)["all"] for name in ("bo_bod", "bo_cod"))
    for entry, factor in enumerate(estimate.method.factors, 1):
        looks_like = "bo_bod" if factor.value > (per_bod + per_cod) / 2 else "bo_cod"
        if factor.name.startswith("bo_") and factor.name != looks_like:
            faults.append(
                f"[[factors]] entry {entry} gives {factor.name} as {factor.value:g}, which is "
                f"nearer the default of {looks_like}."
            )
    if faults:
        return FAIL, " ".join(faults)
    return PASS, "Each load takes the Bo of its own unit, and no site has more BOD than COD."


def _like_others(estimate: Estimate, inputs: ReviewInputs) -> Verdict:
    shares, mcf = estimate.factors.shares, estimate.factors.by_flow("mcf")
    used = {flow: mcf[shares[:, at] > 0, at] for at, flow in enumerate(FLOW_TYPES)}
    faults, missing = [], []
    for flow, ours in used.items():
        if theirs := inputs.other_mcfs.get(flow):
            low, high = min(theirs), max(theirs)
            far = ours[(ours < low * (1 - MCF_MARGIN)) | (ours > high * (1 + MCF_MARGIN))]
            if len(far):
                faults.append(f"{flow} has {far[0]:g}, where others have {low:g} to {high:g}.")
        elif len(ours):
            missing.append(flow)
    if faults:
        return FAIL, " ".join(faults)
    if missing:
        return LACKS_INPUT, f"Give `other_mcfs` under [review], for {', '.join(missing)}."
    return PASS, f"Each MCF is within {MCF_MARGIN:.0%} of the span of other countries' values."


def _pathways(percent: Mapping[str, float]) -> Verdict:
    if not percent:
        return LACKS_INPUT, "Give `pathways_percent` under [review]."
    total = sum(percent.values())
    return PASS if abs(total - 100) <= PATHWAY_POINTS else FAIL, f"They sum to {total:g}%."


def _loads_given(estimate: Estimate) -> Verdict:
    ch4, n2o = (estimate.table[f"{gas}_reason"].cat.codes.to_numpy() for gas in GASES)
    lacking = (ch4 == coverage.NO_DATA) | (n2o == coverage.NO_DATA) | (n2o == coverage.NO_PROTEIN)
    if lacking.any():
        return FAIL, f"A gas is NE, because data are missing, at {_named(estimate, lacking)}."
    return PASS, "Every gas that the chapter covers is estimated at every site."


def _industries(estimate: Estimate, expected: Sequence[str] | None) -> Verdict:
    if expected is None:
        return LACKS_INPUT, "Give `industries` under [review]; [] if none uses wetlands."
    rows, estimated = estimate.fleet.site_years, estimate.table["co2e_t"].notna()
    covered = set(rows["industry"][estimated & (rows["wastewater"] == "industrial")].unique())
    if missing := [name for name in expected if name not in covered]:
        return FAIL, f"No industrial site has an estimate for {quoted(missing)}."
    return PASS, f"There are estimates for {quoted(expected)}." if expected else "None is expected."


def _harvest(harvest: Harvest | None) -> Verdict:
    if harvest is None:
        return LACKS_INPUT, "Give `harvest` under [review]; zeros if nothing is removed."
    here, there = harvest.removed_t, harvest.in_other_sectors_t
    detail = f"{here:,g} t were removed, and other sectors count {there:,g} t."
    return PASS if abs(here - there) <= HARVEST_MARGIN * max(here, there) else FAIL, detail


def _steady(years: int, jumps: Sequence[int], explained: Mapping[int, str]) -> Verdict:
    if years < 2:
        return LACKS_INPUT, "Set `years` to two or more."
    if jumps:
        return FAIL, f"The total jumps in {', '.join(map(str, jumps))}. See the findings."
    reasons = (f"{year}: {reason}" for year, reason in sorted(explained.items()))
    return PASS, " ".join(["No total makes an unexplained jump.", *reasons])


def _named(estimate: Estimate, rows: Mask) -> str:
    site = np.flatnonzero(estimate.fleet.sites_with(rows))
    rest = f" and {len(site) - 3:,} more" if len(site) > 3 else ""
    return quoted(estimate.fleet.sites["site_id"].iloc[site[:3]]) + rest
