"""What a technology label means."""

import re
import tomllib
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace
from functools import cache
from importlib.resources import files
from typing import Any, Literal

from fleet.names import FLOW_TYPES, SITE_TYPES
from fleet.register.phrases import Phrases
from gis.read.table import fold

Verdict = Literal[
    "wetland", "ambiguous", "mixed", "polishing", "perhaps", "habitat", "sludge", "other", "stage",
    "unrecognised",
]  # fmt: skip
MAY_BE_WETLAND: tuple[Verdict, ...] = ("wetland", "ambiguous", "mixed", "polishing", "perhaps")
TYPED = frozenset({*FLOW_TYPES, "hybrid", "semi-natural", "bioreactor"})
# The pretreatments that a label can name, the one that removes most first.
STAGES = ("secondary", "septic", "primary")
_THEN = re.compile(
    r"\+|＋|-+>|→|\b(?:followed by|then|suivie?s? d[e']|puis|gefolgt von|seguid[oa]s? (?:de|por)"
    r"|seguit[aeio] da)\b",
    re.IGNORECASE,
)
_OWN_NAMES = {fold(name): name for name in SITE_TYPES}


@dataclass(frozen=True)
class LabelMeaning:
    """What a technology label means: whether it is a wetland, and of which type."""

    verdict: Verdict
    type: str = "unknown"
    complete: bool = False
    """Whether every word is accounted for, so that nobody need confirm the reading."""
    stage: str | None = None
    """For a wetland, the pretreatment that the label names. For another process, what it is."""
    strange_words: tuple[str, ...] = ()


@cache
def built_in(file: str) -> dict[str, Any]:
    """Read one of the built-in vocabulary files."""
    path = files("fleet.register").joinpath(f"data/{file}.toml")
    return tomllib.loads(path.read_text(encoding="utf-8"))


class Labels:
    """The built-in words, and any of the user's."""

    def __init__(self, extra: Sequence[Mapping[str, Sequence[str]]] = ()) -> None:
        lists = [built_in("labels")["labels"], {"negation": _out_of_service()}, *extra]
        self._phrases = Phrases(lists)
        self._ambiguous = {fold(label) for words in lists for label in words.get("ambiguous", ())}

    def meanings(self, text: str) -> frozenset[str]:
        """Give the meanings of the words in any text, such as a column's name."""
        return self._phrases.find(text).meanings

    def read(self, label: str) -> LabelMeaning:
        """Work out what a technology label means."""
        reading = self._read_whole(label)
        steps = _THEN.split(label)
        if reading.verdict not in ("mixed", "perhaps") or len(steps) == 1:
            return reading
        # In "pond + reed bed as polishing", either of them may be the last stage.
        if "polishing" in self._phrases.find(label).meanings:
            return reading
        return _in_order(reading, [self._read_whole(step) for step in steps])

    def _read_whole(self, label: str) -> LabelMeaning:
        found = self._phrases.find(label)
        meanings = found.meanings - {"filler", "ambiguous"}
        # "Reed bed 2" is understood; "reed bed after the old works" needs a person.
        strange = tuple(word for word in found.other_words if not word.isdigit())
        site_type = _OWN_NAMES.get(fold(label)) or _site_type(meanings)
        only_direction = meanings and meanings <= {"horizontal", "vertical"} and not strange
        if fold(label) in self._ambiguous or only_direction:
            return LabelMeaning("ambiguous", site_type, complete=True)
        verdict = _verdict(meanings, complete=not strange)
        stage = _stage(meanings, verdict)
        # In "secondary reed bed" the level may be the wetland's own.
        complete = verdict == "wetland" and not strange and "level" not in meanings
        return LabelMeaning(verdict, site_type, complete, stage, strange)


def _out_of_service() -> list[str]:
    """The words for a plant that is planned or closed. The shortest mean other things too."""
    by_language = built_in("columns")["words"].values()
    phrases = [phrase for words in by_language for phrase in words["closed_status"]]
    return [phrase for phrase in phrases if len(phrase) > 4 or not phrase.isascii()]


def _in_order(whole: LabelMeaning, steps: list[LabelMeaning]) -> LabelMeaning:
    """Such as "UASB + wetland". The order of the words may not be the water's, so none is sure."""
    verdicts = [step.verdict for step in steps]
    if "wetland" not in verdicts or "perhaps" in verdicts:
        return whole
    first = verdicts.index("wetland")
    if any(step.verdict == "other" and not step.stage for step in steps[:first]):
        return whole
    before = {step.stage for step in steps[: first + 1]}
    stage = next((stage for stage in STAGES if stage in before), None)
    return replace(whole, verdict="wetland", stage=stage)


def _verdict(meanings: frozenset[str], complete: bool) -> Verdict:
    named = bool(meanings & {"wetland", "semi-natural", "bioreactor"})
    if "sludge" in meanings:
        return "sludge" if named or "hint" in meanings else "other"
    if "habitat" in meanings and (named or "hint" in meanings):
        return "habitat"
    if meanings & {"other", "secondary"}:
        return "mixed" if named else "perhaps" if "hint" in meanings else "other"
    staged = bool(meanings & {*STAGES, "level", "polishing"})
    # "Horizontal flow settling tank" is no wetland, and "septic tank + VF" may be one.
    if named or (complete and not staged and meanings & {*TYPED, "subsurface"}):
        if "negation" in meanings:
            return "perhaps"
        return "polishing" if "polishing" in meanings else "wetland"
    if meanings & {*FLOW_TYPES, "hint", "subsurface"}:
        return "perhaps"
    return "stage" if staged else "unrecognised"


def _stage(meanings: frozenset[str], verdict: Verdict) -> str | None:
    if verdict == "polishing":
        return "secondary"
    if verdict == "sludge" or meanings & {"sludge", "polishing"}:
        return None
    return next((stage for stage in STAGES if stage in meanings), None)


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
    """Give a label's type if every word of it is understood and it says no more, else None."""
    reading = read_label(label)
    return reading.type if reading.complete and not reading.stage else None


def looks_like_wetland(label: str) -> bool:
    """Say whether a label may name a wetland."""
    return read_label(label).verdict in MAY_BE_WETLAND and fold(label) != "unknown"
