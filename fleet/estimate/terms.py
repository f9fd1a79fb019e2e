"""The kinds of term that a load is a product of. `bases.py` puts them together."""

from collections.abc import Callable, Collection, Mapping
from dataclasses import dataclass
from typing import Any, Literal

from fleet.names import WASTEWATERS

Traits = Mapping[str, Any]
# The site columns that choose a formula or one of its factors.
LOAD_TRAITS = ("wastewater", "collected", "pretreatment", "industry")


@dataclass(frozen=True)
class Own:
    """The site's own value in a column of the site-years."""

    symbol: str
    column: str
    meaning: str


@dataclass(frozen=True)
class Constant:
    """A change of unit."""

    value: float


@dataclass(frozen=True)
class Cited:
    """A factor from the cited tables in `fleet/factors/data`, or a national value in its place."""

    symbol: str
    name: str
    meaning: str
    key: Callable[[Traits], Any] | None = None
    """Chooses the table's row from the site. Without it, the country chooses."""
    national: str = ""
    """The key under `[parameters]` that replaces it."""
    national_key: str = ""
    """The one row of the table that the national value replaces, if not every row."""
    default_scale: float = 1.0
    """Turns the table's unit into the national value's."""
    complement: bool = False
    """Whether it enters as 1 minus its value."""
    optional: bool = False
    """Whether an edition that has no such factor simply leaves it out."""
    judged_range: str = ""
    """Its row in `shared_load_error`, where the table has no range of its own."""
    worksheet: str = ""
    """The worksheet column that shows it."""

    def key_of(self, site: Traits) -> str | None:
        """Return the row of the factor's table that the site takes; None if the country decides."""
        return None if self.key is None else str(self.key(site))

    def national_for(self, site: Traits) -> str:
        """Return the key under `[parameters]` that would replace it for a site, or ""."""
        return self.national if self.national_key in ("", self.key_of(site)) else ""


@dataclass(frozen=True)
class Product:
    """Several factors that are multiplied first, and reported as one parameter of the year."""

    symbol: str
    parameter: str
    unit: str
    terms: tuple[Cited, ...]
    worksheet: str = ""


@dataclass(frozen=True)
class Utilisation:
    """The share of design capacity in use: stated, calibrated, or else all of it."""

    symbol: str = "U"
    worksheet: str = "utilisation"


@dataclass(frozen=True)
class ModelError:
    """Changes no load, but gives it the shared range of this row of `shared_load_error`."""

    name: str


Term = Own | Constant | Cited | Product | Utilisation | ModelError


@dataclass(frozen=True)
class Formula:
    """One way to a load in kg a year: the product of its terms."""

    substance: Literal["BOD", "COD", "N"]
    terms: tuple[Term, ...]
    equation: str = ""
    wastewater: Collection[str] = WASTEWATERS

    @property
    def gas(self) -> str:
        """The gas that this load gives."""
        return "n2o" if self.substance == "N" else "ch4"

    @property
    def columns(self) -> list[str]:
        """The site columns that it needs."""
        return [term.column for term in self.terms if isinstance(term, Own)]

    @property
    def cited(self) -> list[Cited]:
        """Its factors, those inside a Product too."""
        nested = (term.terms if isinstance(term, Product) else [term] for term in self.terms)
        return [term for terms in nested for term in terms if isinstance(term, Cited)]

    def fits(self, site: Traits, given: Collection[str]) -> bool:
        """Say whether it applies to a site that has values in the columns `given`."""
        return site["wastewater"] in self.wastewater and set(self.columns) <= set(given)


@dataclass(frozen=True)
class Basis:
    """A kind of activity data. A site takes the first formula that it has everything for."""

    name: str
    title: str
    formulas: tuple[Formula, ...]
