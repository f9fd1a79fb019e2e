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
from gis.core.language import N_, _, as_percent, joined, localised, sentences

PASS, FAIL, LACKS_INPUT, NOT_APPLICABLE = (
    N_("pass"),
    N_("fail"),
    N_("lacks input"),
    N_("not applicable"),
)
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
        _("National BOD is near the default"): _near_default(values, _("BOD"), "bod_g_person_day"),
        _("National Bo is near the default"): _near_default(values, "Bo", "bo_bod", "bo_cod"),
        _("Every national value has a source"): _sourced(values),
        _("Higher tiers agree with Tier 1"): tier1,
        _("BOD and COD are never mixed"): _units(estimate),
        _("MCFs are like other countries'"): _like_others(estimate, inputs),
        _("Treatment pathways sum to 100%"): _pathways(inputs.pathways_percent),
        _("Every site has a load"): _loads_given(estimate),
        _("Every industry is covered"): _industries(estimate, inputs.industries),
        _("Harvested plants match other sectors"): _harvest(inputs.harvest),
        _("The time series has no unexplained jump"): _steady(years, jumps, inputs.jumps),
        _("Every year follows the record"): (PASS if recorded else FAIL, detail),
    }
    rows = [(check, *verdict) for check, verdict in checks.items()]
    return pd.DataFrame(rows, columns=["check", "status", "detail"])


def against_tier1(reported: pd.Series, tier1_co2e_t: float, above_tier1: bool) -> Verdict:
    """Check that Tier 1 lies in the reported range. `reported` is the last year's CO2e row."""
    if not above_tier1:
        return NOT_APPLICABLE, _("Every result is Tier 1.")
    if np.isnan(reported["value"]):
        return LACKS_INPUT, _(
            "Nothing is estimated in {year}. Give loads for that year.", year=reported["year"]
        )
    facts = {
        "year": reported["year"],
        "tier1": localised(f"{tier1_co2e_t:,.1f}"),
        "total": localised(f"{reported['value']:,.1f}"),
    }
    if reported["low"] <= tier1_co2e_t <= reported["high"]:
        return PASS, _(
            "In {year}, Tier 1 gives {tier1} t CO2e against {total} t, inside the reported 95% "
            "range.",
            **facts,
        )
    return FAIL, _(
        "In {year}, Tier 1 gives {tier1} t CO2e against {total} t, outside the reported 95% range. "
        "Explain the difference in the report.",
        **facts,
    )


def _near_default(values: Sequence[NationalValue], label: str, *names: str) -> Verdict:
    given = [value for value in values if value.name in names]
    if outside := [
        _("{place}: {fault}.", place=value.place, fault=value.outside)
        for value in given
        if value.outside
    ]:
        return FAIL, sentences(*outside)
    if given:
        return PASS, _("The national {label} is inside the default's range.", label=label)
    return NOT_APPLICABLE, _("No national {label} is given, so the default applies.", label=label)


def _sourced(values: Sequence[NationalValue]) -> Verdict:
    if missing := [value.place for value in values if not value.has_source]:
        return FAIL, _("No `source` for {missing}.", missing=quoted(missing, 5))
    if values:
        return PASS, _("Each one names its source.")
    return NOT_APPLICABLE, _("No national value is given.")


def _units(estimate: Estimate) -> Verdict:
    """Bo follows each load's unit by construction, so this looks for mix-ups in the input."""
    faults, site_years = [], estimate.fleet.site_years
    swapped = np.zeros(len(site_years), dtype=bool)
    for unit in ("kg_day", "mg_l"):
        if SITE_YEARS.has(site_years, f"bod_{unit}"):
            swapped |= quantity(site_years, f"bod_{unit}") > quantity(site_years, f"cod_{unit}")
    if swapped.any():
        faults.append(
            _("BOD exceeds COD, which it cannot, at {sites}.", sites=_named(estimate, swapped))
        )
    per_bod, per_cod = (default_values(name)["all"] for name in ("bo_bod", "bo_cod"))
    for entry, factor in enumerate(estimate.method.factors, 1):
        looks_like = "bo_bod" if factor.value > (per_bod + per_cod) / 2 else "bo_cod"
        if factor.name.startswith("bo_") and factor.name != looks_like:
            faults.append(
                _(
                    "[[factors]] entry {entry} gives {name} as {value}, which is nearer the "
                    "default of {looks_like}.",
                    entry=entry,
                    name=factor.name,
                    value=localised(f"{factor.value:g}"),
                    looks_like=looks_like,
                )
            )
    if faults:
        return FAIL, sentences(*faults)
    return PASS, _("Each load takes the Bo of its own unit, and no site has more BOD than COD.")


