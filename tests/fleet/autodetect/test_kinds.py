"""Kinds of register that names alone get wrong. Each is drafted, and then run unedited."""

import random
import re
import tomllib
from pathlib import Path

import numpy as np
import pandas as pd
import pytest
import shapely
from pyproj import Transformer

from fleet.autodetect.checks import ranked_checks
from fleet.autodetect.lexicon import Lexicon
from fleet.autodetect.plan import plan_project
from fleet.autodetect.stated import Stated
from fleet.register.sites import read_registers
from gis.core.findings import Findings, InputError
from reedbed.draft import write_draft
from reedbed.project_file import load_project
from tests.builders import box, layer, write_raster

LEXICON = Lexicon()
REED, SLUDGE = "Reed bed", "Activated sludge"


class Drafted:
    def __init__(self, *files, country="FR", **stated):
        self.plan = plan_project([*map(Path, files)], country, LEXICON, Stated(**stated))
        write_draft(self.plan, Path("reedbed.toml"))
        self.text = Path("reedbed.toml").read_text(encoding="utf-8")
        self.prose = re.sub(r"\n# +", " ", self.text)
        self.project = tomllib.loads(self.text)

    @property
    def columns(self):
        return self.project["sites"][0]["columns"]

    @property
    def sites(self):
        settings, findings = load_project("reedbed.toml", {}).settings, Findings()
        sites = read_registers(settings.sites, settings.attributes, findings).sites
        findings.raise_errors()
        return sites.set_index("site_id")


@pytest.fixture(autouse=True)
def _in_a_folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)


def table(columns, name="a.csv"):
    pd.DataFrame(columns).to_csv(name, index=False)
    return name


def plants(count=4, name="a.csv", **more):
    codes = [f"W{number}" for number in range(count)]
    return table({"Code": codes, "Process": REED} | more, name)


# A box well inside each country, and one of the country's usual systems.
GROUNDS = [
    ("FR", 2154, (0, 44.5, 5, 48.5)),
    ("DE", 25832, (8.3, 48.5, 11.7, 53)),
    ("GB", 27700, (-2.5, 51.7, -0.5, 53.5)),
    ("MX", 4326, (-103, 19.5, -99, 24)),
    ("CN", 4326, (105, 26, 116, 36)),
]


@pytest.mark.parametrize("seed", [*range(10), 17])
def test_meaningless_headings_still_give_the_wetlands_and_their_places(seed):
    country, epsg, (west, south, east, north) = GROUNDS[seed % len(GROUNDS)]
    rng, count = np.random.default_rng(seed), 60
    lon, lat = rng.uniform(west, east, count), rng.uniform(south, north, count)
    x, y = Transformer.from_crs(4326, epsg, always_xy=True).transform(lon, lat)
    labels = rng.choice(["Constructed wetland", "Filtres plantés", SLUDGE, "Lagune", "Zyx"], count)
    codes = np.array([f"K{number:04}" for number in rng.permutation(count)])
    columns = [
        codes, labels, x.round(5), y.round(5),
        [f"{rng.choice(['Mill', 'Reed Bed', 'Pond', 'Hill'])} Lane {n}" for n in range(count)],
        rng.lognormal(6, 1, count).round(),
        rng.lognormal(11, 1.2, count).round(),
        rng.uniform(6, 9, count).round(2),
        rng.integers(10_000, 99_999, count),
        rng.choice(["", "The old works stood beside a wetland until the great flood"], count),
    ]  # fmt: skip
    random.Random(seed).shuffle(columns)
    file = table({f"v{number}": column for number, column in enumerate(columns)})
    sites = Drafted(file, country=country).sites
    wetland = np.isin(labels, ["Constructed wetland", "Filtres plantés"])
    assert set(sites.index) == set(codes[wetland])
    found = sites.loc[codes[wetland], ["lon", "lat"]].to_numpy()
    assert found == pytest.approx(np.column_stack([lon, lat])[wetland], abs=1e-3)


def test_quantities_are_not_taken_for_a_place():
    rng = np.random.default_rng(1)
    numbers = {name: rng.lognormal(11, 1.2, 50).round() for name in ("v1", "v2")}
    assert "x" not in Drafted(plants(50, **numbers)).columns


def test_the_plants_place_is_preferred_to_the_outfalls_whatever_it_is_called():
    x, y = [2.111, 3.222, 4.333, 1.444], [46.111, 47.222, 45.333, 48.444]
    file = plants(**{"Outfall lon": x, "Outfall lat": y, "v1": x, "v2": y})
    assert Drafted(file).columns["x"] == "v1"


SIZES = np.array([200, 400, 900, 1500])


