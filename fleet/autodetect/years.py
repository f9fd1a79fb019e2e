"""The year that a register describes, and registers that repeat their sites each year."""

from datetime import date

import pandas as pd

from fleet.autodetect.entry import Guess, Stake
from fleet.autodetect.identity import sites_recur, variety, year_column
from fleet.autodetect.place import coordinate_columns
from fleet.autodetect.sheet import Dataset

DATES_THE_TOTAL = Stake(0.01, "decides which year the total stands for")


def by_year(sheet: Dataset) -> list[tuple[Guess | None, Guess | None]]:
    """For each year that a register describes, latest first: its `year`, and any `where` for it."""
    heading = year_column(sheet)
    years = sheet.table.years(heading.name).values if heading else pd.Series(dtype=float)
    past = sorted(years[years <= date.today().year].astype(int).unique().tolist(), reverse=True)
    if heading and past and years.nunique() == 1:
        year = Guess("year", past[0], f'from "{heading.name}"', stake=DATES_THE_TOTAL)
        if not heading.says("year"):
            year = year.doubted("its name does not say that it is the register's year")
        return [(year, None)]
    if heading and past and (_repeats_sites(sheet, years) or sites_recur(sheet, years)):
        cells, reason = sheet.text(heading), "the sites repeat each year, so each has an entry"
        return [
            (
                Guess("year", year),
                Guess(heading.name, sorted(cells[years == year].unique()), reason),
            )
            for year in past
        ]
    if named := sheet.year_in_name:
        reason = (
            "from its name or title; wrong if that is only the year in which the file was saved"
        )
        return [(Guess("year", named, reason, doubt=True, stake=DATES_THE_TOTAL), None)]
    return [(None, None)]


def _repeats_sites(sheet: Dataset, years: pd.Series) -> bool:
    keys = [*sheet.saying("id", "name", but=("elsewhere",)), *(coordinate_columns(sheet) or ())]
    keys += [heading for heading in sheet.headings if heading.meanings == {"plant"}]
    if not (keys := [heading for heading in keys if not heading.says("year")]):
        return False
    sites = max((sheet.text(heading) for heading in keys), key=variety)
    per_year = sites.groupby(years).nunique()
    return bool(per_year.sum() > 1.2 * sites.nunique())
