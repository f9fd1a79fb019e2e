"""Figures and phrases, written the same in the terminal and in every report.

Each follows the current language, which is English outside a report.
"""

import math
import re
from typing import Literal

from gis.core.language import N_, _, as_percent, localised

SUBSCRIPTS = str.maketrans("24", "₂₄")
# ASCII, since Chinese puts no space around a formula.
GASES = re.compile(r"\b(CH4|N2O|CO2e?)\b", re.ASCII)
WIDE_CHARACTERS = re.compile("[\u2e80-\ud7a3\uff00-\uff60]")


def figure(value: float, digits: int = 3, missing: str = "NE") -> str:
    """Write a number with at least `digits` significant digits, and thousands separated."""
    if math.isnan(value):
        return missing
    decimals = max(0, digits - 1 - math.floor(math.log10(abs(value)))) if value else 0
    return localised(f"{value:,.{decimals}f}")


def as_known(value: float, low: float, high: float) -> tuple[str, str, str]:
    """Write a total and the ends of its range, with no more digits than the range supports."""
    digits = 2 if high - low > 0.1 * value else 3
    return _rounded(value, digits), _rounded(low, digits), _rounded(high, digits)


def roughly(value: float) -> str:
    """Write a number with two significant digits."""
    return _rounded(value, 2)


def _rounded(value: float, digits: int) -> str:
    return figure(float(f"{value:.{digits}g}"), digits)


def percent(share: float) -> str:
    """Whole percentages that never round a part to none or to all."""
    if 0 < share < 0.005:
        return _("under {share}", share=as_percent("1"))
    if 0.995 <= share < 1 - 1e-9:
        return _("over {share}", share=as_percent("99"))
    return as_percent(f"{100 * share:.0f}")


def whole(value: float) -> str:
    """Write a whole number, with thousands separated."""
    return localised(f"{value:,.0f}")


def signed_percent(value: float) -> str:
    """Write a percentage with its sign and one decimal."""
    number = "0.0" if round(value, 1) == 0 else f"{value:+,.1f}".replace("-", "−")
    return as_percent(localised(number))


def change_percent(value: float) -> str:
    """Write a change in whole percentages with its sign, and a large one with two digits."""
    if abs(value) < 9.95 or -100 < value <= -99.5:
        return signed_percent(value)
    return as_percent(("+" if value > 0 else "−") + _rounded(abs(value), 2))


def signed(value: float) -> str:
    """Write a number with its sign."""
    return ("+" if value > 0 else "−" if value < 0 else "") + figure(abs(value))


def capitalised(words: str) -> str:
    """Make the first letter a capital, and leave the others."""
    return words[:1].upper() + words[1:]


def first_of(shown: int, count: int, what: Literal["first", "largest"], file: str) -> str:
    """The note under a table that is cut short."""
    if shown >= count:
        return ""
    note = (
        N_("These are the {shown} largest of {count}; {file} has them all.")
        if what == "largest"
        else N_("These are the first {shown} of {count}; {file} has them all.")
    )
    return _(note, shown=whole(shown), count=whole(count), file=file)


def labelled(label: object, value: object) -> str:
    """Write a label with its value, after the language's own colon."""
    return _("{label}: {value}", label=label, value=value)


def span(low: object, high: object) -> str:
    """Write a range from its two ends, which are already written."""
    return _("{low} to {high}", low=low, high=high)


def subscripted(words: str) -> str:
    """Write CH4, N2O and CO2e with subscripts."""
    return GASES.sub(lambda gas: gas[0].translate(SUBSCRIPTS), words)


def width_in_letters(text: str) -> int:
    """Give a text's length, with a Chinese character counted as two letters."""
    return len(text) if text.isascii() else len(text) + len(WIDE_CHARACTERS.findall(text))


def clipped(text: str, most: int) -> str:
    """One line of at most that many characters."""
    line = re.sub(r"[\n\r\t ]+", " ", text)
    return line if len(line) <= most else line[: most - 1].rstrip() + "…"
