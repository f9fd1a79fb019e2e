"""What an analyst would write instead of using Reedbed: usual_script.py PROJECT OUT

It uses each library in its ordinary way, and does less: one year and edition, no checks of the
input, no uncertainty.
"""

import sys
import tomllib
from pathlib import Path

import geopandas as gpd
import pandas as pd
import rasterio
from exactextract import exact_extract

MCF = {"SF": 0.4, "HSSF": 0.1, "VSSF": 0.01}
EF_N2O = {"SF": 0.0013, "HSSF": 0.0079, "VSSF": 0.00023}
WETLAND_CLASSES = [411, 412, 512]


def people_by_catchment(
    catchments: gpd.GeoDataFrame, population: Path, overlapping: bool
) -> pd.Series:
    if not overlapping:
        sums = exact_extract(str(population), catchments, "sum", output="pandas")["sum"]
        return sums.set_axis(catchments["catchment_id"])
    faces = gpd.GeoDataFrame(geometry=catchments.boundary.polygonize())
    faces["people"] = exact_extract(str(population), faces, "sum", output="pandas")["sum"]
    claims = gpd.sjoin(faces.set_geometry(faces.representative_point()), catchments)
    shared = claims["people"] / claims.groupby(level=0)["people"].transform("size")
    return shared.groupby(claims["catchment_id"].to_numpy()).sum()


def wetland_m2(sites: gpd.GeoDataFrame, land_use: Path) -> pd.Series:
    if land_use.suffix == ".tif":
        cover = exact_extract(str(land_use), sites, ["unique", "frac"], output="pandas").explode(
            ["unique", "frac"]
        )
        wet = cover[cover["unique"].isin(WETLAND_CLASSES)]
        return wet["frac"].astype(float).groupby(level=0).sum() * sites.area
    land = gpd.read_file(land_use)
    pieces = gpd.overlay(sites[["site_id", "geometry"]], land[land["code"].isin(WETLAND_CLASSES)])
    return sites["site_id"].map(pieces.area.groupby(pieces["site_id"]).sum())


def main(project_file: Path, out: Path) -> None:
    project, folder = tomllib.loads(project_file.read_text("utf-8")), project_file.parent
    sites = gpd.read_file(folder / "sites.gpkg")
    points = sites.set_geometry(sites.representative_point())
    with rasterio.open(folder / "climate.tif") as climate:
        places = zip(points.geometry.x, points.geometry.y, strict=True)
        sites["climate"] = [value[0] for value in climate.sample(places)]
    joined = gpd.sjoin(
        points, gpd.read_file(folder / "regions.gpkg"), how="left", predicate="within"
    )
    sites["region"] = joined["code"].groupby(level=0).first()

    catchments = gpd.read_file(folder / project["catchments"]["path"])
    people = people_by_catchment(
        catchments, folder / "population.tif", project_file.stem == "overlapping"
    )
    sites["population_served"] = sites["site_id"].map(people)
    organics_kg = sites["population_served"] * 62 * 1.25 * 0.365
    nitrogen_kg = sites["population_served"] * 104.2 * 0.365 * 0.16 * 1.1 * 1.25
    sites["ch4_kg"] = organics_kg * 0.6 * sites["type"].map(MCF)
    sites["n2o_kg"] = nitrogen_kg * sites["type"].map(EF_N2O) * 44 / 28
    sites["overlap_ha"] = wetland_m2(sites, folder / project["land_use"][0]["path"]) / 1e4

    out.mkdir(parents=True, exist_ok=True)
    sites.drop(columns="geometry").to_csv(out / "sites.csv", index=False)
    totals = ["population_served", "ch4_kg", "n2o_kg", "overlap_ha"]
    sites.groupby("region")[totals].sum().to_csv(out / "regions.csv")


if __name__ == "__main__":
    main(Path(sys.argv[1]), Path(sys.argv[2]))
