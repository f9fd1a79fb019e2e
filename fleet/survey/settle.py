"""Entries that cannot run beside the rest are left out, with the reason."""

from dataclasses import replace

from fleet.survey.entry import Entry, Section
from fleet.totals.areas import NATION

SINGLE_SECTIONS: tuple[Section, ...] = ("climate", "catchments", "population")


def settle(entries: list[Entry]) -> None:
    _drop_index_layers(entries)
    _settle_people(entries)
    for section in SINGLE_SECTIONS:
        used = _used(entries, section)
        for entry in used[1:]:
            entry.left_out = f"a project has one [{section}], which is {used[0].name}"
    _name_levels_apart(entries)


def _used(entries: list[Entry], section: Section) -> list[Entry]:
    return [entry for entry in entries if entry.section == section and not entry.left_out]


def _maps(entry: Entry, key: str) -> bool:
    return any(guess.key == key for guess in entry.guesses)


def _drop_index_layers(entries: list[Entry]) -> None:
    """The other layers that come with a land-use map are its index sheets and outlines."""
    with_legend = {entry.path for entry in _used(entries, "land_use")}
    for entry in entries:
        if entry.section == "land_use" and entry.left_out and entry.path in with_legend:
            entry.section, entry.summary = None, "a layer that comes with a land-use map"


def _settle_people(entries: list[Entry]) -> None:
    for entry in _used(entries, "population"):
        if not _maps(entry, "catchment_id") and not _used(entries, "catchments"):
            entry.left_out = (
                "nothing says which site serves which people. Add [catchments], with polygons or "
                "a `radius_m`"
            )
    for entry in _used(entries, "catchments"):
        if not _maps(entry, "population") and not _used(entries, "population"):
            entry.left_out = "it has no people to count. Add a [population] raster or census"


def _name_levels_apart(entries: list[Entry]) -> None:
    levels = {NATION}
    for entry in _used(entries, "regions"):
        level = entry.settings[0].value
        while level in levels:
            level += "_"
        levels.add(level)
        entry.settings[0] = replace(entry.settings[0], value=level)
