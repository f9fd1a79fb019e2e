"""The pipeline's `write` step."""

from collections.abc import Callable, Collection
from pathlib import Path
from pkgutil import resolve_name

from fleet.inventory import Inventory
from gis.core.findings import suggestion
from gis.core.language import ENGLISH, speaking
from outputs.folder.target import files_in, staged
from outputs.formats import FORMATS, OutputFormat
from outputs.tables.summary import SUMMARY_FILE, summary, write_json


def chosen_formats(formats: Collection[str] | None) -> list[OutputFormat]:
    """List what a run writes, in order: the named formats or the usual ones, and csv always."""
    for name in formats or ():
        if name not in FORMATS:
            raise ValueError(f'unknown format "{name}". {suggestion(name, FORMATS)}')
    return [
        output
        for name, output in FORMATS.items()
        if name == "csv" or (output.by_default if formats is None else name in formats)
    ]


def write_format(output: OutputFormat, inventory: Inventory, folder: Path) -> None:
    """Write one format in its language. It may run in any thread or process."""
    with speaking(inventory.language if output.translated else ENGLISH):
        resolve_name(output.writer)(inventory, folder)


def write_outputs(
    inventory: Inventory,
    target: Path,
    formats: Collection[str] | None,
    inputs: Collection[Path],
    progress: Callable[[str], None],
) -> list[str]:
    """Write the formats, and csv always. Returns the files written, relative to `target`."""
    chosen = chosen_formats(formats)
    with staged(target, inputs) as folder:
        for output in chosen:
            progress(f"Writing {output.writes}")
            write_format(output, inventory, folder)
        # The list tells the next run which files are Reedbed's to replace.
        files = sorted([*files_in(folder), SUMMARY_FILE])
        write_json(folder / SUMMARY_FILE, summary(inventory) | {"files": files})
    return files
