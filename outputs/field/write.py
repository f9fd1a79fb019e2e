"""The files of each field tool."""

from collections.abc import Collection
from pathlib import Path

from fleet.evidence.ammonium.fit import Incubations
from fleet.evidence.ammonium.tanks import Prediction
from fleet.evidence.chambers.campaign import Campaign
from gis.findings import Findings
from outputs.field.daily_cycle import plot_daily_cycles
from outputs.field.entries import write_entries
from outputs.field.incubations import plot_fits
from outputs.field.results import write_results

FACTOR_TERMS = """
Ranges are 95% intervals of sampling error alone.
An MCF holds for the Bo and the load (BOD or COD) that its source names."""


def write_campaign(
    campaign: Campaign, target: Path, inputs: Collection[Path], findings: Findings
) -> None:
    tables = {
        "fluxes": campaign.samples.fluxes,
        "daily": campaign.daily,
        "unit_emissions": campaign.by_unit,
        "site_emissions": campaign.by_site,
        "factors": campaign.factors,
        "schedules": campaign.schedules,
        "standard_gas": campaign.samples.standards,
    }

    def add_files(folder: Path) -> None:
        for name, entries, about in (
            ("site", campaign.tier_3, "Tier 3: each measured site's own factors."),
            ("type", campaign.tier_2, "Tier 2: the sites' mean, by type and wastewater."),
        ):
            write_entries(folder / f"{name}-factors.toml", "factors", entries, about + FACTOR_TERMS)
        plot_daily_cycles(campaign, folder / "daily-cycle")

    write_results(target, "flux", inputs, tables, findings, add_files, gwp=campaign.gwp)


def write_incubations(
    incubations: Incubations, target: Path, inputs: Collection[Path], findings: Findings
) -> None:
    tables = {"fits": incubations.fits}

    def add_files(folder: Path) -> None:
        for name, entries, about in (
            ("site", incubations.by_site, "Each sampled site's own release values."),
            ("fleet", incubations.fleet, "Release values for every site that has none of its own."),
        ):
            write_entries(folder / f"{name}-ammonium.toml", "ammonium", entries, about)
        plot_fits(incubations, folder)

    write_results(target, "ammonium fit", inputs, tables, findings, add_files)


def write_prediction(
    prediction: Prediction, target: Path, inputs: Collection[Path], findings: Findings
) -> None:
    tables = {"outlets": prediction.outlets, "tanks": prediction.tanks}
    write_results(target, "ammonium predict", inputs, tables, findings)
