"""`reedbed.flux`: a chamber campaign from Python."""

import os
from collections.abc import Mapping
from pathlib import Path
from typing import Any, Literal

import pandas as pd

from fleet.field.chambers.campaign import Campaign, assess_campaign
from fleet.field.records import ReadOptions, TableLike, as_mapping
from fleet.names import GWP_SETS
from gis.core.findings import Findings, counted, suggestion
from gis.read.timestamps import DATE_ORDERS, DateOrder
from outputs.field.write import campaign_tables, write_campaign


def flux(
    samples: pd.DataFrame | str | os.PathLike[str],
    units: pd.DataFrame | str | os.PathLike[str] | None = None,
    *,
    constants: Mapping[str, float | str] | None = None,
    columns: Mapping[str, str | Mapping[str, Any]] | None = None,
    gwp: str = "AR5",
    date_order: DateOrder | None = None,
    decimal: Literal[".", ","] | None = None,
    encoding: str | None = None,
) -> "FluxResults":
    """Turn a chamber campaign into fluxes and emission factors. Nothing is written.

    `samples` and `units` are frames or files, with the columns that `reedbed flux` reads.
    `constants` gives one value for a column that is absent, or for its blanks. `columns` names the
    tables' own headings and units, as a register's does.

    Raises InputError, listing every problem, if the input cannot be used.
    """
    potentials = next((name for name in GWP_SETS if name == gwp.upper()), None)
    if potentials is None:
        raise ValueError(f'unknown gwp "{gwp}". {suggestion(gwp, GWP_SETS)}')
    if date_order is not None and date_order not in DATE_ORDERS:
        raise ValueError(
            f'unknown date_order "{date_order}". {suggestion(date_order, DATE_ORDERS)}'
        )
    tables: list[TableLike] = [
        given if isinstance(given, pd.DataFrame) else Path(given)
        for given in (samples, units)
        if given is not None
    ]
    reading = ReadOptions(constants or {}, date_order, decimal, encoding, as_mapping(columns or {}))
    findings, described = Findings(), None if units is None else tables[1]
    campaign = assess_campaign(tables[0], described, reading, potentials, findings)
    return FluxResults(campaign, findings, [t.resolve() for t in tables if isinstance(t, Path)])


class FluxResults:
    """The results of `flux`. Each table is a fresh copy, with the columns of its output file."""

    def __init__(self, campaign: Campaign, findings: Findings, inputs: list[Path]) -> None:
        self._campaign, self._findings, self._inputs = campaign, findings, inputs

    def __repr__(self) -> str:
        sites = counted(self._campaign.by_site["site_id"].nunique(), "site")
        warnings = [f"Warning: {found}" for found in self._findings if found.severity == "warning"]
        title = f"<FluxResults: {sites}, {counted(len(self.entries), 'factor')}>"
        return "\n".join([title, *warnings])

    def _table(self, name: str) -> pd.DataFrame:
        return campaign_tables(self._campaign)[name].copy()

    @property
    def fluxes(self) -> pd.DataFrame:
        """The flux of each reading or closure."""
        return self._table("fluxes")

    @property
    def closures(self) -> pd.DataFrame:
        """The fit of each closure and gas, with its flag."""
        return self._table("closures")

    @property
    def daily(self) -> pd.DataFrame:
        """The mean of each chamber's day."""
        return self._table("daily")

    @property
    def unit_emissions(self) -> pd.DataFrame:
        """Grams a day by treatment unit, season and gas."""
        return self._table("unit_emissions")

    @property
    def site_emissions(self) -> pd.DataFrame:
        """Grams a day by site, season and gas. The row with no season is the year's mean."""
        return self._table("site_emissions")

    @property
    def factors(self) -> pd.DataFrame:
        """Every factor, by unit, site and type."""
        return self._table("factors")

    @property
    def findings(self) -> pd.DataFrame:
        """Warnings and notes."""
        return self._findings.to_frame()

    @property
    def entries(self) -> list[dict[str, Any]]:
        """The Tier 3 and Tier 2 factors, to pass to `assess` as a project's `factors`."""
        entries = [*self._campaign.tier_3, *self._campaign.tier_2]
        return [entry.model_dump(exclude_none=True) for entry in entries]

    def write(self, folder: str | os.PathLike[str]) -> list[Path]:
        """Write the tables, factors and plots, and return the files written."""
        written = write_campaign(self._campaign, Path(folder), self._inputs, self._findings)
        return [Path(folder, name) for name in written]
