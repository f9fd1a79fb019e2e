"""The shared quantities that an emission is a product of, each with its range and its source."""

from collections.abc import Iterator
from typing import NamedTuple

import numpy as np

from fleet.estimate.emissions import Estimate
from fleet.estimate.loads import CapacityUse, Multiplier
from fleet.estimate.strata import Stratum
from fleet.estimate.terms import Cited, ModelError, Utilisation
from fleet.factors.catalogue import Factor, defaults
from fleet.factors.settings import PARAMETER_UNITS, Parameter, in_years
from fleet.names import FLOW_TYPES, FlowType
from fleet.survey.guesses import NO_GUESS

FRACTIONS = ("mcf", "ef_n2o")
# What stands in for missing data. Monte Carlo draws these, and Approach 1 leaves them out.
FLOW_TYPE, HELD, UNDATED = GUESSES = ("flow_type", "held", "undated")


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
        """What it is, whatever its value in a given year."""
        return self.name, self.key, self.tier

    @property
    def wider_side(self) -> float:
        """The distance from the value to the further end of the range."""
        return max(self.value - self.low, self.high - self.value)


# A factor that entered a result, and the unknown that stands for it, if it has a range.
Part = tuple[Factor | None, Unknown | None]


def unknowns_of(stratum: Stratum, flow: FlowType, estimate: Estimate) -> Iterator[Part]:
    """List all that is uncertain in a stratum: its emission factors, then the terms of its load.

    The load already holds the values of its terms, so their unknowns lie around 1.
    """
    for name, factor in stratum.factors.items():
        table = defaults(name, estimate.method.edition)
        yield _emission_factor(factor, table.get(flow) or table.get("all") or factor)
    rate, at = stratum.rate, stratum.year_position
    gas, year = rate.formula.gas, int(estimate.fleet.years[at])
    use = estimate.loads[gas].capacity_use
    calibrated = rate.uses_capacity and use.calibrated_on[at] > 0
    yield site_error(rate.basis, gas), None
    rows = estimate.fleet.site_years
    if not rows["listed"].iat[stratum.first_row]:
        yield judged("unlisted", "unlisted", "all")
    if (guess := int(rows["type_guess"].iat[stratum.first_row])) != NO_GUESS:
        share = estimate.fleet.guesses[guess].shares[FLOW_TYPES.index(flow)]
        yield None, Unknown(FLOW_TYPE, f"{guess} {flow}", 1, share, share, share)
    for multiplier in rate.multipliers:
        term = multiplier.term
        if isinstance(term, Utilisation):
            yield from _utilisation(use, gas, at, year)
        elif isinstance(term, ModelError):
            yield judged(term.name, term.name, "all")
        # Calibration divides by the load per person, so an error in that cancels.
        cancels = calibrated and getattr(term, "worksheet", "") == "per_person"
        for part in multiplier.parts or [multiplier]:
            yield from ((f, None if cancels else unknown) for f, unknown in _cited(part, year))


def _emission_factor(factor: Factor, default: Factor) -> Part:
    """A national factor with no range takes the default's, in proportion."""
    low, high = factor.low, factor.high
    if low is None or high is None:
        low, high = (factor.value * end for end in _relative_range(default))
        high = min(high, 1.0) if factor.name in FRACTIONS else high
    return factor, Unknown(factor.name, factor.key, factor.tier, factor.value, low, high)


def _cited(multiplier: Multiplier, year: int) -> Iterator[Part]:
    term, default = multiplier.term, multiplier.default
    if not isinstance(term, Cited):
        return
    if multiplier.national:
        # Where the country has no default, every other country's has the same relative range.
        default = default or next(iter(defaults(term.name).values()), None)
        if default is None or default.low is None:
            default = defaults("shared_load_error").get(term.judged_range, default)
        assert default is not None
        name = term.national if term.national_key else term.name
        yield _national(name, term.national, multiplier.national, default, year)
    elif default is None or default.value == 0:
        return
    elif term.complement and default.low is not None and default.high is not None:
        low, high = ((1 - end) / (1 - default.value) for end in (default.high, default.low))
        yield default, Unknown(default.name, default.key, 1, 1.0, low, high)
    elif term.judged_range:
        yield default, None
        yield judged(term.judged_range, term.name, default.key)
    else:
        low, high = _relative_range(default)
        yield default, Unknown(default.name, default.key, 1, 1.0, low, high) if low < high else None


def _utilisation(use: CapacityUse, gas: str, at: int, year: int) -> Iterator[Part]:
    if use.calibrated_on[at]:
        source = f"Calibrated on {use.calibrated_on[at]:,} measured sites"
        key, value = f"{gas.upper()}, {year}", float(use.share[at])
        yield Factor("utilisation", key, value, None, None, "fraction", source, tier=2), None
        yield judged("utilisation", "calibration", gas.upper())
    elif use.stated:
        usual = defaults("shared_load_error")["utilisation"]
        yield _national("utilisation", "utilisation", use.stated, usual, year)
    else:
        yield judged("full capacity", "full_capacity", "all")


def _national(name: str, parameter: str, given: Parameter, default: Factor, year: int) -> Part:
    ends = (given.value, given.low, given.high)
    value, low, high = (
        None if end is None else float(in_years(end, np.array([year]))[0]) for end in ends
    )
    assert value is not None
    key = str(year) if any(isinstance(end, dict) for end in ends) else "all"
    factor = Factor(name, key, value, low, high, PARAMETER_UNITS[parameter], given.source, tier=2)
    ranged = default if low is None else factor
    return factor, Unknown(name, "all", 2, 1.0, *_relative_range(ranged))


def site_error(basis: str, gas: str) -> Factor:
    """Give the range of one site's own figure on a basis."""
    ranges = defaults("site_load_error")
    return ranges.get(f"{basis}, {gas.upper()}") or ranges[basis]


def judged(range_key: str, name: str, key: str) -> tuple[Factor, Unknown]:
    """Make an unknown around 1 from a row of `shared_load_error`."""
    factor = defaults("shared_load_error")[range_key]
    return factor, Unknown(name, key, 1, 1.0, *_relative_range(factor))


def _relative_range(factor: Factor) -> tuple[float, float]:
    if factor.low is None or factor.high is None:
        return 1.0, 1.0
    return factor.low / factor.value, factor.high / factor.value
