"""A page to draw on, in points with y downwards. It is the only user of matplotlib's figures."""

from collections.abc import Sequence
from io import BytesIO
from pathlib import Path as FilePath
from typing import Any, Literal, NamedTuple

import matplotlib
import numpy as np
from matplotlib.artist import Artist
from matplotlib.backends.backend_agg import RendererAgg
from matplotlib.colors import to_rgba
from matplotlib.figure import Figure
from matplotlib.font_manager import FontProperties
from matplotlib.image import BboxImage
from matplotlib.lines import Line2D
from matplotlib.patches import PathPatch
from matplotlib.path import Path
from matplotlib.text import Text
from matplotlib.transforms import Affine2D, Bbox, TransformedBbox

from gis.core.arrays import Floats
from gis.core.language import current_language
from outputs import theme
from outputs.maps.fonts import NO_GLYPH, printable, runs
from outputs.maps.lettering import Style, outline, shaped_width

POINTS_PER_INCH = 72
HALO_WIDTH = 2
# An SVG has pixels only where it holds a raster or a great many sites.
DOTS_PER_INCH = {"png": 170, "svg": 120}
Align = Literal["left", "center", "right"]
_SETTINGS: Any = {"svg.hashsalt": "reedbed", "text.hinting": "none", "hatch.linewidth": 0.5}


def house_settings() -> Any:
    """A context in which no matplotlibrc and no random id changes a map. Draw and save in it."""
    defaults: Any = {k: v for k, v in matplotlib.rcParamsDefault.items() if k != "backend"}
    return matplotlib.rc_context(defaults | _SETTINGS)


class Box(NamedTuple):
    """A rectangle on the page, in points from the top left."""

    left: float
    top: float
    width: float
    height: float

    @property
    def right(self) -> float:
        return self.left + self.width

    @property
    def bottom(self) -> float:
        return self.top + self.height

    @property
    def bounds(self) -> tuple[float, float, float, float]:
        return self.left, self.top, self.right, self.bottom

    def grown(self, by: float) -> "Box":
        """Move each side outwards by some points."""
        return Box(self.left - by, self.top - by, self.width + 2 * by, self.height + 2 * by)

    def holds(self, x: Any, y: Any) -> Any:
        """Mark the points that lie inside."""
        return (x >= self.left) & (x <= self.right) & (y >= self.top) & (y <= self.bottom)

    def meets(self, other: "Box") -> bool:
        """Say whether two boxes overlap."""
        across = self.left < other.right and other.left < self.right
        return across and self.top < other.bottom and other.top < self.bottom

    def path(self) -> Path:
        return Path.unit_rectangle().transformed(
            Affine2D().scale(self.width, self.height).translate(self.left, self.top)
        )


class _Letters(Artist):
    """A line in one font. Matplotlib's Text would spend most of a map's time measuring it again."""

    def __init__(
        self, at: tuple[float, float], text: str, font: FilePath, style: Style, halo: str
    ) -> None:
        super().__init__()
        self._at, self._text, self._font, self._style, self._halo = at, text, font, style, halo
        self._language = current_language().code

    def draw(self, renderer: Any) -> None:
        x, y = self.get_transform().transform(self._at)
        size, ink = self._style.size, self._style.colour
        place = Affine2D().scale(renderer.points_to_pixels(size)).translate(x, y)
        pen, on_pixels = renderer.new_gc(), isinstance(renderer, RendererAgg)
        pen.set_snap(False)
        if self._halo:
            pen.set_foreground(self._halo)
            pen.set_linewidth(HALO_WIDTH)
            renderer.draw_path(pen, outline(self._text, self._font, self._language), place)
        pen.set_foreground(ink)
        if on_pixels:
            pen.set_linewidth(0)
            renderer.draw_path(
                pen, outline(self._text, self._font, self._language), place, to_rgba(ink)
            )
        else:
            # An SVG then holds each letter's shape only once.
            y = renderer.get_canvas_width_height()[1] - y
            face = FontProperties(fname=self._font, size=size)
            in_language = Text(language=self._language)
            renderer.draw_text(pen, x, y, self._text, face, 0, ismath=False, mtext=in_language)
        pen.restore()


