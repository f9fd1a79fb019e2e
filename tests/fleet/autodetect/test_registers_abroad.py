"""Invented registers in the manner of several countries' agencies, drafted and then read."""

import tomllib

import pandas as pd
import pytest
from pyproj import Transformer

from fleet.autodetect.lexicon import Lexicon
from fleet.autodetect.plan import plan_project
from fleet.register.sites import read_sites
from gis.core.findings import Findings
from reedbed.draft import write_draft
from reedbed.project_file import load_project


def drafted(tmp_path, header, rows, places, epsg=4326, country=None, name="register.csv"):
    """Each row is followed by its place in `epsg`; the draft must put it back where it was."""
    codes = epsg if isinstance(epsg, list) else [epsg] * len(rows)
    grid = [
        Transformer.from_crs(4326, code, always_xy=True).transform(*place)
        for code, place in zip(codes, places, strict=True)
    ]
    table = [[*row, round(x, 5), round(y, 5)] for row, (x, y) in zip(rows, grid, strict=True)]
    pd.DataFrame(table, columns=header.split("|")).to_csv(tmp_path / name, index=False, sep=";")
    project = tmp_path / "reedbed.toml"
    write_draft(plan_project([tmp_path / name], country, Lexicon()), project)
    text = project.read_text(encoding="utf-8")
    findings = Findings()
    sites = read_sites(load_project(project, {}).settings.sites, findings).set_index("site_id")
    findings.raise_errors()
    for row, (lon, lat) in zip(rows, places, strict=True):
        if row[0] in sites.index:
            assert tuple(sites.loc[row[0], ["lon", "lat"]]) == pytest.approx((lon, lat), abs=1e-4)
    return tomllib.loads(text), sites, text


GERMAN_ROWS = [
    ["NI-1", "Moorhof", "Pflanzenkläranlage, vertikal durchströmt", 200, 150, "in Betrieb"],
    ["NI-2", "Aue", "Belebungsanlage", 12000, 9000, "in Betrieb"],
    ["NI-3", "Berg", "Bewachsener Bodenfilter", 80, 60, "in Betrieb"],
    ["NI-4", "Feld", "Klärschlammvererdung (Schilfbeet)", 5000, 4000, "in Betrieb"],
    ["NI-5", "Hain", "Pflanzenklaeranlage", 50, 40, "stillgelegt"],
    ["NI-6", "Tal", "Abwasserteich", 300, 200, "in Betrieb"],
]  # fmt: skip
GERMAN_PLACES = [(9.7, 52.4), (10.2, 51.0), (8.7, 50.1), (9.2, 48.8), (8.2, 53.1), (9.9, 49.8)]


@pytest.mark.parametrize(
    ("epsg", "axes"), [(25832, "Ostwert|Nordwert"), (31467, "Rechtswert|Hochwert"), (4647, "X|Y")]
)
def test_germany(tmp_path, epsg, axes):
    header = f"Anlagennummer|Bezeichnung|Reinigungsverfahren|Ausbaugröße (EW)|angeschlossene Einwohner|Status|{axes}"  # noqa: E501
    project, sites, _ = drafted(tmp_path, header, GERMAN_ROWS, GERMAN_PLACES, epsg)
    assert (project["country"], project["sites"][0]["crs"]) == ("DE", f"EPSG:{epsg}")
    assert sites["type"].to_dict() == {"NI-1": "VSSF", "NI-3": "unknown"}
    assert sites["population"].tolist() == [150, 60]
    assert project["sites"][0]["columns"]["capacity_pe"] == "Ausbaugröße (EW)"


