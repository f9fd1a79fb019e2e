"""Emissions over loads: the paper's factors per mass removed, the IPCC's per mass entering."""

import math
from collections.abc import Iterator
from dataclasses import replace
from typing import Any

import pandas as pd

from fleet.estimate.equations import KG_PER_G
from fleet.factors.catalogue import default_values
from fleet.factors.settings import NationalFactor
from fleet.field.chambers import equations as eq
from fleet.field.chambers.intervals import Mean, independent_sum, mean_of_replicates
from fleet.field.chambers.readings import place_name
from gis.core.findings import Findings, FindingType

SUBSTANCES_OF_GAS = {"CH4": ("BOD", "COD"), "CO2": ("BOD", "COD"), "N2O": ("N",)}
IPCC_NAMES = {"CH4": "mcf", "N2O": "ef_n2o"}
LABELS = ["level", "site_id", "unit", "season", "type", "wastewater", "gas"]
COLUMNS = [*LABELS, "factor", "basis", "mean", "factor_unit"]
WIDEST_HIGH_OVER_LOW = 10

NOTHING_REMOVED = FindingType(
    "warning", "flux-nothing-removed", "Outlets no cleaner than their inlets"
)
NO_LOAD = FindingType("warning", "flux-no-load", "Sites with no inlet load, and so no IPCC factor")
OUT_OF_RANGE = FindingType(
    "warning", "flux-factor-range", "Factors that are impossible or too uncertain"
)
NO_TYPE = FindingType("note", "flux-no-type", "Sites left out of the Tier 2 factors")
ONE_SITE = FindingType("warning", "flux-one-site", "Tier 2 factors that come from a single site")
UPTAKE = FindingType("warning", "flux-net-uptake", "Factors written as 0, for a gas taken up")


def emission_factors(emissions: pd.DataFrame, level: str, findings: Findings) -> pd.DataFrame:
    """Every factor that the loads allow, for the rows of a unit or site table."""
    rows = [
        (level, *(row.get(name) for name in LABELS[1:]), *factor)
        for row in emissions.to_dict("records")
        if not math.isnan(row["emission"].value)
        for substance in SUBSTANCES_OF_GAS[row["gas"]]
        for factor in _factors(row, substance, findings)
    ]
    return pd.DataFrame(rows, columns=COLUMNS)


def _factors(
    row: dict[str, Any], substance: str, findings: Findings
) -> Iterator[tuple[str, str, Mean, str]]:
    gas, emission = row["gas"], row["emission"]
    entering, removed = row[f"entering_{substance}"], row[f"removed_{substance}"]
    if removed > 0:
        unit = f"g {gas}/kg {substance} removed"
        yield "per_removed", substance, emission.times(1 / removed), unit
    elif removed <= 0 and "unit" in row:
        findings.add(
            NOTHING_REMOVED,
            f"{place_name(row['site_id'], row['unit'], row['season'])}: no {substance} is "
            "removed, so there is no factor per mass removed. Check the inlet and outlet columns.",
            site_id=row["site_id"],
        )
    if entering > 0 and gas == "CH4":
        bo = default_values(f"bo_{substance.lower()}")["all"]
        mcf = emission.times(eq.methane_correction_factor(KG_PER_G / entering, bo))
        yield "mcf", substance, mcf, f"fraction of {bo:g} kg CH4/kg {substance} entering"
    elif entering > 0 and gas == "N2O":
        factor = emission.times(eq.n2o_n_factor(KG_PER_G / entering))
        yield "ef_n2o", substance, factor, "kg N2O-N/kg N entering"


def inventory_factors(
    factors: pd.DataFrame, sites: pd.DataFrame, findings: Findings
) -> pd.DataFrame:
    """Each site's yearly MCF and N2O factor, on the load that an inventory would prefer."""
    yearly = factors[factors["season"].isna() & factors["factor"].isin(IPCC_NAMES.values())]
    chosen = []
    for site in sites[sites["season"].isna() & sites["gas"].isin(IPCC_NAMES)].itertuples():
        own = yearly[(yearly["site_id"] == site.site_id) & (yearly["gas"] == site.gas)]
        if len(own):
            chosen.append(own.index[0 if site.wastewater == "domestic" else -1])
        elif not math.isnan(site.emission.value):
            needed = " or ".join(f'"{s.lower()}_in_mg_l"' for s in SUBSTANCES_OF_GAS[site.gas])
            findings.add(
                NO_LOAD,
                f'{site.site_id} has no {IPCC_NAMES[site.gas]}. Give "flow_m3_day" and {needed} '
                "for each unit of its first stage, in every season.",
                site_id=site.site_id,
            )
    return yearly.loc[chosen]