class Canvas:
    """Things are painted in the order given. The page is cut to size last, by `crop`."""

    def __init__(self) -> None:
        self.lacks_glyphs = False
        self._figure = Figure(facecolor=theme.PAPER)
        self._to_inches = Affine2D()
        self._transform = self._to_inches + self._figure.dpi_scale_trans

    def shape(
        self,
        path: Path,
        fill: str = "none",
        edge: str = "none",
        width: float = 0.5,
        clip: Box | None = None,
        **options: Any,
    ) -> None:
        """Draw a path, filled, outlined or both."""
        if len(path):
            look = {"facecolor": fill, "edgecolor": edge, "linewidth": width, "joinstyle": "round"}
            self._add(PathPatch(path, snap=False, **look, **options), clip)

    def line(self, x: Sequence[float], y: Sequence[float], colour: str, width: float) -> None:
        """Draw a line through the points."""
        self.shape(Path(np.column_stack([x, y])), edge=colour, width=width)

    def markers(self, x: Floats, y: Floats, radius: float, **options: Any) -> None:
        """Draw one marker at each point."""
        if len(x):
            x, y = np.round(x, 1), np.round(y, 1)
            self._add(Line2D(x, y, linestyle="none", markersize=2 * radius, **options))

    def image(self, pixels: np.ndarray, box: Box, within: Path) -> None:
        """Draw pixels into a box, cut to the path `within`."""
        corners = Bbox.from_extents(*box.bounds)
        image = BboxImage(TransformedBbox(corners, self._transform), interpolation="nearest")
        image.set_data(pixels)
        image.set_clip_path(within, self._transform)
        image.set_zorder(0)
        self._figure.add_artist(image)

    def text(
        self, x: float, y: float, text: str, style: Style, align: Align = "left", halo: str = ""
    ) -> None:
        """One line with its baseline at `y`. `halo` is a colour. It is never read as mathtext."""
        shown = printable(text)
        self.lacks_glyphs |= shown.count(NO_GLYPH) > text.count(NO_GLYPH)
        pieces = runs(shown, style.bold)
        measured = len(pieces) > 1 or align != "left"
        widths = [
            shaped_width(piece, font, style.size) if measured else 0 for font, piece in pieces
        ]
        x -= sum(widths) * {"left": 0, "center": 0.5, "right": 1}[align]
        for (font, piece), width in zip(pieces, widths, strict=True):
            self._add(_Letters((x, y), piece, font, style, halo))
            x += width

    def paragraph(
        self, x: float, top: float, text: str, style: Style, width: float, most_lines: int = 99
    ) -> float:
        """Wrapped text. Returns its bottom."""
        self.lacks_glyphs |= printable(text).count(NO_GLYPH) > text.count(NO_GLYPH)
        for line in style.wrap(text, width, most_lines):
            self.text(x, top + style.size * 0.9, line, style)
            top += style.leading
        return top

    def crop(self, page: Box) -> None:
        """Cut the page to a box."""
        self._figure.set_size_inches(page.width / POINTS_PER_INCH, page.height / POINTS_PER_INCH)
        self._to_inches.clear().translate(-page.left, -page.bottom)
        self._to_inches.scale(1 / POINTS_PER_INCH, -1 / POINTS_PER_INCH)

    def render(self, kind: Literal["png", "svg"], title: str) -> bytes:
        """Give the page as the bytes of a PNG or SVG file."""
        file = BytesIO()
        metadata: dict[str, Any] = {"Title": printable(title)}
        options: dict[str, Any] = (
            {"metadata": metadata | {"Software": "Reedbed"}, "pil_kwargs": {"compress_level": 3}}
            if kind == "png"
            else {"metadata": metadata | {"Creator": "Reedbed", "Date": None}}
        )
        self._figure.savefig(file, format=kind, dpi=DOTS_PER_INCH[kind], **options)
        return file.getvalue()

    def _add(self, artist: Artist, clip: Box | None = None) -> None:
        artist.set_transform(self._transform)
        artist.set_zorder(0)
        if clip:
            artist.set_clip_path(clip.path(), self._transform)
        self._figure.add_artist(artist)
