"""The project file's `[parameters]` and `[[factors]]`."""

from typing import Annotated, Any, Literal, Self

import numpy as np
from pydantic import Field, field_validator, model_validator

from climate.legends import ClimateClass
from fleet.names import SiteType, Wastewater
from fleet.series.years import parse_years, year_spans
from gis.core.arrays import Floats, Ints
from gis.core.source import Section
from gis.read.cells import EARLIEST_YEAR, LATEST_YEAR

Amount = Annotated[float, Field(ge=0, strict=True)]
Year = Annotated[int, Field(ge=EARLIEST_YEAR, le=LATEST_YEAR)]
ByYear = Amount | Annotated[dict[Year, Amount], Field(min_length=1)]

PARAMETER_UNITS = {
    "bod_g_person_day": "g/person/day",
    "protein_kg_person_year": "kg/person/yr",
    "utilisation": "fraction",
    "sewage_bod_mg_l": "mg/L",
    "sewage_n_mg_l": "mg/L",
    "i_factor": "factor",
    "f_ind_com": "factor",
    "f_non_con": "factor",
    "n_hh": "factor",
}


def in_years(given: float | dict[int, float], years: Ints) -> Floats:
    """A value for each year: interpolated between the years given, and held beyond them."""
    if not isinstance(given, dict):
        return np.full(len(years), given, dtype=float)
    known = sorted(given)
    return np.interp(years, known, [given[year] for year in known])


def filled_in(given: float | dict[int, float], year: int) -> str:
    """Say how a year's value is found: "interpolated", "held", or "" if it was given."""
    if not isinstance(given, dict) or year in given:
        return ""
    return "interpolated" if min(given) < year < max(given) else "held"


class Parameter(Section):
    """A national value. A bare number, or a bare table of years, stands for `value`.

    Each year of such a table may also be written as { value = 55, low = 50, high = 60 }.
    """

    value: ByYear
    """A number, or a table from year to number."""
    low: ByYear | None = None
    """The lower end of its 95% range."""
    high: ByYear | None = None
    """The upper end of its 95% range."""
    source: str = ""
    """Where it comes from, as a reviewer would look it up."""

    @model_validator(mode="after")
    def _check_range(self) -> Self:
        ends = (self.low, self.value, self.high)
        years = np.array([0, *(year for end in ends if isinstance(end, dict) for year in end)])
        if (self.low is None) != (self.high is None):
            raise ValueError("give both `low` and `high`, or neither.")
        if not in_years(self.value, years).all():
            raise ValueError("expected more than 0. Leave the key out to use the default.")
        if self.low is not None and self.high is not None:
            low, value, high = (in_years(end, years) for end in (self.low, self.value, self.high))
            if (low > value).any() or (value > high).any():
                raise ValueError("`value` must lie between `low` and `high`.")
        return self


def _by_end(by_year: dict[Any, Any]) -> dict[str, Any]:
    """Turn { 1990 = { value = 50, low = 45, high = 55 }, ... } into a table for each end."""
    entries = {year: of if isinstance(of, dict) else {"value": of} for year, of in by_year.items()}
    keys = dict.fromkeys(key for entry in entries.values() for key in entry)
    ends = {key: {year: of[key] for year, of in entries.items() if key in of} for key in keys}
    sources = dict.fromkeys(map(str, ends.pop("source", {}).values()))
    if any(len(end) < len(entries) for end in ends.values()):
        raise ValueError("give every year a `value`, and either all or none a `low` and `high`.")
    return ends | {"source": "; ".join(sources)}


