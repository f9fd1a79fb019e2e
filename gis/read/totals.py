"""Rows of a sheet that sum up other rows."""

import re
from collections.abc import Iterator
from functools import cache

import numpy as np
import pandas as pd

from gis.core.arrays import Mask
from gis.core.findings import FindingType
from gis.read.header import NUMBER
from gis.read.table import Remark, Table

TOTAL_WORDS = (
    "(?:grand |sub-? ?|sous[- ])?tota(?:ls?|ux|l[ei]|al|les|is)|total g[eé]n?[eé]?ral|sum|suma|"
    "soma|(?:gesamt|zwischen)?summe|gesamt(?:ergebnis)?|insgesamt|ensemble|razem|ogółem|celkem|"
    "összesen|toplam|итого|всего|合计|总计|小计|合計|average|mean|moyenne|mittelwert|promedio"
)
TOTAL_LABEL = rf"(?:{TOTAL_WORDS})(?:[ :(*].*)?|.* (?:total|ergebnis|summe)"
# A total may have been rounded, or be the sum of values that were.
SUM_TOLERANCE = 1e-3

TOTALS_ROW = FindingType("note", "totals-row", "Rows of totals, left out")
DOUBTFUL_ROW = FindingType("warning", "doubtful-row", "Rows that were counted but may not be data")


def filled_cells(text: pd.DataFrame, row: int) -> list[str]:
    """List the cells of a row that are not empty."""
    return [cell for cell in text.loc[row] if cell]


def find_totals(table: Table, text: pd.DataFrame) -> Iterator[Remark]:
    """Find rows of totals. Each needs both a label and a sum, since a site may be called Total."""
    labels = _total_labels(text)
    data = ~text.index.isin(list(labels))

    @cache
    def numbers(position: int) -> pd.Series:
        column = Table(table.source, table.cells.iloc[:, [position]].set_axis(["n"], axis=1))
        return column.numbers("n").values.loc[text.index]

    def sums_found(row: int, blocks: list[Mask], fewest: int) -> Iterator[bool]:
        cells = text.loc[row].tolist()
        # A number before the label is an id, and 3 is the sum of 1 and 2 by chance.
        first = cells.index(labels[row]) if row in labels else 0
        for position, cell in enumerate(cells[first:], first):
            if NUMBER.fullmatch(cell):
                yield any(_is_sum(numbers(position), row, block, fewest) for block in blocks)

    previous = 0
    for row, label in labels.items():
        cells = filled_cells(text, row)
        exact = re.fullmatch(rf"(?:{TOTAL_WORDS})[ :*]*", label.lower()) is not None
        bare = all(cell == label or NUMBER.fullmatch(cell) or cell[0] in "=-" for cell in cells)
        blocks = [data, data & (text.index > previous) & (text.index < row)]
        few_cells = len(cells) < text.shape[1] or bare
        sums = list(sums_found(row, blocks, 1 if few_cells and (exact or bare) else 2))
        named_so = not bare and cells[0] != label and not _lacking(text[data], text.loc[row]).any()
        if named_so and not (sums and all(sums)):
            if any(sums):
                yield _may_be_a_total(row)
        elif (exact and bare and cells[0] == label) or any(sums):
            previous = row
            yield Remark(TOTALS_ROW, f'The row "{label}" sums up other rows, and is left out.', row)
        elif exact or bare:
            message = f'"{label}" reads like a total but is not the sum of other rows, so it '
            yield Remark(DOUBTFUL_ROW, message + "counts. Delete the row if it is a total.", row)
    if len(text) > 2 and data[-1] and _lacks_a_key(text[data]):
        last = text.index[-1]
        found = sums_found(last, [data & (text.index < last)], 2)
        if next(found, False) and all(found):
            yield _unlabelled_total(text, last)


def _unlabelled_total(text: pd.DataFrame, row: int) -> Remark:
    """A total may have a caption, such as "France". With more words it may be a site."""
    words = [cell for cell in filled_cells(text, row) if not NUMBER.fullmatch(cell) and cell != "-"]
    if len(words) > 1:
        return _may_be_a_total(row)
    return Remark(TOTALS_ROW, "The row is the sum of those above, and is left out.", row)


def _may_be_a_total(row: int) -> Remark:
    message = "The row has the sum of other rows, but is filled in like data, so it counts."
    return Remark(DOUBTFUL_ROW, f"{message} Delete it if it is a total.", row)


def _total_labels(text: pd.DataFrame) -> dict[int, str]:
    labels: dict[int, str] = {}
    # One search of every cell, since the pattern takes longer to prepare than a column to search.
    every_cell = pd.concat([cells for _, cells in text.items()], ignore_index=True)
    matches = every_cell.str.fullmatch(f"(?:{TOTAL_LABEL})", case=False).to_numpy(dtype=bool)
    by_column = matches.reshape(text.shape[::-1])
    for position in np.flatnonzero(by_column.any(axis=1)):
        found = text.iloc[by_column[position], position]
        # A word that most rows have, such as "mean", describes the data.
        if found.value_counts().max() <= max(len(text) / 2, 1):
            labels = found.to_dict() | labels
    return dict(sorted(labels.items()))


def _lacks_a_key(text: pd.DataFrame) -> bool:
    """Whether the last row is blank in the first column, or in two, that all other rows fill."""
    lacking = _lacking(text.iloc[:-1], text.iloc[-1])
    return bool(lacking[0] or lacking.sum() > 1)


def _lacking(others: pd.DataFrame, cells: pd.Series) -> Mask:
    """By column, whether the cell is blank although all the other rows fill theirs."""
    return (cells == "").to_numpy(dtype=bool) & (others != "").all().to_numpy(dtype=bool)


def _is_sum(numbers: pd.Series, row: int, block: Mask, fewest: int) -> bool:
    parts = numbers[block & (numbers > 0).to_numpy()]
    if len(parts) < fewest:
        return False
    # A near match could be chance where one part dwarfs the rest, as with codes.
    tolerance = min(SUM_TOLERANCE * parts.sum(), max(parts.min() / 2, 0.5))
    return bool(abs(parts.sum() - numbers[row]) <= tolerance)
