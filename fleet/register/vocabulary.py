"""What a technology label means."""

import tomllib
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from functools import cache
from importlib.resources import files
from typing import Any, Literal

from fleet.names import FLOW_TYPES, SITE_TYPES
from fleet.register.phrases import Phrases
from gis.read.table import fold

Verdict = Literal[
    "wetland", "ambiguous", "mixed", "polishing", "perhaps", "sludge", "other", "unrecognised"
]
MAY_BE_WETLAND: tuple[Verdict, ...] = ("wetland", "ambiguous", "mixed", "polishing", "perhaps")
TYPED = frozenset({*FLOW_TYPES, "hybrid", "semi-natural", "bioreactor"})
_OWN_NAMES = {fold(name): name for name in SITE_TYPES}


@dataclass(frozen=True)
class LabelMeaning:
    """What a technology label means: whether it is a wetland, and of which type."""

    verdict: Verdict
    type: str = "unknown"
    complete: bool = False
    """Whether every word is accounted for, so that nobody need confirm the reading."""


@cache
def built_in(file: str) -> dict[str, Any]:
    """Read one of the built-in vocabulary files."""
    path = files("fleet.register").joinpath(f"data/{file}.toml")
    return tomllib.loads(path.read_text(encoding="utf-8"))


class Labels:
    """The built-in words, and any of the user's."""

    def __init__(self, extra: Sequence[Mapping[str, Sequence[str]]] = ()) -> None:
        lists = [built_in("labels")["labels"], *extra]
        self._phrases = Phrases(lists)
        self._ambiguous = {fold(label) for words in lists for label in words.get("ambiguous", ())}

    def read(self, label: str) -> LabelMeaning:
        """Work out what a technology label means."""
        found = self._phrases.find(label)
        meanings = found.meanings - {"filler", "ambiguous"}
        # "Reed bed 2" is understood; "reed bed after the old works" needs a person.
        complete = all(word.isdigit() for word in found.other_words)
        site_type = _OWN_NAMES.get(fold(label)) or _site_type(meanings)
        if fold(label) in self._ambiguous:
            return LabelMeaning("ambiguous", site_type, complete=True)
        verdict = _verdict(meanings, complete)
        return LabelMeaning(verdict, site_type, complete and verdict == "wetland")


def _verdict(meanings: frozenset[str], complete: bool) -> Verdict:
    named = bool(meanings & {"wetland", "semi-natural", "bioreactor"})
    if "sludge" in meanings:
        return "sludge" if named or "hint" in meanings else "other"
    if "other" in meanings:
        return "mixed" if named else "perhaps" if "hint" in meanings else "other"
    if named or (complete and meanings & {*TYPED, "subsurface"}):
        if "negation" in meanings:
            return "perhaps"
        return "polishing" if "polishing" in meanings else "wetland"
    return "perhaps" if meanings & {*FLOW_TYPES, "hint", "subsurface"} else "unrecognised"


def _site_type(meanings: frozenset[str]) -> str:
    """A flow type only where the label states one."""
    directions = {"horizontal": "HSSF", "vertical": "VSSF"}
    flows = {directions.get(meaning, meaning) for meaning in meanings} & set(FLOW_TYPES)
    if special := meanings & {"semi-natural", "bioreactor"}:
        return min(special)
    # `hybrid` stands for the two subsurface types, so it cannot describe a mix with open water.
    if "SF" in flows and (len(flows) > 1 or meanings & {"subsurface", "hybrid"}):
        return "unknown"
    if len(flows) == 1:
        return flows.pop()
    return "hybrid" if flows or "hybrid" in meanings else "unknown"


@cache
def _labels() -> Labels:
    return Labels()


def read_label(label: str) -> LabelMeaning:
    """Work out what a label means, with the built-in words alone."""
    return _labels().read(label)


def known_type(label: str) -> str | None:
    """Give a label's type if every word of it is understood, else None."""
    reading = read_label(label)
    return reading.type if reading.complete else None


def looks_like_wetland(label: str) -> bool:
    """Say whether a label may name a wetland."""
    return read_label(label).verdict in MAY_BE_WETLAND and fold(label) != "unknown"