def test_spain_with_a_zone_for_each_row(tmp_path):
    header = (
        "COD_EDAR|Nombre|Tecnología|Capacidad de diseño (h-e)|Carga entrante (h-e)|Huso|UTM_X|UTM_Y"
    )
    rows = [
        ["E1", "Alta", "Humedal artificial de flujo subsuperficial horizontal", 500, 300, 30],
        ["E2", "Baja", "Planta de fangos activos", 9000, 7000, 30],
        ["E3", "Costa", "Humedal de flujo superficial", 400, 100, 29],
        ["E4", "Duna", "Humedales de flujo vertical", 250, 200, 31],
    ]
    places = [(-3.7, 40.4), (-4.7, 41.6), (-7.6, 42.9), (1.5, 41.7)]
    project, sites, _ = drafted(tmp_path, header, rows, places, [25830, 25830, 25829, 25831])
    assert project["country"] == "ES"
    assert sites["type"].to_dict() == {"E1": "HSSF", "E3": "SF", "E4": "VSSF"}
    assert sites.loc["E1", "load_pe"] == 300


def test_france_with_a_repeated_key_and_peak_values(tmp_path):
    header = "Code du STEU|Code SANDRE nature STEU|Filière eau principale|Percentile95 en m3/j|Débit entrant en m3/j|Charge maximale entrante (EH)|Code du STEU|Longitude|Latitude"  # noqa: E501
    rows = [[code, 1, "Filtres Plantés", 60, 45, 300, code] for code in ("F1", "F2")]
    _, sites, text = drafted(tmp_path, header, rows, [(2.7, 44.4), (-1.8, 48.2)])
    assert sites["flow_m3_day"].to_dict() == {"F1": 45, "F2": 45}
    assert '# load_pe = "Charge maximale entrante (EH)"' in text


def test_ireland_is_not_put_on_a_british_railway_grid(tmp_path):
    rows = [[f"A{number}", "ICW", 500] for number in range(3)]
    places = [(-7.26, 52.17), (-6.89, 54.32), (-8.98, 52.84)]
    project, _, _ = drafted(tmp_path, "ID|Process|Design PE|Easting|Northing", rows, places, 29902)
    assert project["country"] == "IE"


def test_italy(tmp_path):
    header = "Codice impianto|Denominazione|Tipologia trattamento|Potenzialità (A.E.)|Superficie (mq)|Anno attivazione|Est|Nord"  # noqa: E501
    rows = [
        ["I1", "Colle", "Fitodepurazione a flusso sommerso orizzontale", 150, 600, 2004],
        ["I2", "Piano", "Fanghi attivi", 8000, "", 1988],
        ["I3", "Riva", "Fitodepurazione come finissaggio", 3000, 2000, 2010],
    ]
    places = [(11.2, 43.8), (9.2, 45.5), (10.9, 44.6)]
    project, sites, text = drafted(tmp_path, header, rows, places, 3003)
    assert sites[["type", "area_m2"]].to_dict("index") == {"I1": {"type": "HSSF", "area_m2": 600}}
    assert project["sites"][0]["columns"]["opened"] == "Anno attivazione"
    assert "a last stage" in text


def test_portugal(tmp_path):
    header = "Código|Designação|Tipo de tratamento|População servida|Coordenada M|Coordenada P"
    rows = [
        ["P1", "Vale", "Leito de macrófitas", 220],
        ["P2", "Serra", "Lamas ativadas", 9000],
        ["P3", "Monte", "Leitos de secagem com macrófitas", 4000],
    ]
    project, sites, _ = drafted(
        tmp_path, header, rows, [(-8.4, 40.2), (-7.9, 38.6), (-7.5, 41.3)], 3763
    )
    assert (project["country"], sites["population"].to_dict()) == ("PT", {"P1": 220})


def test_brazil(tmp_path):
    header = "Código ETE|Nome|UF|Processo|Vazão afluente (L/s)|DBO afluente (mg/L)|DBO efluente (mg/L)|Fuso|Leste|Norte"  # noqa: E501
    rows = [
        ["B1", "Sul", "MG", "Wetland construído de fluxo vertical", 2, 300, 30, "23S"],
        ["B2", "Sol", "SP", "Reator UASB", 90, 350, 90, "23S"],
        ["B3", "Mar", "RJ", "Lagoa facultativa", 12, 280, 60, "23S"],
    ]
    places = [(-44.0, -19.9), (-46.6, -23.5), (-43.2, -22.4)]
    project, sites, _ = drafted(tmp_path, header, rows, places, 31983)
    assert (project["country"], project["sites"][0]["crs"]) == ("BR", "EPSG:31983")
    assert sites["flow_m3_day"].to_dict() == pytest.approx({"B1": 2 * 86.4})
    assert sites.loc["B1", "bod_mg_l"] == 300


