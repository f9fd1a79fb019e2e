"""A table or layer whose column names have been read for their meaning."""

import re
from collections.abc import Collection, Iterator
from dataclasses import dataclass, field, replace
from datetime import date
from functools import cached_property
from pathlib import Path

import numpy as np
import pandas as pd

from fleet.autodetect.entry import UNTOLD, Entry, Guess, Section
from fleet.autodetect.lexicon import Lexicon
from fleet.autodetect.stated import TITLE_OF_ROLE, Stated
from fleet.autodetect.stated_units import StatedUnit, stated_unit
from gis.core.arrays import Mask
from gis.core.findings import Findings, InputError
from gis.core.source import Source
from gis.crs.transform import WGS84, reproject
from gis.geometry.ellipsoid import area_m2
from gis.geometry.repair import is_polygon
from gis.read.encoding import ENCODING_GUESSED
from gis.read.files import WORKBOOK_SUFFIXES, layer_names, read_table
from gis.read.layer_choice import WHICH_LAYER
from gis.read.numbers import IN_DOUBT
from gis.read.table import Table, fold

LEAST_NUMERIC_SHARE = 0.6
MOST_CELLS_IN_A_TITLE = 3
POLYGONS_MEASURED = 200
LARGEST_TYPICAL_PLANT_M2 = 200_000
_YEAR = r"(?:19|20)\d\d"
DATED = re.compile(rf"(?<!\d)({_YEAR})(?:(?:0[1-9]|1[0-2])(?:[0-2]\d|3[01]))?(?!\d)")
# Numbers, short words, and those for "total", "mean", "daily", "yearly", "date" and "treated".
_HARMLESS = re.compile(
    r"\d+|[a-z]{1,3}|(tota|gesamt|average|mean|moyen|medi[ao]|promedio|mitt|daily|journal|diari|"
    r"annu|anual|jahres|nombre|anzahl|dat[aeu]|fecha|treat|trat|trait|behandel|organi).*|"
    r"[总平均日年处理时间期数量]"
)


@dataclass(frozen=True)
class Heading:
    """A column's name, with the meanings and the unit found in it."""

    name: str
    meanings: frozenset[str]
    other_words: tuple[str, ...]
    unit: StatedUnit
    denied: bool = False
    """Whether it has a word such as "not", as in "Residents not connected"."""

    @property
    def strange_words(self) -> list[str]:
        """The words that are not understood, and that could change what it means."""
        return [word for word in self.other_words if not _HARMLESS.fullmatch(word)]

    def says(self, *meanings: str) -> bool:
        """Say whether the name has any of these meanings."""
        return not self.meanings.isdisjoint(meanings)


