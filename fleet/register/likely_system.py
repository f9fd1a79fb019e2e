"""Naming the likely coordinate system of a register in metres that states none."""

from collections.abc import Iterator, Mapping
from contextlib import contextmanager

import shapely

from fleet.register.schema import SITE_COLUMNS
from fleet.register.settings import MappedColumn
from fleet.register.values import parse
from gis.crs import MISSING_CRS
from gis.findings import InputError
from gis.guess_crs import crs_advice
from gis.read.table import Table


@contextmanager
def naming_likely_system(
    table: Table, matched: Mapping[str, MappedColumn], country: str | None
) -> Iterator[None]:
    """Adds to the error for a missing system the one that would put the sites in the country."""
    try:
        yield
    except InputError as error:
        first, *others = error.findings
        if country is None or first.code != MISSING_CRS.code:
            raise
        if table.geometry is not None and table.geometry.notna().any():
            x, y, _, _ = shapely.bounds(table.geometry.to_numpy()).T
        else:
            x, y = (parse(table, SITE_COLUMNS[a], matched[a]).values.to_numpy() for a in "xy")
        if not (advice := crs_advice(x, y, country)):
            raise
        problem = first.message.partition(" Set ")[0]
        message = f"{problem} Set this file's `crs` in the project file. {advice}"
        raise InputError([first._replace(message=message), *others]) from None
