"""A column made ready to write: plain values, a number format and a width."""

import math
import textwrap
from dataclasses import dataclass, replace
from functools import lru_cache

import pandas as pd

from gis.core.language import _
from outputs.content.wording import WIDE_CHARACTERS, width_in_letters
from outputs.workbook.model import AMOUNT, TEXT, SheetColumn

# In characters.
NARROWEST, WIDEST, PADDING, WIDEST_HEADING = 8, 66, 3, 14
MOST_DECIMALS = 12


@dataclass(frozen=True)
class Prepared:
    """A column's values and number format, ready to be written."""

    column: SheetColumn
    values: list[str | float]
    """An empty text is an empty cell."""
    number_format: str
    longest: int

    @property
    def width(self) -> int:
        heading = self.column.heading
        by_line = min(max(map(width_in_letters, heading.split("\n"))), WIDEST_HEADING)
        by_word = max(map(width_in_letters, heading.split()), default=0)
        wanted = max(self.longest, by_line, by_word) + PADDING
        return min(max(wanted, NARROWEST), WIDEST)


def prepare(rows: pd.DataFrame, column: SheetColumn) -> Prepared:
    """Choose a column's number format, and turn its values into cells."""
    given, answers = rows[column.name], (_("no"), _("yes"))
    if column.in_words:
        given = given.map({value: _(value) for value in given.unique() if isinstance(value, str)})
    column = replace(column, heading=_(column.heading), missing=_(column.missing))
    values = [
        column.missing if missing else answers[value] if isinstance(value, bool) else value
        for value, missing in zip(given.tolist(), pd.isna(given.array).tolist(), strict=True)
    ]
    texts = {value for value in values if isinstance(value, str)}
    longest = max(map(width_in_letters, texts), default=0)
    if column.shown_as == TEXT:
        return Prepared(column, values, "General", longest)
    numbers = [value for value in values if not isinstance(value, str)]
    shown_as = (
        amount_format(numbers, column.digits) if column.shown_as == AMOUNT else column.shown_as
    )
    whole = f"{max(map(abs, numbers), default=0):,.0f}"
    decimals = "".join(shown_as.split(";")[-1].partition(".")[1:])
    return Prepared(column, values, shown_as, max(longest, len(whole + decimals)))


def amount_format(numbers: list[float], digits: int) -> str:
    """Enough decimals for most values to show that many digits. The rest never show as 0."""
    sizes = sorted(abs(number) for number in numbers if number)
    if not sizes:
        return "#,##0"
    needed = digits - 1 - math.floor(math.log10(sizes[len(sizes) // 4]))
    decimals = min(max(needed, 0), MOST_DECIMALS)
    plain, step = "#,##0" + ("." + "0" * decimals if decimals else ""), 10.0**-decimals
    if min(numbers) < 0 or sizes[0] >= step / 2:
        return plain
    return f'[=0]0;[<{step / 2:.{decimals + 1}f}]"<{step:.{decimals}f}";{plain}'


@lru_cache(maxsize=4096)
def lines(text: str, width: int) -> int:
    """About how many lines a text takes in a cell of that width."""
    text = WIDE_CHARACTERS.sub("x ", text)
    return sum(len(textwrap.wrap(line, width)) or 1 for line in text.split("\n"))
