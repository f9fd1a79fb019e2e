"""Choose the emission factors of each site-year: the most specific national one, or the default."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np

from fleet.estimate import equations as eq
from fleet.factors.catalogue import Factor, defaults
from fleet.factors.method import Method
from fleet.factors.settings import NationalFactor
from fleet.names import FLOW_TYPES, SHARE_COLUMNS
from fleet.prepared import Cases, Fleet
from fleet.series.years import parse_years
from gis.core.arrays import Floats, Ints, Mask
from gis.core.findings import Findings, FindingType, quoted

NOT_APPLIED = -1
WARM_CLASSES = ("tropical", "subtropical")
BY_FLOW_TYPE = ("mcf", "ef_n2o", "bo_bod", "bo_cod")

FACTOR_TIE = FindingType("error", "factor-tie", "Two national factors match a site equally well")
FACTOR_UNUSED = FindingType("warning", "factor-unused", "National factors that apply to no site")


@dataclass(frozen=True)
class EmissionFactors:
    """The factors of each case of site-years. Arrays have a row a case and a column a flow type."""

    cases: Cases
    listed: list[Factor]
    """The defaults, then the project's `[[factors]]` in their order."""
    chosen: dict[str, Ints]
    """For mcf, ef_n2o, bo_bod, bo_cod, vcf and tcf: positions in `listed`, or NOT_APPLIED."""

    @cached_property
    def shares(self) -> Floats:
        """The share of each flow type."""
        return self.cases.table[list(SHARE_COLUMNS)].to_numpy()

    @cached_property
    def in_use(self) -> Mask:
        """Whether the case has a share of the flow type."""
        return self.shares > 0

    def by_flow(self, name: str) -> Floats:
        """Return a factor's values. One that the edition lacks is 1."""
        return np.array([*(factor.value for factor in self.listed), 1.0])[self.chosen[name]]

    def mean(self, name: str) -> Floats:
        """Return each case's factor, weighted by its shares."""
        return (self.shares * self.by_flow(name)).sum(axis=1)

    def methane_factor(self, bo: str) -> Floats:
        """Return each case's Bo x MCF, weighted by its shares. `bo` is bo_bod or bo_cod."""
        return (self.shares * eq.methane_factor(self.by_flow(bo), self.by_flow("mcf"))).sum(axis=1)

    def tier(self, *names: str) -> Ints:
        """Return each case's highest tier among the named factors."""
        tiers = np.array([*(factor.tier for factor in self.listed), 1], dtype=np.int8)
        used = np.max([tiers[self.chosen[name]] for name in names], axis=0)
        return np.where(self.in_use, used, 1).max(axis=1)


def assign_factors(fleet: Fleet, method: Method, findings: Findings) -> EmissionFactors:
    """Choose every factor for every case and flow type, and report ties and unused entries."""
    cases = fleet.factor_cases
    if named := {factor.site_id for factor in method.factors if factor.site_id}:
        is_named = fleet.sites["site_id"].isin(named).to_numpy()
        site = fleet.site_years["site"].to_numpy()
        cases = cases.split_by("site", np.where(is_named[site], site, -1))
        ids = fleet.sites["site_id"].array.take(cases.table["site"].to_numpy(), allow_fill=True)
        cases = Cases(cases.of_row, cases.table.assign(site_id=ids))
    if any(factor.years for factor in method.factors):
        cases = cases.split_by("year", fleet.site_years["year"].to_numpy())
    table, listed = cases.table, list[Factor]()

    def default(name: str, keys: tuple[str, ...], key_of: Ints) -> Ints:
        rows, positions = defaults(name, method.edition), np.full(len(keys), NOT_APPLIED)
        if rows:
            listed.extend(rows.values())
            positions = np.array([listed.index(rows.get(key) or rows["all"]) for key in keys])
        return np.broadcast_to(positions[key_of], (len(table), len(FLOW_TYPES)))

    plants = table[["aerenchymal"]].to_numpy(dtype=int)
    warm = table[["climate_class"]].isin(WARM_CLASSES).to_numpy(dtype=int)
    chosen = {name: default(name, FLOW_TYPES, np.arange(len(FLOW_TYPES))) for name in BY_FLOW_TYPE}
    chosen["vcf"] = default("vcf", ("other", "aerenchymal"), plants)
    chosen["tcf"] = default("tcf", ("cold", "warm"), warm)

    first_national = len(listed)
    listed.extend(map(_as_factor, method.factors))
    for name in BY_FLOW_TYPE:
        if national := {entry: f for entry, f in enumerate(method.factors) if f.name == name}:
            winner = _most_specific(fleet, cases, national, findings)
            chosen[name] = np.where(winner == NOT_APPLIED, chosen[name], first_national + winner)
    return EmissionFactors(cases, listed, chosen)


