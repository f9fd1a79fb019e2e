"""Which emission factors each site takes."""

from dataclasses import dataclass
from functools import reduce

import numpy as np
import pandas as pd

from fleet.factors.catalogue import Factor, defaults
from fleet.factors.method import Method
from fleet.factors.settings import NationalFactor
from fleet.names import FLOW_TYPES, SHARE_COLUMNS
from gis.core.arrays import Floats, Ints
from gis.core.findings import Findings, FindingType, quoted

NOT_APPLIED = -1
WARM_CLASSES = ("tropical", "subtropical")

FACTOR_TIE = FindingType("error", "factor-tie", "Two national factors match a site equally well")
FACTOR_UNUSED = FindingType("warning", "factor-unused", "National factors that apply to no site")


@dataclass(frozen=True)
class SiteFactors:
    """Each site's factors, by flow type. Arrays have a row a site and a column a flow type."""

    factors: list[Factor]
    shares: Floats
    chosen: dict[str, Ints]
    """For mcf, ef_n2o, bo_bod, bo_cod, vcf and tcf: positions in `factors`, or NOT_APPLIED."""

    def values(self, name: str) -> Floats:
        """A factor that the edition lacks is 1."""
        return np.array([*(factor.value for factor in self.factors), 1.0])[self.chosen[name]]

    def mean(self, *names: str) -> Floats:
        """The share-weighted mean of the named factors' product."""
        sf, hssf, vssf = (self.shares * reduce(np.multiply, map(self.values, names))).T
        return sf + hssf + vssf

    def tier(self, *names: str) -> Ints:
        tiers = np.array([*(factor.tier for factor in self.factors), 1], dtype=np.int8)
        used = np.max([tiers[self.chosen[name]] for name in names], axis=0)
        return np.where(self.shares > 0, used, 1).max(axis=1)


def assign_factors(sites: pd.DataFrame, method: Method, findings: Findings) -> SiteFactors:
    shares = sites[list(SHARE_COLUMNS)].to_numpy()
    factors: list[Factor] = []

    def default(name: str, keys: tuple[str, ...], key_of: Ints) -> Ints:
        table = defaults(name, method.edition)
        if not table:
            return np.broadcast_to(NOT_APPLIED, shares.shape)
        factors.extend(table.values())
        positions = np.array([factors.index(table.get(key) or table["all"]) for key in keys])
        return np.broadcast_to(positions[key_of], shares.shape)

    by_type = np.arange(len(FLOW_TYPES))
    plants = sites[["aerenchymal"]].to_numpy(dtype=int)
    warm = sites["climate_class"].isin(WARM_CLASSES).to_numpy(dtype=int)[:, None]
    names = ("mcf", "ef_n2o", "bo_bod", "bo_cod")
    chosen = {name: default(name, FLOW_TYPES, by_type) for name in names}
    chosen["vcf"] = default("vcf", ("other", "aerenchymal"), plants)
    chosen["tcf"] = default("tcf", ("cold", "warm"), warm)

    first_national = len(factors)
    factors.extend(map(_as_factor, method.factors))
    matcher = _Matcher(sites, shares)
    for name in names:
        if national := {entry: f for entry, f in enumerate(method.factors) if f.name == name}:
            winner = _most_specific(sites, matcher, national, findings)
            chosen[name] = np.where(winner == NOT_APPLIED, chosen[name], first_national + winner)
    return SiteFactors(factors, shares, chosen)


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


def specificity(factor: NationalFactor) -> tuple[bool, int, int]:
    """A site's own factor; then more conditions; then narrower ones, as a zone is than a class."""
    narrow = [factor.climate_zone is not None, factor.type not in (None, *FLOW_TYPES)]
    return factor.site_id is not None, len(factor.conditions), sum(narrow)


class _Matcher:
    """Finds the sites that meet a factor's conditions, reading each column only once."""

    def __init__(self, sites: pd.DataFrame, shares: Floats) -> None:
        self._sites, self._has_flow = sites, shares > 0
        self._columns: dict[str, tuple[Ints, pd.Index]] = {}

    def __call__(self, factor: NationalFactor) -> tuple[Ints, Ints]:
        """The position of each site and flow type that `factor` fits."""
        conditions, flows = factor.conditions, np.ones(len(FLOW_TYPES), dtype=bool)
        if conditions.get("type") in FLOW_TYPES:
            flows = np.array(FLOW_TYPES) == conditions.pop("type")
        match = np.ones(len(self._sites), dtype=bool)
        for column, wanted in conditions.items():
            codes, labels = self._coded(column)
            wanted = wanted.lower() if column == "climate_zone" else wanted
            match &= codes == labels.get_loc(wanted) if wanted in labels else False
        rows = np.flatnonzero(match)
        at, flow = np.nonzero(self._has_flow[rows] & flows)
        return rows[at], flow

    def _coded(self, column: str) -> tuple[Ints, pd.Index]:
        if column not in self._columns:
            values = self._sites[column]
            values = values.astype("str").str.lower() if column == "climate_zone" else values
            self._columns[column] = pd.factorize(values)
        return self._columns[column]


def _most_specific(
    sites: pd.DataFrame,
    matcher: _Matcher,
    national: dict[int, NationalFactor],
    findings: Findings,
) -> Ints:
    """For each site and flow type, the entry that applies. `national` is one name's, by entry."""
    winner = np.full((len(sites), len(FLOW_TYPES)), NOT_APPLIED)
    for entry in sorted(national, key=lambda entry: specificity(national[entry]), reverse=True):
        factor, (site, flow) = national[entry], matcher(national[entry])
        taken = winner[site, flow]
        free = taken == NOT_APPLIED
        for rival in np.unique(taken[~free]):
            other = national[rival]
            if specificity(other) == specificity(factor) and _range(other) != _range(factor):
                both = sites["site_id"].iloc[np.unique(site[taken == rival])]
                findings.add(
                    FACTOR_TIE,
                    f"[[factors]] entries {rival + 1} and {entry + 1} both give {factor.name} for "
                    f"{quoted(both, 3)}, and neither is more specific. Remove one, or add an "
                    "entry with the conditions of both.",
                )
        winner[site[free], flow[free]] = entry
        if not free.any():
            findings.add(
                FACTOR_UNUSED,
                f"[[factors]] entry {entry + 1} ({factor.name} for {_as_factor(factor).key}) "
                "applies to no site. Check its conditions against sites.csv.",
            )
    return winner


def _range(factor: NationalFactor) -> tuple[float, float | None, float | None]:
    return factor.value, factor.low, factor.high
