"""The project file's `[[activity]]`."""

from typing import Any

from pydantic import Field, field_validator

from fleet.factors.settings import Year
from fleet.register.schema import STEP_COLUMNS, YEARLY_COLUMNS
from fleet.register.settings import FilteredSource, Mapped, MappedColumn, Types, check_mapping


class ActivitySource(FilteredSource):
    """Values by site and year. They replace the register's."""

    columns: dict[str, Mapped] = Field(default_factory=dict)
    """From `site_id`, `year` and any yearly site column to the file's column."""
    year: Year | None = None
    """The year of every row, for a file with no year column."""
    types: Types = None
    """From the labels in its `type` column to types or shares."""

    @property
    def telling_column(self) -> str | None:
        """Another sheet with the same column of ids may hold further years."""
        return self.columns["site_id"].column if "site_id" in self.columns else "site_id"

    @field_validator("columns")
    @classmethod
    def _check_columns(cls, columns: dict[str, Any]) -> dict[str, MappedColumn]:
        check_mapping(columns, ["site_id", "year", *YEARLY_COLUMNS, *STEP_COLUMNS])
        return columns
