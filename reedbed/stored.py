"""An assessment as `explain` and `diff` read it, which is from an output folder."""

import shutil
import tempfile
import weakref
from collections.abc import Iterator, Mapping
from contextlib import contextmanager
from dataclasses import replace
from pathlib import Path
from typing import Any

from fleet.inventory import Inventory
from gis.core.findings import InputError
from outputs.folder.stored import StoredRun, open_run
from outputs.write import write_outputs


class ScratchRun:
    """An inventory's core tables, written to a temporary folder when they are first needed."""

    def __init__(self, inventory: Inventory) -> None:
        self._inventory = inventory
        self._run: StoredRun | None = None

    def open(self) -> StoredRun:
        """Open the folder. It lasts as long as this object."""
        # A copy may outlive the object that made the folder, and a system may clear it away.
        if self._run is None or not self._run.folder.is_dir():
            scratch = Path(tempfile.mkdtemp(prefix="reedbed-"))
            weakref.finalize(self, shutil.rmtree, scratch, ignore_errors=True)
            # The files may have changed since they were read, so their checksums would mislead.
            inventory = replace(self._inventory, input_files={})
            write_outputs(inventory, scratch / "run", ["manifest"], [], lambda step: None)
            self._run = open_run(scratch / "run")
        return self._run


@contextmanager
def calling_folders(names: Mapping[Path, str]) -> Iterator[None]:
    """Within the block, errors give these names in place of folders that the user never saw."""
    try:
        yield
    except InputError as error:
        found = error.findings
        for folder, name in names.items():
            found = [
                each._replace(
                    file=each.file.replace(str(folder), name),
                    message=each.message.replace(str(folder), name),
                )
                for each in found
            ]
        raise InputError(found) from None


class PlainText(str):
    """Text that a notebook shows as it is, without quotes or escapes."""

    __slots__ = ()

    def _repr_pretty_(self, printer: Any, cycle: bool) -> None:
        printer.text(str(self))
