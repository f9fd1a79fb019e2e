"""The files of each field tool."""

from collections.abc import Callable, Collection, Mapping, Sequence
from pathlib import Path

import pandas as pd

from fleet.field.ammonium.fit import Incubations
from fleet.field.ammonium.tanks import Prediction
from fleet.field.chambers.campaign import Campaign
from gis.core.findings import Findings
from gis.core.source import Section
from outputs.field.closure_fits import plot_closures
from outputs.field.daily_cycle import plot_daily_cycles
from outputs.field.incubations import plot_fits
from outputs.folder.target import files_in, staged
from outputs.tables.csv_file import write_csv
from outputs.tables.summary import FORMAT, SUMMARY_FILE, write_json
from outputs.toml_text import toml_value

FACTOR_TERMS = """
Ranges are 95% intervals of sampling error alone, unless the source says otherwise.
An MCF holds for the Bo and the load (BOD or COD) that its source names."""


def campaign_tables(campaign: Campaign) -> dict[str, pd.DataFrame]:
    """Give the tables of `reedbed flux`, by file name."""
    return {
        "fluxes": campaign.samples.fluxes,
        "closures": campaign.samples.closures.fits,
        "daily": campaign.daily,
        "unit_emissions": campaign.by_unit,
        "site_emissions": campaign.by_site,
        "factors": campaign.factors,
        "schedules": campaign.schedules,
        "standard_gas": campaign.samples.standards,
    }


def write_campaign(
    campaign: Campaign, target: Path, inputs: Collection[Path], findings: Findings
) -> list[str]:
    """Write the results of `reedbed flux`, and return the files' names."""

    def add_files(folder: Path) -> None:
        for name, entries, about in (
            ("site", campaign.tier_3, "Tier 3: each measured site's own factors."),
            ("type", campaign.tier_2, "Tier 2: the sites' mean, by type and wastewater."),
        ):
            write_entries(folder / f"{name}-factors.toml", "factors", entries, about + FACTOR_TERMS)
        plot_daily_cycles(campaign, folder / "daily-cycle")
        plot_closures(campaign.samples.closures, folder / "closures")

    tables = campaign_tables(campaign)
    return write_results(target, "flux", inputs, tables, findings, add_files, gwp=campaign.gwp)


def write_incubations(
    incubations: Incubations, target: Path, inputs: Collection[Path], findings: Findings
) -> None:
    """Write the results of `reedbed ammonium fit`."""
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
    """Write the results of `reedbed ammonium predict`."""
    tables = {"outlets": prediction.outlets, "tanks": prediction.tanks}
    write_results(target, "ammonium predict", inputs, tables, findings)


def write_results(
    target: Path,
    command: str,
    inputs: Collection[Path],
    tables: Mapping[str, pd.DataFrame],
    findings: Findings,
    add_files: Callable[[Path], None] = lambda folder: None,
    **settings: object,
) -> list[str]:
    """Write a field command's folder, and return the files' names. Empty tables are left out.

    The generator names the command, so that no other takes the folder for its own.
    """
    generator = f"reedbed {command}"
    with staged(target, inputs, generator) as folder:
        for name, table in tables.items():
            if len(table):
                to_the_second = dict.fromkeys(table.select_dtypes("datetime"), "datetime64[s]")
                write_csv(folder / f"{name}.csv", table.astype(to_the_second))
        write_csv(folder / "findings.csv", findings.to_frame())
        add_files(folder)
        about = {"format": FORMAT, "generator": generator, "inputs": [p.name for p in inputs]}
        files = sorted([*files_in(folder), SUMMARY_FILE])
        write_json(folder / SUMMARY_FILE, about | settings | {"files": files})
    return files


def write_entries(path: Path, array: str, entries: Sequence[Section], comment: str) -> None:
    """With no entries there is no file, so that including it fails rather than changes nothing."""
    if not entries:
        return
    lines = [f"# {line}" for line in comment.splitlines()]
    lines.append('# To use it, name this file in the project file\'s `include = ["..."]`.')
    for entry in entries:
        given = entry.model_dump(exclude_none=True)
        lines += ["", f"[[{array}]]"]
        lines += [f"{key} = {toml_value(value)}" for key, value in given.items()]
    path.write_text("\n".join(lines) + "\n", encoding="utf-8", newline="\n")
