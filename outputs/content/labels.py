"""What the reports call the things that the tables hold as codes.

The constants are in English. Pass each through `_` where it is shown.
"""

from fleet.estimate import bases
from fleet.inventory import Inventory
from gis.core.language import N_, _, current_language, ngettext, pgettext
from gis.countries import country_name
from outputs.content.wording import whole
from outputs.theme import TYPE_LABELS

KEY_WORDS = {"NE": N_("not estimated"), "IE": N_("included elsewhere")}
CATEGORY_NAMES = {
    "5.D.1": N_("5.D.1 Domestic wastewater"),
    "5.D.2": N_("5.D.2 Industrial wastewater"),
}
MEASURES = {
    "co2e_t": {"gas": "CO₂e", "unit": "t", "name": N_("Both gases (CO₂e)")},
    "ch4_kg": {"gas": "CH₄", "unit": "kg", "name": N_("Methane (CH₄)")},
    "n2o_kg": {"gas": "N₂O", "unit": "kg", "name": N_("Nitrous oxide (N₂O)")},
}
BASES = {name: basis.title for name, basis in bases.BASES.items()}
EDITION_NAMES = {
    "ipcc-2013": N_("IPCC 2013 Wetlands Supplement"),
    "ipcc-2019": N_("2013 Supplement with the 2019 Refinement"),
    "draft-2": N_("Second-order draft of the Supplement"),
    "draft-1": N_("First-order draft of the Supplement"),
}
FACTOR_NAMES = {
    "mcf": N_("Methane correction factor"),
    "ef_n2o": N_("N₂O emission factor"),
    "bo_bod": N_("Methane potential of BOD"),
    "bo_cod": N_("Methane potential of COD"),
    "vcf": N_("Vegetation factor"),
    "tcf": N_("Temperature factor"),
    "bod": N_("BOD per person"),
    "bod_g_person_day": N_("BOD per person"),
    "bod_per_pe": N_("BOD per population equivalent"),
    "protein": N_("Protein supply"),
    "protein_kg_person_year": N_("Protein supply"),
    "utilisation": N_("Share of capacity in use"),
    "f_npr": N_("Nitrogen in protein"),
    "f_non_con": N_("Uneaten protein sent to sewers"),
    "fpc": N_("Share of protein eaten"),
    "n_hh": N_("Nitrogen from household products"),
    "co_discharge": N_("Industry on domestic sewers"),
    "organics_removed": N_("Organics removed by pretreatment"),
    "nitrogen_removed": N_("Nitrogen removed by pretreatment"),
    "industry_water": N_("Wastewater per tonne of product"),
    "industry_cod": N_("COD of an industry's wastewater"),
    "industry_n": N_("Nitrogen in an industry's wastewater"),
    "leachate_n": N_("Nitrogen in leachate"),
    "leachate_share_of_rain": N_("Leachate as a share of rain"),
    "sewage_bod_mg_l": N_("BOD of raw sewage"),
    "sewage_n_mg_l": N_("Nitrogen in raw sewage"),
    "i_factor": N_("Industry's BOD on domestic sewers"),
    "f_ind_com": N_("Industry's nitrogen on domestic sewers"),
    "area_m2_pe": N_("Area per population equivalent"),
    "gwp_ch4": N_("Warming potential of CH₄"),
    "gwp_n2o": N_("Warming potential of N₂O"),
}


def title(inventory: Inventory) -> str:
    """Give the heading of maps and reports. It says so if part of the country is not covered."""
    country = country_name(inventory.method.country)
    heading = inventory.stated_title or _("Treatment wetlands of {country}", country=country)
    if (coverage := inventory.coverage) is None:
        return heading
    if coverage.level is None:
        return _("{title} (part of the country)", title=heading)
    return ngettext(
        "{title} ({reached} of {n} region covered)",
        "{title} ({reached} of {n} regions covered)",
        coverage.regions,
        title=heading,
        reached=whole(coverage.reached),
    )


def level_name(name: str) -> str:
    """Translate the name of a level of regions, if the catalogue has it."""
    return pgettext("level", name)


def measures() -> dict[str, dict[str, str]]:
    """Give `MEASURES` with their names in the current language."""
    return {key: measure | {"name": _(measure["name"])} for key, measure in MEASURES.items()}


def type_labels() -> dict[str, str]:
    """Give each type of wetland's label in the current language."""
    return {name: _(label) for name, label in TYPE_LABELS.items()}


def translation_notice() -> str:
    """Say who wrote the translation. Empty for English, and for a project's own language."""
    if not current_language().model_written:
        return ""
    return _("A language model wrote this translation. Where it differs, the English text holds.")
