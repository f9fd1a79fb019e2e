"""What is believed of the flow type of a group of sites, and how sure that is."""

from dataclasses import dataclass
from typing import Literal

import numpy as np

from fleet.register.technology import SHARES_OF_TYPE
from gis.core.arrays import Floats

# Where a site-year's type comes from.
TYPE_SOURCES = ("given", "assumed", "answer", "sample", "expert")
NO_GUESS = -1
# Added to each type's count in the draws, so that a type that no answer names is still possible.
PRIOR_COUNT = 0.5


@dataclass(frozen=True)
class TypeGuess:
    """The shares of SF, HSSF and VSSF that some sites take. One draw serves all those sites."""

    kind: Literal["unknown", "hybrid", "sample", "expert"]
    label: str = ""
    """The register's word for the sites that a sample or an expert speaks for."""
    counts: tuple[float, ...] = ()
    """The evidence for each flow type, as a number of answers."""
    answers: int = 0
    """The sites that were drawn by lot and gave an answer."""
    sources: tuple[str, ...] = ()
    """Those of the experts."""

    @property
    def shares(self) -> tuple[float, ...]:
        """The shares behind the reported total."""
        if not self.counts:
            return SHARES_OF_TYPE[self.kind]
        return tuple(count / sum(self.counts) for count in self.counts)

    def draw(self, random: np.random.Generator, draws: int) -> Floats:
        """Draw the shares many times. Gives a row a flow type."""
        if self.counts:
            return random.dirichlet(np.add(self.counts, PRIOR_COUNT), draws).T
        evenly = random.permutation((np.arange(draws) + 0.5) / draws)
        if self.kind == "hybrid":
            return np.stack([np.zeros(draws), 1 - evenly, evenly])
        return np.eye(3)[:, (3 * evenly).astype(int)]


UNKNOWN, HYBRID = TypeGuess("unknown"), TypeGuess("hybrid")
