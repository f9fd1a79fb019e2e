"""Which rows of one register describe the sites of another, where no id says so."""

import pandas as pd

from fleet.register.schema import YEARLY_COLUMNS
from gis.read.cells import as_text
from gis.read.table import Table, fold

# Names and sizes agree here and there by chance. In this share of a register, they do not.
COPIED_SHARE = 0.5
FEWEST_TELLING_SIZES = 3
FEWEST_TELLING_COLUMNS = 3
# About a metre, in degrees.
PLACE_DECIMALS = 5
FEWEST_PLACE_DECIMALS = 3


def same_rows(rows: pd.DataFrame, others: pd.DataFrame, tables: tuple[Table, Table]) -> pd.Series:
    """Mark the rows that `others` also has. Both hold any of name, lon, lat and the quantities.

    The `tables` that they were read from are compared too, if nothing else tells sites apart.
    """
    columns = ("name", "lon", "lat", "area_m2", *YEARLY_COLUMNS)
    shared = [c for c in columns if all(c in of and of[c].notna().any() for of in (rows, others))]
    copies = _same_values(rows[shared], others[shared]) if shared else pd.Series(False, rows.index)
    if "name" in shared or "lon" in shared:
        return copies
    return copies | _same_cells(*tables, others.index).reindex(rows.index, fill_value=False)


def _same_values(rows: pd.DataFrame, others: pd.DataFrame) -> pd.Series:
    """A single row is a copy if its place and all else agree.

    Less will do if most of a register agrees, since a working copy has corrections.
    """
    ours, theirs, shared = _comparable(rows), _comparable(others), list(rows.columns)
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
    if place:
        decimals = min(_decimals(of[place]) for of in (ours, theirs))
        ours, theirs = (of.round(dict.fromkeys(place, decimals)) for of in (ours, theirs))
    for key in filter(None, keys):
        found = _found(ours, theirs, key) & ours[key[0]].notna()
        if place and key[0] == "name":
            # Namesakes of one size that lie apart are two sites.
            found &= ours["lon"].isna() | _found(ours.round(1), theirs.round(1), name + place)
        if found.sum() >= COPIED_SHARE * min(len(rows), len(others)):
            copies |= found
    return copies


def _same_cells(table: Table, other: Table, counted: pd.Index) -> pd.Series:
    """Mark the copies of the `counted` rows of another table, if most of the table is a copy.

    Columns are paired by name, else by position.
    """
    names = [[fold(name) for name in of.cells.columns] for of in (table, other)]
    pairs = [(at, names[1].index(name)) for at, name in enumerate(names[0]) if name in names[1]]
    if len(pairs) < FEWEST_TELLING_COLUMNS and len(names[0]) == len(names[1]):
        pairs = [(at, at) for at in range(len(names[0]))]
    if len(pairs) < FEWEST_TELLING_COLUMNS:
        return pd.Series(False, table.cells.index)
    ours, theirs = (
        pd.DataFrame({str(pair): as_text(of.cells.iloc[:, pair[side]]) for pair in pairs})
        for side, of in enumerate((table, other))
    )
    found = _found(ours, theirs, list(ours.columns))
    varied = ours.duplicated().mean() <= 1 - COPIED_SHARE and found.sum() > 1
    copied = bool(varied and found.sum() >= COPIED_SHARE * min(len(ours), len(theirs)))
    # One file may have two entries, each with its own labels.
    return _found(ours, theirs[theirs.index.isin(counted)], list(ours.columns)) & copied


def _comparable(rows: pd.DataFrame) -> pd.DataFrame:
    rows = rows.round(PLACE_DECIMALS)
    if "name" in rows:
        return rows.assign(name=rows["name"].map(fold, na_action="ignore").astype("str"))
    return rows


def _decimals(places: pd.DataFrame) -> int:
    """The decimals that the places are given to. A copy may have been rounded."""
    fewer = range(FEWEST_PLACE_DECIMALS, PLACE_DECIMALS)
    return next((n for n in fewer if places.round(n).equals(places)), PLACE_DECIMALS)


def _occurrence(rows: pd.DataFrame) -> pd.Series:
    return rows.groupby(list(rows.columns), dropna=False).cumcount()


def _found(rows: pd.DataFrame, others: pd.DataFrame, key: list[str]) -> pd.Series:
    merged = rows[key].merge(others[key].drop_duplicates(), how="left", indicator=True)
    return (merged["_merge"] == "both").set_axis(rows.index)
