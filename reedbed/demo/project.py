"""The demo project, written to a folder."""

import shutil
import tempfile
from importlib.resources import files
from pathlib import Path
from typing import Any

from gis.core.findings import quoted
from outputs.folder.target import CANNOT_WRITE, IN_THE_WAY
from reedbed.demo import sites
from reedbed.demo.campaigns import write_campaigns
from reedbed.demo.country import Country, regions, write_rasters
from reedbed.project_file import PROJECT_FILE

SEED = 2013


def write_demo(folder: Path) -> Path:
    """Write the demo and return its project file. One that is already there keeps its edits."""
    template = files("reedbed.demo").joinpath(PROJECT_FILE).read_bytes()
    project = folder / PROJECT_FILE
    try:
        if project.is_file() and project.read_bytes().startswith(template.splitlines()[0]):
            return project
        with tempfile.TemporaryDirectory() as scratch:
            _write_inputs(Path(scratch))
            names = sorted(path.name for path in Path(scratch).iterdir())
            if taken := [name for name in [PROJECT_FILE, *names] if (folder / name).exists()]:
                raise IN_THE_WAY.error(
                    f"it already holds {quoted(taken)}. Name another folder.", file=str(folder)
                )
            folder.mkdir(parents=True, exist_ok=True)
            for name in names:
                # Moved, they would keep the scratch folder's private permissions on Windows.
                shutil.copyfile(Path(scratch, name), folder / name)
        project.write_bytes(template)
    except OSError as error:
        raise CANNOT_WRITE.error(
            f"{error.strerror}. Name another folder.", file=str(folder)
        ) from error
    return project


def _write_inputs(folder: Path) -> None:
    country = Country.real("RO", SEED)
    provinces, districts = regions(country)
    provinces.to_file(folder / "regions.gpkg", layer="provinces")
    districts.to_file(folder / "regions.gpkg", layer="districts")
    plants, marshes = sites.register(country, districts), sites.marshes(country)
    as_csv: dict[str, Any] = {"index": False, "lineterminator": "\n"}
    sites.as_published(plants).to_csv(
        folder / "register.csv", sep=";", decimal=",", float_format="%g", **as_csv
    )
    sites.earlier_register(plants).to_csv(folder / "register-2015.csv", **as_csv)
    sites.conversion(marshes).to_csv(folder / "conversions.csv", **as_csv)
    marshes.to_file(folder / "marshes.gpkg")
    sites.loads(country, plants).to_csv(folder / "loads.csv", **as_csv)
    sites.catchments(country, plants).to_file(folder / "catchments.gpkg")
    sites.wetland_survey(country, marshes).to_file(folder / "wetland-survey.gpkg")
    write_rasters(country, folder, marshes.geometry)
    write_campaigns(plants, folder, SEED)
