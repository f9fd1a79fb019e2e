"""Which column holds the technology, and which of its labels are wetlands."""

import re
from dataclasses import dataclass, field, replace

import pandas as pd

from fleet.autodetect.entry import Guess, offered
from fleet.autodetect.sheet import DATED, Dataset, Heading
from fleet.register.settings import Technology
from fleet.register.vocabulary import MAY_BE_WETLAND, LabelMeaning, Labels, built_in
from gis.core.findings import counted, quoted
from gis.read.table import fold

MOST_LABELS = 3_000
COMMONEST_TRIED = 100
LONGEST_LABEL_WORDS = 8
# A label has few words besides those that name processes. A title or a remark has many.
MOST_STRANGE_WORDS = 3
LEAST_RECOGNISED_SHARE = 0.3
WHY_LEFT_OUT = {
    "ambiguous": "may mean a wetland, or something else",
    "mixed": "names a wetland and another process, so the wetland may get only part of the load",
    "polishing": "a last stage, which receives only what the plant before it leaves",
    "perhaps": "may be a wetland, but is not plainly one in service",
    "habitat": "taken as a habitat project, which treats no wastewater",
    "sludge": "treats sludge, which the method leaves out",
    "stage": "a level or step of treatment",
    "other": "another kind of plant",
    "unrecognised": "not recognised",
}
NAMES_A_WETLAND = ("wetland", "mixed", "polishing")


@dataclass(frozen=True)
class LabelColumn:
    """A column that may name technologies, with the meaning of each label in it."""

    heading: Heading
    readings: dict[str, LabelMeaning]
    wetland_rows: int
    recognised_rows: int
    beside_other_plants: bool = False
    """Whether another column shows that the file lists other kinds of plant."""
    contradicted_rows: int = 0
    """Its wetlands for which another column names another kind of plant."""
    ticked: bool = False
    """Whether it holds yes and no. Its "no" names no other kind of plant."""
    spelt_out: dict[str, str] = field(default_factory=dict)
    """If its labels are codes, what another table says that each means."""

    @property
    def only_levels(self) -> bool:
        """Whether it gives levels or steps of treatment, and no kind of plant."""
        return {r.verdict for r in self.readings.values()} - {"unrecognised"} == {"stage"}


def label_columns(sheet: Dataset, labels: Labels) -> list[LabelColumn]:
    """The columns that hold technologies, by their content or else their name, best first."""
    found = []
    for heading in sheet.headings:
        counts = sheet.text(heading).value_counts()
        # "Discharge type" says where the water goes, but "municipal treatment" what is done to it.
        elsewhere = heading.says("outlet") or (
            heading.says("elsewhere") and not heading.says("kind")
        )
        elsewhere = elsewhere and not heading.says("process")
        if 0 < len(counts) <= MOST_LABELS and not (elsewhere or heading.says("pretreatment")):
            found.append(_ticked(sheet, heading, labels) or _labelled(sheet, heading, labels))
    columns = _of_one_year(sheet, list(filter(None, found)))
    return sorted((_beside(sheet, column, columns) for column in columns), key=_rank)


def _of_one_year(sheet: Dataset, columns: list[LabelColumn]) -> list[LabelColumn]:
    """Of the columns whose names differ only in a year, keep the inventory's."""
    if len(columns) < 2:
        return columns
    dated = sheet.about(sheet.year_in_name)
    nearest_first = sorted(columns, key=lambda of: dated.distance_in_years(of.heading))
    names = [DATED.sub("", column.heading.name) for column in nearest_first]
    kept = [nearest_first[names.index(name)].heading for name in names]
    return [column for column in columns if column.heading in kept]


def side_by_side(columns: list[LabelColumn]) -> list[LabelColumn]:
    """The best column and those like it: "Process 1" and "Process 2", or ticks for each type."""

    def family(column: LabelColumn) -> str:
        return "" if column.ticked else re.sub(r"[\W\d_]", "", column.heading.name).casefold()

    return [of for of in columns if of.wetland_rows and family(of) == family(columns[0])]


def _beside(sheet: Dataset, column: LabelColumn, columns: list[LabelColumn]) -> LabelColumn:
    """Note what the other columns say of the rows."""
    others = [rows_read_as(sheet, of, "other") for of in columns if of is not column]
    if not others:
        return column
    other_plant = pd.concat(others, axis="columns").any(axis="columns")
    contradicted = other_plant & rows_read_as(sheet, column, *NAMES_A_WETLAND)
    return replace(
        column,
        beside_other_plants=bool(other_plant.any()),
        contradicted_rows=int(contradicted.sum()),
    )


