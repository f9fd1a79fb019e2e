"""The pipeline's `write` step."""

from collections.abc import Callable, Collection
from contextlib import nullcontext
from pathlib import Path
from pkgutil import resolve_name

from fleet.inventory import Inventory
from gis.core.findings import suggestion
from gis.core.language import ENGLISH, speaking
from outputs.folder.target import files_in, refuse_previous, staged
from outputs.formats import FORMATS, OutputFormat
from outputs.second_process import SecondProcess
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
    second: SecondProcess | None = None,
) -> list[str]:
    """Write the formats, and csv always. Returns the files written, relative to `target`."""
    chosen = chosen_formats(formats)
    refuse_previous(target, inventory.review.previous)
    handed_over = [FORMATS[name] for name in second.formats(inventory)] if second else []
    with staged(target, inputs) as folder:
        with second.writing(inventory, folder) if second else nullcontext(lambda: False) as drawn:
            for output in (output for output in chosen if output not in handed_over):
                progress(f"Writing {output.writes}")
                write_format(output, inventory, folder)
            figures = summary(inventory)
            for output in handed_over:
                progress(f"Writing {output.writes}")
                if not drawn():
                    write_format(output, inventory, folder)
        # The list tells the next run which files are Reedbed's to replace.
        files = sorted([*files_in(folder), SUMMARY_FILE])
        write_json(folder / SUMMARY_FILE, figures | {"files": files})
    return files
