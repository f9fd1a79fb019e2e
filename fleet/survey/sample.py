"""Draw the sites that are worth asking for their flow type, and foresee what that would gain."""

from collections.abc import Sequence
from dataclasses import replace

import numpy as np
import pandas as pd

from fleet.estimate.emissions import Estimate, evaluate
from fleet.names import FLOW_TYPES
from fleet.prepared import Fleet
from fleet.survey.answers import SurveySource
from fleet.survey.estimate import plain_labels, with_flow_types
from fleet.uncertainty.model import error_model
from gis.core.arrays import Floats, Ints
from gis.core.findings import Findings, FindingType

# With fewer, a label's sample would say almost nothing. Our choice.
FEWEST_FOR_A_LABEL = 2

NOTHING_TO_ASK = FindingType("error", "nothing-to-ask", "A survey has no site of unknown type")


def candidates(estimate: Estimate) -> pd.DataFrame:
    """List the last year's sites of unknown type, with their `label` and `size`, by `site`.

    The size is in proportion to the organic load: it is the CH4 that an MCF of 1 would give.
    """
    fleet, factors = estimate.fleet, estimate.factors
    rows = fleet.site_years
    bo = estimate.with_own_bo(factors.mean("bo_bod"), factors.mean("bo_cod"))
    size = estimate.table["tow_kg"] * bo
    # A site with N2O alone has no organic load, so it takes the smallest.
    size = size.mask(
        size.isna() & (estimate.kg["n2o"] > 0), np.nan_to_num(size[size > 0].min(), nan=1)
    )
    asked = (rows["year"] == fleet.years[-1]) & (rows["type"] == "unknown") & rows["listed"]
    site = rows["site"][asked & (size > 0)]
    labels = fleet.sites["label"].to_numpy()[site]
    return pd.DataFrame({"label": labels, "size": size[site.index].to_numpy()}, site.to_numpy())


def draw_sample(sites: pd.DataFrame, count: int, seed: int) -> pd.DataFrame:
    """Draw some of the `candidates`, with chances in proportion to size, separately by label.

    Gives their `site`, `label` and `chance`, largest first.
    """
    random, drawn = np.random.default_rng(seed), []
    # Even steps through the sites in order of size take large and small ones alike.
    sites = sites.sort_values("size", ascending=False, kind="stable")
    by_label = [of for _, of in sites.groupby(plain_labels(sites["label"]))]
    for rows, wanted in zip(by_label, _allocate(by_label, count), strict=True):
        chance = chances(rows["size"].to_numpy(), wanted)
        steps = random.uniform() + np.arange(wanted)
        chosen = np.minimum(np.searchsorted(np.cumsum(chance), steps, "right"), len(rows) - 1)
        drawn.append(rows.assign(chance=chance).iloc[chosen])
    sample = pd.concat(drawn).sort_values("size", ascending=False, kind="stable")
    return sample.rename_axis("site").reset_index()[["site", "label", "chance"]]


def chances(size: Floats, count: int) -> Floats:
    """Give each site's chance in a sample of `count`. The largest are drawn with certainty."""
    certain = np.zeros(len(size), bool)
    while not certain.all():
        chance = np.where(certain, 1, size * (count - certain.sum()) / size[~certain].sum())
        if (chance <= 1).all():
            return chance
        certain = chance >= 1
    return np.ones(len(size))


def _allocate(by_label: Sequence[pd.DataFrame], count: int) -> Ints:
    """Share the sample among the labels: a few for each, and the rest by their loads."""
    load = np.array([rows["size"].sum() for rows in by_label])
    room, given = np.array([len(rows) for rows in by_label]), np.zeros(len(by_label), int)
    for _ in range(min(count, room.sum())):
        needy = given < np.minimum(room, FEWEST_FOR_A_LABEL)
        given[np.argmax(load / (given + 0.5) * (needy if needy.any() else given < room))] += 1
    return given


def forecast(estimate: Estimate, counts: Sequence[int], seed: int) -> pd.DataFrame:
    """Give the last year's CO2e and its range, were every answer of a sample the same type.

    The answers are added to any evidence that the project has. There is a row for each number of
    `answers` and each `type`.
    """
    sites, fleet = candidates(estimate), estimate.fleet.in_year(estimate.fleet.years[-1])
    before, earlier, rows = fleet.site_years, _evidence_so_far(fleet), []
    for count in counts:
        sample = draw_sample(sites, count, seed)
        for flow in FLOW_TYPES:
            after, guesses = with_flow_types(
                fleet.sites, before, sample.assign(type=flow), earlier, Findings()
            )
            answered = evaluate(replace(fleet, site_years=after, guesses=guesses), estimate.method)
            model = error_model(answered, seed)
            total = model.sums_by(np.zeros(len(after), int), 1)["co2e_t"]
            rows.append((count, flow, total.value[0], *model.intervals(total)[:, 0]))
    return pd.DataFrame(rows, columns=["answers", "type", "co2e_t", "low", "high"])


def _evidence_so_far(fleet: Fleet) -> list[SurveySource]:
    """Each label's earlier answers and opinions, as a mix that is worth as much."""
    rows = fleet.site_years[fleet.guessed("sample", "expert")].sort_values("listed")
    labels = plain_labels(fleet.sites["label"]).to_numpy()[rows["site"]]
    guesses = {of: fleet.guesses[at] for of, at in zip(labels, rows["type_guess"], strict=True)}
    return [
        SurveySource.model_construct(
            mix=dict(zip(FLOW_TYPES, guess.shares, strict=True)),
            sample_size=sum(guess.counts),
            label=label,
        )
        for label, guess in guesses.items()
    ]
