"""Rows that repeat: counted once if they agree, an error if they do not."""

from collections.abc import Sequence

import pandas as pd

from gis.core.findings import Findings, FindingType, quoted

REPEATED_ROW = FindingType("note", "repeated-row", "Repeated rows, counted once")
CONFLICTING_ROWS = FindingType("error", "conflicting-rows", "Rows that describe one thing disagree")


def without_repeats(
    rows: pd.DataFrame, key: Sequence[str], compared: Sequence[str], findings: Findings
) -> pd.DataFrame:
    """One row for each key. `rows` has a unique index and the columns site_id, file and row."""
    key, compared = list(key), list(compared)
    twins = rows[rows.duplicated(key, keep=False)]
    if twins.empty:
        return rows
    copies = twins.duplicated([*key, *compared])
    findings.add_each(
        REPEATED_ROW, twins[copies], "The row repeats an earlier one, and counts once."
    )
    distinct = twins[~copies]
    later = distinct[distinct.duplicated(key)]
    first = later[key].merge(distinct.drop_duplicates(key), on=key).set_axis(later.index)
    differs = (later[compared] != first[compared]) & (
        later[compared].notna() | first[compared].notna()
    )
    findings.add_each(
        CONFLICTING_ROWS,
        later,
        (
            f'"{site_id}" is also in row {row} of {file}, with another '
            f"{quoted(differs.columns[columns])}. Remove one row, or give each its own id."
            for site_id, file, row, columns in zip(
                first["site_id"], first["file"], first["row"], differs.to_numpy(), strict=True
            )
        ),
    )
    return rows[~rows.duplicated(key)]
