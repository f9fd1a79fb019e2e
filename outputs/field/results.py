"""What every field tool's folder has: its tables, its findings and a list of its files."""

from collections.abc import Callable, Collection, Mapping
from pathlib import Path

import pandas as pd

from gis.findings import Findings
from outputs.csv_file import write_csv
from outputs.folder import files_in, staged
from outputs.summary import FORMAT, SUMMARY_FILE, write_json


def write_results(
    target: Path,
    command: str,
    inputs: Collection[Path],
    tables: Mapping[str, pd.DataFrame],
    findings: Findings,
    add_files: Callable[[Path], None] = lambda folder: None,
    **settings: object,
) -> None:
    """A table with no rows is not written.

    The generator names the command, so that no other takes the folder for its own.
    """
    generator = f"reedbed {command}"
    with staged(target, inputs, generator) as folder:
        for name, table in tables.items():
            if len(table):
                to_the_second = dict.fromkeys(table.select_dtypes("datetime"), "datetime64[s]")
                write_csv(folder / f"{name}.csv", table.astype(to_the_second))
        write_csv(folder / "findings.csv", findings.to_frame())
        add_files(folder)
        about = {"format": FORMAT, "generator": generator, "inputs": [p.name for p in inputs]}
        files = sorted([*files_in(folder), SUMMARY_FILE])
        write_json(folder / SUMMARY_FILE, about | settings | {"files": files})
