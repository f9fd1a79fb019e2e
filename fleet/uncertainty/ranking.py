"""What to find out next: the sources of uncertainty, by their share of the variance."""

from collections.abc import Collection

import numpy as np
import pandas as pd

from fleet.uncertainty.model import ErrorModel, Sums
from gis.core.language import N_, _, joined, pgettext

MEASURE_BOD = N_("Measure inlet BOD at the largest sites concerned.")
MEASURE_N = N_("Measure inlet nitrogen at the largest sites concerned.")
MEASURE_LOADS = N_("Measure inlet loads at the largest sites concerned.")
# For each kind of unknown: its name in plain words, and what would narrow it.
WORDS = {
    "flow_type": (
        N_("Flow type, where no register states it"),
        N_(
            "Run `reedbed survey`, and ask the few dozen sites that it draws. For a hybrid, give "
            "its shares."
        ),
    ),
    "held": (
        N_("Loads held from other years"),
        N_("Add a register, a census or loads nearer to the year."),
    ),
    "undated": (N_("Sites that may not have existed yet"), N_("Give the sites an `opened` year.")),
    "unlisted": (
        N_("Wetlands known only in total"),
        N_("Check the national figure, or list the sites."),
    ),
    "sewage_bod": (N_("BOD of raw sewage"), MEASURE_BOD),
    "sewage_n": (N_("Nitrogen in raw sewage"), MEASURE_N),
    "i_factor": (N_("Industry's BOD on domestic sewers"), MEASURE_BOD),
    "f_ind_com": (N_("Industry's nitrogen on domestic sewers"), MEASURE_N),
    "n_hh": (N_("Nitrogen from household products"), MEASURE_N),
    "mcf": (
        N_("Methane correction factor"),
        N_("Measure CH4 at such sites, for a national factor."),
    ),
    "ef_n2o": (N_("N2O emission factor"), N_("Measure N2O at such sites, for a national factor.")),
    "bo_bod": (
        N_("Methane potential of BOD"),
        N_("Test the methane potential of the sewage (Bo)."),
    ),
    "bo_cod": (
        N_("Methane potential of COD"),
        N_("Test the methane potential of the wastewater (Bo)."),
    ),
    "vcf": (N_("Vegetation factor"), N_("Only the first draft has it: report an adopted edition.")),
    "tcf": (
        N_("Temperature factor"),
        N_("Only the first draft has it: report an adopted edition."),
    ),
    "bod": (N_("BOD per person"), N_("Find a national survey of BOD per person, with its range.")),
    "protein": (
        N_("Protein supply"),
        N_("Take each year's protein supply from national statistics."),
    ),
    "f_npr": (N_("Nitrogen in protein"), MEASURE_N),
    "f_non_con": (N_("Uneaten protein sent to sewers"), MEASURE_N),
    "co_discharge": (N_("Industry on domestic sewers"), MEASURE_LOADS),
    "organics_removed": (N_("Organics left by pretreatment"), MEASURE_BOD),
    "nitrogen_removed": (N_("Nitrogen left by pretreatment"), MEASURE_N),
    "catchment": (
        N_("People counted from catchments"),
        N_("Ask operators how many people they serve."),
    ),
    "full_capacity": (
        N_("Design capacity taken as the load"),
        N_("Get measured loads for ten or more sites, and calibrate `utilisation` on them."),
    ),
    "utilisation": (N_("Share of capacity in use"), MEASURE_LOADS),
    "calibration": (N_("Calibrated share of capacity in use"), N_("Measure loads at more sites.")),
    "industry_cod": (
        N_("Default COD of an industry"),
        N_("Measure inlet flow and COD at the largest sites concerned."),
    ),
    "industry_n": (
        N_("Default nitrogen of an industry"),
        N_("Measure inlet flow and nitrogen at the largest sites concerned."),
    ),
    "leachate_n": (N_("Default nitrogen of leachate"), MEASURE_N),
    "leachate_share_of_rain": (
        N_("Leachate volume from rainfall"),
        N_("Measure inlet flow at the largest sites concerned."),
    ),
}
SITE_WORDS = (
    N_("Each site's own load"),
    N_("Check the figures of the largest sites with their operators."),
)
CALIBRATE = {
    "full_capacity": (
        WORDS["full_capacity"][0],
        N_('Enough sites are measured: add utilisation = "calibrate" under [parameters].'),
    )
}
# The advice on flow types, where every guess is of one of these kinds.
NEXT_STEP_ON_TYPES = {
    "hybrid": N_("Give the hybrids their `share_vssf` and `share_hssf`."),
    "sample": N_("Run `reedbed survey` again to ask more sites, and keep the earlier answers."),
}
FLOW_WORDS = {"SF": N_("surface flow"), "HSSF": N_("horizontal flow"), "VSSF": N_("vertical flow")}
# A run has one of each of these, so its key adds nothing.
SINGLE = ("bod", "protein", "f_non_con", "co_discharge")


def variance_shares(
    model: ErrorModel, total: Sums, can_calibrate: bool, type_guesses: Collection[str]
) -> pd.DataFrame:
    """For one total: each source's share of the variance, largest first.

    Each source counts by the square of how far it alone can move the total, as in Approach 1.
    `type_guesses` are the kinds of TypeGuess that the total holds.
    """
    guessed = model.guess_errors(total)
    shared = model.shared_errors(total).toarray()[0]
    errors = np.array(
        [*shared, *guessed.values(), np.nan_to_num(total.site_error * total.value)[0]]
    )
    words = WORDS | (CALIBRATE if can_calibrate else {})
    # A sample leaves more doubt than the split of the hybrids that it finds.
    kinds = set(type_guesses) - {"hybrid"} or set(type_guesses)
    if len(kinds) == 1 and (advice := NEXT_STEP_ON_TYPES.get(kinds.pop())):
        words |= {"flow_type": (WORDS["flow_type"][0], advice)}
    identities = [*model.identities, *((name, "all", 1) for name in guessed)]
    rows = [_words(words, *identity) for identity in identities]
    table = pd.DataFrame([*rows, tuple(map(_, SITE_WORDS))], columns=["source", "advice"])
    table.insert(1, "share", errors**2 / (np.sum(errors**2) or 1))
    ranked = table[table["share"] > 0].sort_values("share", ascending=False, kind="stable")
    return ranked.reset_index(drop=True)


def _words(words: dict[str, tuple[str, str]], name: str, key: str, tier: int) -> tuple[str, str]:
    source, advice = map(_, words.get(name, (name, MEASURE_LOADS)))
    if tier == 3:
        return _("{source} (site {site})", source=source, site=key), _(
            "Measure this site more often, to narrow its range."
        )
    if tier == 2 and name in ("mcf", "ef_n2o"):
        advice = _("Measure more sites, and state the national factor's range.")
    keys = [] if key == "all" or name in SINGLE else [_key_words(key)]
    details = joined([*keys, *([_("national")] if tier == 2 else [])], "commas")
    return _("{name} ({details})", name=source, details=details) if details else source, advice


def _key_words(key: str) -> str:
    return _(FLOW_WORDS[key]) if key in FLOW_WORDS else pgettext("factor key", key)
