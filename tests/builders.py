"""Small inputs, built in the test that needs them."""

import os
import shutil
import subprocess

import geopandas as gpd
import numpy as np
import pandas as pd
import pytest
import rasterio
import shapely
from rasterio.transform import Affine

import reedbed
from fleet.series.activity import NO_ACTIVITY
from fleet.series.history import History
from fleet.series.site_years import open_site_years, with_quantities
from gis.core.findings import Findings
from reedbed.pipeline import build_inventory
from reedbed.project_file import load_project

# An equal-area grid, so that map metres are ground metres, and a place on it in central Germany.
EQUAL_AREA = "EPSG:3035"
X0, Y0 = 4_321_000, 3_110_000


def unavailable(reason):
    """Skip when something outside the project is missing, except in CI, which must have it."""
    (pytest.fail if os.environ.get("CI") else pytest.skip)(reason)


def box(west, south, east, north):
    """A rectangle, in metres from (X0, Y0)."""
    return shapely.box(X0 + west, Y0 + south, X0 + east, Y0 + north)


def point(east, north):
    return shapely.Point(X0 + east, Y0 + north)


def layer(shapes, crs=EQUAL_AREA, **columns):
    return gpd.GeoDataFrame(columns, geometry=list(shapes), crs=crs, index=range(len(shapes)))


def write_raster(path, values, cell_m=100, *, transform=None, crs=EQUAL_AREA, **options):
    """By default, a grid whose south-west corner is (X0, Y0)."""
    values = np.asarray(values)
    values = values.astype("int32") if values.dtype == np.int64 else values
    height, width = values.shape
    transform = transform or Affine(cell_m, 0, X0, 0, -cell_m, Y0 + height * cell_m)
    layout = {"width": width, "height": height, "count": 1, "dtype": values.dtype}
    with rasterio.open(path, "w", crs=crs, transform=transform, **layout, **options) as file:
        file.write(values, 1)
    return path


def project(sites, **settings):
    """A project in Germany in 2020. `sites` is rows, a frame, or a file."""
    sites = pd.DataFrame(sites) if isinstance(sites, list) else sites
    register = {"path": sites, **settings.pop("register", {})}
    return {"country": "DE", "years": 2020, "sites": [register], **settings}


def assess(sites, **settings):
    return reedbed.assess(project(sites, **settings))


def inventory(sites, **settings):
    """What the outputs are written from."""
    loaded = load_project(project(sites, **settings), {})
    return build_inventory(loaded.settings, Findings(), lambda step: None, loaded.files)


def site_years_of(sites, years, activity=NO_ACTIVITY):
    """The open site-years of sites that have been read, with their quantities."""
    history = History.of(sites, [activity], {}, years)
    return with_quantities(history, open_site_years(history, Findings()), Findings())


def by_id(result, column):
    return result.sites.set_index("site_id")[column].to_dict()


def found(result, code):
    """The findings of one kind."""
    return result.findings[result.findings["code"] == code]


def saved_by_libreoffice(paths, suffix, folder):
    """The workbooks as LibreOffice saves them, with their formulas worked out."""
    program = shutil.which("soffice") or unavailable("needs LibreOffice Calc")
    profile = f"-env:UserInstallation={(folder / 'profile').as_uri()}"
    options = ["--headless", "--convert-to", suffix, "--outdir", folder / "done"]
    subprocess.run([program, profile, *options, *paths], check=True, capture_output=True)
    return [folder / "done" / f"{path.stem}.{suffix}" for path in paths]
