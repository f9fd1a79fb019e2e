"""The wetlands' figures for one year of CRT Table 5.D, in the form's own units."""

import math

import pandas as pd

from fleet.estimate import bases
from fleet.estimate.loads import multiplier_of
from fleet.estimate.terms import Cited
from fleet.inventory import Inventory
from fleet.names import CATEGORIES
from fleet.totals.reporting_rows import NOT_APPLICABLE, NOT_OCCURRING, reporting_rows

# 2019 Refinement, Vol. 5, section 6.2.2.2. It is also the ratio of the two default Bo.
COD_PER_BOD = 2.4
NOT_ESTIMATED = "NE"
DOMESTIC, OTHER = CATEGORIES[0], "5.D.3"
# The form's columns C to L.
FORM_COLUMNS = (
    "organics_kt", "sludge_kt", "effluent_n_kt", "ch4_per_organics", "n2o_n_per_effluent_n",
    "ch4_kt", "plants_n2o_kt", "effluent_n2o_kt", "flared_kt", "recovered_kt",
)  # fmt: skip

Entry = float | str


def category_rows(inventory: Inventory, year: int) -> pd.DataFrame:
    """Give one year's reporting rows, indexed by category."""
    site_years = inventory.site_years
    return reporting_rows(site_years[site_years["year"] == year], [year]).set_index("category")


def form_rows(rows: pd.DataFrame) -> dict[str, dict[str, Entry]]:
    """Turn `category_rows` into the cells of 5.D.1 to 5.D.3: a figure or a notation key each."""
    filled = {category: _cells(row, category == DOMESTIC) for category, row in rows.iterrows()}
    return filled | {OTHER: dict.fromkeys(FORM_COLUMNS, NOT_OCCURRING)}


def _cells(row: pd.Series, as_bod: bool) -> dict[str, Entry]:
    if row["ch4_key"] == NOT_OCCURRING:
        return dict.fromkeys(FORM_COLUMNS, NOT_OCCURRING)
    as_cod_kt = pd.Series([row["bod_kt"] * COD_PER_BOD, row["cod_kt"]]).sum(min_count=1)
    organics_kt = float(as_cod_kt / COD_PER_BOD if as_bod else as_cod_kt)
    return dict.fromkeys(FORM_COLUMNS, NOT_APPLICABLE) | {
        "organics_kt": row["ch4_key"] or organics_kt,
        "effluent_n_kt": NOT_ESTIMATED,
        "ch4_per_organics": row["ch4_kt"] / organics_kt if organics_kt > 0 else NOT_APPLICABLE,
        "ch4_kt": row["ch4_key"] or row["ch4_kt"],
        "plants_n2o_kt": row["n2o_key"] or row["n2o_kt"],
        "effluent_n2o_kt": NOT_ESTIMATED,
    }


def additional_information(inventory: Inventory, year: int) -> dict[str, Entry]:
    """Give the people served, and the nitrogen parameters that the year's domestic loads used."""
    rows, method = inventory.site_years, inventory.method
    rows = rows[(rows["year"] == year) & (rows["category"] == DOMESTIC)]

    def used(term: Cited) -> Entry:
        users = rows[rows["n2o_basis"].isin(bases.bases_with(term)) & rows["n2o_kg"].notna()]
        if users.empty:
            return NOT_APPLICABLE
        site, years = {"collected": users["collected"].any()}, users["year"].to_numpy()[:1]
        value = multiplier_of(term, site, method, years).values[0]
        # The form asks for protein eaten, which the 2019 Refinement tells from protein supplied.
        eaten = method.default("fpc") if term == bases.PROTEIN else None
        return float(value * (eaten.value if eaten else 1))

    people = float(rows["population_served"].sum(min_count=1))
    no_count = NOT_ESTIMATED if len(rows) else NOT_OCCURRING
    terms = {term.name: term for term in bases.N_PER_PERSON.terms}
    return {
        "population_thousands": no_count if math.isnan(people) else people / 1000,
        **{name: used(terms[name]) for name in ("protein", "f_npr", "f_non_con")},
        "f_ind_com": used(bases.F_IND_COM),
        "t_plant": NOT_APPLICABLE,
    }