@dataclass(frozen=True)
class Dataset:
    """One table or layer of the user's, as `init` sees it."""

    table: Table
    headings: list[Heading]
    title: frozenset[str]
    """The meanings in the names of its file and layer."""
    role: str | None = None
    """What the user says that it is."""
    inventory_year: int | None = None
    _texts: dict[str, pd.Series] = field(default_factory=dict, init=False)
    _numbers: dict[str, pd.Series | None] = field(default_factory=dict, init=False)

    @property
    def path(self) -> Path:
        return self.table.source.path

    @property
    def stem(self) -> str:
        return self.table.source.layer or self.path.stem

    @property
    def has_polygons(self) -> bool:
        shapes = self.table.geometry
        return shapes is not None and bool(is_polygon(shapes.to_numpy()).any())

    @property
    def shared_names(self) -> list[str]:
        """The names that several columns have. Those columns are not used."""
        return sorted({*self.table.cells.columns} - {heading.name for heading in self.headings})

    @property
    def has_small_polygons(self) -> bool:
        """Whether its typical polygon is the size of a plant, not of a district."""
        shapes = self.table.geometry
        if shapes is None or shapes.crs is None or not self.has_polygons:
            return False
        sample = shapes[is_polygon(shapes.to_numpy())].head(POLYGONS_MEASURED)
        return bool(np.nanmedian(area_m2(reproject(sample, WGS84))) < LARGEST_TYPICAL_PLANT_M2)

    def __len__(self) -> int:
        return len(self.table.cells)

    def rows(self, keep: Mask | pd.Series) -> "Dataset":
        """Keep only the marked rows."""
        return replace(self, table=self.table.rows(pd.Series(keep).to_numpy(dtype=bool)))

    def saying(self, *meanings: str, but: Collection[str] = ()) -> list[Heading]:
        """List the headings that have one of the meanings and none of those in `but`."""
        return [h for h in self.headings if h.says(*meanings) and not h.says(*but)]

    def own(self, site_column: str) -> Heading | None:
        """The column that has one of Reedbed's own names."""
        return next((h for h in self.headings if fold(h.name) == fold(site_column)), None)

    def text(self, heading: Heading) -> pd.Series:
        """Read a column as text."""
        if heading.name not in self._texts:
            self._texts[heading.name] = self.table.text(heading.name)
        return self._texts[heading.name]

    def numbers(self, heading: Heading) -> pd.Series | None:
        """The column's numbers, or None if it is empty or mostly something else."""
        if heading.name not in self._numbers:
            self._numbers[heading.name] = self._read_numbers(heading)
        return self._numbers[heading.name]

    def _read_numbers(self, heading: Heading) -> pd.Series | None:
        parsed = self.table.numbers(heading.name)
        in_doubt = (parsed.problems == IN_DOUBT).sum()
        good = parsed.values.notna().sum() + in_doubt
        numeric = good > LEAST_NUMERIC_SHARE * (good + len(parsed.problems) - in_doubt)
        return parsed.values if numeric else None

    def about(self, year: int | None) -> "Dataset":
        """Name the inventory's year, unless the user has."""
        return self if self.inventory_year or not year else replace(self, inventory_year=year)

    @cached_property
    def year_in_name(self) -> int | None:
        """The one year in the name of its sheet, else of its file, its title or its folder."""
        years = set(self._named_years or years_in(_title(self.table)))
        if not years and re.fullmatch(_YEAR, folder := self.path.absolute().parent.name):
            years = {int(folder)}
        return years.pop() if len(years) == 1 and max(years) <= date.today().year else None

    @property
    def named_as_forecast(self) -> bool:
        """Whether its name has only years to come, and the user has given it no role."""
        return not self.role and min(self._named_years, default=0) > date.today().year

    @property
    def _named_years(self) -> list[int]:
        return self.stated_years() or self.stated_years(self.path.stem)

    def distance_in_years(self, heading: Heading) -> tuple[bool, int]:
        """Rank a column by the year in its name: the inventory's, then earlier, then later."""
        wanted = self.inventory_year or date.today().year
        year = max(self.stated_years(heading.name), default=wanted)
        return year > wanted, abs(year - wanted)

    def is_forecast(self, heading: Heading) -> bool:
        """Such as "POP_2042". A capacity is always meant for a year to come."""
        year = max(self.stated_years(heading.name), default=0)
        return year > date.today().year and not heading.says("design")

    def stated_years(self, text: str = "") -> list[int]:
        """List the years written in a text, or else in the file's name."""
        return years_in(text or self.stem)

    def entry(self, section: Section | None, summary: str) -> Entry:
        """Start a project-file entry for this dataset."""
        layer = self.table.source.layer
        key = "sheet" if self.path.suffix.lower() in WORKBOOK_SUFFIXES else "layer"
        entry = Entry(section, self.path, summary, Guess(key, layer) if layer else None)
        entry.samples = {h.name: next(iter(self.text(h).dropna()), "") for h in self.headings}
        if stated := self.table.source.encoding:
            entry.encoding = Guess("encoding", stated)
        for remark in self.table.remarks:
            if remark.kind == ENCODING_GUESSED:
                entry.warn(f"{remark.message} `init` takes --encoding too.", UNTOLD)
        return entry


def _title(table: Table) -> str:
    """The text above the header. The upper row of a header in two rows is no title."""
    names = fold(" ".join(table.cells.columns))
    rows = (row for row in table.titles if len(row) <= MOST_CELLS_IN_A_TITLE)
    return " ".join(cell for row in rows for cell in row if fold(cell) not in names)


def years_in(text: str) -> list[int]:
    """List the years written in a text, alone or at the start of a date such as 20201231."""
    return [int(year) for year in DATED.findall(text)]


def read_sheets(path: Path, lexicon: Lexicon, stated: Stated | None = None) -> Iterator[Dataset]:
    """Read every sheet or layer of a file."""
    stated = stated or Stated()
    for table in _tables(Source(path=path, encoding=stated.encoding(path))):
        folded = pd.Index([fold(name) for name in table.cells.columns])
        # A name that two columns share cannot be mapped.
        unique = table.cells.columns[~folded.duplicated(keep=False)]
        title = lexicon.find(f"{path.stem} {table.source.layer or ''}").meanings
        headings = [_heading(table, column, lexicon) for column in unique]
        role = stated.role(path, table.source.layer)
        title = TITLE_OF_ROLE.get(role or "", title)
        yield Dataset(table, headings, title, role, max(stated.years, default=None))


def _tables(source: Source) -> list[Table]:
    """The file's one table, or each of its sheets or layers that holds one."""
    try:
        return [read_table(source)]
    except InputError as error:
        if error.findings[0].code != WHICH_LAYER.code:
            raise
    tables, problems = [], Findings()
    for name in layer_names(source):
        with problems.carrying_on():
            tables.append(read_table(source.model_copy(update={"layer": name})))
    if not tables:
        problems.raise_errors()
    return tables


def _heading(table: Table, name: str, lexicon: Lexicon) -> Heading:
    unit, rest = stated_unit(table.heading(name))
    found = lexicon.find(rest)
    # "No" is left out, since it is also a number.
    denied = any(map(lexicon.denies, found.other_words))
    return Heading(name, found.meanings, found.other_words, unit, denied)
