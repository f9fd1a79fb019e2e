"""The technology labels that Reedbed knows."""

import tomllib
from functools import cache
from importlib.resources import files
from typing import Any

from fleet.terms import SITE_TYPES
from gis.read.table import fold


@cache
def _labels() -> dict[str, Any]:
    path = files("fleet.register").joinpath("data/labels.toml")
    return tomllib.loads(path.read_text(encoding="utf-8"))


@cache
def _types() -> dict[str, str]:
    return {fold(label): name for name in SITE_TYPES for label in [name, *_labels()["types"][name]]}


def known_type(label: str) -> str | None:
    return _types().get(fold(label))


def looks_like_wetland(label: str) -> bool:
    hinted = any(f" {fold(hint)}" in f" {fold(label)}" for hint in _labels()["hints"]["wetland"])
    return hinted or known_type(label) is not None
