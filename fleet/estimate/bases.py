"""The load bases, in order of preference. This is the only statement of them.

The calculation, `explain`, `diff`, the worksheets, the ranges and the list of factors used all
read it. Equation numbers are those of chapter 6 of the Wetlands Supplement.
"""

from dataclasses import replace
from operator import itemgetter

from fleet.estimate import equations as eq
from fleet.estimate.terms import (
    Basis,
    Cited,
    Constant,
    Formula,
    ModelError,
    Own,
    Product,
    Term,
    Traits,
    Utilisation,
)

DOMESTIC, INDUSTRIAL, LEACHATE = ("domestic",), ("industrial",), ("leachate",)
DAYS, KG_PER_G = Constant(eq.DAYS_PER_YEAR), Constant(eq.KG_PER_G)
KG_M3_PER_MG_L, M_PER_MM = Constant(eq.KG_M3_PER_MG_L), Constant(0.001)

# Water and what it carries.
FLOW = Own("Q", "flow_m3_day", "m3 of inflow a day")
BOD_LOAD = Own("L", "bod_kg_day", "kg BOD a day, at the inlet")
COD_LOAD = Own("L", "cod_kg_day", "kg COD a day, at the inlet")
N_LOAD = Own("L", "n_kg_day", "kg N a day, at the inlet")
BOD_MG_L = Own("C", "bod_mg_l", "mg BOD a litre, at the inlet")
COD_MG_L = Own("C", "cod_mg_l", "mg COD a litre, at the inlet")
N_MG_L = Own("C", "n_mg_l", "mg N a litre, at the inlet")

# Industry and landfills.
_INDUSTRY = itemgetter("industry")
OUTPUT = Own("T", "production_t_year", "tonnes of product a year")
WATER = Cited("W", "industry_water", "wastewater per tonne", _INDUSTRY)
INDUSTRY_COD = Cited(
    "C", "industry_cod", "COD in the water", _INDUSTRY, judged_range="industry defaults"
)
INDUSTRY_N = Cited("C", "industry_n", "N in the water", _INDUSTRY, judged_range="industry defaults")
LEACHATE_N = Cited("C", "leachate_n", "N in leachate")
LEACHATE_FROM_RAIN = (
    Own("A", "landfill_area_m2", "m2 of landfill"),
    Own("Rain", "rain_mm_year", "mm of rain a year"),
    M_PER_MM,
    Cited("S", "leachate_share_of_rain", "rain that becomes leachate"),
)


def _collection(site: Traits) -> str:
    return "collected" if site["collected"] else "uncollected"


# People.
BOD_PER_PERSON = Cited(
    "BOD", "bod", "BOD per person", national="bod_g_person_day", worksheet="per_person"
)
BOD_PER_PE = Cited("BOD", "bod_per_pe", "BOD of one equivalent", worksheet="per_person")
PROTEIN = Cited(
    "Protein",
    "protein",
    "protein supply",
    national="protein_kg_person_year",
    default_scale=eq.KG_YEAR_PER_G_DAY,
)
N_PER_PERSON = Product(
    "n",
    "n_kg_person_year",
    "kg N a person a year",
    (
        PROTEIN,
        Cited("FPC", "fpc", "protein that is eaten", optional=True),
        Cited("F_NPR", "f_npr", "nitrogen in protein"),
        Cited("N_HH", "n_hh", "household chemicals", national="n_hh", optional=True),
        Cited("F_NON_CON", "f_non_con", "uneaten protein in the sewage", national="f_non_con"),
    ),
    worksheet="per_person",
)
I_FACTOR = Cited(
    "I",
    "co_discharge",
    "industry on the same sewer",
    _collection,
    national="i_factor",
    national_key="collected",
    worksheet="co_discharge",
)
F_IND_COM = replace(I_FACTOR, symbol="F_IND_COM", national="f_ind_com")
ORGANICS_LEFT = Cited(
    "R",
    "organics_removed",
    "removed by pretreatment",
    itemgetter("pretreatment"),
    complement=True,
    judged_range="pretreatment",
    worksheet="remaining",
)
NITROGEN_LEFT = replace(ORGANICS_LEFT, name="nitrogen_removed")
SEWAGE_BOD = Cited(
    "C", "sewage_bod", "BOD of raw sewage", national="sewage_bod_mg_l", judged_range="sewage"
)
SEWAGE_N = Cited(
    "C", "sewage_n", "N in raw sewage", national="sewage_n_mg_l", judged_range="sewage"
)


def _from_residents(people: Own, *more: Term) -> tuple[Formula, Formula]:
    organics = (people, BOD_PER_PERSON, I_FACTOR, KG_PER_G, DAYS, ORGANICS_LEFT, *more)
    nitrogen = (people, N_PER_PERSON, F_IND_COM, NITROGEN_LEFT, *more)
    return (
        Formula("BOD", organics, "Eq. 6.3", DOMESTIC),
        Formula("N", nitrogen, "Eq. 6.6", DOMESTIC),
    )


