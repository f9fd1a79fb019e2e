"""The command line. Each module of `reedbed.commands` is one subcommand."""

import atexit
import gc
import pkgutil
import signal
import sys
from contextlib import suppress
from importlib import import_module
from typing import Any

import click

from gis.core.stopping import SIGNAL_STATUS, Stopped, stopping_cleanly
from reedbed import __version__, commands
from reedbed.progress import send_event, wants_json


class _Reedbed(click.Group):
    def invoke(self, context: click.Context) -> Any:
        try:
            with stopping_cleanly():
                return super().invoke(context)
        except (KeyboardInterrupt, Stopped) as stop:
            _say_cancelled()
            raise SystemExit(getattr(stop, "code", SIGNAL_STATUS + signal.SIGINT)) from None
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


def _say_cancelled() -> None:
    # After a hang-up there is no terminal to write to.
    with suppress(OSError):
        if wants_json():
            send_event("cancelled")
        else:
            click.echo("Cancelled. No results were left half written.", err=True)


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
    # A thread that comes back from numpy or GEOS would wait 5 ms each time for Python's lock.
    sys.setswitchinterval(0.0005)


for _module in pkgutil.iter_modules(commands.__path__):
    main.add_command(getattr(import_module(f"{commands.__name__}.{_module.name}"), _module.name))
