"""The shared quantities that an emission is a product of, each with its range and its sources."""

from collections.abc import Iterator
from typing import NamedTuple

import numpy as np

from fleet.estimate.emissions import Estimate
from fleet.factors.catalogue import Factor, defaults
from fleet.factors.method import Method
from fleet.factors.settings import Parameter, in_years
from fleet.names import PEOPLE_COLUMNS, RESIDENT_BASES

FRACTIONS = ("mcf", "ef_n2o")


class Unknown(NamedTuple):
    """A multiplier with its 95% range. Those with one identity take the same draw."""

    name: str
    key: str
    tier: int
    value: float
    low: float
    high: float

    @property
    def identity(self) -> tuple[str, str, int]:
        return self.name, self.key, self.tier

    @property
    def wider_side(self) -> float:
        return max(self.value - self.low, self.high - self.value)


class LoadKind(NamedTuple):
    """All that decides which shared quantities went into a load."""

    gas: str
    basis: str
    collected: bool
    pretreatment: str
    industry: str
    """Empty unless the wastewater is industrial."""
    default_volume: bool
    """On `production`: whether the volume comes from tonnes or rain, and not from a flow."""
    default_strength: bool
    """For leachate on `production`: whether it has no concentration of its own."""


# A factor that entered a result, and the unknown that stands for it, if it has a range.
Part = tuple[Factor, Unknown | None]


def emission_factor(factor: Factor, default: Factor) -> Part:
    """A national factor with no range takes the default's, in proportion."""
    low, high = factor.low, factor.high
    if low is None or high is None:
        low, high = (factor.value * end for end in _relative_range(default))
        high = min(high, 1.0) if factor.name in FRACTIONS else high
    return factor, Unknown(factor.name, factor.key, factor.tier, factor.value, low, high)


def load_parts(kind: LoadKind, estimate: Estimate, year: int) -> Iterator[Part]:
    """What went into a load. The load already holds their values, so each unknown is around 1."""
    yield defaults("site_load_error")[kind.basis], None
    if kind.basis == "production":
        yield from _production_parts(kind)
    elif kind.basis in PEOPLE_COLUMNS:
        yield from _people_parts(kind, estimate, year)


def _production_parts(kind: LoadKind) -> Iterator[Part]:
    if kind.industry:
        name = "industry_cod" if kind.gas == "ch4" else "industry_n"
        yield defaults(name)[kind.industry], None
        if kind.default_volume and (water := defaults("industry_water").get(kind.industry)):
            yield water, None
        yield _judged("industry defaults", name, kind.industry)
        return
    if kind.default_strength:
        yield _around_one(defaults("leachate_n")["all"])
    if kind.default_volume:
        yield _around_one(defaults("leachate_share_of_rain")["all"])


def _people_parts(kind: LoadKind, estimate: Estimate, year: int) -> Iterator[Part]:
    method, of_year = estimate.method, estimate.loads.parameters
    calibrated = kind.basis == "capacity" and of_year.at[year, f"{kind.gas}_calibrated_on"] > 0
    in_equivalents = kind.basis not in RESIDENT_BASES
    for factor, unknown in _per_person(kind.gas, in_equivalents, method, year):
        # Calibration divides by the load per person, so an error in that cancels.
        yield factor, None if calibrated else unknown
    if not in_equivalents:
        sewer = "collected" if kind.collected else "uncollected"
        yield _around_one(defaults("co_discharge")[sewer])
    if kind.pretreatment != "none":
        name = "organics_removed" if kind.gas == "ch4" else "nitrogen_removed"
        yield defaults(name)[kind.pretreatment], None
        yield _judged("pretreatment", name, kind.pretreatment)
    if kind.basis == "catchment":
        yield _judged("catchment", "catchment", "all")
    elif calibrated:
        yield from _calibration(kind.gas, estimate, year)
    elif kind.basis == "capacity" and isinstance(method.parameters.utilisation, Parameter):
        judged = defaults("shared_load_error")["utilisation"]
        yield _national("utilisation", "fraction", method.parameters.utilisation, judged, year)
    elif kind.basis == "capacity":
        yield _judged("full capacity", "full_capacity", "all")


def _per_person(gas: str, in_equivalents: bool, method: Method, year: int) -> Iterator[Part]:
    bod, protein = method.parameters.bod_g_person_day, method.parameters.protein_kg_person_year
    if gas == "n2o":
        # Every country's default has the same relative range.
        default = method.default_protein or next(iter(defaults("protein").values()))
        if protein:
            yield _national("protein", "kg/person/yr", protein, default, year)
        else:
            yield _around_one(default)
        yield from map(_around_one, method.nitrogen_factors)
    elif in_equivalents:
        yield defaults("bod_per_pe")["all"], None
    elif bod:
        yield _national("bod", "g/person/day", bod, method.default_bod, year)
    else:
        yield _around_one(method.default_bod)


def _calibration(gas: str, estimate: Estimate, year: int) -> Iterator[Part]:
    of_year = estimate.loads.parameters
    value = float(of_year.at[year, f"{gas}_utilisation"])
    source = f"Calibrated on {of_year.at[year, f'{gas}_calibrated_on']:,} measured sites"
    key = f"{gas.upper()}, {year}"
    yield Factor("utilisation", key, value, None, None, "fraction", source, tier=2), None
    yield _judged("utilisation", "calibration", gas.upper())


def _national(name: str, unit: str, given: Parameter, default: Factor, year: int) -> Part:
    ends = (given.value, given.low, given.high)
    value, low, high = (
        None if end is None else float(in_years(end, np.array([year]))[0]) for end in ends
    )
    assert value is not None
    key = str(year) if any(isinstance(end, dict) for end in ends) else "all"
    factor = Factor(name, key, value, low, high, unit, given.source, tier=2)
    ranged = default if low is None else factor
    return factor, Unknown(name, "all", 2, 1.0, *_relative_range(ranged))


def _judged(range_key: str, name: str, key: str) -> Part:
    factor = defaults("shared_load_error")[range_key]
    return factor, Unknown(name, key, 1, 1.0, *_relative_range(factor))


def _around_one(factor: Factor) -> Part:
    low, high = _relative_range(factor)
    return factor, Unknown(factor.name, factor.key, 1, 1.0, low, high) if low < high else None


def _relative_range(factor: Factor) -> tuple[float, float]:
    if factor.low is None or factor.high is None:
        return 1.0, 1.0
    return factor.low / factor.value, factor.high / factor.value
