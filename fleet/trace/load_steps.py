"""The equations behind a stored load, for each basis."""

from dataclasses import dataclass, replace

from fleet.estimate import equations as eq
from fleet.factors.method import KG_YEAR_PER_G_DAY
from fleet.terms import PEOPLE_COLUMNS, RESIDENT_BASES
from fleet.trace.steps import SiteRecord, Step, Term, UntraceableError, constant

DAYS = constant(eq.DAYS_PER_YEAR)
KG_M3_PER_MG_L = constant(eq.KG_M3_PER_MG_L)
M_PER_MM = constant(0.001)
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
