"""The sheet on which operators give their sites' flow types."""

from pathlib import Path

import pandas as pd
from xlsxwriter import Workbook

from fleet.inventory import Inventory
from outputs.tables.csv_file import write_csv
from outputs.workbook.cells import look, write_text

ANSWERS = {
    "surface flow": "Open water, as in a pond or marsh. You can see the water above the soil.",
    "horizontal flow": "A planted gravel bed that stays full of water. The water enters at one "
    "end and runs sideways, below the surface.",
    "vertical flow": "A planted sand or gravel bed that is fed from above in batches. The water "
    "runs down, and the bed drains between batches.",
    "hybrid": "A vertical bed and a horizontal bed, one after the other.",
}
INSTRUCTIONS = (
    "For each site, choose one answer in the column `type`. If you do not know, leave it empty.",
    "Do not change `site_id`, `label` or `chance`: they say how the sample was drawn. To add a "
    "site of your own choice, leave its `chance` empty.",
)
ANSWER_FILL = "#fff4cc"
WIDEST_COLUMN = 40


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
        choices = " ".join(f'"{answer}": {meaning}' for answer, meaning in ANSWERS.items())
        write_csv(path, rows.assign(how_to_answer=choices))
        return
    with path.open("wb") as file, Workbook(file, {"in_memory": True}) as book:
        _sites_sheet(book, rows)
        _help_sheet(book)


def _sites_sheet(book: Workbook, rows: pd.DataFrame) -> None:
    page = book.add_worksheet("Sites")
    heading, body = look(book, "heading"), look(book, "body")
    text, answer = look(book, "body", num_format="@"), look(book, "body", bg_color=ANSWER_FILL)
    for column, (name, cells) in enumerate(rows.items()):
        write_text(page, 0, column, name, heading)
        longest = max(
            len(str(cell)) for cell in [name, *cells, *(ANSWERS if name == "type" else ())]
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
        "source": list(ANSWERS),
        "input_title": "How does the water flow?",
        "input_message": "Surface: open water. Horizontal: sideways through a flooded gravel bed. "
        "Vertical: down through a bed that is fed in batches. See the sheet “How to answer”.",
        # An answer in the operator's own language is welcome too.
        "show_error": False,
    }
    page.data_validation(1, column, len(rows), column, drop_down)
    page.freeze_panes(1, 0)
    page.set_landscape()
    page.fit_to_pages(1, 0)


def _help_sheet(book: Workbook) -> None:
    page = book.add_worksheet("How to answer")
    page.set_column(0, 0, 110)
    lines = [*INSTRUCTIONS, *(f"{name.capitalize()}: {words}" for name, words in ANSWERS.items())]
    write_text(page, 0, 0, "How does the water flow through the wetland?", look(book, "title"))
    for row, line in enumerate(lines, start=1):
        page.set_row(row, 34)
        write_text(page, row, 0, line, look(book, "caveat"))
    page.fit_to_pages(1, 0)
