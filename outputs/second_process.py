"""A second process that draws the maps and the brief while this one writes the other outputs.

Drawing holds Python's lock, so a thread would gain nothing. The process starts with the run, and
loads its libraries while the inventory is worked out. It is a plain new interpreter, never a fork.
"""

import gc
import json
import pickle
import shutil
import subprocess
import sys
from collections.abc import Callable, Collection, Iterator
from contextlib import ExitStack, contextmanager, suppress
from dataclasses import dataclass
from pathlib import Path
from pkgutil import resolve_name
from typing import TYPE_CHECKING

from outputs.formats import FORMATS

if TYPE_CHECKING:
    from fleet.inventory import Inventory

DRAWN_FORMATS = ("maps", "pdf")
# The process gets its own copy of the inventory, which would double a very large run's memory.
MOST_SITE_YEARS = 300_000
LONG_WORKBOOK_ROWS = 10_000
START = (
    "import json, sys; sys.path[:] = json.loads(sys.argv[1]); "
    "from outputs.second_process import serve; serve()"
)


@dataclass(frozen=True)
class SecondProcess:
    """A process that waits for an inventory, to write some of the `wanted` formats."""

    wanted: Collection[str]
    process: "subprocess.Popen[bytes]"

    def formats(self, inventory: "Inventory") -> list[str]:
        """Choose its share of the formats, so that both processes end at about the same time."""
        rows = len(inventory.site_years)
        share = (*DRAWN_FORMATS, "xlsx") if rows > LONG_WORKBOOK_ROWS else DRAWN_FORMATS
        return [name for name in share if name in self.wanted and rows <= MOST_SITE_YEARS]

    @contextmanager
    def writing(self, inventory: "Inventory", folder: Path) -> Iterator[Callable[[], bool]]:
        """Hand the inventory over. The block gets a function that waits for the files.

        That function says whether they are in `folder`. If not, the caller writes them itself, and
        so meets any error with its proper message.
        """
        from gis.core.findings import FINDING_TYPES
        from gis.core.workers import alongside

        if not (formats := self.formats(inventory)):
            self.process.kill()
            yield lambda: False
            return
        own = folder / ".drawn"
        own.mkdir()
        job = pickle.dumps(
            (inventory, FINDING_TYPES, formats, own.absolute()), pickle.HIGHEST_PROTOCOL
        )
        with ExitStack() as stack:
            stack.callback(shutil.rmtree, own, ignore_errors=True)
            ended = stack.enter_context(alongside(lambda: self.process.communicate(job)))
            stack.callback(self.process.kill)

            def succeeded() -> bool:
                with suppress(OSError):
                    ended()
                for path in own.iterdir() if self.process.returncode == 0 else ():
                    path.rename(folder / path.name)
                return self.process.returncode == 0

            yield succeeded


@contextmanager
def second_process(formats: Collection[str] | None, cores: int) -> Iterator[SecondProcess | None]:
    """Start the process, if there is a core for it and something to draw."""
    wanted = FORMATS if formats is None else formats
    if cores < 2 or "maps" not in wanted:
        yield None
        return
    command = [sys.executable, "-c", START, json.dumps(sys.path)]
    quiet = subprocess.DEVNULL
    try:
        process = subprocess.Popen(command, stdin=subprocess.PIPE, stdout=quiet, stderr=quiet)
    except OSError:
        yield None
        return
    with process:
        try:
            yield SecondProcess(wanted, process)
        finally:
            process.kill()


def serve() -> None:
    """Be the second process: read an inventory from standard input, and write its formats."""
    gc.disable()
    from gis.core.findings import FINDING_TYPES
    from outputs.maps.basemap import world
    from outputs.write import write_format

    for name in DRAWN_FORMATS:
        resolve_name(FORMATS[name].writer)
    world()
    inventory, finding_types, formats, folder = pickle.loads(sys.stdin.buffer.read())
    # Each type is declared beside the code that raises it, which this process never imports.
    FINDING_TYPES.update(finding_types)
    gc.freeze()
    gc.enable()
    for name in formats:
        write_format(FORMATS[name], inventory, folder)
