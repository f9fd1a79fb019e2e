"""A table of samples as fluxes: from flow-through chambers, from closed ones, or as given."""

import re
from dataclasses import dataclass

import pandas as pd

from fleet.field.chambers import equations as eq
from fleet.field.chambers.closures import FIT_COLUMNS, Closures, fit_closures
from fleet.field.chambers.flow_through import flow_through_fluxes
from fleet.field.chambers.readings import CHAMBER, GASES, UNNAMED, flux_column, has_reading
from fleet.field.chambers.standards import check_marked, check_standard
from fleet.field.columns import and_more
from fleet.field.matching import how_to_map, starts_like
from fleet.field.plausibility import COMPUTED_FLUXES, warn_outside
from fleet.field.records import Records
from fleet.register.headings import IGNORED_COLUMN
from gis.core.findings import Findings, InputError
from gis.read.table import BAD_VALUE, MISSING_COLUMN, fold

FLUX_COLUMNS = ["row", *CHAMBER, "gas", "time", "flux_g_m2_min"]
STANDARD_COLUMNS = ["row", "time", "gas", "certified", "reading", "reading_unit", "error_percent"]
IF_CLOSED = 'A closed chamber has no air flow: give its volume in litres as "chamber_volume_l"'
LIKE_A_FLUX = re.compile(r"^f|flux|emission|m ?2|\bha\b")


@dataclass(frozen=True)
class Samples:
    """The fluxes in a table of samples, with the closures and standard gases behind them."""

    file: str
    rows: pd.Index
    """The table's rows that were measured in the field."""
    fluxes: pd.DataFrame
    """The columns are `FLUX_COLUMNS`. A closure's `row` and `time` are those of its start."""
    closures: Closures
    standards: pd.DataFrame


def to_fluxes(records: Records, findings: Findings) -> Samples:
    """Turn the concentrations in a table of samples into fluxes, and add those that it gives."""
    rows = records.rows.assign(season=records.rows["season"].str.lower())
    is_standard = rows.filter(like="_standard_").notna().any(axis="columns")
    standards = records.with_rows(rows[is_standard])
    field = _field_rows(records.with_rows(rows[~is_standard]), standards, findings)
    fluxes = [_computed(field, gas, findings) for gas in GASES]

    gases = [gas for gas in GASES if has_reading(field.rows, gas).any()]
    read = pd.DataFrame({gas: has_reading(field.rows, gas) for gas in GASES}).any(axis="columns")
    flowing, closed = _by_kind(field.where(read), findings)
    for gas in gases:
        if (own := has_reading(flowing.rows, gas)).any():
            fluxes.append(flow_through_fluxes(flowing.where(own), gas, findings))
    closures = Closures(pd.DataFrame(columns=FIT_COLUMNS), pd.DataFrame())
    if len(closed.rows):
        closures = fit_closures(closed, gases, findings)
        fluxes.append(closures.fits.dropna(subset="flux_g_m2_min").set_index("row"))
    checks = [check_standard(standards, gas, findings) for gas in gases]
    findings.raise_errors()
    table = pd.concat([part for part in fluxes if len(part)]).reset_index(names="row")
    checked = pd.concat(checks) if checks else pd.DataFrame(columns=STANDARD_COLUMNS)
    measured = field.rows.index[field.rows["site_id"] != UNNAMED]
    return Samples(records.file, measured, table[FLUX_COLUMNS], closures, checked)


def _field_rows(records: Records, standards: Records, findings: Findings) -> Records:
    """The rows with a reading or a flux, each with all its labels and one source for each gas."""
    rows = records.rows.copy()
    described = rows[["air_flow_l_min", "chamber_volume_l"]].notna().any(axis="columns")
    for gas in GASES:
        both = has_reading(rows, gas) & rows[flux_column(gas)].notna()
        if (both & described).any():
            findings.add(
                IGNORED_COLUMN,
                f'column "{records.heading(flux_column(gas))}" is not used in rows that have the '
                "readings to work it out from. To use it, remove the readings.",
                file=records.file,
            )
        rows.loc[both & described, flux_column(gas)] = float("nan")
        rows.loc[both & ~described, rows.filter(regex=f"^{gas.lower()}_(pp|g_)").columns] = None
    given = [has_reading(rows, gas) | rows[flux_column(gas)].notna() for gas in GASES]
    rows = rows[pd.concat(given, axis="columns").any(axis="columns")]
    check_marked(standards, rows.empty, findings)
    if rows.empty:
        raise _no_readings(records)
    # A label is optional, but one that some rows lack would split a series in two.
    between_closures = rows["closure"].isna() & rows["closure"].notna().any()
    between_closures &= rows[[*CHAMBER, "air_flow_l_min"]].isna().all(axis="columns")
    labelled = records.with_rows(rows[~between_closures])
    labels = [name for name in CHAMBER[1:] if labelled.rows[name].notna().any()]
    labelled.require(["site_id", *labels], findings)
    records.with_rows(rows).require(["time"], findings)
    findings.raise_errors()
    return records.with_rows(rows.fillna(dict.fromkeys(CHAMBER, UNNAMED)))


def _no_readings(records: Records) -> InputError:
    hints = []
    for gas in GASES:
        reading, flux = records.columns[f"{gas.lower()}_ppm"], records.columns[flux_column(gas)]
        alike = [h for h in records.unread if starts_like(h, reading) or starts_like(h, flux)]
        for heading in alike[-1:]:
            is_flux = LIKE_A_FLUX.search(fold(heading))
            hints.append(f" {how_to_map(heading, flux if is_flux else reading)}.")
    return MISSING_COLUMN.error(
        'no gas readings. Name each column by gas and unit, such as "ch4_ppm" or "n2o_ppb", or for '
        f'a flux "ch4_mg_m2_h".{"".join(hints)}',
        file=records.file,
    )


def _computed(records: Records, gas: str, findings: Findings) -> pd.DataFrame:
    own = records.where(records.rows[flux_column(gas)].notna())
    warn_outside(COMPUTED_FLUXES[gas], own, findings)
    flux = own.rows[flux_column(gas)] / eq.MG_HOUR_PER_G_MIN
    return own.rows[CHAMBER].assign(gas=gas, time=own.rows["time"], flux_g_m2_min=flux)


def _by_kind(records: Records, findings: Findings) -> tuple[Records, Records]:
    """The readings of flow-through chambers, and those of closed ones."""
    rows = records.rows
    # A volume may be written once for each closure, so any in the table will do.
    closed = ~(rows["air_flow_l_min"] > 0) & rows["chamber_volume_l"].notna().any()
    flowing = records.where(~closed)
    if len(flowing.rows) and flowing.rows["air_flow_l_min"].isna().all():
        volume = records.columns["chamber_volume_l"]
        if any(starts_like(heading, volume) for heading in records.unread):
            flowing.require([volume.name], findings)
        else:
            message = (
                f"the chamber is not described. {IF_CLOSED}. A flow-through one needs an air flow. "
                "Add the column, or use --set chamber_volume_l=VALUE or --set air_flow_l_min=VALUE."
            )
            findings.add(MISSING_COLUMN, message, file=records.file)
    else:
        flowing.require(["air_flow_l_min"], findings)
    if len(still := flowing.rows.index[flowing.rows["air_flow_l_min"] == 0]):
        message = f'column "air_flow_l_min": 0 here{and_more(len(still))}. {IF_CLOSED}.'
        findings.add(BAD_VALUE, message, file=records.file, row=still[0])
    flowing.require(["chamber_area_m2"], findings)
    findings.raise_errors()
    return flowing, records.where(closed)
