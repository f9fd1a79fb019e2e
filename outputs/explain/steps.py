"""The equations behind one site's stored result, each checked against that result."""

import math
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace
from typing import Any

from fleet.estimate.applied import AppliedFactor
from fleet.estimate.bases import BASES, LOAD_INPUTS
from fleet.estimate.equations import N2O_PER_N
from fleet.estimate.terms import Cited, Constant, Formula, Own, Product, Utilisation
from fleet.factors.assign import WARM_CLASSES
from fleet.names import FLOW_TYPES, GASES, LOAD_COLUMNS, SHARE_COLUMNS
from fleet.series.years import parse_years


class UntraceableError(Exception):
    """The stored files lack a value that the stored result needs, or contradict it."""


@dataclass(frozen=True)
class Number:
    """One number in a worked equation, with where it comes from."""

    symbol: str
    value: float
    meaning: str = ""
    """Empty for a constant, and for an earlier step's result."""
    column: str = ""
    """The site's own column that it comes from."""
    factor: AppliedFactor | None = None
    complement: bool = False
    """Whether it enters as 1 minus its value."""
    constant: bool = False


def constant(value: float, symbol: str = "") -> Number:
    """Make a number that needs no explanation."""
    return Number(symbol or f"{value:g}", value, constant=True)


T_PER_KG = constant(0.001)


@dataclass(frozen=True)
class Step:
    """A stored result, as a sum of products."""

    symbol: str
    products: Sequence[Sequence[Number]]
    result: float
    unit: str
    reference: str = ""

    def __post_init__(self) -> None:
        worked = sum(
            math.prod(1 - term.value if term.complement else term.value for term in product)
            for product in self.products
        )
        if not math.isclose(worked, self.result, rel_tol=1e-9, abs_tol=1e-12):
            raise UntraceableError(
                f"{self.symbol} is stored as {self.result:.10g}, but its inputs give {worked:.10g}"
            )

    @property
    def term(self) -> Number:
        return Number(self.symbol, self.result)


@dataclass(frozen=True)
class SiteRecord:
    """A row of sites.csv, with its year's parameters and its run's factors. None is missing."""

    row: Mapping[str, Any]
    parameters: Mapping[str, Any]
    factors: Sequence[AppliedFactor]

    def number(self, name: str) -> float:
        """A column of the row, or a parameter of its year."""
        value = self.row.get(name, self.parameters.get(name))
        if value is None:
            raise UntraceableError(f"`{name}` is empty")
        return value

    def has(self, column: str) -> bool:
        """Say whether a column's value is above 0."""
        return (self.row[column] or 0) > 0

    def own(self, symbol: str, column: str, meaning: str) -> Number:
        """Make a number from one of the site's own columns."""
        return Number(symbol, self.number(column), meaning, column=column)

    def find(self, name: str, key: str | None = None) -> AppliedFactor | None:
        """The first factor of that name which the site matches. A None key matches any."""
        return next(
            (f for f in self.factors if f.name == name and self._matches(f, key)),
            None,
        )

    def factor(self, symbol: str, meaning: str, name: str, key: str | None = None) -> Number:
        """Make a number from the stored factor that the site took."""
        factor = self.find(name, key)
        if factor is None or isinstance(factor.value, dict):
            raise UntraceableError(f"the run's factors have no `{name}` for it")
        return Number(symbol, factor.value, meaning, factor=factor)

    def _matches(self, factor: AppliedFactor, key: str | None) -> bool:
        if not factor.conditions:
            return key is None or factor.key in (key, "all")
        conditions = dict(factor.conditions)
        if (years := conditions.pop("years", None)) and self.row["year"] not in parse_years(years):
            return False
        for column, wanted in conditions.items():
            found = self.row.get(column) or ""
            if column == "climate_zone":
                found, wanted = found.lower(), wanted.lower()
            # A flow type selects a share of the site, whatever the site's own type.
            if wanted != found and (column, wanted) != ("type", key):
                return False
        return True


def methane_steps(site: SiteRecord) -> list[Step]:
    """Work the site's CH4, from its activity data."""
    steps = load_steps(site, "ch4")
    terms, shares = [steps[-1].term], _shares(site)
    name = f"bo_{site.row['tow_unit'].lower()}"
    bo = _by_flow(site, "Bo", "most CH4 that the organics can yield", name)
    mcf = _by_flow(site, "MCF", "methane correction factor", "mcf")
    if len(shares) == 1:
        terms += [*bo, *mcf]
    elif all(term.factor == bo[0].factor for term in bo):
        steps.append(Step("MCF", list(zip(shares, mcf, strict=True)), site.number("mcf"), ""))
        terms += [Number("Bo", bo[0].value, bo[0].meaning, factor=bo[0].factor), steps[-1].term]
    else:
        mean, unit = site.number("bo") * site.number("mcf"), f"kg CH4/kg {site.row['tow_unit']}"
        steps.append(Step("EF", list(zip(shares, bo, mcf, strict=True)), mean, unit))
        terms.append(steps[-1].term)
    if site.find("vcf"):
        plants = "aerenchymal" if site.row["aerenchymal"] else "other"
        warmth = "warm" if site.row["climate_class"] in WARM_CLASSES else "cold"
        terms.append(site.factor("VCF", "vegetation factor", "vcf", plants))
        terms.append(site.factor("TCF", "temperature factor", "tcf", warmth))
    return [*steps, Step("CH4", [terms], site.number("ch4_kg"), "kg a year", "Eq. 6.1 and 6.2")]


