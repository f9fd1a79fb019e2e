"""What the command line shows. Users' text is never read as markup."""

import io
import sys
from collections.abc import Callable, Iterable, Iterator, Sequence
from contextlib import contextmanager
from pathlib import Path
from typing import TYPE_CHECKING, TextIO

from rich import box
from rich.console import Console
from rich.padding import Padding
from rich.table import Table
from rich.text import Text

from gis.findings import KINDS, SEVERITIES, Finding

if TYPE_CHECKING:
    from fleet.inventory import Inventory

STYLES = {"error": "bold red", "warning": "yellow", "note": "dim"}
MOST_ERRORS_SHOWN = 100
MOST_YEARS_SHOWN = 12


def _console(stream: TextIO) -> Console:
    # A Windows pipe is often cp1252, which cannot hold every site name.
    if isinstance(stream, io.TextIOWrapper):
        stream.reconfigure(errors="backslashreplace")
    return Console(
        file=stream, markup=False, highlight=False, emoji=False, soft_wrap=not stream.isatty()
    )


def standard_output() -> Console:
    return _console(sys.stdout)


def standard_error() -> Console:
    return _console(sys.stderr)


@contextmanager
def progress_line(quiet: bool) -> Iterator[Callable[[str], None]]:
    """A function that names the current step: beside a spinner, or on its own line in a log."""
    console = standard_error()
    if quiet:
        yield lambda step: None
    elif console.is_terminal:
        with console.status("") as status:
            yield lambda step: status.update(Text(step))
    else:
        yield console.print


def show_errors(errors: Sequence[Finding]) -> None:
    console = standard_error()
    for error in errors[:MOST_ERRORS_SHOWN]:
        console.print(Text.assemble(("Error: ", STYLES["error"]), str(error)))
    if len(errors) > MOST_ERRORS_SHOWN:
        console.print(
            f"And {len(errors) - MOST_ERRORS_SHOWN:,} more: `reedbed check` lists them all."
        )


def show_results(inventory: "Inventory", folder: Path, written: Sequence[str]) -> None:
    from outputs.content.headline import caveats, headline

    console, method, year = standard_error(), inventory.method, inventory.years[-1]
    console.print(f"\n{inventory.title}", style="bold")
    console.print(f"{method.country}, method {method.edition}, GWP {method.gwp}", style="dim")
    console.print(_totals_table(inventory), soft_wrap=False)
    console.print(headline(inventory, year), style="bold")
    unknown_types = inventory.totals.nation.at[year, "unknown_type_share_of_co2e"] > 0
    for number, line in enumerate(caveats(inventory, year)):
        console.print(line, style="bold yellow" if unknown_types and number == 0 else None)
    _show_review(console, inventory)
    _show_grouped(console, (Finding(*row) for row in inventory.findings.itertuples(index=False)))
    top_level = dict.fromkeys(name.partition("/")[0] + name.partition("/")[1] for name in written)
    console.print(f"\nWritten to {folder}: {', '.join(top_level)}")


def _totals_table(inventory: "Inventory") -> Table:
    from outputs.wording import figure

    table = Table(box=box.SIMPLE_HEAD, pad_edge=False)
    for heading in ("Year", "Sites", "CH4 (kg)", "N2O (kg)", "CO2e (t)"):
        table.add_column(heading, justify="right")
    nation = inventory.totals.nation
    step = len(nation) // (MOST_YEARS_SHOWN + 1) + 1
    for row in nation[nation.index.isin([nation.index[0], *nation.index[::-step]])].itertuples():
        table.add_row(
            str(row.Index), f"{row.sites:,}", *map(figure, (row.ch4_kg, row.n2o_kg, row.co2e_t))
        )
    return table


def _show_review(console: Console, inventory: "Inventory") -> None:
    from outputs.wording import percent

    review = inventory.review
    if len(review.variance):
        source, share, advice = review.variance.iloc[0]
        console.print("\nWhat to find out next", style="bold")
        console.print(f"{source}: {percent(share)} of the variance. {advice}")
    counts = review.qa["status"].value_counts()
    console.print(
        f"\nQA/QC: {counts.get('pass', 0)} pass, {counts.get('fail', 0)} fail, "
        f"{counts.get('lacks input', 0)} lack input",
        style="bold",
    )
    for check, _, detail in review.qa[review.qa["status"] == "fail"].itertuples(index=False):
        console.print(Text.assemble(("not met ", STYLES["warning"]), f"{check}. {detail}"))


def _show_grouped(console: Console, findings: Iterable[Finding]) -> None:
    """A line for each kind. A finding that is not about one site is worth reading in full."""
    by_code: dict[str, list[Finding]] = {}
    for finding in findings:
        by_code.setdefault(finding.code, []).append(finding)
    if by_code:
        console.print("\nFindings (each is in findings.csv)", style="bold")
    for code in sorted(by_code, key=lambda code: SEVERITIES.index(KINDS[code].severity)):
        kind, found = KINDS[code], by_code[code]
        count = f": {len(found):,}" if len(found) > 1 or found[0].site_id else ""
        console.print(
            Text.assemble((f"{kind.severity:<8}", STYLES[kind.severity]), f"{kind.title}{count}")
        )
        if kind.severity != "note" and not found[0].site_id and len(found) <= 3:
            for finding in found:
                line = finding.message if not finding.file else f"{finding.file}: {finding.message}"
                console.print(
                    Padding(Text(line, "dim"), (0, 0, 0, 8), expand=False), soft_wrap=False
                )
