"""`[[unlisted]]`: people or loads that are known only in total, read as a register of their own."""

from collections import Counter
from collections.abc import Sequence
from typing import Annotated, Any, Self

import pandas as pd
from pydantic import Field, ModelWrapValidatorHandler, field_validator, model_validator

from fleet.factors.settings import Amount, Year
from fleet.register.schema import SITE_COLUMNS, YEARLY_COLUMNS
from fleet.register.settings import Register
from gis.core.findings import Findings, FindingType, suggestion
from gis.core.source import Cell, Section

ByYear = Annotated[dict[Year, Amount], Field(min_length=1)]

NO_SOURCE = FindingType("warning", "unlisted-no-source", "Unlisted groups with no source")


class UnlistedGroup(Section):
    """Wetlands that no register lists, such as household reed beds, as one line.

    It also takes any [site column](site-columns.md). A quantity may be a table from year to number.
    """

    name: str = Field(min_length=1)
    """What the reports call it."""
    source: str = ""
    """Where its figures come from, as a reviewer would look them up."""
    region: str | dict[str, str] | None = Field(None, coerce_numbers_to_str=True)
    """Its region's code, or with several levels a table from level to code."""
    fixed: dict[str, Cell] = Field(default_factory=dict)
    by_year: dict[str, ByYear] = Field(default_factory=dict)

    @model_validator(mode="wrap")
    @classmethod
    def _refuse_unknown_keys(cls, given: Any, validate: ModelWrapValidatorHandler[Self]) -> Self:
        """Here the site columns are keys too. They are sorted into `fixed` and `by_year`."""
        if not isinstance(given, dict):
            return validate(given)
        own = ("name", "source", "region")
        aliases = {alias: name for name, of in SITE_COLUMNS.items() for alias in of.aliases}
        columns = {aliases.get(key, key): value for key, value in given.items() if key not in own}
        for key in columns.keys() - SITE_COLUMNS.keys():
            raise ValueError(f'unknown key "{key}". {suggestion(str(key), [*own, *SITE_COLUMNS])}')
        gathered = {
            "fixed": {key: value for key, value in columns.items() if not isinstance(value, dict)},
            "by_year": {key: value for key, value in columns.items() if isinstance(value, dict)},
        }
        return validate({key: given[key] for key in own if key in given} | gathered)

    @field_validator("by_year", mode="before")
    @classmethod
    def _only_quantities(cls, by_year: dict[str, Any]) -> dict[str, Any]:
        for name in by_year.keys() - {*YEARLY_COLUMNS, "area_m2"}:
            raise ValueError(
                f"`{name}` cannot be a table. Give one value, or split the group into several. "
                "For a mix of flow types, give `share_sf`, `share_hssf` and `share_vssf`."
            )
        return by_year

    def region_codes(self, levels: Sequence[str]) -> dict[str, str]:
        """Give its region by level. Raises ValueError if the levels do not fit."""
        if isinstance(self.region, str) and len(levels) == 1:
            return {levels[0]: self.region}
        if isinstance(self.region, str) or (self.region or {}).keys() - set(levels):
            raise ValueError(
                f'the `region` of "{self.name}" must name a level that [[regions]] has, as in '
                f'region = {{ {levels[0] if levels else "province"} = "..." }}.'
            )
        return self.region or {}


class UnlistedRegister(Register):
    """The groups as a register, so that their values are read and checked like any site's."""

    @property
    def name(self) -> str:
        """What messages call this input. Its rows are the entries, from 1."""
        return "[[unlisted]]"


def group_ids(groups: Sequence[UnlistedGroup]) -> list[str]:
    """Give each group's id: its own, else its name, numbered if other groups have that name."""
    count = Counter(group.name for group in groups)
    return [
        str(group.fixed.get("site_id", group.name + f" {entry}" * (count[group.name] > 1)))
        for entry, group in enumerate(groups, start=1)
    ]


def as_register(groups: Sequence[UnlistedGroup], levels: Sequence[str]) -> UnlistedRegister:
    """Put the groups' fixed values into a table."""
    rows = [
        {"type": "unknown", **group.fixed, "site_id": site_id, "name": group.name}
        | {f"region {level}": code for level, code in group.region_codes(levels).items()}
        for site_id, group in zip(group_ids(groups), groups, strict=True)
    ]
    table = pd.DataFrame(rows)
    columns = {level: f"region {level}" for level in levels if f"region {level}" in table}
    return UnlistedRegister(path=table, region_columns=columns)


def with_sources(
    sites: pd.DataFrame, groups: Sequence[UnlistedGroup], findings: Findings
) -> pd.DataFrame:
    """Note each group's source in its `origins`, and warn of those that have none."""
    if not groups:
        return sites
    sources = {name: of.source.strip() for name, of in zip(group_ids(groups), groups, strict=True)}
    source = sites["site_id"].map(sources).where(~sites["listed"])
    message = "The group has no `source`. Add one that a reviewer can look up."
    findings.add_each(NO_SOURCE, sites[source == ""], message)
    return sites.assign(origins=("source: " + source.mask(source == "")).fillna(sites["origins"]))


def yearly_rows(groups: Sequence[UnlistedGroup]) -> pd.DataFrame:
    """Give a row for each group and year that it has values for, as an activity file would."""
    rows: dict[tuple[int, int], dict[str, Any]] = {}
    for entry, (site_id, group) in enumerate(zip(group_ids(groups), groups, strict=True), start=1):
        for name, values in group.by_year.items():
            for year, value in values.items():
                place = {"site_id": site_id, "file": "[[unlisted]]", "row": entry, "year": year}
                rows.setdefault((entry, year), place)[name] = value
    return pd.DataFrame(list(rows.values()))
