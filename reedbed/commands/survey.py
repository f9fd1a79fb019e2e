"""reedbed survey"""

from pathlib import Path
from typing import TYPE_CHECKING

import click

from reedbed.options import project_overrides

if TYPE_CHECKING:
    from fleet.inventory import Inventory

FORECAST_SIZES = (20, 40, 60, 100)
FLOW_WORDS = {"SF": "surface", "HSSF": "horizontal", "VSSF": "vertical"}


def _check_suffix(context: click.Context, option: click.Parameter, given: Path) -> Path:
    if given.suffix.lower() not in (".xlsx", ".csv"):
        raise click.BadParameter("the name must end in .xlsx or .csv.")
    return given


@click.command()
@click.argument("project", type=click.Path(path_type=Path))
@click.option(
    "--sites",
    "count",
    type=click.IntRange(1, 10_000),
    default=60,
    show_default=True,
    metavar="N",
    help="How many sites to ask.",
)
@click.option(
    "--out",
    "-o",
    type=click.Path(path_type=Path),
    default="survey.xlsx",
    show_default=True,
    callback=_check_suffix,
    help="The sheet to write, as .xlsx or .csv.",
)
@click.option("--seed", type=click.IntRange(0), help="Sets the draw. Default: the project's.")
@click.option("--force", is_flag=True, help="Replace the sheet if it exists.")
@project_overrides
def survey(
    project: Path, count: int, out: Path, seed: int | None, force: bool, **overrides: str | None
) -> None:
    """Draw the sites that are worth asking for their flow type.

    It writes a sheet for their operators to fill in, and says how far the answers would narrow
    the range. Name the filled sheet under [survey] in PROJECT.
    """
    from fleet.survey.sample import NOTHING_TO_ASK, candidates, draw_sample
    from gis.core.findings import Findings, counted
    from gis.core.language import speaking
    from outputs.folder.target import CANNOT_WRITE, IN_THE_WAY
    from outputs.workbook.survey_sheet import survey_rows, write_survey
    from reedbed.pipeline import build_inventory
    from reedbed.project_file import load_project
    from reedbed.terminal import standard_error

    if out.exists() and not force:
        message = "it exists, and may hold answers. Name another file, or pass --force."
        raise IN_THE_WAY.error(message, file=str(out))
    loaded = load_project(project, overrides)
    inventory = build_inventory(loaded.settings, Findings(), lambda step: None, loaded.files)
    seed = loaded.settings.seed if seed is None else seed
    if (unknown := candidates(inventory.estimate)).empty:
        raise NOTHING_TO_ASK.error(
            f"No listed site with a load is of unknown flow type in {inventory.years[-1]}, so "
            "there is nobody to ask."
        )
    sample = draw_sample(unknown, count, seed)
    try:
        out.parent.mkdir(parents=True, exist_ok=True)
        with speaking(inventory.language):
            write_survey(survey_rows(inventory, sample), out)
    except OSError as error:
        raise CANNOT_WRITE.error(f"{error.strerror}. Name another file.", file=str(out)) from error
    sizes = sorted({min(size, len(unknown)) for size in (*FORECAST_SIZES, count)})
    _show_forecast(inventory, sizes, seed)
    # TOML allows [survey] only once, and the earlier answers must stay.
    again = " Keep the earlier ones, each under [[survey]] too." if loaded.settings.survey else ""
    heading = "[[survey]]" if again else "[survey]"
    standard_error().print(
        f"\nWrote {out}, with {len(sample):,} of the {counted(len(unknown), 'site')} of unknown "
        "type. When its column `type` is filled in, add this to the project file, with the path "
        f'from there.{again}\n\n{heading}\npath = "{out.name}"',
        markup=False,
    )


def _show_forecast(inventory: "Inventory", sizes: list[int], seed: int) -> None:
    from rich.table import Table

    from fleet.survey.sample import forecast
    from outputs.content.wording import as_known
    from reedbed.terminal import standard_error

    def span(value: float, low: float, high: float) -> str:
        return " to ".join(as_known(value, low, high)[1:])

    year = inventory.years[-1]
    now = span(*inventory.review.national_range(year)[["value", "low", "high"]])
    table = Table(box=None, pad_edge=False, header_style="dim")
    for heading in ("Answers", *(f"If all say {words}" for words in FLOW_WORDS.values())):
        table.add_column(heading, justify="right")
    for answers, rows in forecast(inventory.estimate, sizes, seed).groupby("answers"):
        ranges = rows[["co2e_t", "low", "high"]].itertuples(index=False)
        table.add_row(f"{answers:,}", *(span(*row) for row in ranges))
    console = standard_error()
    console.print(f"The 95% range for {year} is now {now} t CO2e. A survey would make it:\n")
    console.print(table, soft_wrap=False)
    console.print("\nMixed answers give a range between these. The rest is doubt in the factors.")
