"""The sheet on which operators give their sites' flow types."""

from pathlib import Path

import pandas as pd
from xlsxwriter import Workbook

from fleet.inventory import Inventory
from fleet.register.vocabulary import known_type
from gis.core.findings import quoted
from gis.core.language import N_, _, pgettext, sentences
from outputs.content.labels import translation_notice
from outputs.content.wording import capitalised, clipped, labelled, width_in_letters
from outputs.tables.csv_file import write_csv
from outputs.workbook.cells import look, write_text

ANSWERS = {
    N_("surface flow"): N_(
        "Open water, as in a pond or marsh. You can see the water above the soil."
    ),
    N_("horizontal flow"): N_(
        "A planted gravel bed that stays full of water. The water enters at one end and runs "
        "sideways, below the surface."
    ),
    N_("vertical flow"): N_(
        "A planted sand or gravel bed that is fed from above in batches. The water runs down, and "
        "the bed drains between batches."
    ),
    N_("hybrid"): N_("A vertical bed and a horizontal bed, one after the other."),
}
INSTRUCTIONS = (
    N_(
        "For each site, choose one answer in the column `type`. If you do not know, leave it empty."
    ),
    N_(
        "Do not change `site_id`, `label` or `chance`: they say how the sample was drawn. To add a "
        "site of your own choice, leave its `chance` empty."
    ),
)
ANSWER_FILL = "#fff4cc"
WIDEST_COLUMN = 40
# Excel's limits.
LONGEST_TIP_TITLE, LONGEST_TIP = 32, 255


def answers() -> dict[str, str]:
    """Give each answer with its meaning. One stays English unless its translation reads back."""
    return {
        _(answer) if known_type(_(answer)) == known_type(answer) else answer: _(meaning)
        for answer, meaning in ANSWERS.items()
    }


def survey_rows(inventory: Inventory, sample: pd.DataFrame) -> pd.DataFrame:
    """Give a row for each site of a sample: who it is, where it is, and a blank `type`."""
    sites = inventory.sites.iloc[sample["site"]].reset_index(drop=True)
    regions = {
        level.column: sites[level.column].astype("str").map(level.regions.set_index("code")["name"])
        for level in inventory.levels
    }
    return pd.DataFrame(
        {
            **sites[["site_id", "name"]],
            "type": pd.Series(index=sites.index, dtype="str"),
            **regions,
            **sites[["lon", "lat"]].round(5),
            **sample[["label", "chance"]],
        }
    )


def write_survey(rows: pd.DataFrame, path: Path) -> None:
    """Write the rows as a workbook with a drop-down, or as CSV if the name ends in .csv."""
    if path.suffix.lower() == ".csv":
        choices = sentences(
            *(labelled(quoted([answer]), meaning) for answer, meaning in answers().items())
        )
        write_csv(path, rows.assign(how_to_answer=choices))
        return
    with path.open("wb") as file, Workbook(file, {"in_memory": True}) as book:
        _sites_sheet(book, rows)
        _help_sheet(book)


def _sites_sheet(book: Workbook, rows: pd.DataFrame) -> None:
    page = book.add_worksheet(pgettext("sheet", "Sites"))
    heading, body = look(book, "heading"), look(book, "body")
    text, answer = look(book, "body", num_format="@"), look(book, "body", bg_color=ANSWER_FILL)
    for column, (name, cells) in enumerate(rows.items()):
        write_text(page, 0, column, name, heading)
        longest = max(
            width_in_letters(str(cell))
            for cell in [name, *cells, *(answers() if name == "type" else ())]
        )
        page.set_column(column, column, min(longest + 3, WIDEST_COLUMN))
        for row, cell in enumerate(cells, start=1):
            if pd.isna(cell):
                page.write_blank(row, column, None, answer if name == "type" else body)
            elif isinstance(cell, str):
                write_text(page, row, column, cell, text)
            else:
                page.write_number(row, column, cell, body)
    column = rows.columns.get_loc("type")
    drop_down = {
        "validate": "list",
        "source": list(answers()),
        "input_title": clipped(_("How does the water flow?"), LONGEST_TIP_TITLE),
        "input_message": clipped(
            _(
                "Surface: open water. Horizontal: sideways through a flooded gravel bed. Vertical: "
                "down through a bed that is fed in batches. See the sheet “How to answer”."
            ),
            LONGEST_TIP,
        ),
        # An answer in the operator's own language is welcome too.
        "show_error": False,
    }
    page.data_validation(1, column, len(rows), column, drop_down)
    page.freeze_panes(1, 0)
    page.set_landscape()
    page.fit_to_pages(1, 0)


def _help_sheet(book: Workbook) -> None:
    page = book.add_worksheet(pgettext("sheet", "How to answer"))
    page.set_column(0, 1, 35)
    meanings = (labelled(capitalised(answer), meaning) for answer, meaning in answers().items())
    lines = [*map(_, INSTRUCTIONS), *meanings, *filter(None, [translation_notice()])]
    for row, line in enumerate([_("How does the water flow through the wetland?"), *lines]):
        style = look(book, "caveat" if row else "title")
        page.set_row(row, 42)
        # LibreOffice shrinks two columns to fit the page, but cuts off a single wide one.
        page.merge_range(row, 0, row, 1, "", style)
        write_text(page, row, 0, line, style)
    page.fit_to_pages(1, 0)
