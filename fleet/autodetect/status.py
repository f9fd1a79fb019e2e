"""Which rows are plants in service, as opposed to closed, planned or absent."""

import re

import pandas as pd

from fleet.autodetect.entry import Guess, offered
from fleet.autodetect.identity import guess_dates
from fleet.autodetect.lexicon import Lexicon
from fleet.autodetect.sheet import Dataset, Heading
from fleet.register.phrases import words
from gis.read.table import fold

MOST_STATUSES = 12
_FLAG_WORDS = ("flag", "ind", "indicator", "is", "yn", "是", "否")
_WORKING = re.compile(r"\b(oper|fun[ck]|fonc|funz|a[ct]?tiv|serv|exist)")
_TREATS = re.compile("treat|waste|sewage|trait|trat|epura|abwasser|reinigung|residua|处理|污水")
_NO_PURPOSE = ("name", "remark", "elsewhere", "outlet", "process")
_ABOUT_SOMETHING_ELSE = (
    "elsewhere",
    "secondary",
    "pretreatment",
    "people",
    "pe",
    "flow",
    "load",
    "design",
)


def guess_statuses(wetlands: Dataset, every_row: Dataset, lexicon: Lexicon) -> list[Guess]:
    """Find the filters that keep plants in service. Codes other than 1 and 0 are only offered."""
    flag = _by_flag(wetlands, every_row)
    status = _by_status(wetlands, every_row, lexicon, flag.key if flag else None)
    taken = [guess.key for guess in (flag, status) if guess]
    found = [flag, status, _by_purpose(wetlands, every_row, lexicon, taken)]
    return [guess for guess in found if guess]


def _by_flag(wetlands: Dataset, every_row: Dataset) -> Guess | None:
    """A yes or no for "existing", else for "planned". A plant that is both is being upgraded."""
    present = every_row.saying(
        "present", "open_status", "opened", but=("closed_status", *_ABOUT_SOMETHING_ELSE)
    )
    absent = every_row.saying("closed_status", but=_ABOUT_SOMETHING_ELSE)
    for heading in (*present, *absent):
        # "Upgrade planned" says nothing of what stands today.
        if not all(word.isdigit() or word in _FLAG_WORDS for word in heading.other_words):
            continue
        cells, flags = every_row.text(heading).fillna(""), every_row.table.flags(heading.name)
        if len(flags.problems) or flags.values.isna().all():
            continue
        if heading in absent:
            out = flags.values == 1
        else:
            # Where nobody writes "no", a blank means it.
            out = flags.values == 0 if (flags.values == 0).any() else flags.values.isna()
        lost = out[wetlands.table.cells.index]
        if not out.any() or (lost.any() and _all_dated(wetlands.rows(lost))):
            return None
        reason = (
            f"leaves out what is planned or absent; the wetlands have {_listed(wetlands, heading)}"
        )
        return Guess(heading.name, sorted(cells[~out].unique()), reason, doubt=bool(lost.any()))
    return None


def _by_status(
    wetlands: Dataset, every_row: Dataset, lexicon: Lexicon, taken: str | None
) -> Guess | None:
    coded = None
    # "Permit status" is about something else, so the plant's own status comes first.
    named = sorted(
        wetlands.saying("status", but=("elsewhere",)), key=lambda h: bool(h.strange_words)
    )
    unnamed = [
        heading
        for heading in wetlands.headings
        if heading.meanings <= {"plant", "open_status", "present", "step"}
        and heading not in named
        and _has_statuses(every_row, heading, lexicon)
    ]
    for heading in (*named, *unnamed):
        cells = wetlands.text(heading).fillna("")
        counts = _counts(wetlands, heading)
        if len(counts) > MOST_STATUSES or heading.name == taken:
            continue
        listed = f"the wetlands have {_listed(wetlands, heading)}"
        closed = [value for value in counts.index if _says(value, "closed_status", lexicon)]
        kept = [value for value in counts.index if value not in closed]
        if closed and not _all_dated(wetlands.rows(cells.isin(closed))):
            # The user may yet choose more labels, whose rows must not be lost to this filter.
            others = sorted(set(every_row.text(heading).fillna("")) - set(counts.index))
            kept += [value for value in others if not _says(value, "closed_status", lexicon)]
            reason = f"leaves out, in every year, plants not in service; {listed}"
            return Guess(heading.name, kept, reason, doubt=True)
        if set(counts.index) == {"0", "1"} and counts["1"] > counts["0"]:
            reason = f"taken to mean 1 in service and 0 not; {listed}"
            return Guess(heading.name, ["1"], reason, doubt=True)
        in_service = [value for value in kept if _says(value, "open_status", lexicon)]
        understood = set(kept) <= {*in_service, ""}
        if len(counts) > 1 and not understood and not _names_districts(heading, counts):
            reason = f"every status counts, closed or not; {listed}"
            coded = coded or offered(heading.name, in_service or [counts.index[0]], reason)
    return coded


