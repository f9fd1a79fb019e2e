"""Which column holds the technology, and which of its labels are wetlands."""

from dataclasses import dataclass

import pandas as pd

from fleet.autodetect.entry import Guess, offered
from fleet.autodetect.sheet import Dataset, Heading
from fleet.register.vocabulary import MAY_BE_WETLAND, LabelMeaning, Labels
from gis.core.findings import counted

MOST_LABELS = 3_000
COMMONEST_TRIED = 100
LONGEST_LABEL_WORDS = 8
LEAST_RECOGNISED_SHARE = 0.3
WHY_LEFT_OUT = {
    "ambiguous": "may mean a wetland, or something else",
    "mixed": "names a wetland and another process, so the wetland may get only part of the load",
    "polishing": "a last stage: give it a [[sites]] entry of its own, with a `pretreatment`",
    "perhaps": "may be a wetland",
    "sludge": "treats sludge, which the method leaves out",
    "habitat": "a habitat project, which treats no wastewater",
    "stage": "a level or step of treatment",
    "other": "another kind of plant",
    "unrecognised": "not recognised",
}


@dataclass(frozen=True)
class LabelColumn:
    """A column that may name technologies, with the meaning of each label in it."""

    heading: Heading
    readings: dict[str, LabelMeaning]
    wetland_rows: int
    recognised_rows: int


def label_columns(sheet: Dataset, labels: Labels) -> list[LabelColumn]:
    """The columns that hold technologies, by their content or else their name, best first."""
    found = []
    for heading in sheet.headings:
        counts = sheet.text(heading).value_counts()
        named = heading.says("process") or heading is sheet.own("type")
        # "Mill Lane Reed Bed" is a name, and few sites share one.
        a_name = heading.says("name", "id", "elsewhere") and not heading.says("process", "kind")
        if counts.empty or len(counts) > MOST_LABELS or (a_name and 2 * len(counts) > counts.sum()):
            continue
        if not named and not _has_labels(counts.head(COMMONEST_TRIED), labels):
            continue
        readings = {label: labels.read(label) for label in counts.index}
        verdicts = pd.Series([reading.verdict for reading in readings.values()], counts.index)
        wetlands = int(counts[verdicts.isin(["wetland", "mixed", "polishing"])].sum())
        recognised = int(counts[~verdicts.isin(["unrecognised", "ambiguous", "stage"])].sum())
        evident = recognised >= LEAST_RECOGNISED_SHARE * counts.sum()
        if named or evident or (wetlands and heading.says("kind")):
            found.append(LabelColumn(heading, readings, wetlands, recognised))
    return sorted(found, key=_rank)


def _has_labels(counts: pd.Series, labels: Labels) -> bool:
    """Remarks and web addresses mention wetlands too, but at length."""
    short = (label for label in counts.index if len(label.split()) <= LONGEST_LABEL_WORDS)
    return any(
        labels.read(label).verdict != "unrecognised" for label in short if "://" not in label
    )


def _rank(column: LabelColumn) -> tuple[int, ...]:
    typed = any(r.verdict == "wetland" and r.type != "unknown" for r in column.readings.values())
    named = column.heading.says("process")
    return -column.wetland_rows, not typed, -column.recognised_rows, not named


def is_wetland(sheet: Dataset, column: LabelColumn) -> pd.Series:
    """Mark the rows whose label will be counted as a wetland."""
    return _cells(sheet, column).isin(_chosen(sheet, column))


def _cells(sheet: Dataset, column: LabelColumn) -> pd.Series:
    return sheet.text(column.heading).fillna("")


def _chosen(sheet: Dataset, column: LabelColumn) -> set[str]:
    """Blank and ambiguous labels are wetlands only in a register that lists nothing else."""
    cells = _cells(sheet, column)
    verdicts = {label: column.readings[label].verdict for label in cells.unique() if label}
    only_wetlands = set(verdicts.values()) <= {"wetland", "ambiguous"}
    if only_wetlands and 2 * (cells == "").sum() <= len(cells):
        return {*verdicts, ""}
    return {label for label, verdict in verdicts.items() if verdict == "wetland"}


def guess_types(sheet: Dataset, column: LabelColumn) -> list[Guess]:
    """Every label with its count, wetlands first, merging spellings as `types` does."""
    counts = _cells(sheet, column).value_counts().sort_index()
    counts = counts.sort_values(ascending=False, kind="stable")
    spelling = counts.index.map(lambda label: " ".join(label.casefold().split()))
    chosen = _chosen(sheet, column)
    guesses = []
    for _, same in counts.groupby(spelling, sort=False):
        label, rows = same.index[0], counted(same.sum(), "row")
        reading = column.readings.get(label, LabelMeaning("unrecognised"))
        if label in chosen:
            guesses.append(_wetland(label, reading, rows))
        else:
            why = WHY_LEFT_OUT[reading.verdict] if label else "blank"
            doubt = reading.verdict in MAY_BE_WETLAND
            guesses.append(offered(label, reading.type, f"{rows}; {why}", doubt))
    guesses.sort(key=lambda guess: (not guess.used, not guess.doubt))
    return guesses


def _wetland(label: str, reading: LabelMeaning, rows: str) -> Guess:
    if reading.stage:
        return Guess(label, {"type": reading.type, "pretreatment": reading.stage}, rows, doubt=True)
    if reading.type == "unknown":
        reason = f"{rows}; choose SF, HSSF or VSSF: unknown counts as SF, up to 40 times the CH4"
        return Guess(label, "unknown", reason, doubt=True)
    if not reading.complete:
        return Guess(label, reading.type, f"{rows}; not every word was understood", doubt=True)
    return Guess(label, reading.type, rows)
