"""Text measured, wrapped and shortened to fit. Lengths are in points."""

import unicodedata
from dataclasses import dataclass
from functools import cache, lru_cache
from pathlib import Path

import numpy as np
from matplotlib.font_manager import FontProperties, get_font
from matplotlib.ft2font import LoadFlags
from matplotlib.path import Path as Shape
from matplotlib.textpath import text_to_path

from outputs import theme
from outputs.maps.fonts import font_for, house_font, printable

MEASURING_SIZE = 100


@dataclass(frozen=True)
class Style:
    """The size, colour and weight of some text."""

    size: float = 8.5
    colour: str = theme.INK
    bold: bool = False

    @property
    def leading(self) -> float:
        return self.size * 1.25

    def width(self, text: str) -> float:
        """Estimate a text's width. Kerning is left out, so the true width is never more."""
        return self.size * sum(_advance(character, self.bold) for character in text)

    def wrap(self, text: str, width: float, most_lines: int = 99) -> list[str]:
        """Lines broken at spaces and hyphens, if any. Text that does not fit ends in "…"."""
        rest, lines = printable(text), list[str]()
        while rest:
            if self.width(rest) <= width:
                return [*lines, rest]
            if len(lines) == most_lines - 1:
                return [*lines, rest[: self._fitting(rest, width - self.width("…"))].rstrip() + "…"]
            end = self._fitting(rest, width)
            gap = max(rest.rfind(" ", 0, end + 1), rest.rfind("-", 0, end) + 1)
            end = _chinese_break(rest, gap, end) or (gap if gap > end / 4 else end)
            lines.append(rest[:end])
            rest = rest[end:].lstrip()
        return lines

    def shorten(self, text: str, width: float) -> str:
        """Cut a text to one line of that width."""
        return "".join(self.wrap(text, width, 1))

    def _fitting(self, text: str, width: float) -> int:
        """How many characters fit, never parting a letter from its marks."""
        reach = np.cumsum([self.size * _advance(character, self.bold) for character in text])
        end = int(np.searchsorted(reach, width))
        while 1 < end < len(text) and unicodedata.category(text[end]).startswith("M"):
            end -= 1
        return max(end, 1)


def _chinese_break(text: str, after: int, end: int) -> int:
    """The last place up to `end` to break before a Chinese character. 0 if there is none."""
    for at in range(min(end, len(text) - 1), max(after, 0), -1):
        is_chinese = unicodedata.name(text[at], "").startswith("CJK")
        if is_chinese and unicodedata.category(text[at - 1]) not in ("Ps", "Pi"):
            return at
    return 0


@lru_cache(maxsize=1024)
def shaped_width(text: str, font: Path, size: float) -> float:
    """The exact advance of text in one font, spaces at its ends included."""
    face = get_font(str(font))
    face.set_size(MEASURING_SIZE, 72)
    widths = []
    for probe in (f"|{text}|", "||") if face.get_char_index(ord("|")) else (text, ""):
        face.set_text(probe, flags=LoadFlags.NO_HINTING)
        widths.append(face.get_width_height()[0] / 64)
    return (widths[0] - widths[1]) * size / MEASURING_SIZE


@lru_cache(maxsize=1024)
def outline(text: str, font: Path, language: str) -> Shape:
    """The shape of text at one point in size. Shaping is slow, and maps repeat their words.

    The language chooses between the Chinese and Japanese forms of a character.
    """
    face = FontProperties(fname=font)
    vertices, codes = text_to_path.get_text_path(face, text, language=language)
    return Shape(np.reshape(vertices, (-1, 2)) / text_to_path.FONT_SCALE, codes)


@cache
def _advance(character: str, bold: bool) -> float:
    face = get_font(str(font_for(character, bold) or house_font(bold)))
    face.set_size(MEASURING_SIZE, 72)
    glyph = face.load_glyph(face.get_char_index(ord(character)), flags=LoadFlags.NO_HINTING)
    return glyph.horiAdvance / 64 / MEASURING_SIZE


TITLE = Style(17, bold=True)
SUBTITLE = Style(10.5, theme.GREY)
HEADING = Style(9, bold=True)
BODY = Style()
MUTED = Style(8.5, theme.GREY)
SMALL = Style(7.5, theme.GREY)
