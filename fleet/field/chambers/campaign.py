"""read -> fluxes -> daily means -> emissions -> factors"""

from dataclasses import dataclass

import pandas as pd

from fleet.factors.catalogue import default_values
from fleet.factors.settings import NationalFactor
from fleet.field.chambers import factors as ef
from fleet.field.chambers.days import daily_means
from fleet.field.chambers.emissions import season_fluxes, site_emissions, unit_emissions
from fleet.field.chambers.equations import emission_g_day
from fleet.field.chambers.readings import PLACE, SAMPLE_COLUMNS
from fleet.field.chambers.samples import Samples, to_fluxes
from fleet.field.chambers.units import UNIT_COLUMNS, unit_seasons
from fleet.field.plausibility import require_within_area
from fleet.field.records import ReadOptions, Records, TableLike, read_records
from fleet.names import GwpSet
from gis.core.findings import Findings


@dataclass(frozen=True)
class Campaign:
    """The tables are as users see them, with `low` and `high` the ends of a 95% interval."""

    gwp: GwpSet
    samples: Samples
    daily: pd.DataFrame
    schedules: pd.DataFrame
    by_unit: pd.DataFrame
    by_site: pd.DataFrame
    factors: pd.DataFrame
    tier_3: list[NationalFactor]
    tier_2: list[NationalFactor]


def assess_campaign(
    samples_file: TableLike,
    units_file: TableLike | None,
    reading: ReadOptions,
    gwp: GwpSet,
    findings: Findings,
) -> Campaign:
    """Turn chamber samples into fluxes and factors. `units_file` describes the units."""
    samples, units = _read(samples_file, units_file, reading, findings)
    daily, schedules = daily_means(samples.fluxes, samples.file, findings)
    by_unit = unit_emissions(season_fluxes(daily, findings), units)
    by_site = site_emissions(by_unit, findings)

    site_factors = ef.emission_factors(by_site, "site", findings)
    chosen = ef.inventory_factors(site_factors, by_site, findings)
    by_type = ef.type_factors(chosen, findings)
    factors = pd.concat([ef.emission_factors(by_unit, "unit", findings), site_factors, by_type])
    times = samples.fluxes["time"]
    source = f"Chamber campaign {samples.file}, {times.min():%Y-%m-%d} to {times.max():%Y-%m-%d}"

    area_m2 = daily.merge(units, how="left", on=PLACE)["area_m2"]
    daily["emission_g_day"] = emission_g_day(daily["flux_g_m2_min"], area_m2)
    by_unit = by_unit.dropna(subset="flux").astype({"chambers": int, "days": int})
    by_unit["flux_g_m2_min"] = [flux.value for flux in by_unit["flux"]]
    unit_columns = [*PLACE, "gas", "chambers", "days", "area_m2", "flux_g_m2_min", "emission"]
    by_site = by_site.rename(columns={"weight": "share_of_year"})
    by_site = by_site[["site_id", "season", "gas", "share_of_year", "emission"]]
    return Campaign(
        gwp=gwp,
        samples=samples,
        daily=daily,
        schedules=schedules,
        by_unit=_with_co2e(_spelt_out(by_unit[unit_columns], "emission", "emission_g_day"), gwp),
        by_site=_with_co2e(_spelt_out(by_site, "emission", "emission_g_day"), gwp),
        factors=_spelt_out(factors[ef.COLUMNS], "mean", "value"),
        tier_3=ef.as_settings(chosen, source, findings),
        tier_2=ef.as_settings(by_type, source, findings),
    )


def _read(
    samples_file: TableLike, units_file: TableLike | None, reading: ReadOptions, findings: Findings
) -> tuple[Samples, pd.DataFrame]:
    every_column = list({column.name: column for column in SAMPLE_COLUMNS + UNIT_COLUMNS}.values())
    reading.check_names(every_column)
    table = reading.open(samples_file, SAMPLE_COLUMNS)
    if units_file is None:
        readings = read_records(table, every_column, reading, findings)
        samples = to_fluxes(readings, findings)
        names = [column.name for column in UNIT_COLUMNS]
        described = readings.with_rows(readings.rows.loc[samples.rows, names])
    else:
        other = reading.open(units_file, UNIT_COLUMNS)
        readings = read_records(table, SAMPLE_COLUMNS, reading.for_one_of(table, other), findings)
        samples = to_fluxes(readings, findings)
        described = read_records(other, UNIT_COLUMNS, reading.for_one_of(other, table), findings)
    units = unit_seasons(described, samples.fluxes[PLACE].drop_duplicates(), findings)
    _check_chambers_fit(readings, samples.fluxes, units, findings)
    return samples, units


def _check_chambers_fit(
    readings: Records, fluxes: pd.DataFrame, units: pd.DataFrame, findings: Findings
) -> None:
    placed = fluxes.drop_duplicates("row").merge(units, on=PLACE).set_index("row")
    rows = readings.rows.assign(area_m2=placed["area_m2"])
    require_within_area("chamber_area_m2", readings.with_rows(rows), findings)
    findings.raise_errors()


def _spelt_out(table: pd.DataFrame, means: str, name: str) -> pd.DataFrame:
    """The table with a column of Means as three of numbers."""
    table = table.reset_index(drop=True)
    numbers = pd.DataFrame(
        [(mean.value, *mean.interval) for mean in table[means]], columns=[name, "low", "high"]
    )
    at = table.columns.get_loc(means)
    return pd.concat([table.iloc[:, :at], numbers, table.iloc[:, at + 1 :]], axis="columns")


def _with_co2e(table: pd.DataFrame, gwp: GwpSet) -> pd.DataFrame:
    """CO2 from wastewater is biogenic, so it has none."""
    potentials = {gas: default_values(f"gwp_{gas.lower()}")[gwp] for gas in ("CH4", "N2O")}
    return table.assign(co2e_g_day=table["emission_g_day"] * table["gas"].map(potentials))
