"""The words that `init` knows: the built-in ones, and those in the user's own files."""

import re
import tomllib
from collections.abc import Iterable, Sequence
from pathlib import Path
from typing import Any

from fleet.register.phrases import Found, Phrases
from fleet.register.vocabulary import Labels, built_in
from gis.core.findings import FindingType, suggestion
from gis.core.source import Source
from gis.read.encoding import decode

BAD_VOCABULARY = FindingType("error", "bad-vocabulary", "A vocabulary file has a mistake")

_CAMEL_JOINT = re.compile(r"(?<=[a-z])(?=[A-Z])|(?<=[A-Z])(?=[A-Z][a-z]{2})")


class Lexicon:
    """The words that `init` knows for columns and technologies, with any of the user's."""

    def __init__(self, files: Sequence[Path] = ()) -> None:
        own = [_read_vocabulary(path) for path in files]
        by_language = built_in("columns")["words"]
        self.labels = Labels([content.get("labels", {}) for content in own])
        self._columns = Phrases([*by_language.values(), *(c.get("columns", {}) for c in own)])
        self._languages = Phrases(
            {language: phrases}
            for language, words in by_language.items()
            for phrases in words.values()
        )

    def find(self, name: str) -> Found:
        """The meanings in a name, which may be written "uwwLoadEntering"."""
        split, whole = (self._columns.find(text) for text in (_CAMEL_JOINT.sub(" ", name), name))
        return split if whole.other_words else whole

    def denies(self, text: str) -> bool:
        """Say whether a text has a word such as "not" or "without"."""
        return "negation" in self.labels.meanings(text)

    def likely_countries(self, names: Iterable[str]) -> list[str]:
        """Where the language of some column names is spoken."""
        countries: dict[str, list[str]] = built_in("columns")["countries"]
        spoken = [self._languages.find(_CAMEL_JOINT.sub(" ", name)).meanings for name in names]
        # Words such as "x" and "type" are listed once, as English, but belong to every language.
        votes = {
            language: sum(
                found == {"en"} if language == "en" else language in found and "en" not in found
                for found in spoken
            )
            * (0.4 if language == "en" else 1)
            for language in countries
        }
        return countries[max(votes, key=votes.__getitem__)]


def _read_vocabulary(path: Path) -> dict[str, Any]:
    try:
        content = tomllib.loads(decode(Source(path=path).existing_path().read_bytes(), path.name))
    except (tomllib.TOMLDecodeError, OSError) as error:
        raise BAD_VOCABULARY.error(f"cannot be read as TOML: {error}.", file=path.name) from error
    known = {"columns": built_in("columns")["words"]["en"], "labels": built_in("labels")["labels"]}
    for table, meanings in content.items():
        if table not in known or not isinstance(meanings, dict):
            problem = f'expected the tables [columns] and [labels], found "{table}".'
            raise BAD_VOCABULARY.error(problem, file=path.name)
        for meaning, phrases in meanings.items():
            if meaning not in known[table]:
                problem = f'[{table}] has no key "{meaning}". {suggestion(meaning, known[table])}'
                raise BAD_VOCABULARY.error(problem, file=path.name)
            if not (isinstance(phrases, list) and all(isinstance(p, str) for p in phrases)):
                problem = f'{table}.{meaning}: expected a list such as ["word"], found {phrases!r}.'
                raise BAD_VOCABULARY.error(problem, file=path.name)
    return content
