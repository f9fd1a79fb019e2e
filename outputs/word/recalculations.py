"""The section on recalculations: this run against last year's output folder."""

from collections.abc import Callable
from pathlib import Path
from typing import Any

import numpy as np

from fleet.inventory import Inventory
from fleet.series.years import year_spans
from gis.core.language import N_, _, localised
from outputs.content.table import NO_FIGURE, ReportColumn, ReportTable, number, text
from outputs.content.wording import figure, signed, signed_percent
from outputs.diff.comparison import QUANTITIES, comparison
from outputs.folder.stored import StoredRun, StoredSummary, open_run
from outputs.tables.summary import summary
from outputs.word.draft import Draft

CAUSES = {
    "sites_added": N_("Sites added"),
    "sites_removed": N_("Sites removed"),
    "activity": N_("Activity data"),
    "factors": N_("Factors"),
    "gwp": N_("Warming potentials"),
}
MOST_CHANGES = 40


def recalculations(draft: Draft, inventory: Inventory, folder: Path) -> None:
    """Write the section. `folder` is this run's, which already holds sites.csv."""
    draft.heading(_("Recalculations"))
    if inventory.review.previous is None:
        draft.to_write(
            _(
                "Describe any recalculation, or say that this is the first submission. To have "
                "this section drafted, name last year's output folder as `previous` under [review]."
            )
        )
        return
    old = open_run(inventory.review.previous)
    # Two different years would show a trend, not a recalculation.
    if not set(old.summary.years) & set(inventory.years):
        draft.to_write(
            _(
                "The previous results cover {years}, which this inventory does not. Add those "
                "years to the project to compare them.",
                years=year_spans(old.summary.years),
            )
        )
        return
    stated = StoredSummary.model_validate(summary(inventory) | {"files": []})
    compared = comparison(old, StoredRun(folder, stated, None))
    years = compared["years"]
    moved = year_spans(
        year["new_year"]
        for year in years
        if any(year[quantity][cause] for quantity in QUANTITIES for cause in CAUSES)
    )
    if moved:
        draft.paragraph(_("Emissions differ from the previous results for {years}.", years=moved))
        draft.table(_by_year(years))
    else:
        spans = year_spans(year["new_year"] for year in years)
        draft.paragraph(
            _("No emission differs from the previous results for {years}.", years=spans)
        )
    if alone := sorted(compared["years_only_in_old"] + compared["years_only_in_new"]):
        draft.paragraph(
            _("Not compared, as only one submission has them: {years}.", years=year_spans(alone))
        )
    draft.table(_changes(compared))
    if moved:
        draft.to_write(_("Give the reason for each change. `reedbed diff` lists the sites."))


def _by_year(years: list[dict[str, Any]]) -> ReportTable:
    splits = [year["co2e_t"] for year in years]

    def column(heading: str, key: str, write: Callable[[float], str] = figure) -> ReportColumn:
        return number(heading, (np.nan if s[key] is None else s[key] for s in splits), write)

    change = [100 * split["change"] / split["old"] if split["old"] else np.nan for split in splits]
    causes = [key for key in CAUSES if any(split[key] for split in splits)]
    columns = [
        text(_("Year"), (str(year["new_year"]) for year in years)),
        column(_("Previous"), "old"),
        *(column(_(CAUSES[key]), key, signed) for key in causes),
        column(_("Now"), "new"),
        number(_("Difference"), change, signed_percent),
    ]
    return ReportTable(_("Recalculations by cause (t CO₂e)"), columns)


def _changes(compared: dict[str, Any]) -> ReportTable:
    # A parameter that changed in many years is shown for the last of them.
    latest = {entry["name"]: entry for entry in compared["parameters"]}
    parameters = [entry | {"name": f"{name} ({entry['year']})"} for name, entry in latest.items()]
    entries = [*compared["settings"], *parameters, *compared["factors"]]
    shown = entries[:MOST_CHANGES]
    columns = [
        text(_("Setting"), (entry["name"] for entry in shown)),
        text(_("Previous"), (_shown(entry["old"]) for entry in shown)),
        text(_("Now"), (_shown(entry["new"]) for entry in shown)),
    ]
    note = _("`reedbed diff` lists the rest.") if len(entries) > len(shown) else ""
    return ReportTable(_("Settings and factors that changed"), columns, note=note)


def _shown(value: object) -> str:
    if isinstance(value, float):
        return localised(f"{value:.6g}")
    return NO_FIGURE if value is None else str(value)
