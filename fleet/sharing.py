"""Ground that several sites claim, split equally among those open in a year."""

from collections.abc import Iterator

import numpy as np
import pandas as pd

from gis.core.arrays import Floats, Ints, positions_by_group


def rows_by_open_fleet(site_years: pd.DataFrame) -> Iterator[tuple[Ints, Floats, list[Ints]]]:
    """Group the years with the same sites. Gives the sites, their presence and each year's rows."""
    site, presence = site_years["site"].to_numpy(), site_years["presence"].to_numpy()
    fleets: dict[bytes, list[Ints]] = {}
    for rows in positions_by_group(site_years["year"].to_numpy().astype(np.int16)):
        fleets.setdefault(site[rows].tobytes() + presence[rows].tobytes(), []).append(rows)
    for years in fleets.values():
        yield site[years[0]], presence[years[0]], years


def equal_share(claimant: Ints, face: Ints, sites_of_claimant: Floats) -> Floats:
    """Split each face equally among the open sites that cover it. Gives one site's share, or 0.

    Sites count by their presence, so one that replaces another takes the ground over gradually.
    """
    sites_on_face = np.bincount(face, sites_of_claimant[claimant])[face]
    return (sites_on_face > 0) / np.maximum(sites_on_face, 1)
