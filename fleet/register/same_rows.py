"""Which rows of one register describe the sites of another, where no id says so."""

import pandas as pd

from fleet.register.schema import YEARLY_COLUMNS
from gis.read.table import fold

# Names and sizes agree here and there by chance. In this share of a register, they do not.
COPIED_SHARE = 0.5
FEWEST_TELLING_SIZES = 3
# About a metre, in degrees.
PLACE_DECIMALS = 5


def same_rows(rows: pd.DataFrame, others: pd.DataFrame) -> pd.Series:
    """Mark the rows that `others` also has. Both hold any of name, lon, lat and the quantities.

    One row is a copy if its place and all else agree. Less will do if most of a register agrees,
    since a working copy has corrections.
    """
    columns = ("name", "lon", "lat", "area_m2", *YEARLY_COLUMNS)
    shared = [c for c in columns if all(c in of and of[c].notna().any() for of in (rows, others))]
    if not shared:
        return pd.Series(False, rows.index)
    ours, theirs = (_comparable(of[shared]) for of in (rows, others))
    place = ["lon", "lat"] if "lon" in shared else []
    name = ["name"] if "name" in shared else []
    sizes = [column for column in shared if column not in (*place, *name)]
    copies = pd.Series(False, rows.index)
    if place and (name or sizes):
        copies = _found(ours, theirs, shared) & ours["lon"].notna()
    keys = [place + name, name + sizes if name else []]
    if not place and not name and len(ours.drop_duplicates()) >= FEWEST_TELLING_SIZES:
        # Capacities are round numbers, so every one must agree, and as often.
        ours, theirs = (of.assign(nth=_occurrence(of)) for of in (ours, theirs))
        found = _found(ours, theirs, [*sizes, "nth"])
        return found & (found.sum() >= 0.9 * max(len(ours), len(theirs)))
    for key in filter(None, keys):
        found = _found(ours, theirs, key) & ours[key[0]].notna()
        if place and key[0] == "name":
            # Namesakes of one size that lie apart are two sites.
            found &= ours["lon"].isna() | _found(ours.round(1), theirs.round(1), name + place)
        if found.sum() >= COPIED_SHARE * min(len(rows), len(others)):
            copies |= found
    return copies


def _comparable(rows: pd.DataFrame) -> pd.DataFrame:
    rows = rows.round(PLACE_DECIMALS)
    if "name" in rows:
        return rows.assign(name=rows["name"].map(fold, na_action="ignore").astype("str"))
    return rows


def _occurrence(rows: pd.DataFrame) -> pd.Series:
    return rows.groupby(list(rows.columns), dropna=False).cumcount()


def _found(rows: pd.DataFrame, others: pd.DataFrame, key: list[str]) -> pd.Series:
    merged = rows[key].merge(others[key].drop_duplicates(), how="left", indicator=True)
    return (merged["_merge"] == "both").set_axis(rows.index)