def nitrous_oxide_steps(site: SiteRecord) -> list[Step]:
    """Work the site's N2O, from its activity data."""
    steps, shares = load_steps(site, "n2o"), _shares(site)
    load, factors = steps[-1].term, _by_flow(site, "EF", "emission factor", "ef_n2o")
    if len(shares) > 1:
        products = list(zip(shares, factors, strict=True))
        steps.append(Step("EF", products, site.number("ef_n2o"), "kg N2O-N/kg N"))
        factors = [steps[-1].term]
    terms = [load, *factors, constant(N2O_PER_N, "44/28")]
    return [*steps, Step("N2O", [terms], site.number("n2o_kg"), "kg a year", "Eq. 6.5")]


def co2e_step(site: SiteRecord) -> Step:
    """Add the site's gases in CO2 equivalent."""
    products = [
        [
            Number(gas.upper(), site.number(f"{gas}_kg")),
            site.factor(f"GWP_{gas.upper()}", "warming potential", f"gwp_{gas}"),
            T_PER_KG,
        ]
        for gas in GASES
        if site.row[f"{gas}_kg"] is not None
    ]
    return Step("CO2e", products, site.number("co2e_t"), "t a year")


def flow_shares(site: SiteRecord) -> dict[str, float]:
    """The flow types that the site has a share of."""
    columns = zip(FLOW_TYPES, SHARE_COLUMNS, strict=True)
    return {flow: site.row[column] for flow, column in columns if site.has(column)}


def _shares(site: SiteRecord) -> list[Number]:
    return [Number(f"share_{flow}", share) for flow, share in flow_shares(site).items()]


def _by_flow(site: SiteRecord, symbol: str, meaning: str, name: str) -> list[Number]:
    flows = flow_shares(site)
    return [
        site.factor(f"{symbol}_{flow}" if len(flows) > 1 else symbol, meaning, name, flow)
        for flow in flows
    ]


def load_steps(site: SiteRecord, gas: str) -> list[Step]:
    """Work the site's load by the formula in `bases.py` that it took. The load comes last."""
    formula, steps, numbers = _formula(site, gas), list[Step](), list[Number]()
    for term in formula.terms:
        match term:
            case Own():
                numbers.append(site.own(term.symbol, term.column, term.meaning))
            case Constant():
                numbers.append(constant(term.value))
            case Cited():
                numbers += _cited(site, term)
            case Product():
                parts = [number for part in term.terms for number in _cited(site, part)]
                steps.append(Step(term.symbol, [parts], site.number(term.parameter), term.unit))
                numbers.append(steps[-1].term)
            case Utilisation():
                numbers.append(_utilisation(site, gas, term.symbol))
    if site.number("presence") < 1:
        numbers.append(site.own("S", "presence", "is the share by which it counts in this year"))
    symbol, unit = "TOW" if gas == "ch4" else "N", f"kg {formula.substance} a year"
    return [*steps, Step(symbol, [numbers], site.number(LOAD_COLUMNS[gas]), unit, formula.equation)]


def _formula(site: SiteRecord, gas: str) -> Formula:
    row, basis = site.row, site.row[f"{gas}_basis"]
    if basis not in BASES:
        raise UntraceableError(f'its basis "{basis}" is unknown')
    substance = row["tow_unit"] if gas == "ch4" else "N"
    given = [column for column in LOAD_INPUTS if row.get(column) is not None]
    fitting = [f for f in BASES[basis].formulas if f.substance == substance and f.fits(row, given)]
    if not fitting:
        raise UntraceableError(f'it lacks the values that the basis "{basis}" needs')
    complete = (f for f in fitting if all(t.optional or _stored(site, t) for t in f.cited))
    return next(complete, fitting[0])


def _stored(site: SiteRecord, term: Cited) -> AppliedFactor | None:
    return _national(site, term) or site.find(term.name, term.key_of(site.row))


def _national(site: SiteRecord, term: Cited) -> AppliedFactor | None:
    found = site.find(term.national_for(site.row))
    return found if found and found.tier > 1 else None


def _cited(site: SiteRecord, term: Cited) -> list[Number]:
    if national := _national(site, term):
        return [Number(term.symbol, site.number(term.national), term.meaning, factor=national)]
    if term.optional and not _stored(site, term):
        return []
    number = site.factor(term.symbol, term.meaning, term.name, term.key_of(site.row))
    if term.complement:
        return [replace(number, complement=True)] if number.value else []
    return [number] if term.default_scale == 1 else [number, constant(term.default_scale)]


def _utilisation(site: SiteRecord, gas: str, symbol: str) -> Number:
    stated, sites = site.find("utilisation"), site.number(f"{gas}_calibrated_on")
    meaning = "share of capacity in use"
    if sites:
        meaning += f", calibrated on {sites:,} measured sites"
    elif not stated:
        meaning += ": assumed, not calibrated, which usually overstates the load"
    return Number(symbol, site.number(f"{gas}_utilisation"), meaning, factor=stated)