def _from_equivalents(equivalents: Own, *more: Term) -> tuple[Formula, Formula]:
    """A population equivalent already includes industry, so it takes neither I nor F_IND-COM."""
    organics = (equivalents, BOD_PER_PE, KG_PER_G, DAYS, ORGANICS_LEFT, *more)
    nitrogen = (equivalents, N_PER_PERSON, NITROGEN_LEFT, *more)
    return (
        Formula("BOD", organics, "Eq. 6.3", DOMESTIC),
        Formula("N", nitrogen, "Eq. 6.6", DOMESTIC),
    )


# Domestic sites prefer BOD to COD, and the others COD to BOD.
MEASURED = Basis(
    "measured",
    "Measured at the inlet",
    (
        Formula("BOD", (BOD_LOAD, DAYS), wastewater=DOMESTIC),
        Formula("COD", (COD_LOAD, DAYS)),
        Formula("BOD", (BOD_LOAD, DAYS)),
        Formula("N", (N_LOAD, DAYS)),
    ),
)
FROM_FLOW = Basis(
    "flow",
    "Flow and concentration",
    (
        Formula("BOD", (FLOW, BOD_MG_L, KG_M3_PER_MG_L, DAYS), "Eq. 6.4", DOMESTIC),
        Formula("COD", (FLOW, COD_MG_L, KG_M3_PER_MG_L, DAYS), "Eq. 6.4"),
        Formula("BOD", (FLOW, BOD_MG_L, KG_M3_PER_MG_L, DAYS), "Eq. 6.4"),
        Formula("N", (FLOW, N_MG_L, KG_M3_PER_MG_L, DAYS), "Eq. 6.7"),
    ),
)
_PER_TONNE = "2006 Guidelines, Vol. 5, Eq. 6.6"
PRODUCTION = Basis(
    "production",
    "Industry defaults",
    (
        Formula("COD", (OUTPUT, WATER, INDUSTRY_COD), _PER_TONNE, INDUSTRIAL),
        Formula("COD", (FLOW, INDUSTRY_COD, DAYS), "Eq. 6.4", INDUSTRIAL),
        Formula("N", (OUTPUT, WATER, INDUSTRY_N), _PER_TONNE, INDUSTRIAL),
        Formula("N", (FLOW, INDUSTRY_N, DAYS), "Eq. 6.7", INDUSTRIAL),
        Formula("N", (FLOW, DAYS, LEACHATE_N), "Eq. 6.7", LEACHATE),
        Formula("N", (*LEACHATE_FROM_RAIN, N_MG_L, KG_M3_PER_MG_L), "Eq. 6.7", LEACHATE),
        Formula("N", (*LEACHATE_FROM_RAIN, LEACHATE_N), "Eq. 6.7", LEACHATE),
    ),
)
POPULATION = Basis(
    "population", "People served", _from_residents(Own("P", "population", "people served"))
)
LOAD_PE = Basis(
    "load_pe",
    "Population equivalents",
    _from_equivalents(Own("PE", "load_pe", "population equivalents entering")),
)
CATCHMENT = Basis(
    "catchment",
    "People in the catchment",
    _from_residents(
        Own("P", "catchment_people", "people, from the catchment"), ModelError("catchment")
    ),
)
SEWAGE = Basis(
    "sewage",
    "Flow and national sewage strength",
    (
        Formula(
            "BOD", (FLOW, SEWAGE_BOD, KG_M3_PER_MG_L, DAYS, ORGANICS_LEFT), "Eq. 6.4", DOMESTIC
        ),
        Formula("N", (FLOW, SEWAGE_N, KG_M3_PER_MG_L, DAYS, NITROGEN_LEFT), "Eq. 6.7", DOMESTIC),
    ),
)
CAPACITY = Basis(
    "capacity",
    "Design capacity",
    _from_equivalents(
        Own("PE", "capacity_pe", "population equivalents of design capacity"), Utilisation()
    ),
)

BASES = {
    basis.name: basis
    for basis in (MEASURED, FROM_FLOW, PRODUCTION, POPULATION, LOAD_PE, CATCHMENT, SEWAGE, CAPACITY)
}
FORMULAS = [(basis.name, formula) for basis in BASES.values() for formula in basis.formulas]
LOAD_INPUTS = tuple(dict.fromkeys(column for _, formula in FORMULAS for column in formula.columns))
NATIONAL_TERMS = {t.national: t for _, formula in FORMULAS for t in formula.cited if t.national}


def bases_with(term: Term) -> list[str]:
    """Name the bases that have the term in one of their formulas."""
    found = (name for name, formula in FORMULAS if term in (*formula.terms, *formula.cited))
    return list(dict.fromkeys(found))


def first_formula(basis: Basis, gas: str) -> Formula:
    """Return the formula that a basis prefers for a gas."""
    return next(formula for formula in basis.formulas if formula.gas == gas)
