"""Cells as text, codes or yes and no."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass

import numpy as np
import pandas as pd
import pyarrow as pa
import pyarrow.compute as pc

# "NA" and "none" are not here: one is Namibia, the other an answer.
BLANK_TEXT = ("", "-", "--", "–", "—", "n/a", "#n/a", "<nul>", "<null>", "null")
BLANK_VALUE = (
    *BLANK_TEXT, "na", "n.a.", "nan", "none", "nd", "n.d.", "n/d", "?", "/", "..", "...", "…", ":",
    "unknown", "no data", "not available", "not reported", "nc", "n.c.", "nr", "n.r.", "inconnu",
    "inconnue", "non renseigné", "k.a.", "k. a.", "keine angabe", "unbekannt", "s/d", "s.d.",
    "sin datos", "non disponibile", "s/i", "sem informação", "无", "不详",
)  # fmt: skip
YES = (
    "true", "yes", "y", "t", "1", "1.0", "oui", "vrai", "ja", "wahr", "si", "sí", "verdadero", "sì",
    "vero", "sim", "verdadeiro", "是",
)  # fmt: skip
NO = (
    "false", "no", "n", "f", "0", "0.0", "non", "faux", "nein", "falsch", "falso", "não", "nao",
    "否",
)  # fmt: skip
# The largest value of a cell type is no data even where a map does not say so.
FILL_CODES = frozenset({"255", "65535"})
EARLIEST_YEAR, LATEST_YEAR = 1800, 2200
INVISIBLE = "[\u200b\u200e\u200f\u2060\ufeff\u00ad]"


@dataclass(frozen=True)
class Parsed:
    """A column of values, and the problems of the cells that could not be read."""

    values: pd.Series
    """Missing where the cell is blank or has a problem."""
    problems: pd.Series
    """What was expected, for the rows that failed."""

    def refusing(self, wrong: pd.Series, problem: str) -> "Parsed":
        """Mark more cells as having a problem, and blank their values."""
        if not wrong.any():
            return self
        added = pd.Series(problem, index=self.values.index[wrong], dtype="str")
        return Parsed(self.values.mask(wrong), pd.concat([self.problems, added]).sort_index())


def no_problems(values: pd.Series) -> Parsed:
    """Wrap values that were all read."""
    return Parsed(values, pd.Series(index=values.index[:0], dtype="str"))


def as_text(cells: pd.Series) -> pd.Series:
    """Trimmed text, missing where blank. A code stored as the number 12.0 is "12"."""
    if cells.dtype == object or pd.api.types.is_float_dtype(cells):
        cells = cells.map(_without_point, na_action="ignore")
    text = cells.astype("str")
    if not is_ascii(text):
        text = text.str.replace(INVISIBLE, "", regex=True).str.normalize("NFC")
    text = text.str.strip()
    if pc.any(pc.starts_with(pa.array(text), '="')).as_py():
        # Exporters write ="01" to stop a spreadsheet from dropping the zero.
        text = text.str.replace('^="([^"]*)"$', r"\1", regex=True)
    return blanked(text, BLANK_TEXT)


def is_ascii(text: pd.Series) -> bool:
    """Say whether every cell that is filled is plain ASCII."""
    return bool(pc.all(pc.string_is_ascii(pa.array(text)), min_count=0).as_py())


def blanked(text: pd.Series, marks: Sequence[str]) -> pd.Series:
    """Blank the cells that hold one of the `marks`, in any case."""
    # Every column passes here, and pandas' `isin` converts the marks one by one.
    lower = pc.utf8_lower(pa.array(text))
    found = np.asarray(pc.is_in(lower, pa.array(marks, lower.type)))
    return text.mask(found) if found.any() else text


def as_codes(values: np.ndarray | pd.Series) -> pd.Series:
    """A map's values as text. They repeat, so each distinct one is converted once."""
    cells = pd.Series(values)
    distinct, position = np.unique(cells.to_numpy(), return_inverse=True)
    return as_text(pd.Series(distinct)).take(position).set_axis(cells.index)


def _without_point(cell: object) -> str:
    return str(int(cell)) if isinstance(cell, float) and cell.is_integer() else str(cell)


def parse_flags(cells: pd.Series) -> Parsed:
    """Read yes and no, in their usual spellings, as 1 and 0."""
    answers = dict.fromkeys(YES, 1.0) | dict.fromkeys(NO, 0.0)
    return parse_each(cells, answers.get, "expected true or false")


def parse_each(cells: pd.Series, parse: Callable[[str], float | None], problem: str) -> Parsed:
    """Read each distinct cell once, in lower case. Where `parse` gives None, it is a problem."""
    text = blanked(as_text(cells), BLANK_VALUE).str.lower()
    values = text.map({cell: parse(cell) for cell in text.dropna().unique()}).astype(float)
    return no_problems(values).refusing(text.notna() & np.isnan(values), problem)


def by_distinct_cell(cells: pd.Series, parse: Callable[[pd.Series], Parsed]) -> Parsed:
    """Read a column whose cells repeat, such as years, by reading each distinct cell once."""
    # Among Python's objects, True equals 1.
    if cells.dtype == object:
        return parse(cells)
    position, distinct = pd.factorize(cells, use_na_sentinel=False)
    parsed = parse(pd.Series(distinct))
    problems = parsed.problems[~parsed.problems.index.duplicated()].reindex(position)
    return Parsed(
        parsed.values.take(position).set_axis(cells.index), problems.set_axis(cells.index).dropna()
    )
