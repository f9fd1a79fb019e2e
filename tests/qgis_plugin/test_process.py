"""Starting the engine. This part of the plug-in needs no QGIS."""

import os
import sys

from qgis_plugin.reedbed_qgis.process import clean_environment, follow


def test_qgis_own_python_and_gdal_are_left_out(tmp_path):
    home, other = tmp_path / "QGIS", str(tmp_path / "QGIS tools")
    inside = ["PYTHONHOME", "PYTHONPATH", "GDAL_DATA", "GDAL_DRIVER_PATH", "PROJ_LIB", "PROJ_DATA"]
    given = dict.fromkeys(inside, str(home)) | {
        "OSGEO4W_ROOT": str(home),
        "PATH": os.pathsep.join([str(home / "bin"), other, str(home / "apps" / "qgis" / "bin")]),
        "HTTPS_PROXY": "kept",
    }
    clean = clean_environment(given, str(home / "apps" / "qgis"))
    assert not set(inside) & set(clean)
    assert (clean["PATH"], clean["HTTPS_PROXY"]) == (other, "kept")


def test_the_systems_own_folders_stay_on_the_path():
    assert clean_environment({"PATH": "/usr/bin"}, "/usr")["PATH"] == "/usr/bin"


def test_a_program_that_will_not_stop_is_killed():
    lines = []
    command = [sys.executable, "-uc", "import time; print('started'); time.sleep(600)"]
    assert follow(command, os.environ, lines.append, lambda: bool(lines)) != 0
    assert lines == ["started"]
