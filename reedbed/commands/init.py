"""reedbed init"""

from pathlib import Path
from typing import TYPE_CHECKING

import click

if TYPE_CHECKING:
    from fleet.autodetect.plan import Plan


def _country(context: click.Context, option: click.Parameter, given: str | None) -> str | None:
    if given is None:
        return None
    from gis.countries import country_code

    try:
        return country_code(given)
    except ValueError as error:
        raise click.BadParameter(str(error)) from None


def _project_file(context: click.Context, option: click.Parameter, given: Path) -> Path:
    if given.is_dir():
        return given / "reedbed.toml"
    if given.suffix.lower() != ".toml":
        raise click.BadParameter("a project file's name must end in .toml.")
    return given


@click.command()
@click.argument("files", nargs=-1, required=True, type=click.Path(path_type=Path))
@click.option(
    "--out",
    "-o",
    type=click.Path(path_type=Path),
    default="reedbed.toml",
    show_default=True,
    callback=_project_file,
    help="The project file to write.",
)
@click.option("--force", is_flag=True, help="Replace the project file if it exists.")
@click.option("--country", metavar="CODE", callback=_country, help="An ISO code, such as FR.")
@click.option(
    "--vocabulary",
    type=click.Path(path_type=Path),
    multiple=True,
    help="A TOML file of your own words for columns and labels.",
)
def init(
    files: tuple[Path, ...],
    out: Path,
    force: bool,
    country: str | None,
    vocabulary: tuple[Path, ...],
) -> None:
    """Look at your files and draft a project file.

    FILES are a register of plants and, if you have them, yearly loads, regions, catchments and
    maps of population, climate and land use. Every guess is marked in the draft.
    """
    from fleet.autodetect.lexicon import Lexicon
    from fleet.autodetect.plan import plan_project
    from reedbed.draft import refuse_overwrite, write_draft
    from reedbed.terminal import progress_line

    refuse_overwrite(out, [*files, *vocabulary], force)
    with progress_line(quiet=False) as progress:
        progress("Looking at the files")
        plan = plan_project(files, country, Lexicon(vocabulary))
    write_draft(plan, out)
    _show(plan, out)


def _show(plan: "Plan", out: Path) -> None:
    from reedbed.terminal import standard_error

    console = standard_error()
    doubts = [guess for guess in plan.settings if guess.doubt]
    for entry in plan.entries:
        console.print(f"\n{entry.name}: {entry.summary}", style="bold")
        if entry.left_out or entry.section is None:
            console.print(f"  Not used: {entry.left_out}." if entry.section else "  Not used.")
            continue
        for label in entry.tables.get("types", []):
            if label.used:
                console.print(f'  "{label.key}" = {label.value} ({label.reason.split(";")[0]})')
        for doubt in entry.doubts:
            console.print(f"  {doubt}", style="yellow")
        doubts += [guess for guess in entry.guesses if guess.doubt]
    console.print(f"\nWritten to {out}.")
    if doubts:
        keys = list(dict.fromkeys(guess.key or '""' for guess in doubts))
        more = f" and {len(keys) - 8:,} more" if len(keys) > 8 else ""
        console.print(f"Confirm the lines marked CHECK: {', '.join(keys[:8])}{more}.")
    name = f'"{out}"' if " " in str(out) else out
    console.print(f"Then: reedbed check {name}, and reedbed run {name}")
