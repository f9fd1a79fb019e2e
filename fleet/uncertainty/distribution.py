"""Draws that are never negative, keep a stated 95% range, and have the stated value as mean."""

import hashlib
from functools import cache, lru_cache

import numpy as np
from scipy.special import ndtri

from gis.core.arrays import Floats

DRAWS = 10_000
Z_95 = float(ndtri(0.975))
# Beyond this, more skew hardly moves the mean: the tail past the range makes up for it.
MOST_SKEW = 2.5
BISECTIONS = 24


@cache
def _ordered_scores() -> Floats:
    return ndtri((np.arange(DRAWS) + 0.5) / DRAWS)


def normal_scores(identity: str, seed: int) -> Floats:
    """A Latin hypercube sample of the standard normal, set by the seed and the identity alone."""
    return generator(identity, seed).permutation(_ordered_scores())


def generator(identity: str, seed: int) -> np.random.Generator:
    """Make random numbers that are set by the seed and the identity alone."""
    digest = hashlib.sha256(f"{seed} {identity}".encode()).digest()
    return np.random.default_rng(int.from_bytes(digest))


def quantiles(scores: Floats, value: float, low: float, high: float) -> Floats:
    """The quantity at each normal score."""
    if low == high:
        return np.full(len(scores), value)
    return _curve(scores, low, high, _skew(round(value / high, 9), round(low / high, 9)))


def _curve(scores: Floats, low: float, high: float, skew: float) -> Floats:
    """A shifted log-normal from `low` to `high`, which is a normal when `skew` is 0.

    Above the range it goes on straight. Below, it bends so as never to pass zero.
    """
    skew = skew or 1e-9
    inside = np.clip(scores, -Z_95, Z_95)
    scale = (high - low) / np.expm1(2 * skew * Z_95)
    growth = np.expm1(skew * (inside + Z_95))
    beyond = scale * skew * (growth + 1) * (scores - inside)
    below = low * np.exp(np.minimum(beyond, 0) / low) if low else 0.0
    return np.where(scores < -Z_95, below, low + scale * growth + beyond)


@lru_cache(maxsize=4096)
def _skew(value: float, low: float) -> float:
    """The skew that makes `value` the mean of a range that ends at 1, or comes nearest."""
    scores = ndtri((np.arange(1000) + 0.5) / 1000)
    least, most = -MOST_SKEW, MOST_SKEW
    for _ in range(BISECTIONS):
        middle = (least + most) / 2
        too_high = _curve(scores, low, 1, middle).mean() > value
        least, most = (middle, most) if too_high else (least, middle)
    return (least + most) / 2
