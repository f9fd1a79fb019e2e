"""Doubts about which of a register's rows should count as wetlands."""

import pandas as pd

from fleet.autodetect.entry import UNTOLD
from fleet.autodetect.labels import (
    NAMES_A_WETLAND,
    LabelColumn,
    is_wetland,
    rows_read_as,
    side_by_side,
)
from fleet.autodetect.lexicon import Lexicon
from fleet.autodetect.register_draft import RegisterDraft
from fleet.autodetect.stages import other_processes, other_water
from gis.core.findings import counted
from gis.read.codes import among

# Few treatment wetlands serve a town.
LARGE_PLANT_PE = 20_000


def doubt_wetlands(draft: RegisterDraft, labels: list[LabelColumn], lexicon: Lexicon) -> None:
    """Add what the other columns say against counting some of the wetlands as drafted."""
    wetlands = draft.wetlands
    if found := other_water(wetlands, lexicon):
        draft.doubt_rows(*found)
    for found in other_processes(wetlands, labels, draft.labels, lexicon.labels):
        draft.doubt_rows(*found)
    for column in side_by_side(labels):
        if column is not draft.labels and (both := is_wetland(wetlands, column)).any():
            doubt = (
                f'"{column.heading.name}" names a second wetland in {counted(both.sum(), "row")}. '
                "Each counts once, with the type in this entry. Make it hybrid if the two differ."
            )
            draft.entries[0].warn(doubt, UNTOLD)
    sizes = draft.sizes_by_row
    if len(large := sizes[sizes > LARGE_PLANT_PE]):
        doubt = (
            f"The size is over {LARGE_PLANT_PE:,} people in {counted(len(large), 'row')} "
            f"of wetlands. The largest is {large.max():,.0f}, in row {large.idxmax()}. Few "
            "wetlands treat so much: it may be a last stage, or the number may stand for a blank."
        )
        draft.doubt_rows(doubt, large.index)


def note_other_labels(parts: list[RegisterDraft], labels: list[LabelColumn]) -> None:
    """Doubt the rows that are not counted, where another column names a wetland."""
    draft = parts[0]
    others = [column for column in labels if column is not draft.labels]
    rows = draft.rows.table.cells.index
    wetlands = pd.concat(part.wetland_sites for part in parts)
    left_out = ~among(draft.sites["site_id"][rows], wetlands["site_id"]) & ~rows.isin(
        wetlands.index
    )
    for column in others:
        named = rows_read_as(draft.rows, column, *NAMES_A_WETLAND)
        if len(missed := rows[named & left_out]):
            doubt = (
                f'"{column.heading.name}" names a wetland in {counted(len(missed), "more row")}, '
                "not counted. To count them, add an entry with that column as `type`, and a "
                "`pretreatment` if they are a later stage."
            )
            draft.doubt_rows(doubt, missed)
