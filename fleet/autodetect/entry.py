"""The drafted entries of a project file, with the reason for each guess."""

from dataclasses import dataclass, field, replace
from pathlib import Path
from typing import Any, Literal

from fleet.totals.areas import NATION

Section = Literal[
    "sites", "attributes", "activity", "climate", "catchments", "population", "land_use", "regions"
]
SINGLE_SECTIONS: tuple[Section, ...] = ("climate", "catchments", "population")


@dataclass(frozen=True)
class Stake:
    """How far a doubt could move the national total."""

    share: float
    """Of the total. It puts the doubts in order."""
    words: str


NO_STAKE = Stake(0, "does not move the national total")
WHOLE_TOTAL = Stake(float("inf"), "the whole total depends on it")
# Ranked among the large ones, since nothing shows that it is small.
UNTOLD = Stake(0.5, "the files do not show how far it could move the total")


@dataclass(frozen=True)
class Guess:
    """One setting that `init` proposes, with the reason for it."""

    key: str
    value: Any
    reason: str = ""
    doubt: bool = False
    """Whether a person should look at it before the figures are reported."""
    used: bool = True
    """If not, it is written commented out."""
    stake: Stake = UNTOLD

    def doubted(self, why: str) -> "Guess":
        """Add a reason for a person to look at it."""
        return replace(self, reason="; ".join(filter(None, [self.reason, why])), doubt=True)


def offered(key: str, value: Any, reason: str, doubt: bool = True) -> Guess:
    """Turn a guess into a suggestion that is written commented out."""
    return Guess(key, value, reason, doubt, used=False)


@dataclass
class Entry:
    """One section of the drafted project file, for one file or layer."""

    section: Section | None
    """None for a file with no role that could be told."""
    path: Path
    summary: str
    layer: Guess | None = None
    encoding: Guess | None = None
    settings: list[Guess] = field(default_factory=list)
    tables: dict[str, list[Guess]] = field(default_factory=dict)
    doubts: list[str] = field(default_factory=list)
    left_out: str = ""
    """Why the whole entry is commented out, if it is."""
    stakes: dict[str, Stake] = field(default_factory=dict)
    """For each of the `doubts`, and for the reason that it is `left_out`."""
    brief: bool = False
    """Whether to write only its settings and doubts, because an entry above explains the rest."""
    samples: dict[str, str] = field(default_factory=dict)
    """A value from each of the file's columns."""

    def warn(self, doubt: str, stake: Stake) -> None:
        """Add a doubt about the whole entry."""
        self.doubts.append(doubt)
        self.stakes[doubt] = stake

    def leave_out(self, reason: str, stake: Stake) -> None:
        """Comment out the whole entry."""
        self.left_out = reason
        self.stakes[reason] = stake

    def stake_of(self, doubt: str) -> Stake:
        """Say how far one of its doubts could move the total."""
        only_maps = self.section in ("regions", "land_use")
        return self.stakes.get(doubt, NO_STAKE if only_maps else UNTOLD)

    @property
    def used(self) -> bool:
        return self.section is not None and not self.left_out

    @property
    def columns_read(self) -> set[str]:
        """The file's columns that its settings name."""
        mappings = [*self.tables.get("columns", []), *self.tables.get("region_columns", [])]
        mappings += [guess for guess in self.settings if guess.key == "column"]
        names = [
            g.value["column"] if isinstance(g.value, dict) else g.value for g in mappings if g.used
        ]
        return {*names, *(guess.key for guess in self.tables.get("where", []) if guess.used)}

    @property
    def name(self) -> str:
        return f"{self.path.name} ({self.layer.value})" if self.layer else self.path.name

    @property
    def guesses(self) -> list[Guess]:
        tables = (guess for table in self.tables.values() for guess in table)
        return [*filter(None, [self.encoding]), *self.settings, *tables]


def drop_conflicts(entries: list[Entry]) -> None:
    """Comment out the entries that cannot stand together in one project."""
    _drop_index_layers(entries)
    _drop_unusable_people_entries(entries)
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


def _drop_unusable_people_entries(entries: list[Entry]) -> None:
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
