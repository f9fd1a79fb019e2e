"""The default factors, read from the cited tables in `data/`."""

import tomllib
from collections.abc import Iterator
from dataclasses import dataclass
from functools import cache
from importlib.resources import files
from typing import Any

from fleet.names import EDITIONS, Edition

OUR_CHOICE = "our choice: "


@dataclass(frozen=True)
class Factor:
    """One number with its source. It is one unknown, however many sites and years use it."""

    name: str
    key: str
    """What it applies to: a flow type, a country, "all" and so on."""
    value: float
    low: float | None
    high: float | None
    """The ends of its 95% range, where the source gives one."""
    unit: str
    work: str
    tier: int = 1
    editions: tuple[Edition, ...] = EDITIONS
    unchecked: str = ""
    """"value" or "range", if that was not confirmed against a printed text."""
    choice: str = ""
    """What Reedbed decided where the source is silent."""
    at: str = ""
    """Where in the work."""

    @property
    def source(self) -> str:
        """The work and the place in it, as one citation."""
        return ", ".join(filter(None, [self.work, self.at]))

    @property
    def caveat(self) -> str:
        """What is unchecked or of our own choosing. Show it wherever the factor is shown."""
        unchecked = self.unchecked and f"{self.unchecked} unchecked"
        return "; ".join(filter(None, [unchecked, self.choice and OUR_CHOICE + self.choice]))


def read_data(name: str) -> dict[str, Any]:
    """Read one of the TOML files in `data/`."""
    return tomllib.loads(files("fleet.factors").joinpath("data", name).read_text(encoding="utf-8"))


@cache
def catalogue() -> tuple[Factor, ...]:
    """List every default factor of every edition."""
    sources = read_data("sources.toml")["sources"]
    names = sorted(path.name for path in files("fleet.factors").joinpath("data").iterdir())
    tables = [table for name in names for table in read_data(name).get("table", [])]
    return tuple(factor for table in tables for factor in _factors(table, sources))


@cache
def defaults(name: str, edition: Edition = EDITIONS[0]) -> dict[str, Factor]:
    """An edition's factors of one name, by key. Empty if the edition has no such factor."""
    return {f.key: f for f in catalogue() if f.name == name and edition in f.editions}


def default_values(name: str, edition: Edition = EDITIONS[0]) -> dict[str, float]:
    """Give an edition's values of one factor, by key."""
    return {key: factor.value for key, factor in defaults(name, edition).items()}


def _factors(table: dict[str, Any], sources: dict[str, str]) -> Iterator[Factor]:
    for key, given in table["values"].items():
        entry = given if isinstance(given, dict) else {"value": given}
        value, low, high = float(entry["value"]), entry.get("low"), entry.get("high")
        percent = entry.get("percent", table.get("percent"))
        if percent is not None:
            below, above = percent if isinstance(percent, list) else (percent, percent)
            low, high = round(value * (1 - below / 100), 12), round(value * (1 + above / 100), 12)
        yield Factor(
            name=table["name"],
            key=key,
            value=value,
            low=low,
            high=high,
            unit=table["unit"],
            work=sources[table["source"]],
            at=table.get("at", ""),
            editions=tuple(table.get("editions", EDITIONS)),
            unchecked=table.get("unchecked", ""),
            choice=table.get("choice", ""),
        )
