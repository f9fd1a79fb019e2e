"""Surveys of fleets whose true types are hidden."""

import numpy as np
import pandas as pd
import pytest

from fleet.names import FLOW_TYPES
from fleet.survey.estimate import evidence_by_label
from fleet.survey.sample import candidates, chances, draw_sample
from gis.core.findings import Findings
from reedbed.pipeline import build_inventory
from reedbed.project_file import load_project

MCF = np.array([0.4, 0.1, 0.01])
MIX = [0.03, 0.12, 0.85]


def surveyed(sites, truth, seed, count=60):
    """The estimated shares of the whole load, and draws of them."""
    sample = draw_sample(sites, count, seed)
    answers = sample.assign(type=np.array(FLOW_TYPES)[truth[sample["site"]]])
    (guess,) = evidence_by_label(["bed"], answers, ()).values()
    load = sites["size"].to_numpy() / sites["size"].sum()
    known = np.bincount(truth[sample["site"]], load[sample["site"]], 3)
    rest = 1 - known.sum()
    draws = known[:, None] + rest * guess.draw(np.random.default_rng(seed), 1000)
    return known + rest * np.array(guess.shares), draws


@pytest.mark.parametrize("largest_differ", [False, True])
def test_the_estimate_is_unbiased_and_its_range_holds_the_truth(largest_differ):
    random = np.random.default_rng(1)
    sites = pd.DataFrame({"label": "bed", "size": np.sort(random.lognormal(0, 1.3, 600))})
    truth = random.choice(3, 600, p=MIX)
    if largest_differ:
        truth[-30:] = 0
    true = np.bincount(truth, sites["size"]) / sites["size"].sum()
    estimates, held = [], []
    for seed in range(200):
        estimate, draws = surveyed(sites, truth, seed)
        rows = np.vstack([draws, MCF @ draws])
        low, high = np.quantile(rows, [0.025, 0.975], axis=1)
        point, wanted = (np.append(shares, MCF @ shares) for shares in (estimate, true))
        estimates.append(estimate)
        held.append((np.minimum(low, point) <= wanted) & (wanted <= np.maximum(high, point)))
    standard_error = np.std(estimates, axis=0) / 200**0.5
    assert (np.abs(np.mean(estimates, axis=0) - true) < 3 * standard_error).all()
    assert (np.mean(held, axis=0) >= 0.9).all()


def test_sixty_answers_usually_bring_the_rhone_register_near_the_truth(shared):
    loaded = load_project(shared / "trials" / "guesses" / "rhone-unknown", {})
    estimate = build_inventory(loaded.settings, Findings(), lambda step: None).estimate
    sites = candidates(estimate).reset_index(drop=True).assign(label="bed")
    ratios, bare = [], []
    for seed in range(100):
        truth = np.random.default_rng(seed).choice(3, len(sites), p=MIX)
        true_mcf = np.average(MCF[truth], weights=sites["size"])
        ratios.append(MCF @ surveyed(sites, truth, seed)[0] / true_mcf)
        bare.append(MCF[0] / true_mcf)
    assert np.mean([0.6 <= ratio <= 1.6 for ratio in ratios]) > 0.85
    assert np.median(bare) > 10


def test_chances_follow_the_load_and_the_largest_are_certain():
    assert chances(np.array([100.0, 30, 4, 3, 2, 1]), 3) == pytest.approx(
        [1, 1, 0.4, 0.3, 0.2, 0.1]
    )


def test_each_label_is_drawn_apart_and_no_site_twice():
    sites = pd.DataFrame({"label": ["big"] * 50 + ["Small"] * 3 + ["small "] * 2, "size": 1.0})
    sample = draw_sample(sites.assign(size=[100.0] * 50 + [1.0] * 5), 12, 0)
    assert sample["site"].is_unique
    assert sample["chance"].tolist() == pytest.approx([10 / 50] * 10 + [2 / 5] * 2)
    assert sorted(draw_sample(sites, 99, 0)["site"]) == list(range(55))
