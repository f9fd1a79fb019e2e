"""The column beside the map that says what its colours and symbols mean."""

from dataclasses import dataclass

import numpy as np

from outputs import theme
from outputs.content.wording import whole
from outputs.maps.canvas import Box, Canvas
from outputs.maps.lettering import BODY, HEADING, MUTED
from outputs.maps.symbols import SizeScale, Symbol

HATCH = "//////"
KEY_WIDTH = 14.0


@dataclass
class Legend:
    """A map's legend, which grows downwards as keys are added."""

    canvas: Canvas
    left: float
    width: float
    bottom: float = 0.0

    def heading(self, text: str, unit: str = "") -> None:
        """Add a heading, with a unit under it."""
        top = self.bottom + 13 if self.bottom else 0
        self.bottom = self.canvas.paragraph(self.left, top, text, HEADING, self.width, 3)
        self.bottom = self.canvas.paragraph(self.left, self.bottom, unit, MUTED, self.width) + 4

    def swatch(
        self, colour: str, label: str, count: int | None = None, hatched: bool = False
    ) -> None:
        """Add a key for a fill colour."""
        path = Box(self.left, self.bottom + 0.5, KEY_WIDTH, 9.5).path()
        self.canvas.shape(path, colour, theme.BORDER, 0.4)
        if hatched:
            self.canvas.shape(path, edge=theme.GREY, width=0, hatch=HATCH)
        self._label(label, count)

    def symbol(self, symbol: Symbol, label: str, count: int | None = None) -> None:
        """Add a key for a point symbol."""
        symbol.draw(self.canvas, np.array([self.left + KEY_WIDTH / 2]), np.array([self.bottom + 5]))
        self._label(label, count)

    def sizes(self, scale: SizeScale, heading: str, unit: str) -> None:
        """Add example circles for a scale of sizes."""
        if examples := scale.examples():
            self.heading(heading, unit)
        widest = max(2 * scale.most_radius, KEY_WIDTH)
        for radius, label in examples:
            height = max(2 * radius, 10)
            x, y = self.left + widest / 2, self.bottom + height / 2
            Symbol("none", radius, theme.GREY).draw(self.canvas, np.array([x]), np.array([y]))
            self.canvas.text(self.left + widest + 6, y + 2.8, label, BODY)
            self.bottom += height + 3

    def _label(self, label: str, count: int | None) -> None:
        number = "" if count is None else whole(count)
        self.canvas.text(
            self.left + self.width, self.bottom + BODY.size * 0.9, number, MUTED, "right"
        )
        indent = KEY_WIDTH + 6
        room = self.width - indent - MUTED.width(number) - 4
        self.bottom = (
            self.canvas.paragraph(self.left + indent, self.bottom, label, BODY, room, 2) + 3
        )
