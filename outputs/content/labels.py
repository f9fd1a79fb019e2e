"""What the reports call the things that the tables hold as codes."""

from fleet.estimate import bases

KEY_WORDS = {"NE": "not estimated", "IE": "included elsewhere"}
CATEGORY_NAMES = {"5.D.1": "5.D.1 Domestic wastewater", "5.D.2": "5.D.2 Industrial wastewater"}
MEASURES = {
    "co2e_t": {"gas": "CO₂e", "unit": "t", "name": "Both gases (CO₂e)"},
    "ch4_kg": {"gas": "CH₄", "unit": "kg", "name": "Methane (CH₄)"},
    "n2o_kg": {"gas": "N₂O", "unit": "kg", "name": "Nitrous oxide (N₂O)"},
}
BASES = {name: basis.title for name, basis in bases.BASES.items()}
EDITION_NAMES = {
    "ipcc-2013": "IPCC 2013 Wetlands Supplement",
    "ipcc-2019": "2013 Supplement with the 2019 Refinement",
    "draft-2": "Second-order draft of the Supplement",
    "draft-1": "First-order draft of the Supplement",
}
FACTOR_NAMES = {
    "mcf": "Methane correction factor",
    "ef_n2o": "N₂O emission factor",
    "bo_bod": "Methane potential of BOD",
    "bo_cod": "Methane potential of COD",
    "vcf": "Vegetation factor",
    "tcf": "Temperature factor",
    "bod": "BOD per person",
    "bod_g_person_day": "BOD per person",
    "bod_per_pe": "BOD per population equivalent",
    "protein": "Protein supply",
    "protein_kg_person_year": "Protein supply",
    "utilisation": "Share of capacity in use",
    "f_npr": "Nitrogen in protein",
    "f_non_con": "Uneaten protein sent to sewers",
    "fpc": "Share of protein eaten",
    "n_hh": "Nitrogen from household products",
    "co_discharge": "Industry on domestic sewers",
    "organics_removed": "Organics removed by pretreatment",
    "nitrogen_removed": "Nitrogen removed by pretreatment",
    "industry_water": "Wastewater per tonne of product",
    "industry_cod": "COD of an industry's wastewater",
    "industry_n": "Nitrogen in an industry's wastewater",
    "leachate_n": "Nitrogen in leachate",
    "leachate_share_of_rain": "Leachate as a share of rain",
    "sewage_bod_mg_l": "BOD of raw sewage",
    "sewage_n_mg_l": "Nitrogen in raw sewage",
    "i_factor": "Industry's BOD on domestic sewers",
    "f_ind_com": "Industry's nitrogen on domestic sewers",
    "gwp_ch4": "Warming potential of CH₄",
    "gwp_n2o": "Warming potential of N₂O",
}
