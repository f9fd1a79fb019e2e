"""The equations behind one site's stored result, each checked against that result."""

import math
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace
from typing import Any

from fleet.estimate import equations as eq
from fleet.estimate.applied import AppliedFactor
from fleet.estimate.equations import N2O_PER_N
from fleet.factors.assign import WARM_CLASSES
from fleet.factors.method import KG_YEAR_PER_G_DAY
from fleet.names import FLOW_TYPES, GASES, PEOPLE_COLUMNS, RESIDENT_BASES, SHARE_COLUMNS

PEOPLE = {
    "population": ("P", "people served"),
    "load_pe": ("PE", "population equivalents entering"),
    "catchment": ("P", "people, from the catchment"),
    "capacity": ("PE", "population equivalents of design capacity"),
}
NITROGEN_FACTORS = {
    "fpc": ("FPC", "protein that is eaten"),
    "f_npr": ("F_NPR", "nitrogen in protein"),
    "n_hh": ("N_HH", "household chemicals"),
    "f_non_con": ("F_NON_CON", "uneaten protein in the sewage"),
}


class UntraceableError(Exception):
    """The stored files lack a value that the stored result needs, or contradict it."""


@dataclass(frozen=True)
class Term:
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


def constant(value: float, symbol: str = "") -> Term:
    return Term(symbol or f"{value:g}", value, constant=True)


T_PER_KG = constant(0.001)
DAYS = constant(eq.DAYS_PER_YEAR)
KG_M3_PER_MG_L = constant(eq.KG_M3_PER_MG_L)
M_PER_MM = constant(0.001)


@dataclass(frozen=True)
class Step:
    """A stored result, as a sum of products."""

    symbol: str
    products: Sequence[Sequence[Term]]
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
    def term(self) -> Term:
        return Term(self.symbol, self.result)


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
        return (self.row[column] or 0) > 0

    def own(self, symbol: str, column: str, meaning: str) -> Term:
        return Term(symbol, self.number(column), meaning, column=column)

    def find(self, name: str, key: str | None = None) -> AppliedFactor | None:
        """The first factor of that name which the site matches. A None key matches any."""
        return next(
            (f for f in self.factors if f.name == name and self._matches(f, key)),
            None,
        )

    def factor(self, symbol: str, meaning: str, name: str, key: str | None = None) -> Term:
        factor = self.find(name, key)
        if factor is None or isinstance(factor.value, dict):
            raise UntraceableError(f"the run's factors have no `{name}` for it")
        return Term(symbol, factor.value, meaning, factor=factor)

    def _matches(self, factor: AppliedFactor, key: str | None) -> bool:
        if not factor.conditions:
            return key is None or factor.key in (key, "all")
        for column, wanted in factor.conditions.items():
            found = self.row.get(column) or ""
            if column == "climate_zone":
                found, wanted = found.lower(), wanted.lower()
            # A flow type selects a share of the site, whatever the site's own type.
            if wanted != found and (column, wanted) != ("type", key):
                return False
        return True


def methane_steps(site: SiteRecord) -> list[Step]:
    steps = organics_steps(site)
    terms, shares = [steps[-1].term], _shares(site)
    name = f"bo_{site.row['tow_unit'].lower()}"
    bo = _by_flow(site, "Bo", "most CH4 that the organics can yield", name)
    mcf = _by_flow(site, "MCF", "methane correction factor", "mcf")
    if len(shares) == 1:
        terms += [*bo, *mcf]
    elif all(term.factor == bo[0].factor for term in bo):
        steps.append(Step("MCF", list(zip(shares, mcf, strict=True)), site.number("mcf"), ""))
        terms += [Term("Bo", bo[0].value, bo[0].meaning, factor=bo[0].factor), steps[-1].term]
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
    steps, shares = nitrogen_steps(site), _shares(site)
    load, factors = steps[-1].term, _by_flow(site, "EF", "emission factor", "ef_n2o")
    if len(shares) > 1:
        products = list(zip(shares, factors, strict=True))
        steps.append(Step("EF", products, site.number("ef_n2o"), "kg N2O-N/kg N"))
        factors = [steps[-1].term]
    terms = [load, *factors, constant(N2O_PER_N, "44/28")]
    return [*steps, Step("N2O", [terms], site.number("n2o_kg"), "kg a year", "Eq. 6.5")]


