"""Invented registers, loads, catchments and a wetland survey."""

import geopandas as gpd
import numpy as np
import pandas as pd
import shapely

from gis.core.arrays import Floats, Shapes
from reedbed.demo.country import CRS, Country

PLANTS, MARSHES = 380, 44
# Each label's share of the register, and its square metres per population equivalent.
PROCESSES = {
    "Vertical-flow bed": (0.36, 2.5),
    "Horizontal-flow bed": (0.17, 5.0),
    "Two-stage bed": (0.10, 3.0),
    "Free water surface": (0.07, 12.0),
    "Reed bed": (0.08, 4.0),
    "Activated sludge": (0.22, 0.3),
}


def register(country: Country, districts: gpd.GeoDataFrame) -> pd.DataFrame:
    """Invent a national register of treatment plants."""
    random, xy = country.random, country.places(PLANTS)
    shares, m2_per_pe = np.array(list(PROCESSES.values())).T
    process = random.choice(len(PROCESSES), PLANTS, p=shares)
    capacity = np.exp(random.normal(6.2, 0.7, PLANTS)).round(-1)
    holding = shapely.STRtree(districts.geometry.to_numpy()).nearest(shapely.points(xy))
    opened = random.integers(1998, 2023, PLANTS)

    def some(values: Floats, share: float) -> Floats:
        return np.where(random.random(PLANTS) < share, values, np.nan)

    plants = pd.DataFrame(
        {
            "Code": [f"P{number:03d}" for number in range(1, PLANTS + 1)],
            "Plant": [f"Invented plant {number}" for number in range(1, PLANTS + 1)],
            "Process": np.array(list(PROCESSES))[process],
            "District": districts["code"].to_numpy()[holding],
            "Easting": xy[:, 0],
            "Northing": xy[:, 1],
            "Capacity (p.e.)": capacity,
            "Residents": some((capacity * random.uniform(0.4, 0.8, PLANTS)).round(), 0.2),
            "Area (ha)": (capacity * m2_per_pe[process] / 1e4).round(3),
            "Start": opened,
            "End": some(np.maximum(opened + 3, 2020), 0.03),
            "Ammonium": some(random.uniform(1, 9, PLANTS).round(1), 0.7),
            "pretreatment": np.where(random.random(PLANTS) < 0.2, "septic", "none"),
        }
    )
    plants.loc[5::60, ["Easting", "Northing"]] = np.nan
    return plants


def as_published(plants: pd.DataFrame) -> pd.DataFrame:
    """The register with a third of its areas left blank."""
    return plants.assign(**{"Area (ha)": plants["Area (ha)"].mask(plants.index % 3 == 2)})


def earlier_register(plants: pd.DataFrame) -> pd.DataFrame:
    """The same register in 2015: fewer plants, fewer people, and a few smaller capacities."""
    built = plants[plants["Start"] <= 2015]
    enlarged = np.arange(len(built)) % 8 == 0
    return pd.DataFrame(
        {
            "ID": built["Code"],
            "Treatment": built["Process"],
            "PE": (built["Capacity (p.e.)"] * np.where(enlarged, 0.7, 1)).round(-1).astype(int),
            "People": (built["Residents"] * 0.9).round().astype("Int64"),
            "pretreatment": built["pretreatment"],
        }
    )


def conversion(marshes: gpd.GeoDataFrame) -> pd.DataFrame:
    """One industrial site that changes its flow type."""
    site_id = marshes["site_id"][marshes["industry"].notna()].iloc[0]
    return pd.DataFrame({"site_id": site_id, "year": [2015, 2020], "type": ["SF", "VSSF"]})


def loads(country: Country, plants: pd.DataFrame) -> pd.DataFrame:
    """Inlet loads at a quarter of the wetlands, measured every third year."""
    measured = plants[plants["Process"] != "Activated sludge"][::4]
    rows = measured.merge(pd.DataFrame({"year": [2015, 2018, 2021, 2024]}), how="cross")
    used = np.repeat(country.random.uniform(0.3, 0.7, len(measured)), 4)
    load_pe = rows["Capacity (p.e.)"] * used * country.random.uniform(0.93, 1.07, len(rows))
    columns = {"bod_kg_day": (load_pe * 0.06).round(1), "n_kg_day": (load_pe * 0.013).round(2)}
    return pd.DataFrame({"site_id": rows["Code"], "year": rows["year"], **columns})


