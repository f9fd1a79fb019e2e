"""Give the sites of unknown flow type their answers, or the shares that the evidence suggests."""

from collections.abc import Sequence

import numpy as np
import pandas as pd

from fleet.names import FLOW_TYPES, SHARE_COLUMNS, SITE_TYPES
from fleet.register.technology import SHARES_OF_TYPE
from fleet.survey.answers import SurveySource
from fleet.survey.guesses import HYBRID, NO_GUESS, TYPE_SOURCES, UNKNOWN, TypeGuess
from gis.core.findings import Findings, FindingType, quoted

NO_ANSWERS = pd.DataFrame({"site": [], "type": [], "label": [], "chance": []}).astype(
    {"site": int, "type": "str", "label": "str"}
)

ANSWER_OVERRULED = FindingType(
    "warning", "survey-overruled", "Answers that a site's stated type contradicts"
)
MIX_UNUSED = FindingType("warning", "mix-unused", "An expert's mix that applies to no site")


def plain_labels(labels: pd.Series) -> pd.Series:
    """Write the registers' labels so that case and spacing make no difference."""
    return labels.map({label: " ".join(label.casefold().split()) for label in labels.unique()})


def with_flow_types(
    sites: pd.DataFrame,
    site_years: pd.DataFrame,
    answers: pd.DataFrame,
    experts: Sequence[SurveySource],
    findings: Findings,
) -> tuple[pd.DataFrame, list[TypeGuess]]:
    """Add `type_source` and `type_guess` to the site-years, and list the guesses in use."""
    site, unknown = site_years["site"].to_numpy(), (site_years["type"] == "unknown").to_numpy()
    split_assumed = (site_years["type"] == "hybrid") & ~site_years["shares_given"]
    guesses = [UNKNOWN, HYBRID]
    guess = np.select([unknown, split_assumed], [0, 1], NO_GUESS).astype(np.int16)
    source = np.where(guess == NO_GUESS, 0, 1).astype(np.int8)
    if len(answers) or experts:
        labels = plain_labels(sites["label"])
        open_to_guess = np.bincount(site[unknown], minlength=len(sites)) > 0
        _check_mixes(sorted(labels[open_to_guess].unique()), experts, findings)
        of_site, listed = np.zeros(len(sites), np.int16), sites["listed"].to_numpy()
        # An unlisted group had no chance of being drawn, so no sample speaks for it.
        for members, sample in ((listed, answers), (~listed, NO_ANSWERS)):
            own = labels[members & open_to_guess]
            believed = evidence_by_label(sorted(own.unique()), sample, experts)
            guesses = list(dict.fromkeys([*guesses, *believed.values()]))
            numbers = {label: guesses.index(of) for label, of in believed.items()}
            of_site[members & open_to_guess] = own.map(numbers).fillna(0)
        guess[unknown] = of_site[site[unknown]]
        kinds = [TYPE_SOURCES.index(of.kind if of.counts else "assumed") for of in guesses]
        source[unknown] = np.array(kinds)[guess[unknown]]
        shares = site_years[list(SHARE_COLUMNS)].to_numpy(copy=True)
        shares[unknown] = np.array([of.shares for of in guesses])[guess[unknown]]

        said = answers.drop_duplicates("site", keep="last").set_index("site")["type"]
        code = pd.Categorical(said.reindex(sites.index), SITE_TYPES).codes[site]
        answered = unknown & (code >= 0)
        _check_answers(sites, site_years[code >= 0], said, findings)
        shares[answered] = np.array([SHARES_OF_TYPE[name] for name in SITE_TYPES])[code[answered]]
        guess[answered] = np.where(code[answered] == SITE_TYPES.index("hybrid"), 1, NO_GUESS)
        source[answered] = TYPE_SOURCES.index("answer")
        types = np.where(answered, code, site_years["type"].cat.codes)
        site_years = site_years.assign(
            type=pd.Categorical.from_codes(types, SITE_TYPES),
            **dict(zip(SHARE_COLUMNS, shares.T, strict=True)),
        )
    sources = pd.Categorical.from_codes(source, TYPE_SOURCES)
    return site_years.assign(type_source=sources, type_guess=guess), guesses


def _check_answers(
    sites: pd.DataFrame, rows: pd.DataFrame, said: pd.Series, findings: Findings
) -> None:
    """Warn of the answers that a site's own latest type contradicts."""
    latest = rows.drop_duplicates("site", keep="last").set_index("site")["type"].astype("str")
    stated = latest[(latest != "unknown") & (latest != said[latest.index])]
    findings.add_each(
        ANSWER_OVERRULED,
        sites.loc[stated.index],
        (
            f"Its answer in the survey is {answer}, but it counts as {own}, as its other data "
            "say. Correct whichever is wrong."
            for own, answer in zip(stated, said[stated.index], strict=True)
        ),
    )


def _wanted_labels(experts: Sequence[SurveySource]) -> pd.Series:
    return plain_labels(pd.Series([expert.label or "" for expert in experts], dtype="str"))


def _check_mixes(
    labels: Sequence[str], experts: Sequence[SurveySource], findings: Findings
) -> None:
    for expert, label in zip(experts, _wanted_labels(experts), strict=True):
        if not labels or (expert.label is not None and label not in labels):
            have = f"They have {quoted(labels)}." if labels else "Every site has a type."
            findings.add(MIX_UNUSED, f"No site of unknown type takes the `mix` of [survey]. {have}")


def evidence_by_label(
    labels: Sequence[str], answers: pd.DataFrame, experts: Sequence[SurveySource]
) -> dict[str, TypeGuess]:
    """Weigh the evidence for each label that has any. An answer weighs 1 minus its chance."""
    drawn = answers[answers["chance"].notna()]
    drawn_labels = plain_labels(drawn["label"])
    wanted, believed = _wanted_labels(experts), {}
    for label in labels:
        sample = drawn[drawn_labels == label]
        shares = np.array([SHARES_OF_TYPE[name] for name in sample["type"]]).reshape(-1, 3)
        counts = (1 - sample["chance"].to_numpy()) @ shares
        sampled = counts.sum() > 0
        stated = [
            e for e, of in zip(experts, wanted, strict=True) if e.label is None or of == label
        ]
        for expert in stated:
            mix = np.array([(expert.mix or {}).get(flow, 0) for flow in FLOW_TYPES])
            counts = counts + mix / mix.sum() * expert.sample_size
        if counts.sum() > 0:
            # One opinion on every label is one unknown, not one for each label.
            own = sampled or any(expert.label is not None for expert in stated)
            believed[label] = TypeGuess(
                "sample" if sampled else "expert",
                label if own else "",
                tuple(counts.tolist()),
                len(sample) if sampled else 0,
                tuple(expert.source for expert in stated),
            )
    return believed
