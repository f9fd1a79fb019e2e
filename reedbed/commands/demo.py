"""reedbed demo"""

from pathlib import Path

import click

from reedbed.commands.run import run
from reedbed.options import formats_option, language_option, quiet_option


@click.command()
@click.argument("folder", type=click.Path(path_type=Path), default="reedbed-demo")
@language_option
@formats_option
@quiet_option
@click.pass_context
def demo(
    context: click.Context,
    folder: Path,
    language: str | None,
    formats: list[str] | None,
    quiet: bool,
) -> None:
    """Write an example project with invented data, and run it.

    It goes in FOLDER (default: reedbed-demo), with the outputs in FOLDER/results.
    """
    from reedbed.demo.project import write_demo
    from reedbed.terminal import progress_line

    with progress_line(quiet) as progress:
        progress(f"Inventing a fleet in {folder}")
        project = write_demo(folder)
    context.invoke(
        run,
        project=project,
        out=folder / "results",
        language=language,
        formats=formats,
        quiet=quiet,
    )
