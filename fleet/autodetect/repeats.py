"""Sites that have several rows, which must count once."""

from collections.abc import Sequence
from dataclasses import replace

import pandas as pd

from fleet.autodetect.entry import WHOLE_TOTAL, Guess, offered
from fleet.autodetect.sheet import Dataset, Heading
from gis.core.findings import counted, quoted

# Two wetlands may share a name or a village's coordinates. This share of a register does not.
LEAST_REPEATED_SHARE = 0.2
MOST_KINDS_OF_ROW = 60


def key_of_repeats(
    wetlands: Dataset, site_id: Guess | None, name: Guess | None, axes: Sequence[str]
) -> Guess | None:
    """Find the column that is the site's id, if rows that repeat a site would each count."""
    text = wetlands.table.text
    telling = [*([name.value] if name else []), *axes]
    if not telling:
        return None
    sites = pd.concat(map(text, telling), axis="columns", ignore_index=True).dropna()
    if site_id:
        # One row for each id, as `run` will count them.
        sites = sites[~text(site_id.value)[sites.index].duplicated()]
    repeats = int(sites.duplicated().sum())
    if repeats < max(2, LEAST_REPEATED_SHARE * len(sites)):
        return None
    site = sites.groupby(list(sites.columns)).ngroup()
    keys = [h.name for h in wetlands.saying("id", but=("elsewhere", "outlet"))] + telling
    same = "name and place" if name and axes else "name" if name else "place"
    reason = (
        f"the {same} of an earlier row comes again in {counted(repeats, 'row')}; if they are "
        "one site, this line makes it count once"
    )
    one_each = (key for key in keys if _same_groups(text(key)[sites.index], site))
    key = next(one_each, None)
    # Namesakes may be two sites, and so may two rows to which the agency gave two ids.
    used = bool(key and name and axes and not site_id)
    return Guess("site_id", key or telling[0], reason, True, used, WHOLE_TOTAL)


def _same_groups(cells: pd.Series, site: pd.Series) -> bool:
    return cells.nunique() == site.nunique() == len({*zip(cells, site, strict=True)})


def with_conflicts(
    wetlands: Dataset, site_id: Guess, compared: dict[str, pd.Series]
) -> tuple[Guess, Guess | None]:
    """Say where rows with one id differ, and offer the filter that keeps one row for each.

    `compared` holds what `run` will read from each column.
    """
    ids = wetlands.table.text(site_id.value).dropna()
    if ids.is_unique or not site_id.used:
        return site_id, None
    varies = {name: cells.groupby(ids).nunique() > 1 for name, cells in compared.items()}
    differing = {name: found for name, found in varies.items() if found.any()}
    if not differing:
        return site_id, None
    example = next(iter(differing.values())).idxmax()
    reason = (
        f'rows that share an id, such as "{example}", differ in {quoted(differing, 3)}, and `run` '
        "will stop at them. If they are one site, keep one row with `where`, or give their labels "
        "one type, such as hybrid. Without this line each row counts as a site"
    )
    choice = None
    if heading := _kind_of_row(wetlands, ids, [site_id.value, *compared]):
        cells = wetlands.text(heading).dropna()
        kinds = sorted(cells.unique())
        why = f"would keep one row for each site; the wetlands have {quoted(kinds, 6)}"
        choice = offered(heading.name, [kinds[-1]], why, doubt=False)
    return replace(site_id, reason=reason, doubt=True, stake=WHOLE_TOTAL), choice


def _kind_of_row(wetlands: Dataset, ids: pd.Series, taken: Sequence[str]) -> Heading | None:
    """The column with fewest values that tells each site's rows apart."""
    telling = [
        heading
        for heading in wetlands.headings
        if heading.name not in taken
        and 1 < wetlands.text(heading).nunique() <= min(MOST_KINDS_OF_ROW, len(ids) / 2)
        and not pd.concat([ids, wetlands.text(heading)[ids.index]], axis=1).duplicated().any()
    ]
    return min(telling, key=lambda heading: wetlands.text(heading).nunique(), default=None)


def with_unsure_merges(wetlands: Dataset, site_id: Guess) -> Guess:
    """For sites with no name or place: doubt an id whose rows differ in an unused column."""
    ids = wetlands.table.text(site_id.value).dropna()
    if ids.is_unique or site_id.doubt:
        return site_id
    unread = [h for h in wetlands.headings if not h.meanings and wetlands.numbers(h) is None]
    for heading in (*wetlands.saying("elsewhere"), *unread):
        if (wetlands.text(heading).groupby(ids).nunique() > 1).any():
            return site_id.doubted(f'they differ in "{heading.name}", so may be several sites')
    return site_id
