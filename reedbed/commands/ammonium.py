"""reedbed ammonium"""

from pathlib import Path
from typing import Any

import click

from reedbed.field.options import field_options, read_options


@click.group()
def ammonium() -> None:
    """Fit and predict ammonium release from old sediment."""


@ammonium.command()
@click.argument("incubations", type=click.Path(path_type=Path))
@field_options(out="ammonium-fits")
def fit(incubations: Path, out: Path, quiet: bool, **reading: Any) -> None:
    """Fit k_u and C_pw to incubation series.

    INCUBATIONS has a row for each sample: series, day, nh4_mg_l and depth_m, and optionally
    site_id and initial_mg_l.
    """
    from fleet.field.ammonium.fit import fit_incubations
    from gis.core.findings import Findings
    from outputs.field.write import write_incubations
    from reedbed.field.terminal import show_ending, show_incubations

    findings = Findings()
    fitted = fit_incubations(incubations, read_options(**reading), findings)
    write_incubations(fitted, out, [incubations], findings)
    if not quiet:
        show_incubations(fitted)
    show_ending(findings, out, quiet)


@ammonium.command()
@click.argument("wetlands", type=click.Path(path_type=Path))
@click.option(
    "--include",
    type=click.Path(path_type=Path),
    multiple=True,
    help="A file of [[ammonium]] entries, as `fit` writes. May be repeated.",
)
@field_options(out="ammonium-outlets")
def predict(
    wetlands: Path, include: tuple[Path, ...], out: Path, quiet: bool, **reading: Any
) -> None:
    """Predict outlet ammonium, with and without the release.

    WETLANDS has a row for each case: site_id, area_m2, flow_m3_day, tanks and nh4_in_mg_l, and
    optionally case (a label), effective_area_m2, k_n_m_day, organic_n_in_mg_l, k_a_m_day,
    uptake_g_m2_day, k_u_m_day and c_pw_mg_l.
    """
    from fleet.field.ammonium.tanks import predict_outlets
    from gis.core.findings import Findings
    from outputs.field.write import write_prediction
    from reedbed.field.terminal import show_ending, show_prediction
    from reedbed.project_file import load_project

    findings = Findings()
    # Loaded as a project, so that the entries mean here just what they mean in a run.
    loaded = load_project({"sites": [{"path": wetlands}], "include": list(map(str, include))}, {})
    prediction = predict_outlets(
        wetlands, read_options(**reading), loaded.settings.ammonium, findings
    )
    write_prediction(prediction, out, loaded.files, findings)
    if not quiet:
        show_prediction(prediction)
    show_ending(findings, out, quiet)
