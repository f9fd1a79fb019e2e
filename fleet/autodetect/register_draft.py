"""What is known of one register in one year, while its entries are drafted."""

from dataclasses import dataclass, field

import pandas as pd

from fleet.autodetect.entry import UNTOLD, Entry, Guess
from fleet.autodetect.labels import (
    LabelColumn,
    is_wetland,
)
from fleet.autodetect.sheet import Dataset
from fleet.register.plausibility import SIZE_COLUMNS


@dataclass(eq=False)
class RegisterDraft:
    """One register in one year, as far as it has been worked out."""

    rows: Dataset
    """Those that `where` keeps."""
    listed: Dataset
    """The rows of its year and country, in service or not."""
    labels: LabelColumn | None
    year: Guess | None = None
    where: list[Guess] = field(default_factory=list)
    country: Guess | None = None
    spoken_in: Guess | None = None
    """The country that its language suggests, which any other evidence overrules."""
    series: str = ""
    columns: list[Guess] = field(default_factory=list)
    entries: list[Entry] = field(default_factory=list)
    """One for each coordinate zone and stated pretreatment."""
    sites: pd.DataFrame = field(default_factory=pd.DataFrame)
    """The `listed` rows as site columns, as far as they are mapped."""
    at_stake: dict[str, pd.Index] = field(default_factory=dict)
    """For a doubt about whether some rows should count, those rows."""

    @property
    def wetlands(self) -> Dataset:
        """The wetland rows; all the rows if there are none, so that columns are still mapped."""
        chosen = None if self.labels is None else is_wetland(self.rows, self.labels)
        return self.rows.rows(chosen) if chosen is not None and chosen.any() else self.rows

    @property
    def wetland_sites(self) -> pd.DataFrame:
        """The wetlands that count, as site columns."""
        counts = self.wetlands.table.cells.index if self.has_wetlands else []
        return self.sites.loc[counts]

    @property
    def has_wetlands(self) -> bool:
        """Whether any of the rows that are kept is a wetland."""
        return len(self.rows) > 0 and (
            self.labels is None or bool(is_wetland(self.rows, self.labels).any())
        )

    @property
    def sizes_by_row(self) -> pd.Series:
        """The wetlands' people or p.e., from the first column that gives them."""
        return self.wetland_sites.reindex(columns=SIZE_COLUMNS).bfill(axis="columns").iloc[:, 0]

    @property
    def sizes(self) -> pd.Series:
        """The same by id; empty if they have no ids."""
        return self.sizes_by_row.groupby(self.sites["site_id"]).first()

    def doubt_rows(self, doubt: str, rows: pd.Index) -> None:
        """Add a doubt about whether some rows should count. It is weighed later."""
        self.entries[0].warn(doubt, UNTOLD)
        self.at_stake[doubt] = rows

    def keep(self, guess: Guess) -> None:
        """Add a `where` filter, and apply it unless it is only a suggestion."""
        self.where.append(guess)
        if guess.used:
            self.rows = self.rows.rows(passing(self.rows, guess))


def passing(sheet: Dataset, where: Guess) -> pd.Series:
    """Mark the rows that a `where` filter keeps."""
    return sheet.table.text(where.key).fillna("").isin(where.value)