def rows_read_as(sheet: Dataset, column: LabelColumn, *verdicts: str) -> pd.Series:
    """Mark the rows whose label has one of these verdicts. A "no" has none."""
    verdicts = tuple(of for of in verdicts if of != "other" or not column.ticked)
    labels = [label for label, of in column.readings.items() if of.verdict in verdicts]
    return sheet.text(column.heading).isin(labels)


def _under(heading: Heading, reading: LabelMeaning, labels: Labels) -> LabelMeaning:
    """A reed bed under "Sludge treatment" treats sludge, and one under "Tertiary" polishes."""
    if reading.verdict not in NAMES_A_WETLAND:
        return reading
    meanings = labels.meanings(heading.name)
    if "sludge" in meanings:
        return LabelMeaning("sludge")
    if heading.says("closed_status") and not heading.says("present"):
        return replace(reading, verdict="perhaps", complete=False)
    # "Secondary or tertiary process" holds either.
    if "polishing" in meanings and not meanings & {"level", "primary"}:
        return replace(reading, verdict="polishing", stage="secondary", complete=False)
    return reading


def _labelled(sheet: Dataset, heading: Heading, labels: Labels) -> LabelColumn | None:
    counts = sheet.text(heading).value_counts()
    named = (heading.says("process") and not heading.says("remark")) or heading is sheet.own("type")
    if not named and not _has_labels(counts.head(COMMONEST_TRIED), labels):
        return None
    readings = {label: _under(heading, labels.read(label), labels) for label in counts.index}
    verdicts = pd.Series([reading.verdict for reading in readings.values()], counts.index)
    recognised = counts[~verdicts.isin(["unrecognised", "ambiguous"])]
    wetlands = int(counts[verdicts.isin(NAMES_A_WETLAND)].sum())
    column = LabelColumn(heading, readings, wetlands, int(recognised.sum()))
    repeated = 2 * len(counts) <= counts.sum()
    # "Mill Lane Reed Bed" is a name, and few sites share one.
    a_name = heading.says("name", "id") and not heading.says("process", "kind")
    a_name = a_name or heading.says("remark")
    if a_name and not repeated:
        return None
    if named:
        return column
    surroundings = set(map(fold, built_in("labels")["surroundings"]))
    if surroundings & set(map(fold, counts.index)):
        return None
    strange = pd.Series([len(readings[label].strange_words) for label in recognised.index])
    typical = strange.repeat(recognised.to_numpy()).median()
    if typical > MOST_STRANGE_WORDS or (typical > 0 and not repeated and not heading.says("kind")):
        return None
    plain = any(r.verdict == "wetland" and not r.strange_words for r in readings.values())
    evident = recognised.sum() >= LEAST_RECOGNISED_SHARE * counts.sum()
    hinted = (wetlands and heading.says("kind")) or (plain and not a_name)
    return column if evident or hinted else None


def _ticked(sheet: Dataset, heading: Heading, labels: Labels) -> LabelColumn | None:
    """A column such as "Reed bed" that holds yes and no, in a file with one for each process."""
    reading = labels.read(heading.name)
    if reading.verdict != "wetland" or len(reading.strange_words) > 2:
        return None
    cells, flags = sheet.text(heading), sheet.table.flags(heading.name)
    ticked = ticks(sheet, heading)
    if not (ticked | (flags.values == 0) | cells.isna()).all() or not ticked.any():
        return None
    readings = dict.fromkeys([*cells.dropna().unique(), ""], LabelMeaning("other"))
    readings |= dict.fromkeys(cells[ticked].unique(), replace(reading, complete=False))
    return LabelColumn(heading, readings, int(ticked.sum()), int(ticked.sum()), ticked=True)


def ticks(sheet: Dataset, heading: Heading) -> pd.Series:
    """Mark the rows that hold a yes or a cross."""
    return (sheet.table.flags(heading.name).values == 1) | sheet.text(heading).isin(["x", "X"])


def _has_labels(counts: pd.Series, labels: Labels) -> bool:
    """Remarks and web addresses mention wetlands too, but at length."""
    short = (label for label in counts.index if len(label.split()) <= LONGEST_LABEL_WORDS)
    return any(
        labels.read(label).verdict != "unrecognised" for label in short if "://" not in label
    )


