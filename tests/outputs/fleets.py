"""Small fleets that every writer is tried on."""

import shapely

from tests.builders import inventory, layer

AWKWARD_NAMES = [
    "=1+1", "{=A1}", "+33 1", "@home", "https://example.org/a", "01", "1e3", "[1]", '{"a": 1}',
    "2020-01-02", "TRUE", "</script>", "<r>rich</r>", "Żółć 湿地", "a\x07b", "_x0041_",
]  # fmt: skip


def site(site_id, lon=10.05, lat=51.05, **values):
    return {"site_id": site_id, "type": "SF", "lon": lon, "lat": lat, **values}


def provinces():
    """West and East meet at 10.5 degrees; Empty lies north of both."""
    shapes = [
        shapely.box(9, 50, 10.5, 52),
        shapely.box(10.5, 50, 12, 52),
        shapely.box(9, 52, 12, 53),
    ]
    regions = layer(shapes, "EPSG:4326", code=["01", "02", "03"], name=["West", "East", "Empty"])
    return [{"level": "province", "path": regions}]


def awkward():
    rows = [site(f"{at:02}", name=name, population=10) for at, name in enumerate(AWKWARD_NAMES)]
    return inventory(rows, title='=1+1 "é" \\ & 湿 😀: #x')


BARE = {
    "no regions": lambda: inventory([site("a", population=100)]),
    "no located site": lambda: inventory([{"type": "SF", "population": 100}], regions=provinces()),
    "nothing estimated": lambda: inventory([site("a")], regions=provinces()),
    "none open in the last year": lambda: inventory(
        [site("a", population=100, closed=2019)], years="2019-2020", regions=provinces()
    ),
    "none ever open": lambda: inventory([site("a", population=100, opened=2021)]),
}
