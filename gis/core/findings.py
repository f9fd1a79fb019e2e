"""What is wrong with an input, or worth knowing about it, and where."""

from collections.abc import Iterable, Iterator
from contextlib import contextmanager
from dataclasses import dataclass
from difflib import get_close_matches
from itertools import repeat
from typing import Literal, NamedTuple

import pandas as pd

from gis.core.language import joined, ngettext, pgettext

Severity = Literal["error", "warning", "note"]
SEVERITIES: tuple[Severity, ...] = ("error", "warning", "note")
FINDING_TYPES: dict[str, "FindingType"] = {}


class Finding(NamedTuple):
    """One error, warning or note, with the place in the input that it concerns."""

    severity: Severity
    code: str
    site_id: str
    file: str
    row: int | None
    message: str

    def __str__(self) -> str:
        row = "" if self.row is None else f"row {self.row}"
        place = ", ".join(filter(None, [self.file, row]))
        if not place:
            return self.message
        return place + (", " if self.message.startswith('column "') else ": ") + self.message


class InputError(Exception):
    """Input that Reedbed cannot use. `findings` holds every problem found."""

    def __init__(self, findings: Iterable[Finding]) -> None:
        self.findings = list(findings)
        super().__init__(self.findings)

    def __str__(self) -> str:
        return "\n".join(map(str, self.findings))


@dataclass(frozen=True)
class FindingType:
    """A kind of finding, declared beside the code that raises it. Its code is public."""

    severity: Severity
    code: str
    title: str
    """In English. The catalogues hold it too, unless this is an error, which no report shows."""

    def __post_init__(self) -> None:
        if FINDING_TYPES.setdefault(self.code, self) != self:
            raise ValueError(f"two kinds of finding share the code {self.code}")

    def at(
        self, message: str, *, file: str = "", row: int | None = None, site_id: str = ""
    ) -> Finding:
        """Make a finding of this type."""
        return Finding(self.severity, self.code, site_id, file, row, message)

    def error(self, message: str, *, file: str = "", row: int | None = None) -> InputError:
        """Make an exception that carries one finding of this type."""
        return InputError([self.at(message, file=file, row=row)])


class Findings:
    """The findings of one run. Every step adds to it."""

    def __init__(self) -> None:
        self._found: list[Finding] = []

    def __iter__(self) -> Iterator[Finding]:
        return iter(dict.fromkeys(self._found))

    def add(
        self,
        kind: FindingType,
        message: str,
        *,
        file: str = "",
        row: int | None = None,
        site_id: str = "",
    ) -> None:
        """Record one finding."""
        self._found.append(kind.at(message, file=file, row=row, site_id=site_id))

    def add_each(
        self, kind: FindingType, rows: pd.DataFrame, messages: str | Iterable[str]
    ) -> None:
        """One finding for each of `rows`, which have the columns site_id, file and row."""
        texts = repeat(messages, len(rows)) if isinstance(messages, str) else messages
        places = (rows[column].tolist() for column in ("site_id", "file", "row"))
        self._found.extend(
            Finding(kind.severity, kind.code, *found) for found in zip(*places, texts, strict=True)
        )

    def extend(self, found: Iterable[Finding]) -> None:
        """Record findings that were gathered apart."""
        self._found.extend(found)

    @contextmanager
    def carrying_on(self) -> Iterator[None]:
        """Record an InputError instead of stopping, so that one pass lists every problem."""
        try:
            yield
        except InputError as error:
            self._found.extend(error.findings)

    def raise_errors(self) -> None:
        """Raise InputError with all the errors so far, if there are any."""
        errors = [finding for finding in self._found if finding.severity == "error"]
        if errors:
            raise InputError(dict.fromkeys(errors))

    def to_frame(self) -> pd.DataFrame:
        """Errors first, then by code, then in the order found."""
        ordered = sorted(self, key=lambda found: (SEVERITIES.index(found.severity), found.code))
        frame = pd.DataFrame(ordered, columns=Finding._fields)
        return frame.astype(dict.fromkeys(Finding._fields, "str") | {"row": "Int64"})


def counted(number: int, noun: str) -> str:
    """Write a number with its noun, such as "1 site" or "1,200 sites"."""
    return f"{number:,} {noun}{'' if number == 1 else 's'}"


def quoted(values: Iterable[object], most: int = 12) -> str:
    """A short list for a message: "a", "b" and 3 more."""
    listed = list(values)
    texts = [pgettext("quotation marks", '"{text}"', text=value) for value in listed[:most]]
    shown, rest = joined(texts, "commas"), len(listed) - most
    if rest <= 0:
        return shown
    return ngettext("{names} and {n} more", "{names} and {n} more", rest, names=shown)


def suggestion(found: str, choices: Iterable[str]) -> str:
    """A sentence that offers the nearest choice, or lists them when none is near."""
    by_lower = {choice.lower(): choice for choice in choices}
    nearest = get_close_matches(found.lower(), by_lower, n=1)
    if nearest:
        return f'Did you mean "{by_lower[nearest[0]]}"?'
    return f"Choose from {quoted(by_lower.values(), 40)}."
