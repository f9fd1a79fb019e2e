"""reedbed check"""

import json
from collections import Counter
from collections.abc import Callable, Sequence
from itertools import groupby
from pathlib import Path
from typing import TYPE_CHECKING

import click

from reedbed.options import program_options, project_overrides
from reedbed.progress import PIPELINE_STEPS

if TYPE_CHECKING:
    from gis.core.findings import Finding

MOST_SHOWN_OF_A_KIND = 10


@click.command()
@click.argument("project", type=click.Path(path_type=Path))
@click.option("--json", "as_json", is_flag=True, help="Write every finding as JSON.")
@project_overrides
@program_options
def check(project: Path, as_json: bool, **overrides: str | None) -> None:
    """List every problem in a project, and write nothing.

    It reads PROJECT just as `run` does. The exit status is 1 if there are errors.
    """
    from gis.core.findings import SEVERITIES
    from reedbed.terminal import progress_line, standard_error

    with progress_line(not standard_error().is_terminal, PIPELINE_STEPS) as progress:
        found, places = _findings(project, overrides, progress)
    found.sort(key=lambda finding: (SEVERITIES.index(finding.severity), finding.code))
    counts = Counter(finding.severity for finding in found)
    totals = {f"{severity}s": counts[severity] for severity in SEVERITIES}
    if as_json:
        details = {"findings": [finding._asdict() for finding in found], "places": places}
        click.echo(json.dumps(totals | details, indent=2))
    else:
        _show(found)
    click.get_current_context().exit(1 if counts["error"] else 0)


def _findings(
    project: Path, overrides: dict[str, str | None], progress: Callable[[str], None]
) -> tuple[list["Finding"], dict[str, list[float]]]:
    """Every finding and, if no error stops the run, the longitude and latitude of their sites."""
    from gis.core.findings import Findings
    from reedbed.pipeline import build_inventory
    from reedbed.project_file import load_project

    findings, places = Findings(), {}
    with findings.carrying_on():
        loaded = load_project(project, overrides)
        sites = build_inventory(loaded.settings, findings, progress, loaded.files).sites
        named = sites[sites["site_id"].isin({finding.site_id for finding in findings})]
        located = named[["site_id", "lon", "lat"]].dropna().itertuples(index=False)
        places = {site_id: [lon, lat] for site_id, lon, lat in located}
    return [f if f.row is None else f._replace(row=int(f.row)) for f in findings], places


def _show(found: Sequence["Finding"]) -> None:
    """Every error, and the first few of each other kind."""
    from rich.text import Text

    from gis.core.findings import FINDING_TYPES
    from reedbed.terminal import STYLES, standard_error

    console = standard_error()
    for code, group in groupby(found, lambda finding: finding.code):
        kind, alike = FINDING_TYPES[code], list(group)
        of_rows = sum(bool(finding.site_id or finding.row) for finding in alike)
        heading = f"{kind.title} ({code})" + (f": {of_rows:,}" if of_rows else "")
        console.print(Text.assemble((f"{kind.severity:<8}", STYLES[kind.severity]), heading))
        shown = alike if kind.severity == "error" else _first_few(alike)
        console.print("\n".join(f"  {_with_site(finding)}" for finding in shown))
        if len(shown) < len(alike):
            console.print(f"  And {len(alike) - len(shown):,} more: --json lists them all.")
        console.print()
    console.print(_verdict(found), style="bold")


def _verdict(found: Sequence["Finding"]) -> str:
    """Each error needs its own correction, but one setting may settle a whole kind of warning."""
    from fleet.estimate.caveats import UNKNOWN_TYPE
    from gis.core.findings import counted

    errors = sum(finding.severity == "error" for finding in found)
    kinds = len({finding.code for finding in found if finding.severity == "warning"})
    tally = f"{counted(errors, 'error')}, {counted(kinds, 'kind')} of warning."
    if errors:
        return f"{tally} Correct the errors and check again."
    if any(finding.code == UNKNOWN_TYPE.code for finding in found):
        return f"{tally} It is ready to run, but CH4 may be far too high until flow types are set."
    return f"{tally} It is ready to run."


def _first_few(alike: Sequence["Finding"]) -> Sequence["Finding"]:
    same_message = len({finding.message for finding in alike}) == 1
    return alike[: 3 if same_message else MOST_SHOWN_OF_A_KIND]


def _with_site(finding: "Finding") -> str:
    return f"{finding} (site {finding.site_id})" if finding.site_id else str(finding)
