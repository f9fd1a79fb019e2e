"""A row for each site and year that it is open, with that year's values."""

import numpy as np
import pandas as pd

from fleet.estimate.coverage import categories
from fleet.register.schema import TRAIT_COLUMNS, YEARLY_COLUMNS
from fleet.series.history import (
    COUNT_COLUMNS,
    FILLS,
    GIVEN,
    NO_SURROGATE,
    REGISTER,
    SIZE_COLUMNS,
    Filled,
    History,
    When,
    later_counts,
)
from fleet.series.presence import presence
from fleet.tables import BEYOND_COLUMN, FILL_COLUMN, SURROGATE_COLUMN
from gis.core.findings import Findings, FindingType

# Each pair measures the same thing, so a year takes whichever was measured nearer to it.
RIVALS = (("bod_kg_day", "cod_kg_day"), ("bod_mg_l", "cod_mg_l"))

TYPE_REPLACED = FindingType(
    "warning", "register-value-replaced", "Register values that a later series replaces"
)
ZERO_OVERRULED = FindingType(
    "warning", "zero-overruled", "Sites that keep a load although their series says zero"
)
UNDATED_LOAD_SCALED = FindingType(
    "note", "register-value-scaled", "Register values that follow a series through the years"
)


def open_site_years(history: History, findings: Findings) -> pd.DataFrame:
    """List the open site-years, sorted by site and year, with what each site is like then."""
    rows = presence(history, findings)
    when = when_of(rows)
    traits = {name: history.trait(name, when) for name in (*TRAIT_COLUMNS, "shares_given")}
    rows = rows.assign(listed=history.sites["listed"].to_numpy()[when.site], **traits)
    _check_replaced_traits(history, rows, findings)
    return rows.assign(category=categories(rows))


def when_of(rows: pd.DataFrame) -> When:
    """Take the sites and years from a table of site-years."""
    return When(*(rows[name].to_numpy() for name in ("site", "year", "listed_year")))


def with_quantities(history: History, rows: pd.DataFrame, findings: Findings) -> pd.DataFrame:
    """Add the yearly columns that hold any value. NaN is not known, and 0 is a true zero."""
    when = when_of(rows)
    filled = {name: history.quantity(name, when) for name in YEARLY_COLUMNS if history.has(name)}
    for one, other in RIVALS:
        if one in filled and other in filled:
            _keep_the_nearer(filled[one], filled[other])
    _check_zeros(history, when, filled, findings)
    columns: dict[str, object] = {}
    for name, found in filled.items():
        columns[name] = found.value
        if (found.how != REGISTER).any():
            columns[FILL_COLUMN.format(name)] = pd.Categorical.from_codes(found.how, FILLS)
        if name in SIZE_COLUMNS:
            columns[BEYOND_COLUMN.format(name)] = found.years_beyond_data
        if (scaled := found.surrogate != NO_SURROGATE).any():
            follows = pd.Categorical.from_codes(found.surrogate, SIZE_COLUMNS)
            columns[SURROGATE_COLUMN.format(name)] = follows
            moved = np.unique(when.site[scaled & (found.value > 0)])
            _note_scaled_registers(history, name, moved, findings)
    return rows.assign(**columns)


def with_latest_traits(sites: pd.DataFrame, rows: pd.DataFrame) -> pd.DataFrame:
    """Give each site the traits of its last open year, which the maps show."""
    site = rows["site"].to_numpy()
    last = rows[np.diff(site, append=-1) != 0].set_index("site")
    latest = {
        name: pd.concat([last[name], sites[name].drop(last.index)]).sort_index()
        for name in (*TRAIT_COLUMNS, "shares_given")
    }
    return sites.assign(**latest)


def _keep_the_nearer(one: Filled, other: Filled) -> None:
    both = ~np.isnan(one.value + other.value)
    for mine, rival in ((one, other), (other, one)):
        farther = both & (mine.years_from_value > rival.years_from_value)
        mine.value[farther] = np.nan
        mine.how[farther], mine.surrogate[farther] = REGISTER, NO_SURROGATE


def _check_replaced_traits(history: History, rows: pd.DataFrame, findings: Findings) -> None:
    """A lone row for the year of a conversion would rewrite the years before it too."""
    sites = history.sites
    for name, blank in (("type", "unknown"), ("pretreatment", "none")):
        if (series := history.series.get(name)) is None or series.from_register.all():
            continue
        stated = history.dated[["site", "year", name]].iloc[series.source]
        kept = stated[name].to_numpy() == sites[name].to_numpy()[series.site]
        first = stated.drop_duplicates("site").set_index("site").drop(series.site[kept])
        first = first[first["year"] > rows.groupby("site")["year"].min().reindex(first.index)]
        first = first[sites[name][first.index] != blank]
        findings.add_each(
            TYPE_REPLACED,
            sites.loc[first.index],
            (
                f"Its `{name}` is {old} in the register, but its series starts in {year} with "
                f"{new}, which also holds for the years before. If it was converted, add a row "
                "for an earlier year."
                for old, year, new in zip(
                    sites[name][first.index], first["year"], first[name], strict=True
                )
            ),
        )


def _check_zeros(
    history: History, when: When, filled: dict[str, Filled], findings: Findings
) -> None:
    """Warn of a zero that erases the years before it, and of one that a load comes before."""
    sites = history.sites
    zeros = {name: filled[name].value == 0 for name in COUNT_COLUMNS if name in history.series}
    for column, zero in ((name, zero) for name, zero in zeros.items() if zero.any()):
        series = history.series[column]
        stated = history.dated[["site", "year", column]].iloc[series.source].groupby("site")
        first = stated["year"].min()[stated[column].max() == 0]
        first = first[first > pd.Series(when.year).groupby(when.site).min().reindex(first.index)]
        first = first[sites[column][first.index] > 0]
        findings.add_each(
            TYPE_REPLACED,
            sites.loc[first.index],
            (
                f"Its `{column}` is {old:,.0f} in the register, but its series starts in {year} "
                "with 0, which also holds for the years before. If it was emptied, add a row for "
                "an earlier year."
                for old, year in zip(sites[column][first.index], first, strict=True)
            ),
        )
        for name, found in filled.items():
            if wastewater := later_counts(name).get(column):
                kept = when.site[zero & (found.value > 0) & (found.how != GIVEN)]
                findings.add_each(
                    ZERO_OVERRULED,
                    sites[sites.index.isin(kept) & sites["wastewater"].isin(wastewater)],
                    f"Its `{column}` is 0 in some years, but its `{name}` still counts in them. If "
                    f"it was emptied, give it a `closed` year, or a `{column}` above 0 for the "
                    "years before.",
                )


def _note_scaled_registers(
    history: History, name: str, scaled: np.ndarray, findings: Findings
) -> None:
    sites = history.sites.iloc[scaled]
    dated = history.series[name].site if name in history.series else scaled[:0]
    findings.add_each(
        UNDATED_LOAD_SCALED,
        sites[sites["register_year"].isna() & ~sites.index.isin(dated)],
        f"The register has no `year`, so its `{name}` is taken as that of {history.years[-1]}. "
        "Other years follow the site's series of people or flows.",
    )
