"""What the command line shows. Users' text is never read as markup."""

import io
import sys
from collections.abc import Callable, Iterator, Sequence
from contextlib import contextmanager
from pathlib import Path
from typing import TYPE_CHECKING, TextIO

from rich.console import Console
from rich.padding import Padding
from rich.table import Table
from rich.text import Text

from gis.core.findings import Finding, counted
from gis.core.progress import watching_fractions
from reedbed.progress import MessageEvents, Tracker, send_event, showing_positions, wants_json

if TYPE_CHECKING:
    from fleet.inventory import Inventory

STYLES = {"error": "bold red", "warning": "yellow", "note": "dim"}
MOST_ERRORS_SHOWN = 100
LAST_YEARS_SHOWN = 2
WORTH_OPENING = {
    "report.html": "to explore the results",
    "report.pdf": "the brief to pass on",
    "inventory.xlsx": "for the reporting tables",
}


def _console(stream: TextIO) -> Console:
    # A Windows pipe is often cp1252, which cannot hold every site name.
    if isinstance(stream, io.TextIOWrapper):
        stream.reconfigure(errors="backslashreplace")
    return Console(
        file=stream,
        markup=False,
        highlight=False,
        emoji=False,
        soft_wrap=not stream.isatty(),
        force_terminal=False if wants_json() else None,
    )


def standard_output() -> Console:
    """Give the console for results."""
    return _console(sys.stdout)


def standard_error() -> Console:
    """Give the console for progress and messages."""
    return _console(MessageEvents() if wants_json() else sys.stderr)


@contextmanager
def progress_line(
    quiet: bool, expected_steps: int | None = None
) -> Iterator[Callable[[str], None]]:
    """Give a function that names the current step, and show the fractions reported within it."""
    if quiet and not wants_json():
        yield lambda step: None
        return
    with showing_positions(standard_error()) as show:
        tracker = Tracker(show, expected_steps)
        with watching_fractions(tracker.advance):
            yield tracker.start


def show_errors(errors: Sequence[Finding]) -> None:
    """Print the errors that stopped a command."""
    if wants_json():
        for error in errors:
            send_event("error", text=str(error), **error._asdict())
        return
    console = standard_error()
    for error in errors[:MOST_ERRORS_SHOWN]:
        console.print(Text.assemble(("Error: ", STYLES["error"]), str(error)))
    if len(errors) > MOST_ERRORS_SHOWN:
        console.print(
            f"And {len(errors) - MOST_ERRORS_SHOWN:,} more: `reedbed check` lists them all."
        )


def show_results(inventory: "Inventory", folder: Path, written: Sequence[str]) -> None:
    """The end of a run. What matters most comes last, where it stays on the screen."""
    from outputs.content.headline import caveats, headline
    from outputs.content.labels import title
    from outputs.content.main_points import first_priority

    console, method, year = standard_error(), inventory.method, inventory.years[-1]
    _show_findings(console, inventory)
    _show_checks(console, inventory)
    basis = f"  {method.edition}, GWP {method.gwp}"
    console.print(Text.assemble("\n", (title(inventory), "bold"), (basis, "dim")))
    console.print(_totals_table(inventory), soft_wrap=False)
    console.print(f"\n{headline(inventory, year)}", style="bold")
    unknown_types = inventory.totals.nation.at[year, "unknown_type_share_of_co2e"] > 0
    for number, line in enumerate(caveats(inventory, year)):
        console.print(line, style="yellow" if unknown_types and number == 0 else None)
    if priority := " ".join(first_priority(inventory)).strip():
        console.print(f"\n{priority}")
    _show_what_to_open(console, folder, written)


def _totals_table(inventory: "Inventory") -> Table:
    """The first year and the last few."""
    from outputs.content.listings import emission_columns
    from outputs.content.notation import nation_with_keys

    table = Table(box=None, pad_edge=False, header_style="dim")
    for heading in ("Year", "Sites", "CH4 (kg)", "N2O (kg)", "CO2e (t)"):
        table.add_column(heading, justify="right")
    nation = nation_with_keys(inventory)
    co2e, ch4, n2o = (column.cells for column in emission_columns(nation))
    rows = [
        [str(year), f"{sites:,.0f}", *(cell.text for cell in cells)]
        for (year, sites), *cells in zip(
            nation["sites_present"].items(), ch4, n2o, co2e, strict=True
        )
    ]
    if len(rows) > LAST_YEARS_SHOWN + 2:
        rows[1:-LAST_YEARS_SHOWN] = [["..."]]
    for cells in rows:
        table.add_row(*cells)
    return table


def _show_findings(console: Console, inventory: "Inventory") -> None:
    """A line for each kind of warning. The only one of its kind on a file is read in full."""
    from outputs.content.findings import finding_groups

    groups = finding_groups(inventory.findings)
    warnings = [group for group in groups if group.severity != "note"]
    for group in warnings:
        extent = f" ({group.extent})" if group.extent else ""
        console.print(Text.assemble(("warning ", STYLES["warning"]), group.title, extent))
        if not group.extent and len(group.rows) == 1:
            file, message = group.rows[["file", "message"]].iloc[0]
            line = Text(f"{file}: {message}" if file else message, "dim")
            console.print(Padding(line, (0, 0, 0, 8), expand=False), soft_wrap=False)
    counts = {"warning": len(warnings), "note": len(groups) - len(warnings)}
    if kinds := [f"{counted(count, 'kind')} of {name}" for name, count in counts.items() if count]:
        console.print(f"findings.csv explains {' and '.join(kinds)}.")


def _show_checks(console: Console, inventory: "Inventory") -> None:
    from fleet.review.qa import FAIL, LACKS_INPUT, PASS

    qa = inventory.review.qa
    failed = qa[qa["status"] == FAIL]
    passed, idle = ((qa["status"] == status).sum() for status in (PASS, LACKS_INPUT))
    console.print(f"Quality checks: {passed} passed, {len(failed)} failed, {idle} not run.")
    for check, _, detail in failed.itertuples(index=False):
        console.print(Text.assemble(("not met ", STYLES["warning"]), f"{check}. {detail}"))


def _show_what_to_open(console: Console, folder: Path, written: Sequence[str]) -> None:
    names = [name for name in WORTH_OPENING if name in written] or ["sites.csv"]
    console.print(f"\nWrote {counted(len(written), 'file')}. Open:", style="bold")
    width = max(len(str(folder / name)) for name in names)
    for name in names:
        purpose = WORTH_OPENING.get(name, "each site's figures")
        console.print(Text.assemble(f"  {folder / name!s:<{width}}  ", (purpose, "dim")))