def _rank(column: LabelColumn) -> tuple[int, ...]:
    typed = any(r.verdict == "wetland" and r.type != "unknown" for r in column.readings.values())
    named = column.heading.says("process")
    counts = any(r.verdict == "wetland" for r in column.readings.values())
    # A wetland beside "activated sludge" is a later stage, or where the water goes.
    return (
        not counts, column.contradicted_rows - column.wetland_rows, -column.wetland_rows,
        not typed, column.only_levels, -column.recognised_rows, not named,
    )  # fmt: skip


def is_wetland(sheet: Dataset, column: LabelColumn) -> pd.Series:
    """Mark the rows whose label will be counted as a wetland."""
    return label_cells(sheet, column).isin(_chosen(sheet, column))


def label_cells(sheet: Dataset, column: LabelColumn) -> pd.Series:
    """Give each row's label, with "" for a blank."""
    return sheet.text(column.heading).fillna("")


def _chosen(sheet: Dataset, column: LabelColumn) -> set[str]:
    """Blank and ambiguous labels are wetlands only in a register that lists nothing else."""
    cells = label_cells(sheet, column)
    if sheet.role == "wetlands":
        return set(cells.unique())
    verdicts = {label: column.readings[label].verdict for label in cells.unique() if label}
    # A filter may have left only wetlands, so the whole column decides.
    only_wetlands = {r.verdict for r in column.readings.values()} <= {"wetland", "ambiguous"}
    if only_wetlands and 2 * (cells == "").sum() <= len(cells):
        return set(verdicts) if column.beside_other_plants else {*verdicts, ""}
    return {label for label, verdict in verdicts.items() if verdict == "wetland"}


def guess_types(sheet: Dataset, column: LabelColumn, upstream: dict[str, str]) -> list[Guess]:
    """Every label with its count, wetlands first, merging spellings as `types` does.

    `upstream` gives the labels of the stages before a wetland, with the pretreatment that each is.
    """
    counts = label_cells(sheet, column).value_counts().sort_index()
    counts = counts.sort_values(ascending=False, kind="stable")
    spelling = counts.index.map(lambda label: " ".join(label.casefold().split()))
    chosen = _chosen(sheet, column)
    guesses = []
    for _, same in counts.groupby(spelling, sort=False):
        label, rows = same.index[0], counted(same.sum(), "row")
        rows += f' of "{column.spelt_out[label]}"' if label in column.spelt_out else ""
        reading = column.readings.get(label, LabelMeaning("unrecognised"))
        if label in chosen:
            guesses.append(_wetland(label, reading, rows))
        elif stage := next(filter(None, map(upstream.get, same.index)), None):
            reason = "no wetland, but taken to come before one where a plant has both"
            guesses.append(Guess(label, {"upstream": stage}, reason, doubt=True))
        else:
            why = WHY_LEFT_OUT[reading.verdict] if label else "blank"
            doubt = reading.verdict in (*MAY_BE_WETLAND, "habitat")
            value = _technology(reading) if doubt else "unknown"
            guesses.append(offered(label, value, f"{rows}; {why}", doubt))
    # A wetland that was missed is most likely among the labels that were not recognised.
    unread = WHY_LEFT_OUT["unrecognised"]
    guesses.sort(key=lambda guess: (not guess.used, not guess.doubt, unread not in guess.reason))
    return guesses


def _technology(reading: LabelMeaning) -> Technology:
    return {"type": reading.type, "pretreatment": reading.stage} if reading.stage else reading.type


def _wetland(label: str, reading: LabelMeaning, rows: str) -> Guess:
    guess = Guess(
        label, _technology(reading) if reading.verdict in NAMES_A_WETLAND else reading.type, rows
    )
    if reading.strange_words:
        words = quoted(reading.strange_words, 4)
        guess = guess.doubted(f"not understood: {words}, so make sure that it treats wastewater")
    elif not label:
        guess = guess.doubted("no label, so make sure that they are wetlands")
    elif not reading.complete:
        guess = guess.doubted(
            "make sure that the wetland gets all the water, after any stage named"
        )
    if reading.type == "unknown":
        return guess.doubted("choose SF, HSSF or VSSF: unknown counts as SF")
    return guess
