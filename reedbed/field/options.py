"""Options for reading field and laboratory tables."""

import codecs
from collections.abc import Callable
from pathlib import Path

import click

from reedbed.options import Command, quiet_option


def _constants(
    context: click.Context, option: click.Parameter, given: tuple[str, ...]
) -> dict[str, str]:
    constants: dict[str, str] = {}
    for pair in given:
        name, _, value = (part.strip() for part in pair.partition("="))
        if not name or not value:
            raise click.BadParameter(f'expected COLUMN=VALUE, found "{pair}".')
        if constants.setdefault(name.lower(), value) != value:
            raise click.BadParameter(f'"{name}" is given two values.')
    return constants


def _encoding(context: click.Context, option: click.Parameter, given: str | None) -> str | None:
    try:
        return given and codecs.lookup(given).name
    except LookupError:
        raise click.BadParameter(f'"{given}" is not an encoding. Try utf-8 or cp1252.') from None


def field_options(out: str) -> Callable[[Command], Command]:
    """`--out`, which defaults to `out`, `--quiet`, and the options for reading."""
    options = [
        click.option(
            "--out",
            "-o",
            type=click.Path(path_type=Path),
            default=out,
            show_default=True,
            help="The output folder.",
        ),
        click.option(
            "--set",
            "constants",
            multiple=True,
            metavar="COLUMN=VALUE",
            callback=_constants,
            help="One value for a column that is absent, or for its blanks. May be repeated.",
        ),
        click.option(
            "--decimal", type=click.Choice([".", ","]), help="The decimal mark, if it is in doubt."
        ),
        click.option(
            "--encoding", callback=_encoding, help="The text encoding, if it cannot be detected."
        ),
        quiet_option,
    ]

    def decorate(command: Command) -> Command:
        for option in reversed(options):
            command = option(command)
        return command

    return decorate
