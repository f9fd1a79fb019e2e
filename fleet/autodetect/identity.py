"""Which columns identify a site, date it, and say whether it is in service."""

import re
from collections.abc import Iterator, Sequence

import pandas as pd

from fleet.autodetect.entry import Guess, offered
from fleet.autodetect.lexicon import Lexicon
from fleet.autodetect.sheet import Dataset, Heading
from gis.core.findings import counted
from gis.read.table import fold

MOST_STATUSES = 12
_NOT_THE_SITE = ("elsewhere", "outlet", "status", "process", "kind", "country", "zone", "aside")
_A_QUANTITY = ("inlet", "load", "design", "pe", "people", "flow", "area", "x", "y", "year")


def _closest_first(headings: Sequence[Heading]) -> list[Heading]:
    return sorted(headings, key=lambda h: (not h.says("plant"), len(h.other_words)))


def guess_id(sheet: Dataset, compared: Sequence[str]) -> Guess | None:
    """Find the id column: one whose repeated values are only in rows that agree."""
    if own := sheet.own("site_id"):
        return Guess("site_id", own.name)
    clashing = None
    for heading in _closest_first(sheet.saying("id", but=(*_NOT_THE_SITE, *_A_QUANTITY))):
        ids = sheet.text(heading)
        if heading.unit.unit or 2 * ids.count() <= len(ids):
            continue
        rows = pd.concat([ids, *map(sheet.table.text, compared)], axis=1, ignore_index=True)
        distinct = rows[ids.notna()].drop_duplicates()[0]
        if distinct.is_unique:
            copies = ids.count() - len(distinct)
            once = f"; {counted(copies, 'repeated row')} will count once" if copies else ""
            return Guess("site_id", heading.name, f"one code for each site{once}")
        if clashing is None and 2 * distinct.nunique() >= len(distinct):
            example = distinct[distinct.duplicated()].iloc[0]
            reason = (
                f'rows that share a code, such as "{example}", differ, and `run` will stop at '
                "them; without this line each row is a site"
            )
            clashing = Guess("site_id", heading.name, reason, doubt=True)
    return clashing


def guess_name(sheet: Dataset, taken: Sequence[str]) -> Guess | None:
    """Find the column that holds the sites' names."""
    named = _closest_first(sheet.saying("name", but=_NOT_THE_SITE))
    bare = [h for h in sheet.headings if h.meanings == {"plant"} and not h.other_words]
    for heading in filter(None, [sheet.own("name"), *named, *bare]):
        if heading.name not in taken and sheet.text(heading).count():
            return Guess("name", heading.name, "the site's name")
    return None


def guess_dates(sheet: Dataset) -> Iterator[Guess]:
    """Find the columns that hold the years of opening and closing."""
    for key, other in (("opened", "closed"), ("closed", "opened")):
        for heading in _closest_first(sheet.saying(key, but=(other, "elsewhere"))):
            parsed = sheet.table.years(heading.name)
            if parsed.values.count() > len(parsed.problems):
                reason = f"the year that it {key}; it counts in that year"
                if len(parsed.problems):
                    reason += f"; `run` will stop at row {parsed.problems.index[0]}, not a year"
                yield Guess(key, heading.name, reason, doubt=len(parsed.problems) > 0)
                break


def year_column(sheet: Dataset) -> Heading | None:
    """The year that a row describes, which is not the year that anything was built."""
    for heading in sheet.saying("year"):
        about_the_row = heading.meanings <= {"year", "id"} and all(
            word.startswith(("report", "data", "ref", "de", "di", "rif", "don"))
            for word in heading.other_words
        )
        parsed = sheet.table.years(heading.name)
        if about_the_row and parsed.values.count() > 9 * len(parsed.problems):
            return heading
    return None


def guess_status(sheet: Dataset, every_row: Dataset, lexicon: Lexicon) -> Guess | None:
    """A `where` that keeps the plants in service. Codes other than 1 and 0 are only offered."""
    coded = None
    for heading in sheet.saying("status", but=("elsewhere",)):
        cells = sheet.text(heading).fillna("")
        counts = cells.value_counts().sort_index().sort_values(ascending=False, kind="stable")
        if len(counts) > MOST_STATUSES:
            continue
        listed = ", ".join(f'"{value}" ({count:,})' for value, count in counts.items())
        closed = [value for value in counts.index if _is_closed(value, heading, lexicon)]
        kept = [value for value in counts.index if value not in closed]
        if closed and kept and not _all_dated(sheet.rows(cells.isin(closed))):
            reason = f"leaves out, in every year, plants not in service; the wetlands have {listed}"
            # The user may yet choose more labels, whose rows must not be lost to this filter.
            others = sorted(set(every_row.text(heading).fillna("")) - set(counts.index))
            kept += [value for value in others if not _is_closed(value, heading, lexicon)]
            return Guess(heading.name, kept, reason, doubt=True)
        if set(counts.index) == {"0", "1"} and counts["1"] > counts["0"]:
            reason = f"taken to mean 1 in service and 0 not; the wetlands have {listed}"
            return Guess(heading.name, ["1"], reason, doubt=True)
        if closed and not kept:
            return offered(heading.name, closed, f"no wetland seems to be in service: {listed}")
        in_service = [value for value in kept if "open_status" in lexicon.find(value).meanings]
        understood = set(kept) <= {*in_service, ""}
        if len(counts) > 1 and not understood and not _names_districts(heading, counts):
            reason = f"every status counts, closed or not; the wetlands have {listed}"
            coded = coded or offered(heading.name, in_service or [counts.index[0]], reason)
    return coded


def _is_closed(value: str, heading: Heading, lexicon: Lexicon) -> bool:
    if heading.says("open_status") and fold(value) in ("no", "n", "0", "false", "non", "nein"):
        return True
    return "closed_status" in lexicon.find(value).meanings


def _all_dated(closed: Dataset) -> bool:
    """Whether every closed plant has a closing year, which is right for earlier years too."""
    dates = [guess for guess in guess_dates(closed) if guess.key == "closed"]
    return bool(dates) and bool(closed.table.years(dates[0].value).values.notna().all())


def _names_districts(heading: Heading, counts: pd.Series) -> bool:
    """A bare "State" or "Estado" that holds words, none of them a status, is a place."""
    bare = re.fullmatch(r"(state|estado)( code| name)?", fold(heading.name))
    return bool(bare) and not counts.index.str.isdigit().any()
