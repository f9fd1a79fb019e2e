import shapely

from tests import builders


def inventory(sites, **settings):
    """With one climate zone for the whole world, since the built-in map is slow to read."""
    halves = [shapely.box(west, -89, west + 180, 89) for west in (-180, 0)]
    climate = {"path": builders.layer(halves, 4326, zone=["Cfb"] * 2), "column": "zone"}
    return builders.inventory(sites, **{"climate": climate} | settings)