def test_united_kingdom(tmp_path):
    header = "Site ref|Works name|Treatment process|Design PE|Actual PE|Outfall easting|Outfall northing|Easting|Northing"  # noqa: E501
    rows = [
        ["U1", "Mill Lane STW", "Septic tank and reed bed", 120, 90, 400100, 290100],
        ["U2", "Reedham STW", "Package treatment plant", 60, 55, 430100, 430100],
        ["U3", "Oak STW", "Sludge drying reed bed", 9000, 8000, 360100, 180100],
        ["U4", "Elm STW", "SF", 300, 250, 460100, 210100],
    ]
    places = [(-1.9, 52.5), (-1.5, 53.8), (-2.6, 51.5), (-1.1, 51.8)]
    project, sites, _ = drafted(tmp_path, header, rows, places, 27700)
    assert (project["country"], sites["type"].to_dict()) == ("GB", {"U1": "unknown"})
    assert sites.loc["U1", "load_pe"] == 90


def test_united_states(tmp_path):
    header = "NPDES ID|Facility Name|State|Treatment Type|Design Flow (MGD)|Average Flow (MGD)|Influent BOD5 (mg/L)|Effluent BOD5 (mg/L)|Wetland Area (acres)|Longitude|Latitude"  # noqa: E501
    rows = [
        ["A1", "Alder", "CA", "FWS wetland", 2.0, 0.5, 100, 10, 10],
        ["A2", "Birch", "GA", "Aerated lagoon", 1.0, 0.7, 200, 25, ""],
        ["A3", "Cedar", "AL", "Subsurface flow wetland", 0.2, 0.1, 150, 15, 2],
    ]
    project, sites, _ = drafted(tmp_path, header, rows, [(-121, 38.5), (-83.5, 33), (-86.8, 33)])
    assert (project["country"], sites["type"].tolist()) == ("US", ["SF", "unknown"])
    assert sites.loc["A1", "flow_m3_day"] == pytest.approx(0.5 * 3785.411784)
    assert sites.loc["A1", "bod_mg_l"] == 100
    assert sites.loc["A1", "area_m2"] == pytest.approx(40_468.564)


def test_state_plane_feet(tmp_path):
    rows = [
        ["M1", "Maryland", "Constructed wetland", 300],
        ["M2", "Maryland", "Constructed wetland", 200],
    ]
    header = "ID|State|Process|Population served|X|Y"
    project, _, _ = drafted(tmp_path, header, rows, [(-77.2, 39.4), (-76.6, 39.5)], 2248)
    assert project["country"] == "US"


def test_china(tmp_path):
    header = "编号|设施名称|处理工艺|设计规模(万吨/日)|实际处理水量(万吨/日)|进水COD(mg/L)|出水COD(mg/L)|占地面积(亩)|经度|纬度"  # noqa: E501
    rows = [
        ["C1", "东湖", "垂直潜流人工湿地", 0.1, 0.05, 200, 30, 15],
        ["C2", "西山", "A2/O", 5, 4, 300, 40, 60],
        ["C3", "南河", "表面流人工湿地", 0.2, 0.1, 100, 20, 30],
        ["C4", "北港", "潜流人工湿地", 0.2, 0.1, 100, 20, 30],
    ]
    places = [(114.3, 30.6), (113.6, 34.7), (113.0, 28.2), (117.2, 31.8)]
    project, sites, _ = drafted(tmp_path, header, rows, places)
    assert (project["country"], sites["type"].tolist()) == ("CN", ["VSSF", "SF", "unknown"])
    assert sites.loc["C1", ["flow_m3_day", "cod_mg_l"]].tolist() == pytest.approx([500, 200])
    assert sites.loc["C1", "area_m2"] == pytest.approx(10_000)
