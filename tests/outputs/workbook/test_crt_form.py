import openpyxl
import pytest

from outputs.workbook.book import write
from reedbed import InputError
from tests.builders import inventory
from tests.outputs.fleets import site


def form(folder, sites, **settings):
    write(inventory(sites, **settings), folder)
    return openpyxl.load_workbook(folder / "inventory.xlsx")["Table5.D"]


def cells(sheet, row):
    return [sheet[f"{letter}{row}"].value for letter in "CDEFGHIJKL"]


def test_bod_and_cod_share_one_cell_and_n2o_is_under_plants(tmp_path):
    sites = [
        site("a", bod_kg_day=100, n_kg_day=10),
        site("b", cod_kg_day=240),
        site("c", wastewater="industrial", bod_kg_day=100),
    ]
    sheet = form(tmp_path, sites)
    # 200 kg BOD a day is 0.073 kt a year, at 0.6 x 0.4 kg CH4 a kg.
    n2o_kt = 3650 * 0.0013 * 44 / 28 / 1e6
    domestic = [0.073, "NA", "NE", 0.24, "NA", 0.01752, n2o_kt, "NE", "NA", "NA"]
    assert cells(sheet, 10) == pytest.approx(domestic)
    industrial = [0.0876, "NA", "NE", 0.1, "NA", 0.00876, "NE", "NE", "NA", "NA"]
    assert cells(sheet, 11) == pytest.approx(industrial)
    assert cells(sheet, 12) == ["NO"] * 10
    assert sheet["I9"].value == "Plants"
    assert [sheet[f"O{row}"].value for row in range(8, 14)] == ["NE"] + ["NA"] * 5


def test_the_chosen_year_and_its_parameters(tmp_path):
    sheet = form(
        tmp_path,
        [site("a", population=2000), site("b", population=500, opened=2020)],
        years="2019-2020",
        review={"crt_year": 2019},
        parameters={"protein_kg_person_year": {2019: 38, 2020: 40}},
    )
    assert sheet["K1"].value == "2019"
    assert [sheet[f"O{row}"].value for row in range(8, 14)] == [2, 38, 0.16, 1.1, 1.25, "NA"]
    assert cells(sheet, 11) == ["NO"] * 10


def test_a_year_outside_the_inventory_is_refused():
    with pytest.raises(InputError, match="is 2018, but the inventory covers 2020"):
        inventory([site("a", population=9)], review={"crt_year": 2018})
