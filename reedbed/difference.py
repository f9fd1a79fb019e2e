"""`reedbed.diff`: why two results differ."""

import os
from collections.abc import Mapping
from copy import deepcopy
from pathlib import Path
from typing import Any, TypeAlias

import pandas as pd

from gis.read.table import BAD_VALUE
from outputs.diff.change import PARTS
from outputs.diff.comparison import QUANTITIES, comparison
from outputs.diff.text import comparison_text
from outputs.folder.stored import StoredRun, open_run
from reedbed.api import Assessment, assess
from reedbed.stored import calling_folders

ResultLike: TypeAlias = Assessment | pd.DataFrame | Mapping[str, Any] | str | os.PathLike[str]

SPLIT = ["old", "new", "change", *PARTS]


def diff(old: ResultLike, new: ResultLike) -> "Difference":
    """Split the change between two results into sites added and removed, activity, factors and GWP.

    Each is an Assessment, an output folder, or a project as a dict. It may also be a
    (Geo)DataFrame of sites, which is assessed with the default settings, for the years of the other
    side if that is an Assessment or a folder.

    Raises InputError if they cannot be read or have no year in common.
    """
    # An assessment's temporary folder lasts only as long as it is held.
    sides = {"old": _assessed(old, new), "new": _assessed(new, old)}
    runs = {name: _opened(side) for name, side in sides.items()}
    in_memory = [name for name, side in sides.items() if isinstance(side, Assessment)]
    with calling_folders({runs[name].folder: f"the {name} result" for name in in_memory}):
        compared = comparison(runs["old"], runs["new"])
    if in_memory:
        compared |= {"inputs": None} | {name: f"the {name} result" for name in in_memory}
    return Difference(compared)


def _assessed(side: ResultLike, other: ResultLike) -> Assessment | str | os.PathLike[str]:
    if isinstance(side, Mapping):
        return assess(side)
    if not isinstance(side, pd.DataFrame):
        return side
    # Read as a register, it would lose its loads, years and factors, and give other emissions.
    if {"ch4_kg", "ch4_basis", "co2e_t"} <= set(side.columns):
        raise BAD_VALUE.error(
            "this frame holds results, not a register. Pass the Assessment or its output folder."
        )
    if isinstance(other, pd.DataFrame | Mapping):
        return assess(side)
    return assess(side, years=list(_opened(other).summary.years))


def _opened(side: Assessment | str | os.PathLike[str]) -> StoredRun:
    return side._stored.open() if isinstance(side, Assessment) else open_run(Path(side))


class Difference:
    """The results of `diff`. It prints as `reedbed diff` does."""

    def __init__(self, compared: dict[str, Any]) -> None:
        self._compared = compared

    def __repr__(self) -> str:
        return comparison_text(self._compared)

    @property
    def summary(self) -> dict[str, Any]:
        """What `reedbed diff --json` prints."""
        return deepcopy(self._compared)

    @property
    def totals(self) -> pd.DataFrame:
        """The change in each national total and its parts, indexed by new year and quantity."""
        rows = [
            {"year": year["new_year"], "quantity": name, **year[name]}
            for year in self._compared["years"]
            for name in QUANTITIES
        ]
        return pd.DataFrame(rows).set_index(["year", "quantity"])[SPLIT].astype(float)

    @property
    def sites(self) -> pd.DataFrame:
        """The same in t CO2e, for the ten sites that moved most in each year."""
        rows = [
            {"year": year["new_year"], **site, **site["co2e_t"]}
            for year in self._compared["years"]
            for site in year["moved_most"]
        ]
        table = pd.DataFrame(rows, columns=["year", "site_id", "name", *SPLIT])
        return table.astype(dict.fromkeys(SPLIT, float))
