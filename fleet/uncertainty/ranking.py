"""What to find out next: the sources of uncertainty, by their share of the variance."""

import numpy as np
import pandas as pd

from fleet.uncertainty.model import ErrorModel, Sums

MEASURE_INLETS = "Measure inlet {} at the largest sites concerned."
# For each kind of unknown: its name in plain words, and what would narrow it.
WORDS = {
    "flow_type": (
        "Flow type, where no register states it",
        "Run `reedbed survey`, and ask the few dozen sites that it draws. For a hybrid, give "
        "its shares.",
    ),
    "held": (
        "Loads held from other years",
        "Add a register, a census or loads nearer to the year.",
    ),
    "undated": ("Sites that may not have existed yet", "Give the sites an `opened` year."),
    "unlisted": ("Wetlands known only in total", "Check the national figure, or list the sites."),
    "sewage_bod": ("BOD of raw sewage", MEASURE_INLETS.format("BOD")),
    "sewage_n": ("Nitrogen in raw sewage", MEASURE_INLETS.format("nitrogen")),
    "i_factor": ("Industry's BOD on domestic sewers", MEASURE_INLETS.format("BOD")),
    "f_ind_com": ("Industry's nitrogen on domestic sewers", MEASURE_INLETS.format("nitrogen")),
    "n_hh": ("Nitrogen from household products", MEASURE_INLETS.format("nitrogen")),
    "mcf": ("Methane correction factor", "Measure CH4 at such sites, for a national factor."),
    "ef_n2o": ("N2O emission factor", "Measure N2O at such sites, for a national factor."),
    "bo_bod": ("Methane potential of BOD", "Test the methane potential of the sewage (Bo)."),
    "bo_cod": ("Methane potential of COD", "Test the methane potential of the wastewater (Bo)."),
    "vcf": ("Vegetation factor", "Only the first draft has it: report an adopted edition."),
    "tcf": ("Temperature factor", "Only the first draft has it: report an adopted edition."),
    "bod": ("BOD per person", "Find a national survey of BOD per person, with its range."),
    "protein": ("Protein supply", "Take each year's protein supply from national statistics."),
    "f_npr": ("Nitrogen in protein", MEASURE_INLETS.format("nitrogen")),
    "f_non_con": ("Uneaten protein sent to sewers", MEASURE_INLETS.format("nitrogen")),
    "co_discharge": ("Industry on domestic sewers", MEASURE_INLETS.format("loads")),
    "organics_removed": ("Organics left by pretreatment", MEASURE_INLETS.format("BOD")),
    "nitrogen_removed": ("Nitrogen left by pretreatment", MEASURE_INLETS.format("nitrogen")),
    "catchment": ("People counted from catchments", "Ask operators how many people they serve."),
    "full_capacity": (
        "Design capacity taken as the load",
        "Get measured loads for ten or more sites, and calibrate `utilisation` on them.",
    ),
    "utilisation": ("Share of capacity in use", MEASURE_INLETS.format("loads")),
    "calibration": ("Calibrated share of capacity in use", "Measure loads at more sites."),
    "industry_cod": ("Default COD of an industry", MEASURE_INLETS.format("flow and COD")),
    "industry_n": ("Default nitrogen of an industry", MEASURE_INLETS.format("flow and nitrogen")),
    "leachate_n": ("Default nitrogen of leachate", MEASURE_INLETS.format("nitrogen")),
    "leachate_share_of_rain": ("Leachate volume from rainfall", MEASURE_INLETS.format("flow")),
}
SITE_WORDS = (
    "Each site's own load",
    "Check the figures of the largest sites with their operators.",
)
CALIBRATE = {
    "full_capacity": (
        WORDS["full_capacity"][0],
        'Enough sites are measured: add utilisation = "calibrate" under [parameters].',
    )
}
FLOW_WORDS = {"SF": "surface flow", "HSSF": "horizontal flow", "VSSF": "vertical flow"}
# A run has one of each of these, so its key adds nothing.
SINGLE = ("bod", "protein", "f_non_con", "co_discharge")


def variance_shares(model: ErrorModel, total: Sums, can_calibrate: bool) -> pd.DataFrame:
    """For one total: each source's share of the variance, largest first.

    Each source counts by the square of how far it alone can move the total, as in Approach 1.
    """
    guessed = model.guess_errors(total)
    shared = model.shared_errors(total).toarray()[0]
    errors = np.array(
        [*shared, *guessed.values(), np.nan_to_num(total.site_error * total.value)[0]]
    )
    words = WORDS | (CALIBRATE if can_calibrate else {})
    identities = [*model.identities, *((name, "all", 1) for name in guessed)]
    rows = [_words(words, *identity) for identity in identities]
    table = pd.DataFrame([*rows, SITE_WORDS], columns=["source", "advice"])
    table.insert(1, "share", errors**2 / (np.sum(errors**2) or 1))
    ranked = table[table["share"] > 0].sort_values("share", ascending=False, kind="stable")
    return ranked.reset_index(drop=True)


def _words(words: dict[str, tuple[str, str]], name: str, key: str, tier: int) -> tuple[str, str]:
    source, advice = words.get(name, (name, MEASURE_INLETS.format("loads")))
    if tier == 3:
        return f"{source} (site {key})", "Measure this site more often, to narrow its range."
    if tier == 2 and name in ("mcf", "ef_n2o"):
        advice = "Measure more sites, and state the national factor's range."
    keys = [] if key == "all" or name in SINGLE else [FLOW_WORDS.get(key, key)]
    details = ", ".join([*keys, *(["national"] if tier == 2 else [])])
    return f"{source} ({details})" if details else source, advice
