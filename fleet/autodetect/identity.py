"""Which columns identify a site, date it, and say whether it is in service."""

from collections.abc import Iterator, Sequence
from dataclasses import replace
from datetime import date

import pandas as pd

from fleet.autodetect.entry import Guess
from fleet.autodetect.sheet import Dataset, Heading
from gis.core.findings import counted, quoted
from gis.read.codes import among

CODES_TRIED = 200
MOST_PROCESSES = 8
SHORTEST_NUMERIC_CODE = 6
_CODE = r"[A-Za-z0-9][A-Za-z_/-]*\d[\w/-]*|\d"
FEWEST_SITES = 3
MOST_YEARS = 60
_YEAR = r"(19[5-9]|20[0-9])\d"
_DATE = r"\d{1,4}[-/]\d\d?[-/]\d{1,4}"
_NOT_THE_SITE = ("elsewhere", "outlet", "status", "process", "kind", "country", "zone", "aside")
_A_QUANTITY = ("inlet", "load", "design", "pe", "people", "flow", "area", "x", "y", "year")


def _closest_first(headings: Sequence[Heading]) -> list[Heading]:
    return sorted(headings, key=lambda h: (not h.says("plant"), len(h.other_words)))


def guess_id(
    sheet: Dataset, every_row: Dataset, compared: Sequence[str], others: Sequence[Dataset] = ()
) -> Guess | None:
    """Find the id column: one whose repeated values are only in rows that agree.

    `compared` are the columns in which they must agree. An id that the `others` cite is best.
    """
    if own := sheet.own("site_id"):
        return Guess("site_id", own.name)
    possible = [
        heading
        for heading in sheet.headings
        if not heading.says(*_NOT_THE_SITE, *_A_QUANTITY, "opened", "closed")
        and not heading.unit.unit
        and heading.name not in compared
        and 2 * sheet.text(heading).count() > len(sheet)
    ]
    named = _closest_first([heading for heading in possible if heading.says("id")])
    coded = [
        h for h in possible if not h.says("id", "name") and _holds_codes(every_row, h, compared)
    ]
    cells = [sheet.table.text(name) for name in compared]
    distinct = {}
    for heading in (*named, *coded):
        rows = pd.concat([sheet.text(heading), *cells], axis=1, ignore_index=True)
        distinct[heading] = rows[rows[0].notna()].drop_duplicates()[0]
    if sound := [heading for heading, ids in distinct.items() if ids.is_unique]:
        heading = _best_id(sheet, sound, others)
        copies = sheet.text(heading).count() - len(distinct[heading])
        once = f"; {counted(copies, 'repeated row')} will count once" if copies else ""
        return Guess("site_id", heading.name, f"one code for each site{once}")
    for heading in named:
        if 2 * distinct[heading].nunique() >= len(distinct[heading]):
            return Guess("site_id", heading.name, "rows that share a code count once")
    return None


def _holds_codes(sheet: Dataset, heading: Heading, compared: Sequence[str]) -> bool:
    """Whether its cells look like codes, and with the other columns tell nearly all rows apart."""
    cells = sheet.text(heading).dropna()
    if cells.empty or not cells.head(CODES_TRIED).str.fullmatch(_CODE).all():
        return False
    if cells.str.fullmatch(_DATE).any():
        return False
    # A bare number may be a quantity, unless it is padded or long and always as long.
    if cells.str.isdigit().all():
        lengths = cells.str.len()
        even = lengths.min() >= SHORTEST_NUMERIC_CODE and lengths.max() - lengths.min() <= 1
        if (
            not (even or cells.str.startswith("0").mean() > 0.5)
            or cells.str.endswith("00").mean() > 0.5
        ):
            return False
    # A plant may be repeated, or have a row for each process. A district has many plants.
    rows = pd.concat([cells, *map(sheet.table.text, compared)], axis=1, ignore_index=True)
    rows, codes = rows[rows[0].notna()], cells.nunique()
    if codes >= max(0.9 * len(rows.drop_duplicates()), len(cells) / 2):
        return True
    by_process = len(compared) > 0 and rows[[0, 1]].duplicated().mean() < 0.02
    return bool(by_process and MOST_PROCESSES * codes >= len(cells))


def _best_id(sheet: Dataset, sound: Sequence[Heading], others: Sequence[Dataset]) -> Heading:
    """The one that most other tables cite, then a real code before a row number, then the first."""
    if len(sound) == 1:
        return sound[0]

    def rank(heading: Heading) -> tuple[int, ...]:
        ids = sheet.text(heading).dropna()
        numbering = bool(ids.str.fullmatch(r"[1-9]\d{0,4}").all())
        cited = sum(any(among(ids, of.text(h)).any() for h in of.headings) for of in others)
        # Among the ids that tables are joined by, the agency's main one comes first in the file.
        place = sheet.headings.index(heading) if cited else sound.index(heading)
        return numbering, -cited, place

    return min(sound, key=rank)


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
                guess = Guess(key, heading.name, reason, doubt=len(parsed.problems) > 0)
                if heading.strange_words:
                    # The end of a permit or a contract closes no plant.
                    words = quoted(heading.strange_words, 4)
                    guess = guess.doubted(f"{words} may mean that it dates something else")
                    too_late = parsed.values > (sheet.inventory_year or date.today().year)
                    guess = replace(guess, used=key == "opened" and too_late.mean() < 0.5)
                yield guess
                break


def year_column(sheet: Dataset) -> Heading | None:
    """The year that a row describes, which is not the year that anything was built."""
    for heading in sheet.saying("year"):
        about_the_row = heading.meanings <= {"year", "id"} and all(
            word.startswith(("report", "data", "ref", "de", "di", "rif", "don", "survey", "invent"))
            for word in heading.other_words
        )
        parsed = sheet.table.years(heading.name)
        if about_the_row and parsed.values.count() > 9 * len(parsed.problems):
            return heading
    return next((heading for heading in sheet.headings if _dates_rows(sheet, heading)), None)


def _dates_rows(sheet: Dataset, heading: Heading) -> bool:
    """Whether it holds one year in every row, or years in each of which the same sites recur."""
    if heading.meanings - {"year"} or heading.unit.unit or len(sheet) < FEWEST_SITES:
        return False
    cells = sheet.text(heading)
    kinds = pd.Series(cells.dropna().unique(), dtype="str")
    if cells.hasnans or len(kinds) > MOST_YEARS or not kinds.str.fullmatch(_YEAR).all():
        return False
    return len(kinds) == 1 or sites_recur(sheet, cells)


def sites_recur(sheet: Dataset, years: pd.Series) -> bool:
    """Say whether the two fullest years list the same sites, by the column that varies most."""
    keys = [h for h in sheet.headings if h.says("x", "y", "id") or sheet.numbers(h) is None]
    if not keys or years.nunique() < 2:
        return False
    key = max(keys, key=lambda heading: variety(sheet.text(heading)))
    sites = sheet.text(key)
    one, other = (sites[years == year].dropna() for year in years.value_counts().index[:2])
    # A district has several plants that were built in one year.
    if not key.says("id", "name", "x", "y") and one.duplicated().mean() > 0.1:
        return False
    shared, either = set(one) & set(other), set(one) | set(other)
    return len(shared) >= max(FEWEST_SITES, len(either) / 2, sites.nunique() / 4)


def variety(cells: pd.Series) -> float:
    """Count a column's values. One that numbers the rows says nothing of the sites, and has 0."""
    return 0 if cells.is_unique and cells.str.fullmatch(r"\d{1,7}").all() else cells.nunique()
