"""Plain text that reads the same in a terminal, a file and an e-mail."""

import textwrap
from collections.abc import Iterable, Sequence

import numpy as np
from rich.console import Console
from rich.table import Table
from rich.text import Text

WIDTH = 80
UNLIMITED_WIDTH = 10_000
# Enough that a printed equation gives its printed result to within a few parts in a million.
DIGITS = 7


def number(value: float) -> str:
    """Write a number with no exponent or separators, so that it can be typed into a calculator."""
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
    """Wrap each sentence as its own indented paragraph."""
    return [line for sentence in sentences for line in wrapped(sentence)]


def printable(text: str) -> str:
    """Replace control characters with spaces."""
    return "".join(" " if c < " " or "\x7f" <= c <= "\x9f" else c for c in text)


def table(rows: Sequence[Sequence[str]]) -> list[str]:
    """Lay out rows in columns, the first of text and the rest of numbers. Gives the lines."""
    grid = Table.grid(padding=(0, 0, 0, 2), pad_edge=True)
    for at in range(len(rows[0])):
        grid.add_column(justify="right" if at else "left", no_wrap=True)
    for row in rows:
        grid.add_row(*(Text(printable(cell)) for cell in row))
    lines = Console(width=UNLIMITED_WIDTH).render_lines(grid, pad=False)
    return ["".join(segment.text for segment in line).rstrip() for line in lines]


def sections(parts: Sequence[tuple[str, Sequence[str]]]) -> str:
    """Headings with their lines. One with no lines is left out."""
    return "\n\n".join("\n".join([printable(title), *lines]) for title, lines in parts if lines)