def specificity(factor: NationalFactor) -> tuple[bool, int, int]:
    """Rank an entry: a site's own first, then more conditions, then narrower conditions.

    A climate zone is narrower than a class, and `hybrid` or `unknown` than a flow type.
    """
    narrow = [factor.climate_zone is not None, factor.type not in (None, *FLOW_TYPES)]
    return factor.site_id is not None, len(factor.conditions), sum(narrow)


def _as_factor(national: NationalFactor) -> Factor:
    return Factor(
        name=national.name,
        key=", ".join(national.conditions.values()) or "all",
        value=national.value,
        low=national.low,
        high=national.high,
        unit=next(iter(defaults(national.name).values())).unit,
        work=national.source,
        tier=2 if national.site_id is None else 3,
    )


def _matches(factor: NationalFactor, cases: Cases) -> Mask:
    """For each case and flow type, whether it meets the factor's conditions."""
    conditions, flows = factor.conditions, np.ones(len(FLOW_TYPES), dtype=bool)
    if conditions.get("type") in FLOW_TYPES:
        flows = np.array(FLOW_TYPES) == conditions.pop("type")
    match = np.ones(len(cases.table), dtype=bool)
    if years := conditions.pop("years", None):
        match &= cases.table["year"].isin(parse_years(years)).to_numpy()
    for column, wanted in conditions.items():
        found = cases.table[column]
        if column == "climate_zone":
            found, wanted = found.astype("str").str.lower(), wanted.lower()
        match &= (found == wanted).to_numpy()
    return match[:, None] & flows


def _most_specific(
    fleet: Fleet, cases: Cases, national: dict[int, NationalFactor], findings: Findings
) -> Ints:
    """For each case and flow type, the entry that applies. `national` is one name's, by entry."""
    in_use = cases.table[list(SHARE_COLUMNS)].to_numpy() > 0
    winner = np.full(in_use.shape, NOT_APPLIED)
    for entry in sorted(national, key=lambda entry: specificity(national[entry]), reverse=True):
        factor, match = national[entry], _matches(national[entry], cases)
        free = match & (winner == NOT_APPLIED)
        for rival in np.unique(winner[match & in_use & ~free]):
            other = national[rival]
            if specificity(other) == specificity(factor) and _range(other) != _range(factor):
                tied = (match & in_use & (winner == rival)).any(axis=1)
                both = fleet.sites["site_id"][fleet.sites_with(tied[cases.of_row])]
                findings.add(
                    FACTOR_TIE,
                    f"[[factors]] entries {rival + 1} and {entry + 1} both give {factor.name} for "
                    f"{quoted(both, 3)}, and neither is more specific. Remove one, or add an "
                    "entry with the conditions of both.",
                )
        winner[free] = entry
        if not (free & in_use).any():
            findings.add(
                FACTOR_UNUSED,
                f"[[factors]] entry {entry + 1} ({factor.name} for {_as_factor(factor).key}) "
                "applies to no site in these years. Check its conditions against sites.csv.",
            )
    return winner


def _range(factor: NationalFactor) -> tuple[float, float | None, float | None]:
    return factor.value, factor.low, factor.high
