"""Ground that several sites claim, split equally among those open in a year."""

from collections.abc import Iterator

import numpy as np
import pandas as pd

from gis.core.arrays import Floats, Ints, positions_by_group


def rows_by_open_fleet(site_years: pd.DataFrame) -> Iterator[tuple[Ints, list[Ints]]]:
    """Group the years in which the same sites are open. Gives the sites and each year's rows."""
    site = site_years["site"].to_numpy()
    fleets: dict[bytes, list[Ints]] = {}
    for rows in positions_by_group(site_years["year"].to_numpy().astype(np.int16)):
        fleets.setdefault(site[rows].tobytes(), []).append(rows)
    for years in fleets.values():
        yield site[years[0]], years


def equal_share(claimant: Ints, face: Ints, sites_of_claimant: Ints) -> Floats:
    """Split each face equally among the open sites that cover it. Gives one site's share, or 0."""
    sites_on_face = np.bincount(face, sites_of_claimant[claimant])[face]
    return np.divide(1.0, sites_on_face, out=np.zeros(len(face)), where=sites_on_face > 0)
