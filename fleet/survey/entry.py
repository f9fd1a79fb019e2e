"""A drafted part of a project file, with the reason for each guess."""

from dataclasses import dataclass, field
from pathlib import Path
from typing import Any, Literal

Section = Literal["sites", "activity", "climate", "catchments", "population", "land_use", "regions"]


@dataclass(frozen=True)
class Guess:
    key: str
    value: Any
    reason: str = ""
    doubt: bool = False
    """Whether a person should look at it before the figures are reported."""
    used: bool = True
    """If not, it is written commented out."""


def offered(key: str, value: Any, reason: str, doubt: bool = True) -> Guess:
    """A guess that is too unsafe to act on."""
    return Guess(key, value, reason, doubt, used=False)


@dataclass
class Entry:
    section: Section | None
    """None for a file with no role that could be told."""
    path: Path
    summary: str
    layer: Guess | None = None
    settings: list[Guess] = field(default_factory=list)
    tables: dict[str, list[Guess]] = field(default_factory=dict)
    doubts: list[str] = field(default_factory=list)
    left_out: str = ""
    """Why the whole entry is commented out, if it is."""

    @property
    def name(self) -> str:
        return f"{self.path.name} ({self.layer.value})" if self.layer else self.path.name

    @property
    def guesses(self) -> list[Guess]:
        return [*self.settings, *(guess for table in self.tables.values() for guess in table)]
