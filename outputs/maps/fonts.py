"""Which font draws which character: the ones installed with Reedbed, then the system's."""

import unicodedata
from collections.abc import Iterator
from functools import cache
from importlib.util import find_spec
from itertools import chain
from pathlib import Path

from matplotlib import get_data_path
from matplotlib.font_manager import findSystemFonts
from matplotlib.ft2font import FT2Font

from gis.core.language import N_
from gis.countries import wheel_file

FALLBACK_PACKAGES = (
    "fontpkg_noto_sans_devanagari",
    "fontpkg_noto_sans_thai",
    "noto_cjk_sans_jp_regular",
)
NO_GLYPH = "□"
NO_GLYPH_NOTE = N_("□ stands for a character that no font on this computer can draw.")


@cache
def house_font(bold: bool = False) -> Path:
    """Give the path of the font that maps and reports are set in."""
    folder = wheel_file("font_source_sans_pro", "files")
    return folder / f"SourceSansPro-{'Semibold' if bold else 'Regular'}.ttf"


@cache
def characters(font: Path) -> frozenset[str]:
    """List the characters that a font can draw."""
    try:
        face = FT2Font(str(font))
    except (OSError, RuntimeError):
        return frozenset()
    # A last-resort font claims every character and draws a box for each.
    if not face.scalable or "lastresort" in face.family_name.replace(" ", "").lower():
        return frozenset()
    return frozenset(map(chr, face.get_charmap()))


@cache
def font_for(character: str, bold: bool = False) -> Path | None:
    """Find the first font that can draw a character."""
    return next((font for font in _candidates(bold) if character in characters(font)), None)


def fonts_for(text: str) -> list[Path]:
    """The house fonts and those that the text needs, in the order in which to try them."""
    needed = {house_font(bold) for bold in (False, True)}
    needed |= {font for c in set(text) for bold in (False, True) if (font := font_for(c, bold))}
    ordered: list[Path] = []
    for font in chain.from_iterable(zip(_candidates(False), _candidates(True), strict=True)):
        if font in needed and font not in ordered:
            ordered.append(font)
        if len(ordered) == len(needed):
            break
    return ordered


def family(font: Path) -> str:
    """Give a font's family name."""
    return FT2Font(str(font)).family_name


def printable(text: str) -> str:
    """One line of text, with a box for each character that no font has."""
    spaced = (" " if unicodedata.category(c) == "Cc" else c for c in text)
    kept = (
        c if font_for(c) else "" if _is_invisible(c) else NO_GLYPH
        for c in unicodedata.normalize("NFC", "".join(spaced))
    )
    return " ".join(filter(None, "".join(kept).split(" ")))


def runs(text: str, bold: bool = False) -> list[tuple[Path, str]]:
    """Printable text in stretches of one font each.

    Spaces, digits and marks stay with the letters before them, so that joined and right-to-left
    scripts reach the text shaper whole.
    """
    found: list[tuple[Path, str]] = []
    for character in text:
        font = font_for(character, bold) or house_font(bold)
        if found and not character.isalpha() and character in characters(found[-1][0]):
            font = found[-1][0]
        if found and found[-1][0] == font:
            found[-1] = (font, found[-1][1] + character)
        elif found and found[-1][1].strip() and found[-1][1].endswith(" "):
            # At the end of a right-to-left run, the space would move to its far side.
            found[-1:] = [
                (found[-1][0], found[-1][1][:-1]),
                (house_font(bold), " "),
                (font, character),
            ]
        else:
            found.append((font, character))
    return found


def _is_invisible(character: str) -> bool:
    return unicodedata.category(character) in ("Cf", "Zl", "Zp", "Mn")


def _candidates(bold: bool) -> Iterator[Path]:
    """Lazily, since most runs never look past the first."""
    yield house_font(bold)
    yield Path(get_data_path(), "fonts", "ttf", f"DejaVuSans{'-Bold' if bold else ''}.ttf")
    yield from _packaged_fonts()
    yield from _system_fonts()


@cache
def _packaged_fonts() -> list[Path]:
    folders = [wheel_file(name, "any").parent for name in FALLBACK_PACKAGES if find_spec(name)]
    return [font for folder in folders for font in sorted(folder.rglob("*.[ot]tf"))]


@cache
def _system_fonts() -> list[Path]:
    """Upright sans-serif faces first, as far as their file names tell."""

    def rank(font: Path) -> tuple[bool, bool, str]:
        name = font.name.lower()
        styled = any(word in name for word in ("bold", "italic", "oblique", "light", "mono"))
        return styled, "sans" not in name, str(font)

    return sorted(map(Path, findSystemFonts()), key=rank)
