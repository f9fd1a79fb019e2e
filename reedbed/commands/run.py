"""reedbed run"""

from pathlib import Path

import click

from gis.core.cores import available_cores
from outputs.second_process import second_process
from reedbed.options import formats_option, program_options, project_overrides, quiet_option
from reedbed.progress import PIPELINE_STEPS, send_event, wants_json


@click.command()
@click.argument("project", type=click.Path(path_type=Path))
@click.option(
    "--out",
    "-o",
    type=click.Path(path_type=Path),
    default="results",
    show_default=True,
    help="The output folder.",
)
@project_overrides
@formats_option
@click.option(
    "--workers", type=click.IntRange(1, 256), metavar="N", help="Cores to use. Default: all."
)
@click.option("--scheduler", metavar="ADDRESS", help="Run the spatial work on this Dask cluster.")
@quiet_option
@program_options
def run(
    project: Path,
    out: Path,
    formats: list[str] | None,
    workers: int | None,
    scheduler: str | None,
    quiet: bool,
    **overrides: str | None,
) -> None:
    """Compute the inventory and write its outputs.

    PROJECT is a project file, or a bare sites file that uses Reedbed's column names.
    """
    # First of all, so that both processes load their libraries at the same time.
    cores = workers or available_cores()
    second = click.get_current_context().with_resource(second_process(formats, cores))

    from gis.core.findings import Findings
    from gis.core.workers import using_workers
    from outputs.folder.target import check_target
    from outputs.write import chosen_formats, write_outputs
    from reedbed.pipeline import build_inventory
    from reedbed.project_file import load_project
    from reedbed.terminal import progress_line, show_results, standard_error

    loaded = load_project(project, overrides)
    check_target(out, loaded.files)
    steps = PIPELINE_STEPS + len(chosen_formats(formats))
    with (
        progress_line(quiet, steps) as progress,
        using_workers(workers, scheduler, standard_error().print),
    ):
        inventory = build_inventory(loaded.settings, Findings(), progress, loaded.files)
        written = write_outputs(inventory, out, formats, loaded.files, progress, second)
    if not quiet:
        show_results(inventory, out, written)
    if wants_json():
        send_event("done", folder=str(out.absolute()), files=written)
