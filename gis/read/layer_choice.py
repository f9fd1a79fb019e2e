"""Which of a file's sheets or layers is meant."""

from collections.abc import Callable, Collection, Mapping

from gis.core.findings import FindingType, quoted, suggestion
from gis.core.source import UNREADABLE_FILE, Source
from gis.read.cells import as_text
from gis.read.header import NUMBER, Rows, names_found
from gis.read.table import Remark, Table, fold

WHICH_LAYER = FindingType("error", "which-layer", "The layer or sheet to read is in doubt")
LAYER_NOT_READ = FindingType(
    "warning", "layer-not-read", "Sheets, layers or files that look like data but were not read"
)
# With more than this share of the chosen one's wanted columns, another is data of the same kind.
ALIKE_SHARE = 2 / 3
FEWEST_CELLS = 3
LABELLED_ROWS = 10_000


def choose_layer(source: Source, columns_found: Mapping[str, int], word: str) -> str:
    """Choose the layer named, else the only one with the most expected columns."""
    if not columns_found:
        raise UNREADABLE_FILE.error(
            f"it has no {word} with data. Check the file.", file=source.name
        )
    if source.layer is not None:
        if source.layer in columns_found:
            return source.layer
        chosen = [name for name in columns_found if fold(name) == fold(source.layer)]
        problem = f'no {word} "{source.layer}". {suggestion(source.layer, columns_found)}'
    else:
        best = max(columns_found.values())
        chosen = [name for name, count in columns_found.items() if count == best]
        problem = f'several {word}s could be meant: {quoted(chosen)}. Set {word} = "..." to one.'
    if len(chosen) != 1:
        raise WHICH_LAYER.error(problem, file=source.name)
    return chosen[0]


def passed_over(
    source: Source,
    table: Table,
    chosen: str,
    columns: Mapping[str, Collection[object]],
    first_rows: Callable[[str], Rows],
    expected: Collection[str],
    word: str,
) -> list[Remark]:
    """Warn of the sheets or layers that are like the `table` that Reedbed chose for itself."""
    if source.layer is not None or len(columns) < 2:
        return []
    found = {name: names_found(list(names), expected) for name, names in columns.items()}
    telling = [source.telling_column or ""]
    alike = [
        name
        for name, count in found.items()
        if name != chosen
        and (
            count > ALIKE_SHARE * found[chosen]
            or (count > 1 and names_found(list(columns[name]), telling))
            or _has_like_rows(table, name, first_rows)
        )
    ]
    message = (
        f'Only the {word} "{chosen}" was read. Data of the same kind seem to be in '
        f'{quoted(alike)}. Set {word} = "..." to the right one; to count several, give each an '
        "entry of its own."
    )
    return [Remark(LAYER_NOT_READ, message)] if alike else []


def _has_like_rows(table: Table, other: str, first_rows: Callable[[str], Rows]) -> bool:
    """Whether a sheet with other headings, or none, has a full row with one of the table's labels.

    A summary by label does not: its rows are short, or start with the label.
    """
    names = [fold(name) for name in table.cells.columns]
    if (telling := fold(table.source.telling_column or "")) not in names or table.cells.empty:
        return False
    at = names.index(telling)
    stated = [
        *as_text(table.cells.iloc[:LABELLED_ROWS, at]).dropna().unique(),
        *table.source.telling_labels,
    ]
    labels = {fold(label) for label in stated}
    labels = {label for label in labels if label and not NUMBER.fullmatch(label)}
    usual = table.cells.head(100).replace("", None).notna().sum(axis="columns").median()
    for row in first_rows(other):
        cells = [text for cell in row if (text := str(cell).strip()) not in ("", "None", "nan")]
        full = len(cells) >= max(FEWEST_CELLS, ALIKE_SHARE * usual)
        if full and any(map(NUMBER.fullmatch, cells)) and labels & {*map(fold, cells[bool(at) :])}:
            return True
    return False
