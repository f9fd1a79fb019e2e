"""reedbed flux"""

from pathlib import Path
from typing import Any

import click

from fleet.names import GWP_SETS, GwpSet
from reedbed.field.options import field_options, read_options


@click.command()
@click.argument("samples", type=click.Path(path_type=Path))
@click.argument("units", type=click.Path(path_type=Path), required=False)
@field_options(out="flux-results")
@click.option(
    "--date-order",
    type=click.Choice(["dmy", "mdy", "ymd"]),
    help="The order of day, month and year, if the dates leave it in doubt.",
)
@click.option(
    "--gwp",
    type=click.Choice(GWP_SETS, case_sensitive=False),
    default="AR5",
    show_default=True,
    help="The warming potentials.",
)
def flux(
    samples: Path, units: Path | None, out: Path, gwp: GwpSet, quiet: bool, **reading: Any
) -> None:
    """Turn a chamber campaign into emission factors.

    SAMPLES has a row for each reading: time, site_id, unit, season, chamber, ch4_ppm, n2o_ppm,
    co2_ppm, chamber_area_m2 and temperature_c. A closed chamber also has chamber_volume_l and
    perhaps closure; a flow-through one has air_flow_l_min. Fluxes that are already computed need
    only their time, their labels, and a column such as ch4_mg_m2_h.

    UNITS has a row for each treatment unit and season: site_id, unit, season, type, area_m2,
    flow_m3_day, bod_in_mg_l, bod_out_mg_l, and the same for cod and n. These columns may be in
    SAMPLES instead.
    """
    from fleet.field.chambers.campaign import assess_campaign
    from gis.core.findings import Findings
    from outputs.field.write import write_campaign
    from reedbed.field.terminal import show_campaign, show_ending
    from reedbed.terminal import progress_line

    findings = Findings()
    with progress_line(quiet) as progress:
        progress(f"Reading {samples.name}")
        campaign = assess_campaign(samples, units, read_options(**reading), gwp, findings)
        progress("Writing tables and plots")
        write_campaign(campaign, out, [samples, *filter(None, [units])], findings)
    if not quiet:
        show_campaign(campaign)
    show_ending(findings, out, quiet)
