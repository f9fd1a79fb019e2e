"""Finding a vocabulary's phrases in a label, a column name or a file name."""

import re
from collections.abc import Iterable, Mapping
from dataclasses import dataclass

from gis.read.table import fold

# Chinese has no spaces, so each character is a word. "BOD5" is two.
_WORD = re.compile(r"[\u3400-\u9fff]|\d+|[^\W\d\u3400-\u9fff]+")
_SPELT_UMLAUT = re.compile("(?<=[aou])e")
LONGEST_ABBREVIATION = 4


def words(text: str) -> tuple[str, ...]:
    """The words of a text, in a form where "Größe", "Groesse" and "GROSSE" are one."""
    return tuple(
        _SPELT_UMLAUT.sub("", word) if len(word) > LONGEST_ABBREVIATION else word
        for word in _WORD.findall(fold(text))
    )


@dataclass(frozen=True)
class Found:
    """The meanings found in a text, and the words that had none."""

    meanings: frozenset[str]
    other_words: tuple[str, ...]


class Phrases:
    """Phrases by meaning. A single word may start or end with *, which stands for any letters."""

    def __init__(self, lists: Iterable[Mapping[str, Iterable[str]]]) -> None:
        self._whole: dict[tuple[str, ...], set[str]] = {}
        self._stems: list[tuple[str, str]] = []
        for by_meaning in lists:
            for meaning, phrases in by_meaning.items():
                for phrase in phrases:
                    self._add(phrase, meaning)
        self._longest = max(map(len, self._whole), default=1)

    def _add(self, phrase: str, meaning: str) -> None:
        parts = words(phrase)
        if "*" in phrase and len(parts) == 1:
            start, end = ("" if edge == "*" else " " for edge in (phrase[0], phrase[-1]))
            self._stems.append((start + parts[0] + end, meaning))
        elif parts:
            self._whole.setdefault(parts, set()).add(meaning)

    def find(self, text: str) -> Found:
        """The longest phrase uses up its words: "sub surface flow" is not "surface flow"."""
        rest, other_words = words(text), []
        meanings: set[str] = set()
        while rest:
            sizes = range(min(self._longest, len(rest)), 0, -1)
            size = next((size for size in sizes if rest[:size] in self._whole), 1)
            spaced = f" {rest[0]} "
            found = self._whole.get(rest[:size]) or {m for s, m in self._stems if s in spaced}
            meanings |= found
            other_words += [] if found else [rest[0]]
            rest = rest[size:]
        return Found(frozenset(meanings), tuple(other_words))
