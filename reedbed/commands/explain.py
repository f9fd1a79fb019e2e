"""reedbed explain"""

from pathlib import Path

import click

from reedbed.options import program_options


@click.command()
@click.argument("folder", metavar="DIR", type=click.Path(path_type=Path))
@click.argument("site_id")
@click.option("--year", type=int, help="The year to explain. Default: the site's last.")
@program_options
def explain(folder: Path, site_id: str, year: int | None) -> None:
    """Show one site's result, step by step.

    DIR is an output folder. The inputs are not needed.
    """
    from outputs.explain.explanation import explanation
    from outputs.folder.stored import open_run
    from reedbed.terminal import standard_output

    standard_output().print(explanation(open_run(folder), site_id, year), soft_wrap=True)
