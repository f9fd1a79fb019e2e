"""The exact share of each cell that a polygon covers, for many polygons at once.

Edges are cut at every cell border. A piece that rises by dy adds dy to all cells on its right,
and to its own cell the part of dy that lies right of it; a running sum along each row then
leaves the covered share. The tests hold this against exactextract, which gives the same shares
but takes one polygon at a time.
"""

from dataclasses import dataclass

import numpy as np

from gis.core.arrays import Floats, Ints, expand
from gis.geometry.rings import Rings

# The running sum leaves about 1e-13 in cells that are not covered at all.
ROUNDING_SHARE = 1e-10


@dataclass(frozen=True)
class Outlines:
    """Polygons as flat arrays in cell coordinates. Polygon i has vertices start[i]:start[i+1]."""

    x: Floats
    y: Floats
    sign: Ints
    """For the edge that leaves each vertex: 1 or -1 by its ring's turn, 0 at a ring's end."""
    start: Ints

    def take(self, polygons: Ints) -> "Outlines":
        """Keep only some of the polygons."""
        counts = np.diff(self.start)[polygons]
        owner, step = expand(counts)
        vertex = self.start[polygons][owner] + step
        start = np.concatenate([[0], np.cumsum(counts)])
        return Outlines(self.x[vertex], self.y[vertex], self.sign[vertex], start)


def outlines_of(rings: Rings) -> Outlines:
    """An outline for each shell and its holes."""
    turn = np.sign(rings.signed_areas()) * np.where(rings.is_shell, -1, 1)
    sign = np.repeat(turn.astype(np.int8), np.diff(rings.start))
    sign[rings.start[1:] - 1] = 0
    return Outlines(rings.x, rings.y, sign, rings.start[np.append(rings.is_shell, True)])


def cell_shares(outlines: Outlines, frames: Ints) -> tuple[Ints, Ints, Ints, Floats]:
    """Polygon, column, row and covered share of each cell touched.

    Only cells within a polygon's frame (left, top, right, bottom) are looked at.
    """
    left, top, right, bottom = frames.T
    # Two spare columns take what falls on or beyond the right side, so that each row sums to 0.
    stride = right - left + 2
    size = stride * (bottom - top)
    offset = np.cumsum(size) - size

    polygon, row, x_low, x_high, rise = _cut_by_rows(outlines, top, bottom)
    row_offset = offset[polygon] + (row - top[polygon]) * stride[polygon] - left[polygon]
    piece, column, middle, rise = _cut_by_columns(
        x_low, x_high, rise, left[polygon], right[polygon]
    )
    slot, spilled = row_offset[piece] + column, rise * middle
    shares = np.bincount(slot, rise - spilled, size.sum()).astype(float)
    shares[1:] += np.bincount(slot, spilled, size.sum())[:-1]
    np.cumsum(shares, out=shares)

    slot = np.flatnonzero(shares > ROUNDING_SHARE)
    polygon = np.repeat(np.arange(len(size)), size)[slot]
    row, column = np.divmod(slot - offset[polygon], stride[polygon])
    return polygon, column + left[polygon], row + top[polygon], np.minimum(shares[slot], 1.0)


def _cut_by_rows(
    outlines: Outlines, top: Ints, bottom: Ints
) -> tuple[Ints, Ints, Floats, Floats, Floats]:
    """Polygon, row, lowest and highest x, and signed rise of each edge's piece in each row."""
    x, y = outlines.x, outlines.y
    polygon = np.repeat(np.arange(len(top)), np.diff(outlines.start))[:-1]
    y_low = np.maximum(np.minimum(y[:-1], y[1:]), top[polygon])
    y_high = np.minimum(np.maximum(y[:-1], y[1:]), bottom[polygon])
    edge = np.flatnonzero((y_high > y_low) & (outlines.sign[:-1] != 0))
    first_row = np.floor(y_low[edge]).astype(np.int64)
    piece, step = expand(np.ceil(y_high[edge]).astype(np.int64) - first_row)
    edge, row = edge[piece], first_row[piece] + step

    x0, y0 = x[edge], y[edge]
    run, climb = x[edge + 1] - x0, y[edge + 1] - y0
    y_from, y_to = np.maximum(y_low[edge], row), np.minimum(y_high[edge], row + 1)
    x_from, x_to = x0 + run * ((y_from - y0) / climb), x0 + run * ((y_to - y0) / climb)
    rise = (y_to - y_from) * np.sign(climb) * outlines.sign[edge]
    return polygon[edge], row, np.minimum(x_from, x_to), np.maximum(x_from, x_to), rise


def _cut_by_columns(
    x_low: Floats, x_high: Floats, rise: Floats, left: Ints, right: Ints
) -> tuple[Ints, Ints, Floats, Floats]:
    """Parent, column, middle within the cell, and rise of each row piece's part in each cell.

    All that lies left of the frame is one part on its left side, and likewise on the right.
    """
    first = np.clip(np.floor(x_low), left - 1, right).astype(np.int64)
    extra = np.clip(np.floor(x_high), left - 1, right).astype(np.int64) - first
    piece, step = expand(extra + 1)
    column, x_low, x_high = first[piece] + step, x_low[piece], x_high[piece]
    x_from = np.where(step == 0, x_low, column)
    x_to = np.where(step == extra[piece], x_high, column + 1)
    width = x_high - x_low
    part = np.divide(x_to - x_from, width, out=np.ones(len(piece)), where=width > 0)
    column = np.maximum(column, left[piece])
    middle = np.clip((x_from + x_to) / 2, column, right[piece]) - column
    return piece, column, middle, rise[piece] * part