@pytest.mark.parametrize(
    ("odd", "values"),
    [
        ("Population served", SIZES * 300),
        ("Capacity (p.e.)", SIZES * 300),
        ("Inlet BOD (kg/d)", SIZES * 0.05 * 365),
    ],
)
def test_the_odd_column_is_blamed_and_the_others_kept(odd, values):
    columns = {
        "Population served": SIZES,
        "Capacity (p.e.)": SIZES * 2,
        "Inlet BOD (kg/d)": SIZES * 0.05,
        "Inlet TN (kg/d)": SIZES * 0.01,
    }
    drafted = Drafted(plants(**columns | {odd: values}))
    assert set(drafted.columns.values()) - {"Code", "Process"} == set(columns) - {odd}
    assert "implausible beside" in drafted.text


@pytest.mark.parametrize("kjeldahl", ["TKN", "NTK", "NK", "NR"])
@pytest.mark.parametrize("total", [None, 0, [2, None, None, None]])
def test_a_filled_kjeldahl_nitrogen_beats_an_empty_total(kjeldahl, total):
    columns = {"NGL entrée (kg/j)": total, f"{kjeldahl} entrée (kg/j)": SIZES * 0.01}
    assert Drafted(plants(**columns)).columns["n_kg_day"].startswith(kjeldahl)


def test_a_filled_total_nitrogen_beats_kjeldahl():
    columns = {f"Inlet {name} (kg/d)": SIZES * 0.01 for name in ("TKN", "TN")}
    assert Drafted(plants(**columns)).columns["n_kg_day"] == "Inlet TN (kg/d)"


@pytest.mark.parametrize(
    ("name", "stated", "year"),
    [
        ("a.csv", [2012], 2010),
        ("a_2010.csv", [], 2010),
        ("a.csv", [], 2020),
        ("a.csv", [2021], 2020),
    ],
)
def test_of_columns_by_year_the_inventorys_is_taken(name, stated, year):
    columns = {f"Population {year}": SIZES + year for year in (2000, 2010, 2020, 2090)}
    drafted = Drafted(plants(name=name, **columns), years=stated)
    assert drafted.columns["population"] == f"Population {year}"


@pytest.mark.parametrize(
    "column",
    [
        {"Planned": ["", "Y", "", ""]},
        {"EXISTING_FLAG": ["Y", "", "Y", "Y"], "PLANNED_FLAG": ["Y", "Y", "", ""]},
        {"Vorhanden": ["ja", "nein", "", "ja"]},
        {"Status": ["Existing, upgrade planned", "Proposed", "Open", "Open"]},
        {"v9": ["in service", "under construction", "in service", "in service"]},
    ],
)
def test_what_is_planned_or_absent_is_left_out(column):
    assert list(Drafted(plants(**column)).sites.index) == ["W0", "W2", "W3"]


@pytest.mark.parametrize(
    "column",
    [
        {"Status": "planned"},
        {"Existing": "no"},
        {"Process": ["Primary", "Secondary", "Tertiary", "Secondary"]},
        {"Process": ["Wetland restoration", "Wetland habitat", SLUDGE, SLUDGE]},
    ],
)
def test_with_no_wetland_in_service_there_is_no_total(column):
    drafted = Drafted(plants(Population=SIZES, **column))
    with pytest.raises(InputError):
        _ = drafted.sites


def test_large_plants_with_no_technology_count_only_if_the_user_says_so():
    file = table({"Code": list("abcd"), "Capacity (p.e.)": SIZES * 100})
    with pytest.raises(InputError, match=r'no column names a technology.*"a.csv=wetlands"'):
        Drafted(file)
    assert len(Drafted(file, roles={file: "wetlands"}).sites) == 4


@pytest.mark.parametrize("column", [{"Level": [1, 2, 2, 3]}, {"Trickling filter": list("YNYY")}])
def test_signs_of_other_plants_give_no_total(column):
    with pytest.raises(InputError, match="a list of plants of every kind"):
        Drafted(table({"Code": list("abcd"), "Capacity (p.e.)": SIZES} | column))


@pytest.mark.parametrize("heading", ["Receiving water", "Discharge type", "v1"])
def test_a_wetland_that_receives_the_effluent_is_no_technology(heading):
    columns = {"Process": [REED, SLUDGE, SLUDGE, SLUDGE], heading: ["River", *["Wetland"] * 3]}
    assert list(Drafted(plants(**columns)).sites.index) == ["W0"]


def test_other_kinds_of_water_get_a_check():
    drafted = Drafted(plants(Population=100, v1=["Stormwater", *["Wastewater"] * 3]))
    assert re.search(r'"v1" says "Stormwater" in 1 row.*lower CH4 by about 25%', drafted.prose)


