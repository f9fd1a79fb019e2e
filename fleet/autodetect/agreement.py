"""Whether a register's quantities are plausible beside each other, and which one is not."""

from collections.abc import Mapping
from itertools import combinations

import pandas as pd

from fleet.register.plausibility import RATIOS, SIZE_COLUMNS

FEWEST_FOR_NARROW_BOUNDS = 3
# People, load and capacity differ, but a whole register's do not differ by more than this.
MOST_BETWEEN_SIZES = 20
# Stands for the sizes that another file gives.
REGISTERS_SIZE = "the register's size"
_PER_PERSON = {ratio.column: ratio for ratio in RATIOS if ratio.per == "size"}


def agree(one: str, ones: pd.Series, other: str, others: pd.Series) -> bool | None:
    """Say whether two site columns could describe the same plants. None if nothing shows it."""
    ratios = (ones / others).dropna()
    bounds = [_per_person(key, len(ratios)) for key in (one, other)]
    if ratios.empty or bounds[0] is None or bounds[1] is None:
        return None
    slack = 1 if _PER_PERSON.keys() & {one, other} else MOST_BETWEEN_SIZES
    low, high = bounds[0][0] / bounds[1][1] / slack, bounds[0][1] / bounds[1][0] * slack
    return bool(low <= ratios.median() <= high)


def _per_person(key: str, sites: int) -> tuple[float, float] | None:
    if key in (*SIZE_COLUMNS, REGISTERS_SIZE):
        return 1, 1
    if (ratio := _PER_PERSON.get(key)) is None:
        return None
    low, high = ratio.median_bounds if sites >= FEWEST_FOR_NARROW_BOUNDS else ratio.site_bounds
    return low / ratio.scale, high / ratio.scale


def disagreements(values: Mapping[str, pd.Series]) -> dict[str, list[str]]:
    """For each site column that is at odds with others, those others."""
    found: dict[str, list[str]] = {}
    for one, other in combinations(values, 2):
        if agree(one, values[one], other, values[other]) is False:
            found.setdefault(one, []).append(other)
            found.setdefault(other, []).append(one)
    return found


def odd_one_out(at_odds: Mapping[str, list[str]], doubted: set[str]) -> str | None:
    """The column with most against it. Of two that tie, the one that was in doubt already."""
    most = max(map(len, at_odds.values()), default=0)
    worst = [key for key, others in at_odds.items() if len(others) == most]
    if len(worst) > 1:
        worst = [key for key in worst if key in doubted]
    return worst[0] if len(worst) == 1 else None
