"""Gathers the text to translate. `make locales` runs this, to update the catalogues."""

import re
import tomllib
from collections.abc import Iterator
from importlib.resources import files
from pathlib import Path
from typing import Any

from babel.messages import Catalog
from babel.messages.extract import extract_from_file
from babel.messages.pofile import write_po

from climate.built_in import BUILT_IN_NAME
from fleet.estimate.bases import BASES
from fleet.estimate.coverage import REASONS
from fleet.factors.catalogue import catalogue
from fleet.factors.settings import PARAMETER_UNITS
from fleet.land_use.corrections import corrections
from fleet.land_use.site_areas import AREA_SOURCES
from fleet.names import EDITIONS, ORGANIC_UNITS, WASTEWATERS
from outputs.content.labels import FACTOR_NAMES
from outputs.locales.catalogues import BUILT_IN, FOLDER, TEMPLATE, read_catalogue

ROOT = FOLDER.parents[1]
PACKAGES = ("gis", "climate", "fleet", "outputs", "reedbed")
# What these find is shown only on the command line.
NOT_IN_REPORTS = ("fleet/field/", "fleet/autodetect/")
EXTRACTORS = {".py": "python", ".html": "jinja2.ext:babel_extract", ".js": "javascript"}
# Which arguments of each function are text.
KEYWORDS: dict[str, Any] = {
    "_": (1,),
    "N_": (1,),
    "ngettext": (1, 2),
    "pgettext": ((1, "c"), 2),
    "SheetColumn": (2,),
    "words_column": (2,),
    "FindingType": ((1, "c"), 3),
}
# Users name their own levels. These are the usual names.
LEVELS = (
    "basin", "canton", "catchment", "city", "commune", "country", "county", "departement",
    "department", "district", "municipality", "prefecture", "province", "region",
    "state",
)  # fmt: skip
# Tables hold these as values, and the workbook shows them as words.
VALUES = (
    "all", "none", "unassigned", "listed sites", "warning", "note", "hybrid", "semi-natural",
    "unknown", "bioreactor", "median", "swaps", "no swap", "assumed: swaps", "assumed: no swap",
)  # fmt: skip

Entry = tuple[str | None, str | tuple[str, ...]]


def template() -> Catalog:
    """Gather every text that a report may show."""
    found = Catalog(project="Reedbed", header_comment="", fuzzy=False)
    for context, text in (*_marked(), *_from_data()):
        if re.search("[A-Za-z]", "".join(text)) or context:
            found.add(text, context=context)
    return found


def _marked() -> Iterator[Entry]:
    for path in sorted(path for package in PACKAGES for path in (ROOT / package).rglob("*.*")):
        name = path.relative_to(ROOT).as_posix()
        if path.suffix not in EXTRACTORS or name.startswith(NOT_IN_REPORTS):
            continue
        if not any(f"{keyword}(" in path.read_text(encoding="utf-8") for keyword in KEYWORDS):
            continue
        options = {"silent": "false"}
        method: Any = EXTRACTORS[path.suffix]
        for _line, text, _notes, context in extract_from_file(method, path, KEYWORDS, (), options):
            # A FindingType's severity arrives as its context.
            if context != "error":
                yield None if context in ("warning", "note") else context, text


def _from_data() -> Iterator[Entry]:
    """Text that stays English in the tables, and is translated where it is shown."""
    texts = [*VALUES, *WASTEWATERS, *ORGANIC_UNITS, *REASONS, BUILT_IN_NAME, *BASES]
    texts += AREA_SOURCES
    texts += [basis.title for basis in BASES.values()]
    legends = tomllib.loads(files("climate").joinpath("data/legends.toml").read_text("utf-8"))
    texts += [*legends["classes"], *legends["legends"]["ipcc-2019"]]
    units = [*PARAMETER_UNITS.values(), *(factor.unit for factor in catalogue())]
    for edition in EDITIONS:
        for correction in corrections(edition).values():
            texts += [correction.sector.name, correction.action]
            units.append(correction.unit)
    for factor in catalogue():
        texts += [factor.choice, factor.unchecked and f"{factor.unchecked} unchecked"]
    yield from ((None, text) for text in texts if text)
    yield from (("unit", unit) for unit in units if re.search(r"[a-z]{3}|[BC]OD|yr|p\.e", unit))
    keys = (factor.key for factor in catalogue() if factor.name in FACTOR_NAMES)
    yield from (("factor key", key) for key in keys if not key.isupper())
    yield from (("level", level) for level in LEVELS)


def _write(path: Path, entries: Catalog) -> None:
    for message in entries:
        # Babel takes "95% range" for a placeholder, and translators' tools would insist on it.
        message.flags.discard("python-format")
    with path.open("wb") as file:
        write_po(file, entries, width=100, ignore_obsolete=True)
    # Without its dates, a catalogue changes only when its text does.
    lines = path.read_text(encoding="utf-8").splitlines(keepends=True)
    noise = re.compile(r'"(POT-Creation|PO-Revision|Last-Trans|Language-Team|Report-|Generated-)')
    kept = "".join(line for line in lines if not noise.match(line))
    path.write_text(kept.strip() + "\n", encoding="utf-8", newline="\n")


def main() -> None:
    """Write the template, and bring each language's catalogue into line with it."""
    entries = template()
    _write(TEMPLATE, entries)
    for name in BUILT_IN:
        translated = read_catalogue(FOLDER / f"{name}.po")
        translated.update(entries, no_fuzzy_matching=True)
        _write(FOLDER / f"{name}.po", translated)


if __name__ == "__main__":
    main()
