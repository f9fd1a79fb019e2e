"""Rows of a sheet that sum up other rows."""

import re
from collections.abc import Callable, Collection, Iterator
from functools import cache

import numpy as np
import pandas as pd

from gis.core.arrays import Floats, Mask
from gis.core.findings import FindingType
from gis.read.header import NUMBER
from gis.read.table import Remark, Table

TOTAL_WORDS = (
    "(?:grand |sub-? ?|sous[- ])?tota(?:ls?|ux|l[ei]|al|les|is)|total g[eé]n?[eé]?ral|sum|suma|"
    "soma|(?:gesamt|zwischen)?summe|gesamt(?:ergebnis)?|insgesamt|ensemble|razem|ogółem|celkem|"
    "összesen|toplam|итого|всего|合计|总计|小计|合計|average|mean|moyenne|mittelwert|promedio"
)
TOTAL_LABEL = rf"(?:{TOTAL_WORDS})(?:[ :(*].*)?|.* (?:total|ergebnis|summe)"
EXACT_LABEL = re.compile(rf"(?:{TOTAL_WORDS})[ :*]*")
ROWS_OF_A_CLASS = 20
# A total may have been rounded, or be the sum of values that were.
SUM_TOLERANCE = 1e-3

TOTALS_ROW = FindingType("note", "totals-row", "Rows of totals, left out")
DOUBTFUL_ROW = FindingType("warning", "doubtful-row", "Rows that were counted but may not be data")


def filled_cells(text: pd.DataFrame, row: int) -> list[str]:
    """List the cells of a row that are not empty."""
    return [cell for cell in text.loc[row] if cell]


class _Sums:
    """Tells whether a cell is the sum of others in its column, in time that does not grow."""

    def __init__(self, numbers: Floats, data: Mask) -> None:
        self._numbers = numbers
        self._parts = np.where(data & (numbers > 0), numbers, 0.0)
        self._running = np.append(0.0, np.cumsum(self._parts)).tolist()

    def is_sum(self, row: int, start: int, end: int, fewest: int) -> bool:
        """Say whether `row` holds the sum of the data rows from `start` up to `end`."""
        rough = self._running[end] - self._running[start]
        # A running sum loses digits, so it serves only to rule out the clear misses.
        slack = 2 * SUM_TOLERANCE * rough + 1e-12 * self._running[end]
        if not abs(rough - self._numbers[row]) <= slack:
            return False
        parts = self._parts[start:end]
        parts = parts[parts > 0]
        if len(parts) < fewest:
            return False
        # A near match could be chance where one part dwarfs the rest, as with codes.
        tolerance = min(SUM_TOLERANCE * parts.sum(), max(parts.min() / 2, 0.5))
        return bool(abs(parts.sum() - self._numbers[row]) <= tolerance)


def find_totals(table: Table, text: pd.DataFrame) -> Iterator[Remark]:
    """Find rows of totals. Each needs both a label and a sum, since a site may be called Total."""
    labels = _total_labels(text, table.source.known_text)
    data = ~text.index.isin(list(labels))

    @cache
    def sums_in(position: int) -> _Sums:
        column = Table(table.source, table.cells.iloc[:, [position]].set_axis(["n"], axis=1))
        return _Sums(column.numbers("n").values.loc[text.index].to_numpy(), data)

    yield from _labelled_totals(text, labels, sums_in)
    if len(text) > 2 and data[-1] and _lacks_a_key(text[data]):
        last = len(text) - 1
        numbered = [n for n, cell in enumerate(text.iloc[last]) if NUMBER.fullmatch(cell)]
        if numbered and all(sums_in(n).is_sum(last, 0, last, 2) for n in numbered):
            yield _unlabelled_total(text, text.index[last])


