"""Years as a project file writes them: 2020, "2010-2020", or a list of both."""

import re
from collections.abc import Iterable
from itertools import groupby
from typing import Any

EARLIEST_YEAR, LATEST_YEAR = 1900, 2100


def parse_years(given: Any) -> list[int]:
    """List the years that a setting names, in order. Raises ValueError for anything else."""
    years: set[int] = set()
    for part in given if isinstance(given, list | tuple | range) else str(given).split(","):
        span = re.fullmatch(r"\s*(\d{4})\s*(?:[-–]\s*(\d{4})\s*)?", str(part))
        first, last = (int(span[1]), int(span[2] or span[1])) if span else (0, 0)
        if not EARLIEST_YEAR <= first <= last <= LATEST_YEAR:
            raise ValueError(
                f'expected a year or a span such as "2010-2020", from {EARLIEST_YEAR} to '
                f'{LATEST_YEAR}, found "{part}".'
            )
        years.update(range(first, last + 1))
    return sorted(years)


def year_spans(years: Iterable[int]) -> str:
    """Write years as spans, such as "2010-2012, 2020"."""
    runs = groupby(enumerate(sorted(years)), lambda entry: entry[1] - entry[0])
    spans = ([year for _, year in run] for _, run in runs)
    return ", ".join(f"{span[0]}-{span[-1]}" if span[1:] else str(span[0]) for span in spans)
