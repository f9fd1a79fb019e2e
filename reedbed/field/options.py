"""Options for reading field and laboratory tables."""

import codecs
from collections.abc import Callable, Mapping
from pathlib import Path
from typing import TYPE_CHECKING, Any

import click

from reedbed.options import Command

if TYPE_CHECKING:
    from fleet.field.records import ReadOptions

MAPPING = "columns."


def read_options(constants: Mapping[str, str], **others: Any) -> "ReadOptions":
    """Build the options for reading from a command's, among which `--set` also maps columns."""
    from fleet.field.records import ReadOptions, as_mapping

    columns: dict[str, dict[str, str]] = {}
    for key, value in constants.items():
        if key.startswith(MAPPING):
            name, _, part = key.removeprefix(MAPPING).partition(".")
            columns.setdefault(name, {})[part or "column"] = value
    values = {key: value for key, value in constants.items() if not key.startswith(MAPPING)}
    return ReadOptions(values, columns=as_mapping(columns), **others)


def _constants(
    context: click.Context, option: click.Parameter, given: tuple[str, ...]
) -> dict[str, str]:
    constants: dict[str, str] = {}
    for pair in given:
        name, _, value = (part.strip() for part in pair.partition("="))
        # As in a project file, a column that is mapped to nothing is passed over.
        if not name or not (value or (name.startswith(MAPPING) and "=" in pair)):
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
            help="One value for a column that is absent, or for its blanks. Or the file's own "
            "heading, as columns.COLUMN=HEADING, and its unit, as columns.COLUMN.unit=UNIT. May be "
            "repeated.",
        ),
        click.option(
            "--decimal", type=click.Choice([".", ","]), help="The decimal mark, if it is in doubt."
        ),
        click.option(
            "--encoding", callback=_encoding, help="The text encoding, if it cannot be detected."
        ),
        click.option("--quiet", "-q", is_flag=True, help="Show warnings and errors only."),
    ]

    def decorate(command: Command) -> Command:
        for option in reversed(options):
            command = option(command)
        return command

    return decorate
