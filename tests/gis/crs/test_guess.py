import numpy as np
import shapely
from pyproj import Transformer

from gis.crs.guess import Clues, guess_crs

# Lyon, Dijon, Nice, Montpellier, Grenoble, Corte and Besançon.
FRANCE = [(4.83, 45.76), (5.04, 47.32), (7.26, 43.72), (3.88, 43.61), (5.72, 45.19), (9.15, 42.31), (6.02, 47.24)]  # fmt: skip  # noqa: E501
BRANDENBURG = [(13.6, 52.4), (14.2, 51.9), (13.9, 52.1)]


def guessed(places, epsg, swap=False, **clues):
    axes = Transformer.from_crs(4326, epsg, always_xy=True).transform(*np.array(places).T)
    return guess_crs(*(axes[::-1] if swap else axes), Clues(**clues))


def test_a_national_grid_is_found_with_no_clue_at_all():
    best = guessed(FRANCE, 2154)[0]
    assert (best.code, best.country, best.swapped) == ("EPSG:2154", "FR", False)


def test_rival_zones_and_datums_are_listed():
    codes = [fit.code for fit in guessed(BRANDENBURG, 25833, country="DE")]
    assert {"EPSG:25832", "EPSG:25833"} <= set(codes)
    assert {"EPSG:23032", "EPSG:23033"} & set(codes)


def test_a_name_or_a_region_settles_the_zone():
    assert guessed(BRANDENBURG, 25833, country="DE", text="X_UTM33")[0].code == "EPSG:25833"
    extent = shapely.box(11, 51, 15, 54)
    assert guessed(BRANDENBURG, 25833, country="DE", extent=extent)[0].code == "EPSG:25833"


def test_swapped_axes_are_found_in_metres_and_degrees():
    for epsg in (2154, 4326):
        best = guessed(FRANCE, epsg, swap=True, country="FR")[0]
        assert (best.code, best.swapped) == (f"EPSG:{epsg}", True)


def test_nothing_fits_nonsense():
    assert guess_crs(np.array([9e8, 8e8]), np.array([7e8, 9e8]), Clues("FR")) == []