def _labelled_totals(
    text: pd.DataFrame, labels: dict[int, str], sums_in: Callable[[int], _Sums]
) -> list[Remark]:
    labelled = text.index.isin(list(labels))
    if not labelled.any():
        return []
    always_filled = np.flatnonzero((text[~labelled] != "").all()).tolist()
    rows = zip(np.flatnonzero(labelled).tolist(), text[labelled].to_numpy().tolist(), strict=True)
    remarks: list[Remark] = []
    # For each label, whether each of its rows that is filled in like data has a sum.
    like_data: dict[str, dict[int, bool]] = {}
    start = 0
    for (at, every_cell), (row, label) in zip(rows, labels.items(), strict=True):
        cells = list(filter(None, every_cell))
        exact = EXACT_LABEL.fullmatch(label.lower()) is not None
        bare = all(cell == label or NUMBER.fullmatch(cell) or cell[0] in "=-" for cell in cells)
        fewest = 1 if bare or (exact and len(cells) < len(every_cell)) else 2
        # A number before the label is an id, and 3 is the sum of 1 and 2 by chance.
        sums = [
            sums_in(n).is_sum(at, 0, len(text), fewest) or sums_in(n).is_sum(at, start, at, fewest)
            for n in range(every_cell.index(label), len(every_cell))
            if NUMBER.fullmatch(every_cell[n])
        ]
        named_so = not bare and cells[0] != label and all(every_cell[n] for n in always_filled)
        if named_so:
            like_data.setdefault(label, {})[row] = any(sums)
        if named_so and not (sums and all(sums)):
            remarks += [_may_be_a_total(row)] if any(sums) else []
        elif (exact and bare and cells[0] == label) or any(sums):
            start = at + 1
            message = f'The row "{label}" sums up other rows, and is left out.'
            remarks.append(Remark(TOTALS_ROW, message, row))
        elif exact or bare:
            message = f'"{label}" reads like a total but is not the sum of other rows, so it '
            message += "counts. Delete the row if it is a total."
            remarks.append(Remark(DOUBTFUL_ROW, message, row))
    # A label that many full rows have, mostly with no sum, is a class, as "Total N" is.
    classes = {
        row
        for found in like_data.values()
        if len(found) >= ROWS_OF_A_CLASS and 2 * sum(found.values()) < len(found)
        for row in found
    }
    return [remark for remark in remarks if remark.row not in classes]


def _unlabelled_total(text: pd.DataFrame, row: int) -> Remark:
    """A total may have a caption, such as "France". With more words it may be a site."""
    words = [cell for cell in filled_cells(text, row) if not NUMBER.fullmatch(cell) and cell != "-"]
    if len(words) > 1:
        return _may_be_a_total(row)
    return Remark(TOTALS_ROW, "The row is the sum of those above, and is left out.", row)


def _may_be_a_total(row: int) -> Remark:
    message = "The row has the sum of other rows, but is filled in like data, so it counts."
    return Remark(DOUBTFUL_ROW, f"{message} Delete it if it is a total.", row)


def _total_labels(text: pd.DataFrame, asked_for: Collection[str]) -> dict[int, str]:
    """By row. A label that the settings ask for, as in `where`, marks data and no total."""
    labels: dict[int, str] = {}
    # One search of every cell, since the pattern takes longer to prepare than a column to search.
    every_cell = pd.concat([cells for _, cells in text.items()], ignore_index=True)
    matches = every_cell.str.fullmatch(f"(?:{TOTAL_LABEL})", case=False).to_numpy(dtype=bool)
    by_column = matches.reshape(text.shape[::-1])
    for position in np.flatnonzero(by_column.any(axis=1)):
        found = text.iloc[by_column[position], position]
        found = found[~found.str.lower().isin([wanted.strip().lower() for wanted in asked_for])]
        # A word that most rows have, such as "mean", describes the data.
        if found.value_counts().max() <= max(len(text) / 2, 1):
            labels = found.to_dict() | labels
    return dict(sorted(labels.items()))


def _lacks_a_key(text: pd.DataFrame) -> bool:
    """Whether the last row is blank in the first column, or in two, that all other rows fill."""
    lacking = ((text.iloc[-1] == "") & (text.iloc[:-1] != "").all()).to_numpy(dtype=bool)
    return bool(lacking[0] or lacking.sum() > 1)
