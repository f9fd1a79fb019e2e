"""Sets the brief with Typst, from its content as JSON and layout.typ."""

import json
import re
import shutil
from importlib.resources import files
from pathlib import Path
from tempfile import TemporaryDirectory
from typing import Any

import typst

from fleet.inventory import Inventory
from gis.core.language import _, current_language
from outputs import theme
from outputs.maps.fonts import NO_GLYPH, NO_GLYPH_NOTE, family, fonts_for, printable
from outputs.pdf.assurance import assurance
from outputs.pdf.blocks import note
from outputs.pdf.front_page import front_map, front_page
from outputs.pdf.results import results

BRIEF_FILE = "report.pdf"
COLOURS = {
    "ink": theme.INK,
    "grey": theme.GREY,
    "rule": theme.RULE,
    "panel": theme.PANEL,
    "accent": theme.ACCENT,
    "warning": theme.WARNING,
    **theme.GAS_COLOURS,
}
# Without a mark after a right-to-left name, the figure that follows would jump to its far side.
AFTER_RIGHT_TO_LEFT = re.compile(r"(?<=[\u0590-\u08ff\ufb1d-\ufefc])(?=[:,.] \d)")


def write(inventory: Inventory, folder: Path) -> None:
    """Write report.pdf."""
    front = front_page(inventory)
    captions, svg = front_map(inventory, front)
    body = [*results(inventory), *assurance(inventory)]
    content = _printable({"front": front, "map": captions, "body": body, "words": _words()})
    if NO_GLYPH in json.dumps(content, ensure_ascii=False):
        content["body"].append(note(_(NO_GLYPH_NOTE)))
    fonts = fonts_for(json.dumps(content, ensure_ascii=False))
    language, *subtags = current_language().code.split("-")
    region = next((tag for tag in subtags if len(tag) == 2), None)
    content |= {
        "language": language,
        "region": region,
        "colours": COLOURS,
        "fonts": list(dict.fromkeys(map(family, fonts))),
    }
    inputs = {"content": json.dumps(content, ensure_ascii=False, allow_nan=False), "map": svg}
    (folder / BRIEF_FILE).write_bytes(_typeset(inputs, fonts))


def _words() -> dict[str, str]:
    """The layout's own words. It fills in the page numbers."""
    return {
        "ch4": _("Methane"),
        "n2o": _("Nitrous oxide"),
        "range": _("95% range"),
        "page": _("page {page} of {pages}"),
        "caveats": _("Read this before quoting the total"),
        "points": _("What it means"),
    }


def _typeset(inputs: dict[str, str], fonts: list[Path]) -> bytes:
    # Typst takes fonts by the folder. One that holds only these makes every computer agree.
    with TemporaryDirectory(ignore_cleanup_errors=True) as folder:
        for number, font in enumerate(fonts):
            shutil.copyfile(font, Path(folder, f"{number}{font.suffix.lower()}"))
        layout = Path(folder, "layout.typ")
        layout.write_bytes(files("outputs.pdf").joinpath(layout.name).read_bytes())
        return typst.compile(
            layout,
            font_paths=[Path(folder)],
            ignore_system_fonts=True,
            sys_inputs=inputs,
            pdf_standards="ua-1",
        )


def _printable(value: Any) -> Any:
    if isinstance(value, dict):
        return {key: _printable(item) for key, item in value.items()}
    if isinstance(value, list | tuple):
        return [_printable(item) for item in value]
    if isinstance(value, str):
        return AFTER_RIGHT_TO_LEFT.sub("\N{LEFT-TO-RIGHT MARK}", printable(value))
    return value
