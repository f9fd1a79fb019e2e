"""The schema of the project file."""

import os
from typing import Annotated, Any, Literal, Self

from pydantic import Field, field_validator, model_validator

from climate.maps import ClimateSource
from fleet.catchments.layers import CatchmentSource, PopulationSource
from fleet.factors.settings import NationalFactor, Parameters
from fleet.land_use.maps import LandUseSource, check_one_official
from fleet.location.regions import RegionSource
from fleet.names import EDITIONS, GWP_SETS, Edition, GwpSet
from fleet.register.attributes import AttributeSource
from fleet.register.settings import Register
from fleet.register.unlisted import UnlistedGroup
from fleet.review.settings import ReviewInputs
from fleet.screens.aging import AmmoniumValues
from fleet.series.settings import ActivitySource
from fleet.series.years import parse_years
from fleet.survey.answers import SurveySource
from fleet.totals.areas import NATION
from gis.core.findings import Findings, quoted
from gis.core.language import ENGLISH, Language
from gis.core.source import Section, Source
from gis.countries import country_code

Code = Annotated[str, Field(coerce_numbers_to_str=True)]


class Project(Section):
    """An inventory's inputs and settings. Only `[[sites]]` or `[[unlisted]]` is required."""

    format: Literal[1] = 1
    """The version of this file's format."""
    title: str | None = None
    """The heading of maps and reports."""
    language: str = "en"
    """The language of maps, reports and the workbook: "en", "fr", "es" or "zh". Add a country for
    its way of writing numbers, as in "es-MX".
    """
    translations: Source | None = None
    """A .po file that corrects the translations, or adds another language."""
    country: str | None = None
    """An ISO alpha-2 or alpha-3 code. Default: guessed from the sites."""
    years: tuple[int, ...] | None = None
    """A year, a span such as "2010-2020", or a list. Default: the last year of an activity file
    or a dated register, else last year.
    """
    method: Edition = "ipcc-2013"
    """The edition of the method."""
    gwp: GwpSet = "AR5"
    """The set of 100-year warming potentials."""
    seed: int = Field(0, ge=0, strict=True)
    """Sets the Monte Carlo draws. The same seed gives the same ranges."""
    grid_degrees: float = Field(0.1, gt=0, le=10, strict=True)
    """The cell size of grid.tif."""
    covered: Literal["all"] | dict[str, tuple[Code, ...]] | None = None
    """The regions that the registers reach: "all", or codes by level, as in
    { province = ["01", "02"] }. Default: as a register's other plants show.
    """
    include: tuple[str, ...] = ()
    """Files of further `[[factors]]` and `[[ammonium]]` entries, as the field tools write them."""
    parameters: Parameters = Field(default_factory=Parameters)
    sites: tuple[Register, ...] = ()
    attributes: tuple[AttributeSource, ...] = ()
    unlisted: tuple[UnlistedGroup, ...] = ()
    survey: tuple[SurveySource, ...] = ()
    activity: tuple[ActivitySource, ...] = ()
    climate: ClimateSource | None = None
    catchments: CatchmentSource | None = None
    population: tuple[PopulationSource, ...] = ()
    land_use: tuple[LandUseSource, ...] = ()
    regions: tuple[RegionSource, ...] = ()
    factors: tuple[NationalFactor, ...] = ()
    ammonium: tuple[AmmoniumValues, ...] = ()
    review: ReviewInputs = Field(default_factory=ReviewInputs)

    @field_validator(
        "include",
        "sites",
        "attributes",
        "unlisted",
        "survey",
        "activity",
        "population",
        "land_use",
        "regions",
        "factors",
        "ammonium",
        mode="before",
    )
    @classmethod
    def _allow_single_entry(cls, given: Any) -> Any:
        if given is None:
            return ()
        return given if isinstance(given, list | tuple) else [given]

    @field_validator("method", "gwp", mode="before")
    @classmethod
    def _in_any_case(cls, given: Any) -> Any:
        spellings = {name.lower(): name for name in (*EDITIONS, *GWP_SETS)}
        return spellings.get(given.lower(), given) if isinstance(given, str) else given

    @field_validator("country")
    @classmethod
    def _as_alpha_2(cls, country: str | None) -> str | None:
        return None if country is None else country_code(country)

    @field_validator("language")
    @classmethod
    def _as_language_tag(cls, given: str) -> str:
        if given == ENGLISH.code:
            return given
        from outputs.locales.catalogues import language_tag

        return language_tag(given)

    @field_validator("translations", mode="before")
    @classmethod
    def _allow_bare_path(cls, given: Any) -> Any:
        return {"path": given} if isinstance(given, str | os.PathLike) else given

    @field_validator("years", mode="before")
    @classmethod
    def _list_years(cls, given: Any) -> Any:
        return None if given is None else parse_years(given) or None

    @model_validator(mode="after")
    def _check_inputs(self) -> Self:
        if not self.sites and not self.unlisted:
            raise ValueError(
                'sites: a register is required. Add [[sites]], and under it path = "...". With '
                "national totals and no list of sites, add [[unlisted]]."
            )
        if any(register.series and register.year is None for register in self.sites):
            raise ValueError("a register with a `series` needs a `year` too.")
        check_one_official(self.land_use)
        census_years = {population.year for population in self.population} - {None}
        if len(self.population) > max(len(census_years), 1):
            raise ValueError("with several [[population]] entries, give each its own `year`.")
        return self

    @model_validator(mode="after")
    def _check_levels(self) -> Self:
        levels = [source.level for source in self.regions]
        if len({level.lower() for level in [*levels, NATION]}) <= len(levels):
            raise ValueError(
                f'each [[regions]] needs its own `level`, other than "{NATION}"; found '
                f"{quoted(levels)}."
            )
        if isinstance(self.covered, dict) and (strays := self.covered.keys() - set(levels)):
            raise ValueError(
                f"`covered` names {quoted(sorted(strays))}, but no [[regions]] entry has that "
                "`level`. Add one, or correct the name."
            )
        for group in self.unlisted:
            group.region_codes(levels)
        tables: list[Register | AttributeSource] = [*self.sites, *self.attributes]
        for register in tables:
            if unknown := [level for level in register.region_columns if level not in levels]:
                raise ValueError(
                    f"`region_columns` names {quoted(unknown)}, but no [[regions]] entry has that "
                    "`level`. Add one, or correct the name."
                )
        return self

    def report_language(self, findings: Findings) -> Language:
        """Read the language of the reports. Plain English needs no catalogue, and no Babel."""
        if self.language == ENGLISH.code and self.translations is None:
            return ENGLISH
        from outputs.locales.catalogues import load_language

        return load_language(self.language, self.translations, findings)

    @property
    def sources(self) -> list[Source]:
        """Every input that has a path."""
        listed = [
            *self.sites,
            *self.attributes,
            *self.survey,
            *self.activity,
            self.climate,
            self.translations,
            self.catchments,
            *self.population,
        ]
        return [
            s
            for s in [*listed, *self.land_use, *self.regions]
            if s is not None and s.path is not None
        ]
