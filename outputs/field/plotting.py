"""The look that the field plots share. Users' text is never read as mathematics."""

import re
import warnings
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import Any

import matplotlib.style
from matplotlib.figure import Figure

from gis.read.table import fold
from outputs import theme

DOTS_PER_INCH = 150
SAMPLE: dict[str, Any] = {"marker": "o", "markersize": 4.5, "linestyle": "", "color": theme.INK}
UNUSED: dict[str, Any] = SAMPLE | {"markerfacecolor": theme.PAPER, "color": theme.GREY}
STYLE: dict[Any, Any] = {
    "text.parse_math": False,
    "figure.constrained_layout.h_pad": 0.08,
    "figure.constrained_layout.w_pad": 0.1,
    "font.size": 9,
    "text.color": theme.INK,
    "axes.labelcolor": theme.INK,
    "axes.edgecolor": theme.RULE,
    "axes.spines.top": False,
    "axes.spines.right": False,
    "axes.grid": True,
    "axes.grid.axis": "y",
    "axes.axisbelow": True,
    "axes.formatter.useoffset": False,
    "axes.titlelocation": "left",
    "axes.titlesize": 9.5,
    "grid.color": theme.PANEL,
    "xtick.color": theme.GREY,
    "ytick.color": theme.GREY,
    "legend.frameon": False,
}


@contextmanager
def saved_figure(path: Path, title: str, width_in: float, height_in: float) -> Iterator[Figure]:
    """Give a figure to draw on, and save it when the block ends."""
    with matplotlib.style.context(["default", STYLE]), warnings.catch_warnings():
        # A name in a script that the font lacks shows as boxes; the tables have it whole.
        warnings.filterwarnings("ignore", "Glyph .* missing|Matplotlib currently does not support")
        figure = Figure(figsize=(width_in, height_in), layout="constrained")
        figure.suptitle(title, x=0.015, ha="left", fontsize=12, fontweight="bold")
        yield figure
        path.parent.mkdir(exist_ok=True)
        figure.savefig(path, dpi=DOTS_PER_INCH)


def file_name(number: int, label: str) -> str:
    """Make a file name that is unique by its number, and legal whatever the label holds."""
    return "-".join([f"{number:02d}", *re.findall("[a-z0-9]+", fold(label)[:40])]) + ".png"