def catchments(country: Country, plants: pd.DataFrame) -> gpd.GeoDataFrame:
    """Sewersheds for half of the located wetlands, sized to their capacity."""
    served = plants[plants["Easting"].notna() & (plants["Process"] != "Activated sludge")][1::2]
    radius_m = np.sqrt(served["Capacity (p.e.)"].to_numpy() / 85 / np.pi) * 1000
    shapes = _blobs(country, served[["Easting", "Northing"]].to_numpy(), radius_m)
    return gpd.GeoDataFrame({"catchment_id": served["Code"].to_numpy()}, geometry=shapes, crs=CRS)


def marshes(country: Country) -> gpd.GeoDataFrame:
    """Larger sites, drawn as polygons, that take each kind of wastewater."""
    kinds = [
        {
            "type": "semi-natural",
            "wastewater": "domestic",
            "population": 900,
            "pretreatment": "secondary",
            "nh4_mg_l": 3,
        },
        {"type": "semi-natural", "wastewater": "domestic", "population": 350, "nh4_mg_l": 6},
        {"type": "SF", "wastewater": "runoff", "flow_m3_day": 500, "cod_mg_l": 30, "n_mg_l": 11},
        {
            "type": "HSSF",
            "wastewater": "runoff",
            "flow_m3_day": 200,
            "cod_mg_l": 30,
            "n_mg_l": 14,
            "ef5g_percent": 0.9,
        },
        {"type": "semi-natural", "wastewater": "runoff", "collected": "no", "n_kg_day": 3},
        {"type": "SF", "wastewater": "industrial", "industry": "meat", "production_t_year": 900},
        {
            "type": "HSSF",
            "wastewater": "industrial",
            "flow_m3_day": 90,
            "cod_mg_l": 1400,
            "n_mg_l": 70,
        },
        {"type": "HSSF", "wastewater": "leachate", "flow_m3_day": 25},
        {"type": "bioreactor", "wastewater": "runoff", "n_kg_day": 1, "n_removal": 0.6},
    ]
    random = country.random
    sites = pd.DataFrame([kinds[number % len(kinds)] for number in range(MARSHES)])
    size = random.uniform(0.5, 1.8, MARSHES)
    scaled = ["population", "flow_m3_day", "production_t_year", "n_kg_day"]
    sites[scaled] = sites[scaled].mul(size, axis=0).round()
    sites.insert(0, "site_id", [f"M{number:02d}" for number in range(1, MARSHES + 1)])
    sites.insert(1, "name", [f"Invented marsh {number}" for number in range(1, MARSHES + 1)])
    sites["opened"] = random.integers(1990, 2019, MARSHES)
    radius_m = np.sqrt(size) * np.where(sites["type"] == "semi-natural", 130, 45)
    return gpd.GeoDataFrame(
        sites, geometry=_blobs(country, country.places(MARSHES), radius_m), crs=CRS
    )


def wetland_survey(country: Country, sites: gpd.GeoDataFrame) -> gpd.GeoDataFrame:
    """Mapped habitats that take in part of most semi-natural sites."""
    centres = shapely.get_coordinates(sites.centroid[sites["type"] == "semi-natural"].to_numpy())[
        2:
    ]
    centres += country.random.normal(0, 70, centres.shape)
    habitat = country.random.choice(["fen", "marsh", "pool"], len(centres))
    shapes = _blobs(country, centres, np.full(len(centres), 200))
    return gpd.GeoDataFrame({"habitat": habitat}, geometry=shapes, crs=CRS)


def _blobs(country: Country, centres: Floats, radius_m: Floats) -> Shapes:
    angles = np.linspace(0, 2 * np.pi, 12, endpoint=False)
    reach_m = radius_m[:, None] * country.random.uniform(0.8, 1.2, (len(centres), len(angles)))
    offsets = np.stack([reach_m * np.cos(angles), reach_m * np.sin(angles)], axis=-1)
    return shapely.polygons(centres[:, None] + offsets)
