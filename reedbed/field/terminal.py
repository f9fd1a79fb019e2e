"""What the field tools show: the main table, the warnings in full, and where the rest is."""

from collections.abc import Iterable, Sequence
from pathlib import Path

from rich import box
from rich.table import Table
from rich.text import Text

from fleet.field.ammonium.fit import Incubations
from fleet.field.ammonium.tanks import Prediction
from fleet.field.chambers.campaign import Campaign
from fleet.field.chambers.days import SAMPLES_A_DAY
from fleet.field.chambers.factors import ONE_SITE, OUT_OF_RANGE, UPTAKE
from fleet.field.chambers.readings import place_name
from gis.core.findings import Finding, Findings, counted
from outputs.content.wording import figure
from reedbed.terminal import STYLES, standard_error

MOST_ROWS = 30
MOST_OF_A_KIND = 3
ABOUT_A_FACTOR = {kind.code for kind in (ONE_SITE, OUT_OF_RANGE, UPTAKE)}


def show_campaign(campaign: Campaign) -> None:
    """Print each site's yearly emission from a chamber campaign."""
    year = campaign.by_site[campaign.by_site["season"].isna()].dropna(subset="emission_g_day")
    rows = (
        (row.site_id, row.gas, *_figures(row.emission_g_day, row.low, row.high, row.co2e_g_day))
        for row in year.itertuples()
    )
    headings: Sequence[str] = (
        "Site",
        "Gas",
        "g/day",
        "Low",
        "High",
        f"g CO2e/day ({campaign.gwp})",
    )
    _show_table("Mean emission over the year, with its 95% interval", headings, rows)
    worst = campaign.schedules.groupby(["gas", "samples_a_day"], sort=False)["most_percent"].max()
    _show_table(
        "Fewer samples against the continuous daily mean: largest relative percent difference",
        ("Gas", *(f"{times} a day" for times in SAMPLES_A_DAY)),
        ((gas, *(f"{percent:.0f}%" for percent in own)) for gas, own in worst.groupby("gas")),
    )
    for tier, entries in ((3, campaign.tier_3), (2, campaign.tier_2)):
        factors = (
            (
                place_name(*entry.conditions.values()),
                entry.name,
                *_figures(entry.value, entry.low, entry.high),
            )
            for entry in entries
        )
        headings = ("Site" if tier == 3 else "Type", "Factor", "Value", "Low", "High")
        _show_table(f"Tier {tier} factors, per mass entering", headings, factors)


def show_incubations(incubations: Incubations) -> None:
    """Print the fitted release values."""
    fits = incubations.fits
    rows = (
        (values.site_id or "(fleet)", *_figures(values.k_u_m_day, values.c_pw_mg_l))
        for values in incubations.by_site + incubations.fleet
    )
    title = f"{fits['rejected'].isna().sum()} of {counted(len(fits), 'fit')} accepted"
    _show_table(title, ("Site", "k_u (m/day)", "C_pw (mg/L)"), rows)


def show_prediction(prediction: Prediction) -> None:
    """Print the predicted outlet ammonium."""
    outlets = prediction.outlets
    by_row = ("row " + outlets["row"].astype("str")).where(outlets["site_id"].duplicated(False), "")
    labels = map(place_name, outlets["site_id"], outlets["case"].fillna(by_row))
    results = outlets.filter(regex="^(nh4_|release_)").to_numpy()
    rows = ((label, *_figures(*values)) for label, values in zip(labels, results, strict=True))
    headings = ("Case", "Inlet", "Outlet, no release", "Outlet, with release", "kg N/yr released")
    _show_table("Ammonium nitrogen, in mg/L", headings, rows)


def show_ending(findings: Findings, folder: Path, quiet: bool) -> None:
    """Print a field command's findings, and where its results are.

    Warnings are printed even if `quiet`, since a run that includes the results cannot repeat them.
    """
    console = standard_error()
    by_code: dict[str, list[Finding]] = {}
    for finding in findings:
        if finding.severity != "note" or not quiet:
            by_code.setdefault(finding.code, []).append(finding)
    for found in sorted(by_code.values(), key=lambda found: found[0].severity == "note"):
        label = f"{found[0].severity.capitalize()}: ", STYLES[found[0].severity]
        in_full = len(found) == MOST_OF_A_KIND + 1 or found[0].code in ABOUT_A_FACTOR
        shown = found if in_full else found[:MOST_OF_A_KIND]
        for finding in shown:
            console.print(Text.assemble(label, str(finding)))
        if len(found) > len(shown):
            console.print(f"And {len(found) - len(shown):,} more like it in findings.csv.")
    if not quiet:
        console.print(f"Written to {folder}")


def _figures(*values: float | None) -> list[str]:
    return ["" if value is None else figure(value, missing="") for value in values]


def _show_table(title: str, headings: Sequence[str], rows: Iterable[Sequence[str]]) -> None:
    console, lines = standard_error(), list(rows)
    if not lines:
        return
    table = Table(box=box.SIMPLE_HEAD, pad_edge=False)
    for position, heading in enumerate(headings):
        table.add_column(heading, justify="right" if position else "left")
    for line in lines[:MOST_ROWS]:
        table.add_row(*map(Text, line))
    console.print(title, style="bold")
    console.print(table, soft_wrap=False)
    if len(lines) > MOST_ROWS:
        console.print(f"And {counted(len(lines) - MOST_ROWS, 'more row')} in the output folder.")
