import pandas as pd
import pytest

import reedbed
from outputs.content.headline import headline
from outputs.content.labels import title
from tests.builders import assess, box, found, inventory, layer, point, project

KM = 1000
# Four squares of 100 km in a row. The west has a wetland, and the second only another plant.
ZONES = layer(
    [box(n * 100 * KM, 0, (n + 1) * 100 * KM, 100 * KM) for n in range(4)], code=list("abcd")
)
HALVES = layer(
    [box(n * 200 * KM, 0, (n + 1) * 200 * KM, 100 * KM) for n in range(2)], code=["W", "E"]
)
REGIONS = [{"level": "zone", "path": ZONES}, {"level": "half", "path": HALVES}]
PLANTS = layer(
    [point(50 * KM, 50 * KM), point(150 * KM, 50 * KM)], type=["SF", "lagoon"], population=9
)
TYPES = {"types": {"SF": "SF"}}


def covered(result):
    return [None if pd.isna(flag) else flag for flag in result.regions["covered"]]


def test_other_plants_show_how_far_a_register_reaches():
    result = assess(PLANTS, regions=REGIONS, register=TYPES)
    assert dict(zip(result.regions["code"], covered(result), strict=True)) == {
        "a": True, "b": True, "c": False, "d": False, "E": False, "W": True,
    }  # fmt: skip
    made = inventory(PLANTS, regions=REGIONS, register=TYPES)
    assert title(made) == "Treatment wetlands of Germany (2 of 4 regions covered)"
    assert "reach 2 of 4 regions, with 50% of the area" in headline(made, 2020)


def test_a_register_of_wetlands_alone_leaves_the_reach_unknown():
    assert covered(assess(PLANTS[:1], regions=REGIONS[:1])) == [True, None, None, None]
    both = project(PLANTS, regions=REGIONS[:1], register=TYPES)
    both["sites"].append({"path": PLANTS[:1].assign(site_id="X", population=3)})
    assert covered(reedbed.assess(both)) == [True, True, None, None]


def test_the_project_can_state_its_coverage_on_one_level():
    stated = assess(PLANTS[:1], regions=REGIONS, covered={"half": ["W"]})
    assert covered(stated)[:4] == [True, True, False, False]
    assert all(covered(assess(PLANTS, regions=REGIONS, register=TYPES, covered="all")))
    with pytest.raises(reedbed.InputError, match='no region "Z"'):
        assess(PLANTS[:1], regions=REGIONS, covered={"half": ["Z"]})


def test_a_small_region_between_plants_is_covered_and_one_with_a_mistyped_plant_is_not():
    grid = [point(x * KM, y * KM) for x in range(1, 6) for y in range(1, 6)]
    plants = layer([*grid, point(90 * KM, KM)], type=["SF"] + ["lagoon"] * 25, population=9)
    zones = layer(
        [box(0, 0, 1200, 1200), box(2200, 2200, 2800, 2800), box(80 * KM, 0, 99 * KM, 9 * KM)],
        code=list("abc"),
    )
    result = assess(plants, regions=[{"level": "zone", "path": zones}], register=TYPES)
    assert covered(result) == [True, True, False]


def test_with_no_regions_the_span_of_the_plants_shows_a_regional_register():
    def plants(step_km):
        grid = [
            point(x * step_km * KM, y * step_km * KM) for x in range(-2, 3) for y in range(-2, 3)
        ]
        return layer(grid, type=["lagoon"] * 12 + ["SF"] + ["lagoon"] * 12, population=9)

    # A square of 200 km is 11% of Germany's 357,000 km2.
    regional = inventory(plants(50), register=TYPES)
    assert headline(regional, 2020).endswith("plants span 11% of its area.")
    assert inventory(plants(50), register=TYPES, covered="all").coverage is None
    assert inventory(plants(150), register=TYPES).coverage is None


def test_a_register_that_reaches_fewer_regions_than_its_series_is_a_warning():
    plants = PLANTS.assign(site_id=["A", "B"])
    early = pd.concat([plants[:1], plants[:1].assign(site_id="C", type="lagoon")])
    dated = [{"path": of, "year": year, **TYPES} for year, of in ((2010, early), (2020, plants))]
    result = reedbed.assess({"country": "DE", "sites": dated, "regions": REGIONS[:1]})
    assert "of 2010 lie in 1 of the 2 regions" in found(result, "reach-changes")["message"].item()
