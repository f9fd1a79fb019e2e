"""Array types, and grouped sums in which missing stays missing."""

from collections.abc import Iterable
from typing import Any

import numpy as np
import pandas as pd
from numpy.typing import NDArray

Floats = NDArray[np.floating[Any]]
Ints = NDArray[np.integer[Any]]
Mask = NDArray[np.bool_]
Shapes = NDArray[np.object_]


def sum_by(group: Ints, values: Floats, groups: int) -> Floats:
    """Each group's sum of known values: NaN if all are missing, 0 if it has no members."""
    known = ~np.isnan(values)
    sums = np.bincount(group, np.where(known, values, 0.0), groups).astype(float)
    if not known.all():
        none_known = np.bincount(group[known], minlength=groups) == 0
        sums[none_known & (np.bincount(group, minlength=groups) > 0)] = np.nan
    return sums


def expand(counts: Ints) -> tuple[Ints, Ints]:
    """Repeat by counts: [2, 3] gives the owners [0, 0, 1, 1, 1] and the steps [0, 1, 0, 1, 2]."""
    owner = np.repeat(np.arange(len(counts)), counts)
    return owner, np.arange(len(owner)) - np.repeat(np.cumsum(counts) - counts, counts)


def positions_by_group(group: Ints) -> list[Ints]:
    """The positions that hold each distinct value, in ascending order of value."""
    if not len(group):
        return []
    order = np.argsort(group, kind="stable")
    return np.split(order, np.flatnonzero(np.diff(group[order])) + 1)


def number_combinations(columns: Iterable[Any]) -> tuple[Ints, Ints]:
    """Number the distinct combinations of values in equally long columns, as they first appear.

    Returns each row's number, and the first row that has each number.
    """
    number = None
    for column in columns:
        codes, values = pd.factorize(column, use_na_sentinel=False)
        if number is None:
            number = codes
        elif len(values) > 1:
            number = pd.factorize(number * len(values) + codes)[0]
    assert number is not None
    is_first = np.diff(np.maximum.accumulate(number), prepend=-1) > 0
    return number, np.flatnonzero(is_first)
