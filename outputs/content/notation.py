"""Why a sum has no figure: NE, IE or both, as its sites have it."""

import numpy as np
import pandas as pd

from fleet.inventory import Inventory
from fleet.names import UNASSIGNED
from fleet.totals.areas import Areas
from gis.core.arrays import Ints
from gis.core.language import _
from outputs.content.labels import KEY_WORDS

KEY_COLUMNS = ["ch4_notation", "n2o_notation"]


def keys_by_group(site_years: pd.DataFrame, group: Ints, groups: int) -> pd.DataFrame:
    """For each group, the keys that its sites carry."""
    keys = {}
    for column in KEY_COLUMNS:
        some_ne, some_ie = (
            np.bincount(group, (site_years[column] == key).to_numpy(), groups) > 0
            for key in KEY_WORDS
        )
        keys[column] = pd.Categorical.from_codes(some_ne + 2 * some_ie - 1, ["NE", "IE", "NE, IE"])
    return pd.DataFrame(keys)


def nation_with_keys(inventory: Inventory) -> pd.DataFrame:
    """Give the national totals with the notation keys of their sites."""
    return _with_keys(inventory, inventory.totals.nation, inventory.totals.areas[0])


def regions_with_keys(inventory: Inventory, level: str) -> pd.DataFrame:
    """Give one level's totals with the notation keys of their sites."""
    regions = inventory.totals.regions
    regions = regions.assign(name=region_names(regions))
    areas = next(areas for areas in inventory.totals.areas[1:] if areas.level == level)
    return _with_keys(inventory, regions[regions["level"] == level], areas)


def region_names(rows: pd.DataFrame) -> pd.Series:
    """Give the regions' names, with Reedbed's own for the sites in no region translated."""
    return rows["name"].mask(rows["code"] == UNASSIGNED, _("unassigned"))


def _with_keys(inventory: Inventory, totals: pd.DataFrame, areas: Areas) -> pd.DataFrame:
    rows = inventory.site_years
    return totals.join(keys_by_group(rows, areas.group(rows), len(totals)).set_axis(totals.index))


def keys_of(rows: pd.DataFrame, measure: str) -> list[str]:
    """What stands in each row for a missing figure. CO2e carries the keys of both gases."""
    gases = KEY_COLUMNS if measure == "co2e_t" else [measure.replace("kg", "notation")]
    given = [rows[gas].tolist() if gas in rows else [""] * len(rows) for gas in gases]
    carried = (" ".join(map(str, keys)) for keys in zip(*given, strict=True))
    return [", ".join(key for key in KEY_WORDS if key in keys) for keys in carried]