def test_a_copy_under_other_headings_counts_once():
    rows = [["Clare", REED, 100], ["Mayo", REED, 200], ["Mayo", SLUDGE, 900]]
    original = table(pd.DataFrame(rows, columns=["County", "Process", "Population"]))
    assert len(Drafted(original, table(rows, "b.csv")).sites) == 2


def test_a_column_for_each_process():
    columns = {"Code": list("abc"), "Lagoon": [1, 0, 1], "Constructed wetland": [0, 1, 0]}
    assert list(Drafted(table(columns)).sites.index) == ["b"]


def test_words_that_are_not_understood_are_named_in_a_check():
    drafted = Drafted(plants(Process="Vertical flow wetland for quarry water"))
    assert re.search(r'CHECK: 4 rows; not understood: "for", "quarry", "water"', drafted.prose)


def test_a_column_of_pretreatments_in_the_agencys_words():
    cells = ["Fosse toutes eaux", "Décanteur", "", "Dégrillage"]
    for heading in ("Prétraitement", "pretreatment"):
        sites = Drafted(plants(**{heading: cells})).sites
        assert sites["pretreatment"].tolist() == ["septic", "primary", "none", "none"]


def test_with_a_row_for_each_process_only_earlier_stages_count():
    rows = [("A1", 1, "Septic tank"), ("A1", 2, REED), ("A1", 3, "Pond"), ("B2", 1, SLUDGE)]
    rows += [("B2", 2, REED), ("C3", 1, REED), ("D4", 1, SLUDGE)]
    sites = Drafted(table(pd.DataFrame(rows, columns=["Code", "Order", "Process"]))).sites
    assert sites["pretreatment"].to_dict() == {"A1": "septic", "B2": "secondary", "C3": "none"}


NAMES = ["Ash", "Elm", "Oak", "Yew"]


def test_a_corrected_copy_with_no_ids_counts_once():
    columns = {"Name": NAMES, "Process": REED, "Population": SIZES}
    copy = table(columns | {"Population": [200, 400, 900, 1555]}, "b.csv")
    assert Drafted(table(columns), copy).sites["population"].sum() == SIZES.sum()


def test_a_file_named_for_planned_plants_is_left_out():
    planned = plants(9, "planned.csv", Code=[f"N{number}" for number in range(9)])
    assert len(Drafted(planned, plants()).sites) == 4


def test_two_agencies_that_number_their_plants_alike_are_added():
    other = plants(name="b.csv", Name=["Fir", "Box", "Bay", "Fig"], Population=SIZES)
    assert len(Drafted(plants(Name=NAMES, Population=SIZES), other).sites) == 8


def test_each_agencys_years_form_a_series_even_with_no_ids_or_no_wetland():
    files = [
        table({"Name": [f"{side} {n}" for n in NAMES], "Process": label}, f"{side}-{year}.csv")
        for side, year, label in [
            ("north", 2000, SLUDGE), ("north", 2010, REED), ("north", 2020, REED),
            ("south", 2010, REED), ("south", 2015, REED),
        ]
    ]  # fmt: skip
    drafted = Drafted(*files)
    found = {(entry["series"], entry["year"]) for entry in drafted.project["sites"]}
    assert found == {(Path(file).stem[:5], int(file[6:10])) for file in files}
    assert drafted.project["years"] == "2000-2020"
    assert len(drafted.sites)


def test_tables_that_share_the_ids_fill_the_blanks():
    codes = ["0100001", "0100002", "0100003", "0100004"]
    flows = {"Code": codes * 2, "Part": ["Total"] * 4 + ["Industry"] * 4}
    files = [
        plants(Code=codes),
        table({"Ref": [int(c) for c in codes], "lon": 2.5, "lat": [45.1, 46, 47, 48]}, "b.csv"),
        table(flows | {"Inflow (m3/d)": [30, 60, 90, 120, 1, 1, 1, 1]}, "c.csv"),
        table({"Code": codes, "Process": REED, "Capacity (p.e.)": SIZES}, "d.csv"),
    ]
    drafted = Drafted(*files)
    assert len(drafted.project["attributes"]) == 3
    site = drafted.sites.loc[codes[0]]
    assert site[["lat", "flow_m3_day", "capacity_pe"]].tolist() == [45.1, 30, 200]
    assert "No coordinates" not in drafted.text
    assert "# sewage_bod_mg_l = " in drafted.text


