"""Small fleets that every writer is tried on."""

from functools import cache

import shapely

from tests.builders import inventory, layer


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


@cache
def mixed(method="ipcc-2013"):
    """Every load basis and kind of wastewater, hybrids, and factors of all three tiers."""
    shares = {"type": "hybrid", "share_vssf": 0.7, "share_hssf": 0.3}
    sites = [
        site("measured", bod_kg_day=12, n_kg_day=3, area_m2=900, opened=1990, nh4_mg_l=4),
        site("cod", 11.2, type="HSSF", cod_kg_day=30, climate_class="tropical"),
        site("flow", 11.3, type="VSSF", flow_m3_day=40, bod_mg_l=250, n_mg_l=45),
        site("hybrid", 9.4, population=800, pretreatment="septic", **shares),
        site("own factor", 9.5, population=300, collected="no", **shares),
        site("equivalents", 9.6, type="unknown", load_pe=150, aerenchymal="no", opened=2020),
        site("capacity", None, None, type="semi-natural", capacity_pe=500, pretreatment="primary"),
        site("meat", 11.4, wastewater="industrial", industry="meat", production_t_year=700),
        site("runoff", 11.5, wastewater="runoff", cod_kg_day=5, n_kg_day=2),
        site("leachate", 11.6, wastewater="leachate", flow_m3_day=20),
        site("woodchips", 11.7, type="bioreactor", wastewater="runoff", n_kg_day=1),
        site("no load", 11.8),
    ]
    factors = [
        {"name": "mcf", "type": "HSSF", "value": 0.07},
        {"name": "bo_bod", "type": "VSSF", "value": 0.5},
        {"name": "bo_cod", "wastewater": "industrial", "value": 0.2},
        {"name": "mcf", "site_id": "own factor", "value": 0.15},
        {"name": "ef_n2o", "site_id": "flow", "value": 0.002},
    ]
    protein = {"value": {2019: 38, 2020: 40}, "source": "Made up"}
    return inventory(
        sites,
        years="2019-2020",
        method=method,
        regions=provinces(),
        parameters={"utilisation": 0.6, "bod_g_person_day": 55, "protein_kg_person_year": protein},
        factors=[factor | {"source": "Made up"} for factor in factors],
    )


BARE = {
    "no regions": lambda: inventory([site("a", population=100)]),
    "no located site": lambda: inventory([{"type": "SF", "population": 100}], regions=provinces()),
    "nothing estimated": lambda: inventory([site("a")], regions=provinces()),
    "none open in the last year": lambda: inventory(
        [site("a", population=100, closed=2019)], years="2019-2020", regions=provinces()
    ),
    "bioreactors only": lambda: inventory([site("a", type="bioreactor", n_kg_day=1)]),
    "none ever open": lambda: inventory([site("a", population=100, opened=2021)]),
}


@cache
def bare(name):
    return BARE[name]()
