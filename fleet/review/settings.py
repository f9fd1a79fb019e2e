"""The project file's `[review]`."""

from collections.abc import Sequence
from pathlib import Path
from typing import Annotated, Any

from pydantic import Field, ValidationInfo, field_validator

from fleet.factors.settings import Amount, Year
from fleet.names import FlowType
from fleet.register.schema import INDUSTRIES
from fleet.series.years import year_spans
from gis.core.findings import FindingType, suggestion
from gis.core.source import Section

NO_FORM_YEAR = FindingType("error", "no-such-crt-year", "`crt_year` is not an inventory year")

Fraction = Annotated[float, Field(ge=0, le=1, strict=True)]


class Harvest(Section):
    """Plants taken from the wetlands in the last inventory year, in tonnes."""

    removed_t: Amount
    """What the operators removed."""
    in_other_sectors_t: Amount
    """What composting, burning, landfills and farmland count as coming from wetlands."""


class ReviewInputs(Section):
    """What the QA/QC checks and the official forms need. None of it changes an emission."""

    national_co2e_t: dict[Year, Annotated[float, Field(gt=0, strict=True)]] = Field(
        default_factory=dict
    )
    """From year to the country's total for all sectors, in tonnes of CO2 equivalent."""
    pathways_percent: dict[str, Amount] = Field(default_factory=dict)
    """From each treatment or discharge pathway, wetlands too, to its share of all wastewater."""
    other_mcfs: dict[FlowType, Annotated[list[Fraction], Field(min_length=1)]] = Field(
        default_factory=dict
    )
    """From flow type to a list of the MCFs that similar countries report."""
    industries: tuple[str, ...] | None = None
    """The industries known to treat wastewater in wetlands on site; `[]` if there are none."""
    harvest: Harvest | None = None
    """Harvested plants, here and in the other sectors."""
    jumps: dict[Year, Annotated[str, Field(min_length=1)]] = Field(default_factory=dict)
    """From year to the reason why emissions jump in it."""
    crt_year: Year | None = None
    """The year of the workbook's sheet `Table5.D`. Default: the last."""
    previous: Path | None = None
    """Last year's output folder, relative to the project file, for `report.docx`."""

    def form_year(self, years: Sequence[int]) -> int:
        """Choose the year of CRT Table 5.D among the inventory's years."""
        if self.crt_year is not None and self.crt_year not in years:
            raise NO_FORM_YEAR.error(
                f"`crt_year` under [review] is {self.crt_year}, but the inventory covers "
                f"{year_spans(years)}. Choose one of those years, or leave the key out."
            )
        return self.crt_year or int(years[-1])

    @field_validator("previous", mode="before")
    @classmethod
    def _resolve(cls, given: Any, info: ValidationInfo) -> Path | None:
        if given is None:
            return None
        if not isinstance(given, str | Path) or not str(given).strip() or min(str(given)) < " ":
            raise ValueError(f"expected a folder in quotes, written with /, found {given!r}.")
        folder: Path = (info.context or {}).get("folder", Path())
        return folder / str(given).replace("\\", "/")

    @field_validator("industries")
    @classmethod
    def _check_industries(cls, industries: tuple[str, ...] | None) -> tuple[str, ...] | None:
        for name in industries or ():
            if name not in INDUSTRIES:
                raise ValueError(f'"{name}" is not an industry. {suggestion(name, INDUSTRIES)}')
        return industries