class Parameters(Section):
    """National values that replace the defaults."""

    bod_g_person_day: Parameter | None = None
    """BOD per person. Default: the country's in the 2006 Guidelines."""
    protein_kg_person_year: Parameter | None = None
    """Protein supply per person. Default: FAO's for 2017, where Reedbed has it."""
    garbage_disposal: bool = False
    """Whether kitchen waste commonly goes down the drain."""
    utilisation: Parameter | Literal["calibrate"] | None = None
    """The share of design capacity in use, or "calibrate" to take it from measured sites.
    Default: 1."""
    sewage_bod_mg_l: Parameter | None = None
    """The BOD of raw sewage, for domestic sites with only a flow. It has no default."""
    sewage_n_mg_l: Parameter | None = None
    """The same for nitrogen."""
    i_factor: Parameter | None = None
    """I, for the BOD that industry adds to collected sewage. Default: 1.25."""
    f_ind_com: Parameter | None = None
    """F_IND-COM, the same for nitrogen. Default: 1.25."""
    f_non_con: Parameter | None = None
    """F_NON-CON, for uneaten protein in the sewage. Default: by `garbage_disposal`."""
    n_hh: Parameter | None = None
    """N_HH, for nitrogen from household products. Only `ipcc-2019` has it."""
    area_m2_pe: Parameter | Literal["calibrate"] | None = None
    """Square metres for each p.e., or "calibrate" to take it from sites that have an area. It
    estimates the missing areas, for the land-use check alone. It has no default."""

    @field_validator(*PARAMETER_UNITS, "area_m2_pe", mode="before")
    @classmethod
    def _wrap_bare_value(cls, given: Any) -> Any:
        by_year = isinstance(given, dict) and all(str(key).isdigit() for key in given)
        if by_year and any(isinstance(entry, dict) for entry in given.values()):
            return _by_end(given)
        return {"value": given} if by_year or isinstance(given, int | float) else given

    def filled(self, year: int) -> dict[str, str]:
        """The parameters whose value for the year is interpolated or held."""
        given = {name: of.value for name, of in self if isinstance(of, Parameter)}
        return {name: how for name, value in given.items() if (how := filled_in(value, year))}


class NationalFactor(Section):
    """A Tier 2 factor, or with `site_id` a Tier 3 one. The most specific match wins."""

    name: Literal["mcf", "bo_bod", "bo_cod", "ef_n2o"]
    """Which factor it replaces."""
    value: Amount
    """In the default's unit: a fraction, kg CH4/kg BOD or COD, or kg N2O-N/kg N."""
    low: Amount | None = None
    """The lower end of its 95% range."""
    high: Amount | None = None
    """The upper end of its 95% range."""
    source: str = ""
    """Where it comes from, as a reviewer would look it up."""
    type: SiteType | None = None
    """Only this type. A flow type also covers that share of hybrid and other sites."""
    climate_zone: str | None = None
    """Only this zone of the climate map."""
    climate_class: ClimateClass | None = None
    """Only this climate class."""
    wastewater: Wastewater | None = None
    """Only this kind of wastewater."""
    site_id: str | None = Field(None, coerce_numbers_to_str=True)
    """Only this site."""
    years: str | None = None
    """Only these years, such as "2010-2024"."""

    @field_validator("years", mode="before")
    @classmethod
    def _as_spans(cls, given: Any) -> Any:
        return None if given is None else year_spans(parse_years(given)) or None

    @model_validator(mode="after")
    def _check_range(self) -> Self:
        if (most := max(self.value, self.high or 0)) > 1:
            raise ValueError(f"{self.name} cannot exceed 1, found {most:g}. Is it a percentage?")
        if (self.low is None) != (self.high is None):
            raise ValueError("give both `low` and `high`, or neither.")
        if (
            self.low is not None
            and self.high is not None
            and not self.low <= self.value <= self.high
        ):
            raise ValueError("`value` must lie between `low` and `high`.")
        return self

    @property
    def conditions(self) -> dict[str, str]:
        """The site columns and years that it is limited to, with their values."""
        keys = ("site_id", "type", "climate_zone", "climate_class", "wastewater", "years")
        return {key: value for key in keys if (value := getattr(self, key)) is not None}