def co2e_step(site: SiteRecord) -> Step:
    products = [
        [
            Term(gas.upper(), site.number(f"{gas}_kg")),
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


def _shares(site: SiteRecord) -> list[Term]:
    return [Term(f"share_{flow}", share) for flow, share in flow_shares(site).items()]


def _by_flow(site: SiteRecord, symbol: str, meaning: str, name: str) -> list[Term]:
    flows = flow_shares(site)
    return [
        site.factor(f"{symbol}_{flow}" if len(flows) > 1 else symbol, meaning, name, flow)
        for flow in flows
    ]


@dataclass(frozen=True)
class _Load:
    gas: str
    symbol: str
    column: str
    substance: str
    flow_equation: str


def organics_steps(site: SiteRecord) -> list[Step]:
    if site.row["tow_unit"] not in ("BOD", "COD"):
        raise UntraceableError("`tow_unit` is neither BOD nor COD")
    load = _Load("ch4", "TOW", "tow_kg", site.row["tow_unit"], "Eq. 6.4")
    basis = site.row["ch4_basis"]
    if basis not in PEOPLE_COLUMNS:
        return [_from_water(site, load)]
    if basis not in RESIDENT_BASES:
        per_head = [site.factor("BOD", "BOD of one equivalent", "bod_per_pe")]
    else:
        factor = site.find("bod_g_person_day") or site.find("bod")
        bod = Term("BOD", site.number("bod_g_person_day"), "BOD per person", factor=factor)
        per_head = [bod, _co_discharge(site, "I")]
    terms = [*per_head, constant(eq.KG_PER_G), DAYS]
    return [_from_people(site, load, terms, "organics_removed", "Eq. 6.3")]


def nitrogen_steps(site: SiteRecord) -> list[Step]:
    load, basis = _Load("n2o", "N", "n_kg", "N", "Eq. 6.7"), site.row["n2o_basis"]
    if basis not in PEOPLE_COLUMNS:
        return [_from_water(site, load)]
    per_person = _nitrogen_per_person(site)
    terms = [per_person.term]
    if basis in RESIDENT_BASES:
        terms.append(_co_discharge(site, "F_IND_COM"))
    return [per_person, _from_people(site, load, terms, "nitrogen_removed", "Eq. 6.6")]


def _step(site: SiteRecord, load: _Load, terms: list[Term], reference: str = "") -> Step:
    unit = f"kg {load.substance} a year"
    return Step(load.symbol, [terms], site.number(load.column), unit, reference)


def _from_people(
    site: SiteRecord, load: _Load, per_head: list[Term], removal: str, reference: str
) -> Step:
    basis, pretreatment = site.row[f"{load.gas}_basis"], site.row["pretreatment"]
    symbol, meaning = PEOPLE[basis]
    terms = [site.own(symbol, PEOPLE_COLUMNS[basis], meaning), *per_head]
    if pretreatment != "none":
        removed = site.factor("R", "removed by pretreatment", removal, pretreatment)
        terms.append(replace(removed, complement=True))
    if basis == "capacity":
        terms.append(_utilisation(site, load.gas))
    return _step(site, load, terms, reference)


def _utilisation(site: SiteRecord, gas: str) -> Term:
    stated, sites = site.find("utilisation"), site.number(f"{gas}_calibrated_on")
    meaning = "share of capacity in use"
    if sites:
        meaning += f", calibrated on {sites:,} measured sites"
    elif not stated:
        meaning += ": assumed, not calibrated, which usually overstates the load"
    return Term("U", site.number(f"{gas}_utilisation"), meaning, factor=stated)


def _co_discharge(site: SiteRecord, symbol: str) -> Term:
    key = "collected" if site.row["collected"] else "uncollected"
    return site.factor(symbol, "industry on the same sewer", "co_discharge", key)


def _nitrogen_per_person(site: SiteRecord) -> Step:
    if national := site.find("protein_kg_person_year"):
        supply = site.number("protein_kg_person_year")
        terms = [Term("Protein", supply, "protein supply", factor=national)]
    else:
        terms = [site.factor("Protein", "protein supply", "protein"), constant(KG_YEAR_PER_G_DAY)]
    terms += [
        site.factor(*words, name) for name, words in NITROGEN_FACTORS.items() if site.find(name)
    ]
    return Step("n", [terms], site.number("n_kg_person_year"), "kg N a person a year")


def _from_water(site: SiteRecord, load: _Load) -> Step:
    basis, prefix = site.row[f"{load.gas}_basis"], load.substance.lower()
    if basis == "measured":
        inlet = site.own("L", f"{prefix}_kg_day", f"kg {load.substance} a day, at the inlet")
        return _step(site, load, [inlet, DAYS])
    if basis == "flow":
        terms = [_flow(site), *_own_concentration(site, load), DAYS]
        return _step(site, load, terms, load.flow_equation)
    if basis != "production":
        raise UntraceableError(f'its basis "{basis}" is unknown')
    if site.row["wastewater"] == "leachate":
        return _from_leachate(site, load)
    industry = site.row["industry"]
    strength = site.factor("C", f"{load.substance} in the water", f"industry_{prefix}", industry)
    if site.has("production_t_year") and site.find("industry_water", industry):
        output = site.own("T", "production_t_year", "tonnes of product a year")
        water = site.factor("W", "wastewater per tonne", "industry_water", industry)
        return _step(site, load, [output, water, strength], "2006 Guidelines, Vol. 5, Eq. 6.6")
    return _step(site, load, [_flow(site), strength, DAYS], load.flow_equation)


def _from_leachate(site: SiteRecord, load: _Load) -> Step:
    if site.has("flow_m3_day"):
        volume = [_flow(site), DAYS]
    else:
        volume = [
            site.own("A", "landfill_area_m2", "m2 of landfill"),
            site.own("Rain", "rain_mm_year", "mm of rain a year"),
            M_PER_MM,
            site.factor("S", "rain that becomes leachate", "leachate_share_of_rain"),
        ]
    if site.has("n_mg_l"):
        strength = _own_concentration(site, load)
    else:
        strength = [site.factor("C", "N in leachate", "leachate_n")]
    return _step(site, load, [*volume, *strength], load.flow_equation)


def _flow(site: SiteRecord) -> Term:
    return site.own("Q", "flow_m3_day", "m3 of inflow a day")


def _own_concentration(site: SiteRecord, load: _Load) -> list[Term]:
    column = f"{load.substance.lower()}_mg_l"
    return [site.own("C", column, f"mg {load.substance} a litre, at the inlet"), KG_M3_PER_MG_L]