def _has_statuses(sheet: Dataset, heading: Heading, lexicon: Lexicon) -> bool:
    """Whether its words are those for plants in and out of service, whatever its name."""
    cells = sheet.text(heading).dropna().unique()
    if not 1 < len(cells) <= min(MOST_STATUSES, len(sheet)):
        return False
    closed = [cell for cell in cells if _says(cell, "closed_status", lexicon)]
    # One that says nothing else, such as "Planned", needs no word for "open" beside it.
    plain = any(len(cell) > 4 and not lexicon.find(cell).other_words for cell in closed)
    return bool(closed) and (
        (plain and 2 * len(cells) <= len(sheet))
        or any(_says(cell, "open_status", lexicon) for cell in cells)
    )


def _by_purpose(
    wetlands: Dataset, every_row: Dataset, lexicon: Lexicon, taken: list[str]
) -> Guess | None:
    """A column that tells habitat projects from wetlands that treat water."""
    for heading in wetlands.headings:
        cells = wetlands.text(heading).dropna().unique()
        if heading.name in taken or heading.says(*_NO_PURPOSE) or len(cells) > MOST_STATUSES:
            continue
        habitats = [
            cell
            for cell in cells
            if "habitat" in lexicon.labels.meanings(cell) and not _TREATS.search(fold(cell))
        ]
        if habitats and 2 * every_row.text(heading).nunique() <= len(every_row):
            kept = sorted(set(every_row.text(heading).fillna("")) - set(habitats))
            reason = f"leaves out habitat projects; the wetlands have {_listed(wetlands, heading)}"
            # With no purpose to contrast it with, habitat may be only a side benefit.
            contrasted = any(_TREATS.search(fold(cell)) for cell in cells)
            return Guess(heading.name, kept, reason, doubt=True, used=contrasted) if kept else None
    return None


def _counts(sheet: Dataset, heading: Heading) -> pd.Series:
    counts = sheet.text(heading).fillna("").value_counts().sort_index()
    return counts.sort_values(ascending=False, kind="stable")


def _listed(sheet: Dataset, heading: Heading) -> str:
    return ", ".join(f'"{value}" ({count:,})' for value, count in _counts(sheet, heading).items())


def _says(value: str, status: str, lexicon: Lexicon) -> bool:
    meanings = lexicon.find(value).meanings
    working = meanings & {"present", "open_status"} or _WORKING.search(fold(value))
    if working and "closed_status" not in meanings and lexicon.denies(words(value)[0]):
        return status == "closed_status"
    # "Existing, upgrade planned" stands today.
    if "present" in meanings:
        return status == "open_status"
    return status in meanings


def _all_dated(closed: Dataset) -> bool:
    """Whether every closed plant has a closing year, which is right for earlier years too."""
    dates = [guess for guess in guess_dates(closed) if guess.key == "closed" and guess.used]
    return bool(dates) and bool(closed.table.years(dates[0].value).values.notna().all())


def _names_districts(heading: Heading, counts: pd.Series) -> bool:
    """A bare "State" or "Estado" that holds words, none of them a status, is a place."""
    bare = re.fullmatch(r"(state|estado)( code| name)?", fold(heading.name))
    return bool(bare) and not counts.index.str.isdigit().any()
