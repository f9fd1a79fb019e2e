"""Sites as symbols, with areas in proportion to a quantity."""

from dataclasses import dataclass

import numpy as np
import pandas as pd

from gis.core.arrays import Floats
from gis.core.language import _
from outputs import theme
from outputs.maps.canvas import Canvas

# Beyond this many, an SVG holds the symbols as a picture, so that it stays small.
MOST_AS_VECTORS = 4_000
RADIUS_STEP = 0.2
TURNS = 5


@dataclass(frozen=True)
class Symbol:
    """The look of a point on a map."""

    fill: str
    radius: float = 3.2
    edge: str = theme.PAPER
    marker: str = "o"

    def draw(self, canvas: Canvas, x: Floats, y: Floats, as_picture: bool = False) -> None:
        """Draw the symbol at each point."""
        hollow = self.fill == "none"
        canvas.markers(
            x,
            y,
            self.radius,
            marker=self.marker,
            markerfacecolor=self.fill,
            markeredgecolor=self.edge,
            markeredgewidth=min(0.8, self.radius / 2.5) if hollow else min(0.5, self.radius / 7),
            alpha=1 if hollow else 0.88,
            rasterized=as_picture,
        )

    def draw_sites(self, canvas: Canvas, sites: pd.DataFrame, as_picture: bool) -> None:
        """Draw the symbol at each site."""
        self.draw(canvas, sites["x"].to_numpy(), sites["y"].to_numpy(), as_picture)


def dot_radius(sites: int) -> float:
    """For sites with no size to show: smaller as the map fills."""
    return float(np.clip(9 / max(sites, 1) ** 0.25, 0.5, 3))


def cross(colour: str, radius: float = 2.6) -> Symbol:
    """Make a symbol in the shape of an x."""
    return Symbol("none", radius, colour, "x")


@dataclass(frozen=True)
class SizeScale:
    """Turns values into circles whose areas are in proportion to them."""

    largest: float
    most_radius: float
    least_radius: float

    @classmethod
    def fitting(cls, values: pd.Series) -> "SizeScale":
        """Choose the largest scale at which the symbols cover only a small part of the map."""
        largest, count = float(values.max()), len(values)
        if not largest > 0:
            return cls(0.0, dot_radius(count), dot_radius(count))
        most = np.sqrt(5_000 / (values.sum() / largest))
        least = min(dot_radius(count) * 0.75, 2)
        return cls(largest, float(np.clip(most, least * 1.5, 14)), least)

    def radius(self, values: Floats) -> Floats:
        """Give the radius for each value."""
        exact = self.most_radius * np.sqrt(values / (self.largest or 1))
        return np.maximum(np.round(exact / RADIUS_STEP) * RADIUS_STEP, self.least_radius)

    def examples(self) -> list[tuple[float, str]]:
        """Radii and round values for the legend, down to the smallest symbol."""
        if not self.largest:
            return []
        floor = self.largest * (self.least_radius / self.most_radius) ** 2
        top = theme.round_below(self.largest)
        values = [value for value in (top, theme.round_below(top / 4)) if value > 1.5 * floor]
        radii = self.radius(np.array(values)).tolist()
        smallest = _("{limit} or less", limit=theme.round_text(float(f"{floor:.1g}")))
        return [
            *zip(radii, map(theme.round_text, values), strict=True),
            (self.least_radius, smallest),
        ]

    def draw(
        self, canvas: Canvas, sites: pd.DataFrame, values: pd.Series, colours: pd.Series
    ) -> None:
        """The largest first, so that none hides a smaller one."""
        many = len(sites) > MOST_AS_VECTORS
        # On a crowded map the colours take turns, or the last one would cover the others.
        turn = np.arange(len(sites)) % (TURNS if many else 1)
        sized = sites.assign(size=-self.radius(values.to_numpy()), turn=turn, colour=colours)
        for (size, _turn, colour), group in sized.groupby(["size", "turn", "colour"]):
            Symbol(colour, -size).draw_sites(canvas, group, many)
