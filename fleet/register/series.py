"""Which dated registers follow the same sites through the years."""

from collections.abc import Callable, Sequence
from itertools import combinations, pairwise

import numpy as np
import pandas as pd

from fleet.register.listing import Listing
from fleet.register.same_rows import same_rows
from fleet.register.unlisted import UnlistedRegister
from gis.core.findings import Findings, FindingType, counted, quoted
from gis.read.codes import among

Ids = Callable[[Listing], pd.Series]

NO_SERIES = -1
GREAT_LOSS = 0.1

SITES_LOST = FindingType("warning", "register-loses-sites", "A register drops many earlier sites")
EMPTY_YEAR = FindingType("warning", "register-empty", "A dated register lists no wetland")
SERIES_ADDED = FindingType("warning", "series-added", "Dated registers that are added together")
DATES_DIFFER = FindingType(
    "warning", "dates-differ", "Sites that another register's dates keep out of a year"
)
SAME_ROWS = FindingType("warning", "same-rows", "Two registers that hold the same rows")


def own_ids(listing: Listing) -> pd.Series:
    """Give the wetlands' ids that the file states, as opposed to their positions in it."""
    return listing.wetlands["site_id"][~listing.wetlands["positional"]]


def number_series(listings: Sequence[Listing], ids: Ids = own_ids) -> list[int]:
    """Give each register the number of its series, or NO_SERIES if it has no year.

    Registers are linked by one `series` name, or by one of their `ids` that the other file lists.
    """
    dated = [at for at, listing in enumerate(listings) if listing.register.year is not None]
    numbers = np.arange(len(listings))
    for one, other in combinations(dated, 2):
        if numbers[one] != numbers[other] and _linked(listings[one], listings[other], ids):
            groups = numbers == numbers[one], numbers == numbers[other]
            names = {
                listings[at].register.series
                for at in np.flatnonzero(groups[0] | groups[1]).tolist()
            }
            if len(names - {None}) <= 1:
                numbers[groups[1]] = numbers[one]
    return [int(numbers[at]) if at in dated else NO_SERIES for at in range(len(listings))]


def _linked(one: Listing, other: Listing, ids: Ids) -> bool:
    if one.register.series and other.register.series:
        return one.register.series == other.register.series
    return any(
        among(ids(listing), rest.plant_ids).any() for listing, rest in ((one, other), (other, one))
    )


def check_series(listings: Sequence[Listing], numbers: Sequence[int], findings: Findings) -> None:
    """Warn of registers that are empty, lose many sites, copy another or may belong together."""
    _check_copies(listings, numbers, findings)
    series: dict[int, dict[int, list[Listing]]] = {}
    for listing, number in zip(listings, numbers, strict=True):
        if (year := listing.register.year) is not None:
            series.setdefault(number, {}).setdefault(year, []).append(listing)
            if listing.wetlands.empty:
                message = f"It lists no wetland, so it counts none in {year}. Check `types`."
                findings.add(EMPTY_YEAR, message, file=listing.register.name)
    for by_year in series.values():
        for before, after in pairwise(sorted(by_year)):
            _check_loss(by_year[before], by_year[after], findings)
        _check_dates([of for year in sorted(by_year) for of in by_year[year]], findings)
    # Two agencies with a series each need no warning, but files with no ids cannot be told apart.
    alone = [of for by_year in series.values() if len(by_year) == 1 for of in by_year.values()]
    unnamed = [listing.register for of in alone for listing in of if not listing.register.series]
    if len({register.year for register in unnamed}) > 1:
        findings.add(
            SERIES_ADDED,
            f"{quoted(sorted(register.name for register in unnamed))} share no site ids, so all "
            "their sites count in every year. If they list the same sites in different years, "
            "give them one `series` name; if not, give each its own.",
        )


def _check_copies(listings: Sequence[Listing], numbers: Sequence[int], findings: Findings) -> None:
    for (one, first), (other, second) in combinations(zip(listings, numbers, strict=True), 2):
        if first == second and one.register.year != other.register.year:
            continue
        if any(isinstance(listing.register, UnlistedRegister) for listing in (one, other)):
            continue
        # Rows that share an id count once, or are reported as a conflict.
        rows = other.wetlands
        rows = rows[rows["positional"] | ~among(rows["site_id"], own_ids(one))]
        if len(copies := rows[same_rows(rows, one.wetlands, (other.table, one.table))]):
            findings.add(
                SAME_ROWS,
                f"{_named(other)} and {_named(one)} seem to hold the same rows: "
                f"{len(copies):,} of its {counted(len(other.wetlands), 'wetland')}, such as row "
                f"{copies['row'].iloc[0]}. They count twice. Remove the copy from [[sites]], or "
                "give both registers the same site ids.",
                file=other.register.name,
            )


def _named(listing: Listing) -> str:
    register = listing.register
    return f"{register.name} ({register.layer})" if register.layer else register.name


def _check_loss(before: list[Listing], after: list[Listing], findings: Findings) -> None:
    was, now = (sum(map(_count, of)) for of in (before, after))
    old_ids, new_ids = (pd.concat(map(own_ids, of)).drop_duplicates() for of in (before, after))
    kept = among(old_ids, new_ids).sum()
    # Where the ids have nothing in common, only the counts can be compared.
    lost = len(old_ids) - kept if kept else was - now
    if lost > GREAT_LOSS * was:
        findings.add(
            SITES_LOST,
            f"{lost:,} of the {counted(was, 'site')} of {before[0].register.year} are gone in "
            f"{after[0].register.year}, and count as closed. Check that the agency has not "
            "changed what it lists. Registers of different agencies each need their own `series`.",
            file=after[0].register.name,
        )


def _check_dates(listings: Sequence[Listing], findings: Findings) -> None:
    """A site takes its latest dates, and an agency may redate a plant that it rebuilds."""
    dates = ["opened", "closed"]
    if len(listings) < 2 or not any(of.wetlands[dates].notna().any(axis=None) for of in listings):
        return
    rows = pd.concat(
        of.wetlands.loc[~of.wetlands["positional"], ["site_id", "file", "row", *dates]].assign(
            year=of.register.year
        )
        for of in listings
    ).reset_index(drop=True)
    year, latest = rows["year"], rows.groupby("site_id")[dates].transform("last")
    open_by_own = ~(year < rows["opened"]) & ~(year > rows["closed"])
    for name, outside in (("opened", year < latest["opened"]), ("closed", year > latest["closed"])):
        lost = rows.assign(date=latest[name])[open_by_own & outside].drop_duplicates("site_id")
        findings.add_each(
            DATES_DIFFER,
            lost,
            (
                f"This register lists it in {listed}, but it does not count then, since another "
                f"gives `{name}` as {date:.0f}. If it was rebuilt or reopened, correct or clear "
                "that date."
                for listed, date in zip(lost["year"], lost["date"], strict=True)
            ),
        )


def _count(listing: Listing) -> int:
    return listing.wetlands["site_id"].nunique()
