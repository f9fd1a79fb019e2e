"""Which emission factors each site takes."""

from dataclasses import dataclass

import numpy as np
import pandas as pd

from fleet.factors.catalogue import Factor, defaults
from fleet.factors.method import Method
from fleet.factors.settings import NationalFactor
from fleet.terms import FLOW_TYPES, SHARE_COLUMNS
from gis.arrays import Floats, Ints, Mask
from gis.findings import Findings, Kind, quoted

NOT_APPLIED = -1
WARM_CLASSES = ("tropical", "subtropical")

FACTOR_TIE = Kind("error", "factor-tie", "Two national factors match a site equally well")
FACTOR_UNUSED = Kind("warning", "factor-unused", "National factors that apply to no site")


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
        return (self.shares * np.prod([self.values(name) for name in names], axis=0)).sum(axis=1)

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
            return np.full(shares.shape, NOT_APPLIED)
        factors.extend(table.values())
        positions = np.array([factors.index(table.get(key) or table["all"]) for key in keys])
        return np.broadcast_to(positions[key_of], shares.shape).copy()

    by_type = np.arange(len(FLOW_TYPES))
    plants = sites[["aerenchymal"]].to_numpy(dtype=int)
    warm = sites[["climate_class"]].isin(WARM_CLASSES).to_numpy(dtype=int)
    names = ("mcf", "ef_n2o", "bo_bod", "bo_cod")
    chosen = {name: default(name, FLOW_TYPES, by_type) for name in names}
    chosen["vcf"] = default("vcf", ("other", "aerenchymal"), plants)
    chosen["tcf"] = default("tcf", ("cold", "warm"), warm)

    first_national = len(factors)
    factors.extend(map(_as_factor, method.factors))
    for name in names:
        winner = _most_specific(sites, shares, method.factors, name)
        chosen[name] = np.where(winner == NOT_APPLIED, chosen[name], first_national + winner)
        _note_unused(method.factors, name, set(np.unique(winner)), findings)
    return SiteFactors(factors, shares, chosen)


def _as_factor(national: NationalFactor) -> Factor:
    return Factor(
        name=national.name,
        key=", ".join(national.conditions.values()) or "all",
        value=national.value,
        low=national.low,
        high=national.high,
        unit=next(iter(defaults(national.name).values())).unit,
        source=national.source,
        tier=2 if national.site_id is None else 3,
    )


def _specificity(factor: NationalFactor) -> tuple[bool, int, int]:
    """A site's own factor; then more conditions; then narrower ones, as a zone is than a class."""
    narrow = [factor.climate_zone is not None, factor.type not in (None, *FLOW_TYPES)]
    return factor.site_id is not None, len(factor.conditions), sum(narrow)


def _matches(sites: pd.DataFrame, shares: Floats, factor: NationalFactor) -> Mask:
    match = shares > 0
    for column, wanted in factor.conditions.items():
        if column == "type" and wanted in FLOW_TYPES:
            match &= np.array(FLOW_TYPES) == wanted
        elif column == "climate_zone":
            match &= (sites[column].str.lower() == wanted.lower()).to_numpy()[:, None]
        else:
            match &= (sites[column] == wanted).to_numpy()[:, None]
    return match


def _most_specific(
    sites: pd.DataFrame, shares: Floats, national: tuple[NationalFactor, ...], name: str
) -> Ints:
    winner = np.full(shares.shape, NOT_APPLIED)
    entries = [entry for entry, factor in enumerate(national) if factor.name == name]
    for entry in sorted(entries, key=lambda entry: _specificity(national[entry]), reverse=True):
        factor, match = national[entry], _matches(sites, shares, national[entry])
        for rival in set(np.unique(winner[match])) - {NOT_APPLIED}:
            other = national[rival]
            if _specificity(other) == _specificity(factor) and other.value != factor.value:
                both = sites["site_id"][(match & (winner == rival)).any(axis=1)]
                raise FACTOR_TIE.error(
                    f"[[factors]] entries {rival + 1} and {entry + 1} both give {name} for "
                    f"{quoted(both, 3)}, and neither is more specific. Remove one, or add an "
                    "entry with the conditions of both."
                )
        winner[match & (winner == NOT_APPLIED)] = entry
    return winner


def _note_unused(
    national: tuple[NationalFactor, ...], name: str, used: set[int], findings: Findings
) -> None:
    for entry, factor in enumerate(national):
        if factor.name == name and entry not in used:
            findings.add(
                FACTOR_UNUSED,
                f"[[factors]] entry {entry + 1} ({name} for {_as_factor(factor).key}) applies to "
                "no site. Check its conditions against sites.csv.",
            )
