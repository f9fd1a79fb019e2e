"""One fleet, written in every exchange format, gives one total."""

import json
from functools import cache

import geopandas as gpd
import numpy as np
import pandas as pd
import pytest
import rasterio

from outputs.write import write_outputs
from tests.outputs.fleets import BARE, bare, mixed
from tests.outputs.workbooks import sheet_table

FORMATS = ["gpkg", "geoparquet", "geojson", "xlsx", "grid", "primap2"]


@cache
def layers(folder, name):
    features = json.loads((folder / "geojson" / f"{name}.geojson").read_bytes())["features"]
    table = pd.read_csv(folder / f"{name}.csv")
    return {
        f"{name}.csv": table,
        f"GeoPackage {name}": gpd.read_file(folder / "inventory.gpkg", layer=name),
        f"GeoParquet {name}": gpd.read_parquet(folder / "geoparquet" / f"{name}.parquet"),
        f"GeoJSON {name}": pd.DataFrame([f["properties"] for f in features], columns=table.columns),
    }


def added(values):
    """Notation keys and gaps add nothing."""
    return pd.to_numeric(pd.Series(values), errors="coerce").sum()


def totals_kg(folder, gas, year, with_regions):
    tables = layers(folder, "sites") | (layers(folder, "regions") if with_regions else {})
    totals = {name: added(rows[f"{gas}_kg"][rows["year"] == year]) for name, rows in tables.items()}
    sheets = {"Summary": "kg", "Sites": "kg", "Worksheet totals": "kg", "CRT 5.D": "kt"}
    for name, unit in (sheets | ({"Regions": "kg"} if with_regions else {})).items():
        rows = sheet_table(folder / "inventory.xlsx", name)
        total = added(rows[f"{gas.upper()} ({unit})"][rows["Year"] == year])
        totals[name] = total * {"kg": 1, "kt": 1e6}[unit]
    series = pd.read_csv(folder / "primap2" / "inventory.csv")
    totals["PRIMAP2"] = added(series[str(year)][series["entity"] == gas.upper()]) * 1e6
    with rasterio.open(folder / "grid.tif") as grid:
        cells = grid.read(grid.descriptions.index(gas.upper()) + 1)
        totals["grid"] = np.nansum(cells) + added([grid.tags()[f"unlocated_{gas}_kg"]])
    return totals


@pytest.fixture(scope="module")
def written(tmp_path_factory):
    @cache
    def fleet_and_folder(name):
        fleet, folder = mixed() if name == "mixed" else bare(name), tmp_path_factory.mktemp("out")
        write_outputs(fleet, folder, FORMATS, [], lambda step: None)
        return fleet, folder

    return fleet_and_folder


@pytest.mark.parametrize("name", ["mixed", *BARE])
def test_every_output_gives_the_summarys_total(written, name):
    fleet, folder = written(name)
    summary = json.loads((folder / "summary.json").read_bytes())["years"]["2020"]
    for gas in ("ch4", "n2o"):
        totals = totals_kg(folder, gas, 2020, bool(fleet.levels))
        assert totals == pytest.approx(dict.fromkeys(totals, summary[f"{gas}_kg"] or 0), rel=1e-12)


def test_nothing_estimated_is_nowhere_zero(written):
    _, folder = written("nothing estimated")
    assert all(table["ch4_kg"].isna().all() for table in layers(folder, "sites").values())
    for name in ("Summary", "Sites", "Worksheet totals"):
        assert sheet_table(folder / "inventory.xlsx", name)["CH4 (kg)"].tolist() == ["NE"]
    assert sheet_table(folder / "inventory.xlsx", "Regions")["CH4 (kg)"].tolist() == ["NE", 0, 0]
    with rasterio.open(folder / "grid.tif") as grid:
        assert np.isnan(grid.read()).all()


def test_a_total_that_is_all_included_elsewhere_is_nowhere_called_not_estimated(written):
    _, folder = written("bioreactors only")
    keys = {
        name: sheet_table(folder / "inventory.xlsx", name)["N2O (kg)"].tolist()[0]
        for name in ("Summary", "Sites", "Worksheet totals", "Editions")
    }
    assert keys == {"Summary": "IE", "Sites": "IE", "Worksheet totals": "IE", "Editions": "–"}
