"""Options that several subcommands share."""

from collections.abc import Callable
from difflib import get_close_matches
from pathlib import Path
from typing import Any, TypeVar

import click

from fleet.names import EDITIONS, GWP_SETS
from outputs.formats import FORMATS
from reedbed.cancel import cancelled_by
from reedbed.progress import PROGRESS_FORMAT

Command = TypeVar("Command", bound=Callable[..., Any])


def _split_formats(
    context: click.Context, option: click.Parameter, given: str | None
) -> list[str] | None:
    if given is None:
        return None
    names = [name.strip().lower() for name in given.split(",")]
    for name in names:
        if name not in FORMATS:
            nearest = "".join(
                f' Did you mean "{near}"?' for near in get_close_matches(name, FORMATS, 1)
            )
            raise click.BadParameter(f'"{name}" is not one of {", ".join(FORMATS)}.{nearest}')
    return names


def _check_setting(
    context: click.Context, option: click.Parameter, given: str | None
) -> str | None:
    """Judge an option by the project file's own rule, but as bad usage."""
    if given is not None:
        from pydantic import ValidationError

        from reedbed.project import Project

        try:
            Project.model_validate({"sites": [{"path": "."}], str(option.name): given})
        except ValidationError as error:
            raise click.BadParameter(
                error.errors()[0]["msg"].removeprefix("Value error, ")
            ) from None
    return given


def _set_progress(context: click.Context, option: click.Parameter, given: str) -> None:
    context.meta[PROGRESS_FORMAT] = given


def _watch_for_cancel(context: click.Context, option: click.Parameter, given: Path | None) -> None:
    if given is not None:
        context.with_resource(cancelled_by(given))


method_option = click.option(
    "--method", type=click.Choice(EDITIONS, case_sensitive=False), help="The edition of the method."
)
language_option = click.option(
    "--language",
    metavar="CODE",
    callback=_check_setting,
    help="The language of maps, reports and the workbook: en, fr, es or zh.",
)
quiet_option = click.option("--quiet", "-q", is_flag=True, help="Show errors only.")
formats_option = click.option(
    "--formats",
    callback=_split_formats,
    metavar="LIST",
    help=f"What to write, from {', '.join(FORMATS)}. csv is always written.",
)


def program_options(command: Command) -> Command:
    """The options with which another program follows a command, and cancels it."""
    progress = click.option(
        "--progress",
        type=click.Choice(["text", "json"]),
        default="text",
        expose_value=False,
        callback=_set_progress,
        help="With json, progress and messages are JSON lines on standard error.",
    )
    cancel = click.option(
        "--cancel-file",
        type=click.Path(path_type=Path),
        metavar="FILE",
        expose_value=False,
        callback=_watch_for_cancel,
        help="Stop cleanly as soon as this file exists.",
    )
    return progress(cancel(command))


def project_overrides(command: Command) -> Command:
    """The options that replace a project file's top-level keys."""
    options = [
        method_option,
        click.option(
            "--years",
            metavar="YEARS",
            callback=_check_setting,
            help="A year, or a span such as 2010-2020.",
        ),
        click.option(
            "--country",
            metavar="CODE",
            callback=_check_setting,
            help="An ISO code, such as FR or BRA.",
        ),
        language_option,
        click.option(
            "--gwp",
            type=click.Choice(GWP_SETS, case_sensitive=False),
            metavar=f"[{'|'.join(GWP_SETS)}]",
            help="The warming potentials.",
        ),
    ]
    for option in reversed(options):
        command = option(command)
    return command