def test_small_polygons_with_the_ids_are_outlines():
    layer([box(0, 0, 50, 40)], code=["W0"]).to_file("b.gpkg")
    sites = Drafted(plants(), "b.gpkg", country="DE").sites
    assert shapely.area(sites.geometry["W0"]) > 0
    assert sites.loc["W0", "area_m2"] == pytest.approx(2000, rel=0.01)


def test_outlines_with_no_ids_are_joined_only_when_asked():
    layer([box(0, 0, 50, 40)], kind=["bed"]).to_file("b.gpkg")
    assert {"attributes", "regions"}.isdisjoint(Drafted(plants(), "b.gpkg").project)
    asked = Drafted(plants(), "b.gpkg", roles={"b.gpkg": "attributes"})
    assert asked.project["attributes"][0]["within_m"] == 150


def test_checks_say_how_far_they_reach_and_the_largest_come_first():
    labels = [REED, "Tertiary reed bed", "Vertical flow wetland Zyx", SLUDGE]
    drafted = Drafted(plants(Process=labels, **{"Population served": [1000, 4000, 4000, 9]}))
    stakes = {c.subject: c.stake.share for c in ranked_checks(drafted.plan) if "label" in c.subject}
    # CH4 goes as people x MCF: 1,000 x 0.4 + 4,000 x 0.01 = 440. Secondary treatment leaves 15%.
    expected = [1000 * 0.39 / 440, 4000 * 0.15 * 0.4 / 440, 40 / 440]
    assert list(stakes) == [f'the label "{label}"' for label in labels[:3]]
    assert list(stakes.values()) == pytest.approx(expected)
    assert f'# 1. the label "{REED}" (a.csv): could lower CH4 by about 89%' in drafted.text


def test_suggestions_are_made_only_where_the_data_allow_them():
    def text(count, measured):
        loads = [30] * measured + [None] * (count - measured)
        return Drafted(plants(count, **{"Capacity (p.e.)": 900, "Inlet BOD (kg/d)": loads})).text

    many, few = text(30, 10), text(12, 9)
    for line in ('# utilisation = "calibrate"', "# [survey]"):
        assert (line in many, line in few) == (True, False)
    assert "sewage_bod" not in many


def test_the_suggested_lines_are_settings_once_the_mark_is_deleted():
    loads = {"Inlet BOD (kg/d)": [30] * 10 + [None] * 20, "Inflow (m3/d)": 100}
    text = Drafted(plants(30, **loads, **{"Capacity (p.e.)": 900})).text
    text = re.sub(r"(?m)^# (utilisation =|sewage_\w+ =|\[survey\]$|path =)", r"\1", text)
    Path("reedbed.toml").write_text(text, encoding="utf-8")
    settings = load_project("reedbed.toml", {}).settings
    assert settings.parameters.utilisation == "calibrate"
    assert settings.parameters.sewage_bod_mg_l.source == "an example, to be replaced"
    assert settings.survey[0].path.name == "answers.xlsx"


def test_a_filter_is_weighed_by_the_wetlands_that_it_leaves_out():
    columns = {"Process": [REED, "Wetland"], "Status": ["open", "closed"], "Population": [100, 50]}
    assert "[could raise CH4 by about 50%]" in Drafted(plants(2, **columns)).prose


def test_the_draft_ends_with_the_unused_columns():
    text = Drafted(plants(Operator="Aqua\nLtd", Empty=None)).text
    assert text.endswith('# a.csv:\n#   "Operator": Aqua Ltd\n#   "Empty": (empty)\n')


def test_roles_can_be_stated():
    write_raster("x.tif", np.full((4, 4), 2.5))
    layer([box(-2000, -2000, 2000, 2000)], plant=["W0"]).to_file("y.gpkg")
    with pd.ExcelWriter("z.xlsx") as book:
        for sheet, code in (("Old", "A1"), ("New", "B1")):
            rows = pd.DataFrame({"Code": [code], "Process": REED, "Population": 50})
            rows.to_excel(book, sheet_name=sheet, index=False)
    roles = {"x.tif": "population", "y.gpkg": "regions", "z.xlsx:Old": "ignore"}
    drafted = Drafted(plants(), "x.tif", "y.gpkg", "z.xlsx", country="DE", roles=roles)
    assert [entry.get("sheet") for entry in drafted.project["sites"]] == [None, "New"]
    assert drafted.project["regions"][0]["path"] == "y.gpkg"
    assert "a population raster" in drafted.text
    with pytest.raises(InputError, match="cannot be used as regions"):
        Drafted("a.csv", "x.tif", roles={"x.tif": "regions"})
    with pytest.raises(InputError, match='It has "Old", "New"'):
        Drafted("z.xlsx", roles={"z.xlsx:Odl": "ignore"})
