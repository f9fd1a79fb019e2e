"""A real QGIS, with the zip installed into an empty profile."""

import json
import os
import shlex
import shutil
import subprocess
import sys
from pathlib import Path

import geopandas as gpd
import numpy as np
import pytest
import rasterio
import shapely
from rasterio.transform import from_origin

from tests.builders import unavailable

HERE = Path(__file__).parent
# A window that waits for a click would otherwise hold up the tests for ever.
QGIS = ["timeout", "400", "qgis", "--nologo", "--noversioncheck"]
# QGIS must not look for news or updates.
OFFLINE_SETTINGS = """\
[core]
NewsFeed\\httpfeedqgisorg\\disabled=true
NewsFeed\\httpsfeedqgisorg\\disabled=true
[app]
plugin_installer\\checkOnStart=false
"""
REGISTER = """\
Code,Process,Load,State,lon,lat
A,Type one,100,open,10.1,51.1
=B,Vertical flow reed bed,200,open,10.6,51.1
C,Activated sludge,5000,open,10.2,51.2
D,Type one,400,planned,10.3,51.3
E,Type one,800,open,10.4,51.4
F,Type one,50,open,unknown,unknown
"""
PROJECT = """\
country = "DE"
years = 2020

[[sites]]
path = "plants.csv"
where = { Code = ["A", "D"] }
columns = { site_id = "Code", type = "Process", bod_kg_day = "Load" }
types = { "Type one" = "SF" }
"""


def write_inputs(folder):
    (folder / "plants.csv").write_text(REGISTER, encoding="utf-8")
    (folder / "reedbed.toml").write_text(PROJECT, encoding="utf-8")
    (folder / "bad.toml").write_text(PROJECT.replace('"Load"', '"Process"'), encoding="utf-8")
    halves = [shapely.box(10, 51, 10.5, 52), shapely.box(10.5, 51, 11, 52)]
    regions = gpd.GeoDataFrame({"key": ["01", "02"]}, geometry=halves, crs=4326)
    regions.to_file(folder / "districts.gpkg", dataset_options={"VERSION": "1.3"})
    grid = {"width": 2, "height": 2, "crs": "EPSG:4326", "transform": from_origin(10, 52, 0.5, 0.5)}
    with rasterio.open(folder / "zones.tif", "w", count=1, dtype="uint8", **grid) as raster:
        raster.write(np.array([[[5, 6], [5, 5]]], "uint8"))


def qgis_environment(folder):
    """QGIS takes the first Python on the PATH for its own, so the tests' one is left out."""
    return {
        "PATH": os.defpath,
        "HOME": str(folder),
        "LANG": "C.UTF-8",
        "QGIS_CUSTOM_CONFIG_PATH": str(folder / "settings"),
        "QGIS_GLOBAL_SETTINGS_FILE": str(folder / "offline.ini"),
        "REEDBED": str(folder / "reedbed"),
    }


@pytest.fixture(scope="session")
def qgis_folder(once):
    """The inputs and the profile, after `in_desktop.py` has used them in QGIS."""
    packed = os.environ.get("REEDBED_QGIS_ZIP")
    if not packed or not all(map(shutil.which, ["qgis", "xvfb-run"])):
        unavailable("needs QGIS, Xvfb and the plug-in's zip: run `make test-qgis`")

    def use_desktop(folder):
        folder.mkdir(exist_ok=True)
        write_inputs(folder)
        (folder / "offline.ini").write_text(OFFLINE_SETTINGS, encoding="utf-8")
        # The engine is this checkout, whatever is installed.
        root, python = shlex.quote(str(HERE.parents[1])), shlex.quote(sys.executable)
        script = f'#!/bin/sh\nPYTHONPATH={root} exec {python} -m reedbed "$@"\n'
        (folder / "reedbed").write_text(script, encoding="utf-8")
        (folder / "reedbed").chmod(0o755)
        subprocess.run(
            ["xvfb-run", "-a", *QGIS, "--code", HERE / "in_desktop.py"],
            env=qgis_environment(folder)
            | {"ZIP": str(Path(packed).resolve()), "ENGINE_PYTHON": sys.executable},
            cwd=folder,
            check=False,
        )

    return once("qgis", use_desktop)


@pytest.fixture(scope="session")
def seen(qgis_folder):
    """Gives what one scene of `in_desktop.py` observed."""
    scenes = json.loads((qgis_folder / "seen.json").read_text(encoding="utf-8"))

    def scene(name):
        assert "traceback" not in scenes[name], scenes[name]["traceback"]
        return scenes[name]

    return scene


@pytest.fixture
def qgis_process(qgis_folder):
    """Run an algorithm. Debian's wrapper passes a flag that QGIS 3.22 rejects."""
    program = shutil.which("qgis_process.bin") or "qgis_process"

    def run(name, **parameters):
        words = [f"{key}={value}" for key, value in parameters.items()]
        return subprocess.run(
            [program, "run", f"reedbed:{name}", "--", *words],
            env=qgis_environment(qgis_folder) | {"QT_QPA_PLATFORM": "offscreen"},
            cwd=qgis_folder,
            capture_output=True,
            text=True,
            check=False,
        )

    return run
