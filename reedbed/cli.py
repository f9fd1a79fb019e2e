"""The command line. Each module of `reedbed.commands` is one subcommand."""

import atexit
import gc
import pkgutil
from importlib import import_module
from typing import Any

import click

from reedbed import __version__, commands


class _Reedbed(click.Group):
    def invoke(self, context: click.Context) -> Any:
        try:
            return super().invoke(context)
        except (click.ClickException, click.exceptions.Exit, click.Abort):
            raise
        except Exception as error:
            # Imported late, like all that needs pandas, to keep `--help` quick.
            from gis.core.findings import InputError
            from reedbed.terminal import show_errors

            if not isinstance(error, InputError):
                raise
            show_errors(error.findings)
            context.exit(1)


@click.group(cls=_Reedbed, context_settings={"help_option_names": ["-h", "--help"]})
@click.version_option(__version__, prog_name="reedbed")
def main() -> None:
    """Greenhouse-gas inventories of treatment wetlands, by the IPCC Wetlands Supplement.

    New here? Try `reedbed demo`.
    """
    # Every geometry is an object, and by default the collector walks them all again and again,
    # and once more at exit.
    gc.set_threshold(200_000, 50, 100)
    atexit.register(gc.freeze)


for _module in pkgutil.iter_modules(commands.__path__):
    main.add_command(getattr(import_module(f"{commands.__name__}.{_module.name}"), _module.name))
