"""One equation with its numbers, and the stored facts that supply them."""

import math
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from typing import Any

from fleet.trace.applied import AppliedFactor


class UntraceableError(Exception):
    """The stored files lack a value that the stored result needs, or contradict it."""


@dataclass(frozen=True)
class Term:
    symbol: str
    value: float
    meaning: str = ""
    """Empty for a constant, and for an earlier step's result."""
    column: str = ""
    """The site's own column that it comes from."""
    factor: AppliedFactor | None = None
    complement: bool = False
    """Whether it enters as 1 minus its value."""
    constant: bool = False


def constant(value: float, symbol: str = "") -> Term:
    return Term(symbol or f"{value:g}", value, constant=True)


@dataclass(frozen=True)
class Step:
    """A stored result, as a sum of products."""

    symbol: str
    products: Sequence[Sequence[Term]]
    result: float
    unit: str
    reference: str = ""

    def __post_init__(self) -> None:
        worked = sum(
            math.prod(1 - term.value if term.complement else term.value for term in product)
            for product in self.products
        )
        if not math.isclose(worked, self.result, rel_tol=1e-9, abs_tol=1e-12):
            raise UntraceableError(
                f"{self.symbol} is stored as {self.result:.10g}, but its inputs give {worked:.10g}"
            )

    @property
    def term(self) -> Term:
        return Term(self.symbol, self.result)


@dataclass(frozen=True)
class SiteRecord:
    """A row of sites.csv, with its year's parameters and its run's factors. None is missing."""

    row: Mapping[str, Any]
    parameters: Mapping[str, Any]
    factors: Sequence[AppliedFactor]

    def number(self, name: str) -> float:
        """A column of the row, or a parameter of its year."""
        value = self.row.get(name, self.parameters.get(name))
        if value is None:
            raise UntraceableError(f"`{name}` is empty")
        return value

    def has(self, column: str) -> bool:
        return (self.row[column] or 0) > 0

    def own(self, symbol: str, column: str, meaning: str) -> Term:
        return Term(symbol, self.number(column), meaning, column=column)

    def find(self, name: str, key: str | None = None) -> AppliedFactor | None:
        """The first factor of that name which the site matches. A None key matches any."""
        return next(
            (f for f in self.factors if f.name == name and self._matches(f, key)),
            None,
        )

    def factor(self, symbol: str, meaning: str, name: str, key: str | None = None) -> Term:
        factor = self.find(name, key)
        if factor is None or isinstance(factor.value, dict):
            raise UntraceableError(f"the run's factors have no `{name}` for it")
        return Term(symbol, factor.value, meaning, factor=factor)

    def _matches(self, factor: AppliedFactor, key: str | None) -> bool:
        if not factor.conditions:
            return key is None or factor.key in (key, "all")
        for column, wanted in factor.conditions.items():
            found = self.row.get(column) or ""
            if column == "climate_zone":
                found, wanted = found.lower(), wanted.lower()
            # A flow type selects a share of the site, whatever the site's own type.
            if wanted != found and (column, wanted) != ("type", key):
                return False
        return True
