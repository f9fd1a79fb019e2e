"""reedbed diff"""

from pathlib import Path

import click


@click.command()
@click.argument("old", type=click.Path(path_type=Path))
@click.argument("new", type=click.Path(path_type=Path))
@click.option("--json", "as_json", is_flag=True, help="Print JSON, unrounded.")
def diff(old: Path, new: Path, as_json: bool) -> None:
    """Show why the results in two output folders differ.

    The change is split into sites added, sites removed, activity, factors and GWP.
    """
    import json

    from outputs.diff.comparison import comparison
    from outputs.diff.text import comparison_text
    from outputs.folder.stored import open_run
    from reedbed.terminal import standard_output

    compared = comparison(open_run(old), open_run(new))
    if as_json:
        click.echo(json.dumps(compared, indent=2, allow_nan=False))
    else:
        standard_output().print(comparison_text(compared), soft_wrap=True)
