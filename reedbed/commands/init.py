"""reedbed init"""

from pathlib import Path
from typing import TYPE_CHECKING

import click

from reedbed.options import program_options

if TYPE_CHECKING:
    from fleet.autodetect.plan import Plan
    from fleet.autodetect.stated import Stated

STEPS = 5
MOST_LABELS_SHOWN = 8
MOST_CHECKS_SHOWN = 5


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


def _years(context: click.Context, option: click.Parameter, given: str | None) -> list[int]:
    if given is None:
        return []
    from fleet.series.years import parse_years

    try:
        return parse_years(given)
    except ValueError as error:
        raise click.BadParameter(str(error)) from None


def _stated(
    files: tuple[Path, ...], years: list[int], roles: tuple[str, ...], encodings: tuple[str, ...]
) -> "Stated":
    """Read --role and --encoding. A name with no FILE= before it is for every file."""
    from fleet.autodetect.stated import EVERY_FILE, ROLES, Stated, names_file
    from gis.core.findings import quoted, suggestion
    from gis.read.encoding import codec_named

    def by_file(flag: str, given: tuple[str, ...]) -> dict[str, str]:
        pairs = {name: value for name, _, value in (text.rpartition("=") for text in given)}
        for name in pairs.keys() - {EVERY_FILE}:
            names = [name, name.rpartition(":")[0]] if flag == "--role" else [name]
            if not any(names_file(text, path) for text in names for path in files):
                known = quoted(path.name for path in files)
                raise click.BadParameter(
                    f'"{name}" is not one of the files: {known}.', param_hint=flag
                )
        return pairs

    role_of = {
        name: role.lower().replace("-", "_") for name, role in by_file("--role", roles).items()
    }
    for role in set(role_of.values()) - set(ROLES):
        raise click.BadParameter(
            f'"{role}" is not a role. {suggestion(role, ROLES)}', param_hint="--role"
        )
    if EVERY_FILE in role_of:
        if len(files) > 1:
            raise click.BadParameter("say which file, as in plants.csv=sites.", param_hint="--role")
        role_of[str(files[0])] = role_of.pop(EVERY_FILE)
    codecs = {}
    for name, label in by_file("--encoding", encodings).items():
        if not (codec := codec_named(label)):
            problem = f'"{label}" is not an encoding. Try utf-8 or cp1252.'
            raise click.BadParameter(problem, param_hint="--encoding")
        codecs[name] = codec
    return Stated(years, role_of, codecs)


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
@click.option(
    "--years",
    metavar="YEARS",
    callback=_years,
    help="The inventory's year, or a span such as 2010-2020.",
)
@click.option(
    "--role",
    "roles",
    metavar="FILE=ROLE",
    multiple=True,
    help="What a file, or FILE:SHEET, is: sites, wetlands (every row is one), attributes, "
    "activity, regions, catchments, population, climate, land_use or ignore.",
)
@click.option(
    "--encoding",
    "encodings",
    metavar="[FILE=]NAME",
    multiple=True,
    help="The text encoding of one file or of all, such as cp1250.",
)
@program_options
def init(
    files: tuple[Path, ...],
    out: Path,
    force: bool,
    country: str | None,
    vocabulary: tuple[Path, ...],
    years: list[int],
    roles: tuple[str, ...],
    encodings: tuple[str, ...],
) -> None:
    """Look at your files and draft a project file.

    FILES are a register of plants and, if you have them, yearly loads, regions, catchments and
    maps of population, climate and land use. Every guess is marked in the draft.
    """
    from fleet.autodetect.lexicon import Lexicon
    from fleet.autodetect.plan import plan_project
    from reedbed.draft import refuse_overwrite, write_draft
    from reedbed.terminal import progress_line

    stated = _stated(files, years, roles, encodings)
    refuse_overwrite(out, [*files, *vocabulary], force)
    with progress_line(False, STEPS) as progress:
        plan = plan_project(files, country, Lexicon(vocabulary), stated, progress)
    write_draft(plan, out)
    _show(plan, out)


def _show(plan: "Plan", out: Path) -> None:
    from fleet.autodetect.checks import ranked_checks
    from outputs.toml_text import toml_value
    from reedbed.terminal import standard_error

    console = standard_error()
    for entry in plan.entries:
        gap = "" if entry.brief else "\n"
        console.print(f"{gap}{entry.name}: {entry.summary}", style="bold")
        if not entry.used:
            console.print(f"  Not used: {entry.left_out}." if entry.section else "  Not used.")
            continue
        labels = [
            label for label in entry.tables.get("types", []) if label.used and not entry.brief
        ]
        for label in labels[:MOST_LABELS_SHOWN]:
            rows = "" if "upstream" in label.value else f" ({label.reason.split(';')[0]})"
            console.print(f'  "{label.key}" = {toml_value(label.value)}{rows}')
        if len(labels) > MOST_LABELS_SHOWN:
            console.print(f"  And {len(labels) - MOST_LABELS_SHOWN:,} more labels.")
        for doubt in entry.doubts:
            console.print(f"  {doubt}", style="yellow")
    console.print(f"\nWritten to {out}.")
    if checks := ranked_checks(plan):
        console.print("Confirm the lines marked CHECK, the largest first:")
    for check in checks[:MOST_CHECKS_SHOWN]:
        console.print(f"  {check}")
    if len(checks) > MOST_CHECKS_SHOWN:
        console.print(f"  And {len(checks) - MOST_CHECKS_SHOWN:,} more.")
    name = f'"{out}"' if " " in str(out) else out
    console.print(f"Then: reedbed check {name}, and reedbed run {name}")
