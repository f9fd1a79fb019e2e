"""The project file's `[review]`."""

from typing import Annotated

from pydantic import Field, field_validator

from fleet.factors.settings import Amount, Year
from fleet.names import FlowType
from fleet.register.schema import INDUSTRIES
from gis.core.findings import suggestion
from gis.core.source import Section

Fraction = Annotated[float, Field(ge=0, le=1, strict=True)]


class Harvest(Section):
    """Plants taken from the wetlands in the last inventory year, in tonnes."""

    removed_t: Amount
    """What the operators removed."""
    in_other_sectors_t: Amount
    """What composting, burning, landfills and farmland count as coming from wetlands."""


class ReviewInputs(Section):
    """What the QA/QC checks need from outside the register. None of it changes an emission."""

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

    @field_validator("industries")
    @classmethod
    def _check_industries(cls, industries: tuple[str, ...] | None) -> tuple[str, ...] | None:
        for name in industries or ():
            if name not in INDUSTRIES:
                raise ValueError(f'"{name}" is not an industry. {suggestion(name, INDUSTRIES)}')
        return industries
