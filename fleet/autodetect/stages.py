"""What comes before the wetland, where other rows or another column say so."""

from collections.abc import Iterator, Sequence

import pandas as pd

from fleet.autodetect.labels import LabelColumn, is_wetland, label_cells, rows_read_as, ticks
from fleet.autodetect.lexicon import Lexicon
from fleet.autodetect.sheet import Dataset, Heading
from fleet.register.schema import SITE_COLUMNS
from fleet.register.vocabulary import Labels
from gis.core.findings import counted, quoted
from gis.read.table import fold

PRETREATMENTS = SITE_COLUMNS["pretreatment"].choices
MOST_STAGE_LABELS = 40


def upstream_labels(sheet: Dataset, column: LabelColumn, ids: pd.Series) -> dict[str, str]:
    """With a row for each process: the labels of the stages before wetlands, and what each is.

    A settling tank or a biological stage comes first, unless the file gives another order.
    """
    labels, wetland = label_cells(sheet, column), is_wetland(sheet, column)
    stages = {
        label: of.stage for label, of in column.readings.items() if of.verdict in ("other", "stage")
    }
    order = _order(sheet, column, ids)
    wetland_order = order.where(wetland).groupby(ids).transform("min")
    beside = ~wetland & ids.notna() & ids.isin(ids[wetland].unique())
    comes_after = (order > wetland_order)[beside].groupby(labels[beside]).mean()
    found = {label: stages.get(label) for label in comes_after.index[comes_after < 0.5]}
    return {label: stage for label, stage in found.items() if stage}


def _order(sheet: Dataset, column: LabelColumn, ids: pd.Series) -> pd.Series:
    """Each row's place in its plant: its step number, else its level of treatment."""
    for heading in sheet.saying("step"):
        if (numbers := sheet.numbers(heading)) is not None:
            return numbers
    levels = {"primar": 1, "secondar": 2, "secundar": 2, "tertia": 3, "tercia": 3}
    for heading in sheet.headings:
        cells = sheet.text(heading)
        if heading is not column.heading and cells.nunique() <= MOST_STAGE_LABELS:
            stems = cells.str.lower().str.replace("air", "ar").str.extract(f"^({'|'.join(levels)})")
            if stems[0].nunique() > 1:
                return stems[0].map(levels).astype(float)
    return pd.Series(index=ids.index, dtype=float)


def stage_column(
    wetlands: Dataset, technology: LabelColumn | None, labels: Labels
) -> tuple[Heading, dict[str, str]] | None:
    """A column beside the technology that names pretreatments, and the one that each cell is."""
    for heading in sorted(wetlands.headings, key=lambda h: not _names_first_stage(h, labels)):
        cells = wetlands.text(heading).dropna().unique()
        if len(cells) > MOST_STAGE_LABELS or (technology and heading is technology.heading):
            continue
        if heading is wetlands.own("pretreatment") and {*map(fold, cells)} <= {*PRETREATMENTS}:
            return None
        readings = {cell: labels.read(cell) for cell in cells}
        if _names_first_stage(heading, labels):
            found = {c: fold(c) if fold(c) in PRETREATMENTS else readings[c].stage for c in cells}
        else:
            # With no heading to say so, a pond or a "primary treatment" may be the wetland itself.
            found = {
                c: r.stage
                for c, r in readings.items()
                if r.stage == "septic" and r.verdict == "stage" and not r.strange_words
            }
        if stages := {cell: stage for cell, stage in found.items() if stage}:
            return heading, stages
    return None


def _names_first_stage(heading: Heading, labels: Labels) -> bool:
    return heading.says("pretreatment") or "primary" in labels.meanings(heading.name)


def other_processes(
    wetlands: Dataset,
    columns: Sequence[LabelColumn],
    technology: LabelColumn | None,
    labels: Labels,
) -> Iterator[tuple[str, pd.Index]]:
    """Doubts about the wetlands for which a column beside the technology shows another process."""
    stage_heading, stages = stage_column(wetlands, technology, labels) or (None, {})
    labelled = {column.heading: column for column in columns if not column.ticked}
    for heading in wetlands.headings:
        is_technology = technology and heading is technology.heading
        if is_technology or "sludge" in labels.meanings(heading.name):
            continue
        reading = labels.read(heading.name)
        if heading in labelled:
            cells = wetlands.text(heading)
            last = [c for c in cells.dropna().unique() if "polishing" in labels.meanings(c)]
            found = rows_read_as(wetlands, labelled[heading], "other") | cells.isin(last)
            if heading is stage_heading:
                # These have become a pretreatment already.
                found &= ~cells.isin(list(stages))
            what = f"says {quoted(cells[found].unique(), 3)}"
        elif reading.stage and reading.verdict != "wetland" and not heading.says("secondary"):
            found, what = ticks(wetlands, heading), "is marked"
        else:
            continue
        if found.any():
            doubt = (
                f'"{heading.name}" {what} in {counted(found.sum(), "row")} of wetlands. If another '
                "stage comes first, the wetland gets less than is counted: give these rows an "
                "entry of their own, with `where` and `defaults.pretreatment`."
            )
            yield doubt, found.index[found]


def other_water(wetlands: Dataset, lexicon: Lexicon) -> tuple[str, pd.Index] | None:
    """A doubt about the wetlands that a column marks as taking no sewage, with their rows."""
    for heading in [] if wetlands.own("wastewater") else wetlands.headings:
        cells = wetlands.text(heading)
        if heading.says("name", "remark", "elsewhere") or cells.nunique() > MOST_STAGE_LABELS:
            continue
        kinds = [
            cell for cell in cells.dropna().unique() if "not_sewage" in lexicon.find(cell).meanings
        ]
        if len(rows := cells.index[cells.isin(kinds)]):
            doubt = (
                f'"{heading.name}" says {quoted(kinds, 3)} in {counted(len(rows), "row")} of '
                "wetlands, which count as treating domestic sewage. If they do not, give them an "
                "entry of their own, with `where` and `defaults.wastewater`."
            )
            return doubt, rows
    return None