def type_factors(by_site: pd.DataFrame, findings: Findings) -> pd.DataFrame:
    """The mean over the sites of each type and wastewater, with an interval from their spread."""
    for site in by_site.loc[by_site["type"].isna(), "site_id"]:
        message = (
            f'{site} counts towards no Tier 2 factor. Give each of its units a wetland "type".'
        )
        findings.add(NO_TYPE, message, site_id=site)
    rows = []
    for key, sites in by_site.groupby(["type", "wastewater", "gas", "factor"]):
        mean = mean_of_replicates(sites["mean"].map(lambda own: own.value).to_numpy(float))
        # A few sites that agree by chance are known no better than each was measured.
        measuring = independent_sum(list(sites["mean"])).times(1 / len(sites))
        mean = replace(
            mean, error=max(mean.error, measuring.error), signed=mean.signed or measuring.signed
        )
        if len(sites) == 1:
            mean = sites["mean"].iloc[0].unrepeated()
            findings.add(
                ONE_SITE,
                f"The factors for {place_name(*key[:2])} come from one site, which cannot show how "
                "sites differ. They get the widest range that two sites could give. Measure more "
                "before using them nationally.",
            )
        basis = " and ".join(sorted(set(sites["basis"])))
        units = set(sites["factor_unit"])
        unit = units.pop() if len(units) == 1 else "fraction of Bo"
        rows.append(("type", None, None, None, *key, basis, mean, unit, len(sites)))
    return pd.DataFrame(rows, columns=[*COLUMNS, "sites"])


def as_settings(factors: pd.DataFrame, source: str, findings: Findings) -> list[NationalFactor]:
    """`[[factors]]` entries: by site, or by type and wastewater for the rows of `type_factors`."""
    entries = []
    for row in factors.to_dict("records"):
        keys = ("type", "wastewater") if row["level"] == "type" else ("site_id",)
        conditions = {key: row[key] for key in keys}
        owner = place_name(*conditions.values())
        mean = row["mean"]
        if mean.value > 1:
            _warn_of_excess(row, owner, findings)
            continue
        cited = [source, row["factor_unit"]]
        cited += [f"sites measured: {row['sites']}"] if "type" in keys else []
        # With no range, a run would lend it the default's, which is narrower than a repeat's.
        unrepeated = row.get("sites") == 1 or math.isnan(mean.error)
        low, high = (mean.unrepeated() if unrepeated else mean).interval
        if unrepeated:
            cited.append("not repeated, so the range is Reedbed's choice")
        if mean.value < 0:
            cited.append(f"net uptake was measured ({mean.value:.3g}), and is counted as 0")
            _warn_of_uptake(row, owner, findings)
        elif not unrepeated and high > WIDEST_HIGH_OVER_LOW * low:
            _warn_of_width(row, owner, findings)
        ends = {"low": max(low, 0.0), "high": min(max(high, 0.0), 1.0)}
        given = {"name": row["factor"], "value": max(mean.value, 0.0), "source": "; ".join(cited)}
        entries.append(NationalFactor.model_validate(given | conditions | ends))
    return entries


def _warn_of_width(row: dict[str, Any], owner: str, findings: Findings) -> None:
    low, high = row["mean"].interval
    more = "at more sites" if row["level"] == "type" else "on more days, or with more chambers"
    findings.add(
        OUT_OF_RANGE,
        f"{owner}: {row['factor']} is {row['mean'].value:.3g}, but may be anything from {low:.2g} "
        f"to {high:.2g}, which is too wide to be of use. Measure {more}.",
        site_id=row["site_id"] or "",
    )


def _warn_of_uptake(row: dict[str, Any], owner: str, findings: Findings) -> None:
    findings.add(
        UPTAKE,
        f"{owner}: {row['factor']} is {row['mean'].value:.3g}. It took up {row['gas']} on balance, "
        "and an inventory counts no uptake here, so its entry is 0. Check the sign of the fluxes, "
        "and any inlet concentration.",
        site_id=row["site_id"] or "",
    )


def _warn_of_excess(row: dict[str, Any], owner: str, findings: Findings) -> None:
    findings.add(
        OUT_OF_RANGE,
        f"{owner}: {row['factor']} is {row['mean'].value:.3g}, outside 0 to 1, so it has no "
        f"[[factors]] entry, and a run will use another factor. That is more {row['gas']} than the "
        "load can yield. Check the units of the areas, flows and readings; plants and old sediment "
        "can also be a source.",
        site_id=row["site_id"] or "",
    )
