"""Plain text that reads the same in a terminal, a file and an e-mail."""

import textwrap
from collections.abc import Iterable, Sequence
from itertools import groupby

import numpy as np

WIDTH = 80
# Enough that a printed equation gives its printed result to within a few parts in a million.
DIGITS = 7


def number(value: float) -> str:
    """With no exponent and no separators, so that it can be typed into a calculator."""
    return np.format_float_positional(value, DIGITS, fractional=False, trim="-")


def wrapped(text: str, lead: str = "  ") -> list[str]:
    """Lines that hang under the end of `lead`. Control characters in users' text become spaces."""
    return textwrap.wrap(
        lead + printable(text),
        WIDTH,
        subsequent_indent=" " * len(lead),
        break_long_words=False,
        break_on_hyphens=False,
    )


def paragraphs(sentences: Iterable[str]) -> list[str]:
    return [line for sentence in sentences for line in wrapped(sentence)]


def printable(text: str) -> str:
    return "".join(" " if c < " " or "\x7f" <= c <= "\x9f" else c for c in text)


def table(rows: Sequence[Sequence[str]]) -> list[str]:
    """Aligned columns, the first of text and the rest of numbers."""
    cells = [[printable(cell) for cell in row] for row in rows]
    widths = [max(map(len, column)) for column in zip(*cells, strict=True)]
    return [
        "".join(
            "  " + (cell.rjust(width) if at else cell.ljust(width))
            for at, (cell, width) in enumerate(zip(row, widths, strict=True))
        ).rstrip()
        for row in cells
    ]


def sections(parts: Sequence[tuple[str, Sequence[str]]]) -> str:
    """Headings with their lines. One with no lines is left out."""
    return "\n\n".join("\n".join([printable(title), *lines]) for title, lines in parts if lines)


def year_spans(years: Iterable[int]) -> str:
    """Such as "2010-2012, 2020"."""
    runs = groupby(enumerate(sorted(years)), lambda entry: entry[1] - entry[0])
    spans = ([year for _, year in run] for _, run in runs)
    return ", ".join(f"{span[0]}-{span[-1]}" if span[1:] else str(span[0]) for span in spans)