def _like_others(estimate: Estimate, inputs: ReviewInputs) -> Verdict:
    shares, mcf = estimate.factors.shares, estimate.factors.by_flow("mcf")
    used = {flow: mcf[shares[:, at] > 0, at] for at, flow in enumerate(FLOW_TYPES)}
    faults, missing = [], []
    for flow, ours in used.items():
        if theirs := inputs.other_mcfs.get(flow):
            low, high = min(theirs), max(theirs)
            far = ours[(ours < low * (1 - MCF_MARGIN)) | (ours > high * (1 + MCF_MARGIN))]
            if len(far):
                faults.append(
                    _(
                        "{flow} has {value}, where others have {low} to {high}.",
                        flow=flow,
                        value=localised(f"{far[0]:g}"),
                        low=localised(f"{low:g}"),
                        high=localised(f"{high:g}"),
                    )
                )
        elif len(ours):
            missing.append(flow)
    if faults:
        return FAIL, sentences(*faults)
    if missing:
        return LACKS_INPUT, _(
            "Give `other_mcfs` under [review], for {missing}.", missing=joined(missing, "commas")
        )
    return PASS, _(
        "Each MCF is within {share} of the span of other countries' values.",
        share=as_percent(f"{100 * MCF_MARGIN:.0f}"),
    )


def _pathways(percent: Mapping[str, float]) -> Verdict:
    if not percent:
        return LACKS_INPUT, _("Give `pathways_percent` under [review].")
    total = sum(percent.values())
    return PASS if abs(total - 100) <= PATHWAY_POINTS else FAIL, _(
        "They sum to {total}%.", total=localised(f"{total:g}")
    )


def _loads_given(estimate: Estimate) -> Verdict:
    ch4, n2o = (estimate.table[f"{gas}_reason"].cat.codes.to_numpy() for gas in GASES)
    lacking = (ch4 == coverage.NO_DATA) | (n2o == coverage.NO_DATA) | (n2o == coverage.NO_PROTEIN)
    if lacking.any():
        return FAIL, _(
            "A gas is NE, because data are missing, at {sites}.", sites=_named(estimate, lacking)
        )
    return PASS, _("Every gas that the chapter covers is estimated at every site.")


def _industries(estimate: Estimate, expected: Sequence[str] | None) -> Verdict:
    if expected is None:
        return LACKS_INPUT, _("Give `industries` under [review]; [] if none uses wetlands.")
    rows, estimated = estimate.fleet.site_years, estimate.table["co2e_t"].notna()
    covered = set(rows["industry"][estimated & (rows["wastewater"] == "industrial")].unique())
    if missing := [name for name in expected if name not in covered]:
        return FAIL, _("No industrial site has an estimate for {missing}.", missing=quoted(missing))
    return PASS, _(
        "There are estimates for {expected}.", expected=quoted(expected)
    ) if expected else _("None is expected.")


def _harvest(harvest: Harvest | None) -> Verdict:
    if harvest is None:
        return LACKS_INPUT, _("Give `harvest` under [review]; zeros if nothing is removed.")
    here, there = harvest.removed_t, harvest.in_other_sectors_t
    detail = _(
        "{here} t were removed, and other sectors count {there} t.",
        here=localised(f"{here:,g}"),
        there=localised(f"{there:,g}"),
    )
    return PASS if abs(here - there) <= HARVEST_MARGIN * max(here, there) else FAIL, detail


def _steady(years: int, jumps: Sequence[int], explained: Mapping[int, str]) -> Verdict:
    if years < 2:
        return LACKS_INPUT, _("Set `years` to two or more.")
    if jumps:
        return FAIL, _(
            "The total jumps in {years}. See the findings.", years=joined(map(str, jumps), "commas")
        )
    reasons = (f"{year}: {reason}" for year, reason in sorted(explained.items()))
    return PASS, sentences(_("No total makes an unexplained jump."), *reasons)


def _named(estimate: Estimate, rows: Mask) -> str:
    return quoted(estimate.fleet.sites["site_id"][estimate.fleet.sites_with(rows)], 3)
