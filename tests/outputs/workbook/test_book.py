import openpyxl
import pytest

from fleet.names import EDITIONS
from outputs.workbook import book, model
from outputs.workbook.column_formats import amount_format
from tests.builders import inventory, saved_by_libreoffice
from tests.outputs.fleets import bare, mixed, provinces, site
from tests.outputs.workbooks import sheet_names, sheet_rows, sheet_table, sheet_text

WITH_FORMULAS = ("CH4 worksheet", "N2O worksheet", "Worksheet totals")


def written(fleet, folder):
    folder.mkdir(exist_ok=True)
    book.write(fleet, folder)
    return folder / "inventory.xlsx"


def cells(workbook):
    return {
        (name, cell.row - 1, cell.column - 1): cell
        for name in WITH_FORMULAS
        for row in workbook[name].iter_rows()
        for cell in row
    }


def values_at(path, places):
    sheets = {name: sheet_rows(path, name) for name in WITH_FORMULAS}
    return {(name, row, column): sheets[name][row][column] for name, row, column in places}


@pytest.fixture(scope="module")
def mixed_book(tmp_path_factory):
    return written(mixed(), tmp_path_factory.mktemp("mixed"))


@pytest.fixture(scope="module")
def plain_book(tmp_path_factory):
    """One site, under an edition whose figures are all checked."""
    fleet = inventory([site("a", population=9)], method="draft-2")
    return written(fleet, tmp_path_factory.mktemp("plain"))


@pytest.fixture(scope="module")
def recalculate(tmp_path_factory):
    """LibreOffice's results for workbooks that openpyxl saves, which drops their stored values."""
    folder = tmp_path_factory.mktemp("calc")

    def results(workbooks):
        paths = [folder / f"{number}.xlsx" for number in range(len(workbooks))]
        for workbook, path in zip(workbooks, paths, strict=True):
            for name in set(workbook.sheetnames) - set(WITH_FORMULAS):
                del workbook[name]
            workbook.save(path)
        return saved_by_libreoffice(paths, "xlsx", folder)

    return results


@pytest.mark.slow
def test_formulas_give_their_stored_values_and_follow_a_change(tmp_path, mixed_book, recalculate):
    fleets = [
        mixed(method="draft-1"),
        bare("none open in the last year"),
    ]
    fleets.append(inventory([site("no nitrogen", bod_kg_day=1)]))
    paths = [mixed_book, *(written(fleet, tmp_path / str(n)) for n, fleet in enumerate(fleets))]
    live = [openpyxl.load_workbook(path) for path in paths]
    changed = openpyxl.load_workbook(paths[-1])
    [mcf] = [cell for cell in cells(changed).values() if cell.value == 0.4]
    mcf.value = 0.5

    *results, after_change = recalculate([*live, changed])
    for path, formulas, result in zip(paths, live, results, strict=True):
        places = [place for place, cell in cells(formulas).items() if cell.data_type == "f"]
        assert {name for name, *_ in places} >= {"CH4 worksheet", "Worksheet totals"}
        assert values_at(result, places) == pytest.approx(values_at(path, places), rel=1e-12)
    difference = sheet_table(after_change, "Worksheet totals")["Difference (t CO2e)"]
    assert difference.item() == pytest.approx(365 * 0.6 * (0.5 - 0.4) * 28 / 1000)


def test_worksheet_totals_are_the_nations(mixed_book):
    totals, nation = sheet_table(mixed_book, "Worksheet totals"), mixed().totals.nation
    assert totals["CH4 (kg)"].tolist() == pytest.approx(nation["ch4_kg"].tolist())
    assert totals["N2O (kg)"].tolist() == pytest.approx(nation["n2o_kg"].tolist())
    assert totals["Difference (t CO2e)"].tolist() == [0, 0]


def test_crt_rows_carry_keys_and_keep_bod_from_cod(tmp_path):
    sites = [
        site("town", bod_kg_day=100),
        site("tip", wastewater="leachate", n_kg_day=10, opened=2020),
    ]
    path = written(inventory(sites, years="2019-2020"), tmp_path)
    rows = sheet_table(path, "CRT 5.D").set_index(["Year", "Category (CRT code)"])
    shown = rows[["Organics, as BOD (kt BOD)", "Organics, as COD (kt COD)", "CH4 (kt)", "N2O (kt)"]]
    domestic, industrial = "5.D.1 Domestic wastewater", "5.D.2 Industrial wastewater"
    assert shown.loc[2020, domestic].tolist() == pytest.approx([0.0365, "NA", 0.0365 * 0.24, "NE"])
    assert shown.loc[2020, industrial].tolist() == pytest.approx(
        ["IE", "IE", "IE", 0.00365 * 0.0013 * 44 / 28]
    )
    assert shown.loc[2019, industrial].tolist() == ["NO"] * 4
    assert "not an import file" in sheet_text(path, "CRT 5.D")
    assert "the IPCC's own are 4.D.1 and 4.D.2" in sheet_text(path, "CRT 5.D")


def test_a_total_whose_sites_are_counted_elsewhere_is_ie(tmp_path):
    fleet = inventory([site("tip", wastewater="leachate", n_kg_day=1)], regions=provinces())
    path = written(fleet, tmp_path)
    assert sheet_table(path, "Summary")["CH4 (kg)"].tolist() == ["IE"]
    assert sheet_rows(path, "Summary")[-1][:3] == ["Surface flow", 1, "IE"]
    assert sheet_table(path, "Regions")["CH4 (kg)"].tolist() == ["IE", 0, 0]


def test_a_text_beyond_excels_limit_is_cut_and_marked(tmp_path):
    sites = [site("a", name="x" * 40_000), site("b", name="😀" * 20_000)]
    names = sheet_table(written(inventory(sites), tmp_path), "Sites")["Name"]
    assert [name[-7:] for name in names] == ["x [cut]", "😀 [cut]"]
    assert all(32_760 < len(name.encode("utf-16-le")) / 2 <= 32_767 for name in names)


@pytest.mark.parametrize(
    ("most", "years", "said"),
    [
        (7, [2019] * 3 + [2020] * 3, "shows 6 of 9 rows, those from 2019 on"),
        (2, [2020] * 2, "shows 2 of 9 rows, the first of 2020"),
    ],
)
def test_too_many_rows_are_cut_by_year_and_said(tmp_path, monkeypatch, most, years, said):
    monkeypatch.setattr(model, "MOST_ROWS", most)
    path = written(
        inventory([site(name, population=9) for name in "abc"], years="2018-2020"), tmp_path
    )
    assert sorted(sheet_table(path, "Sites")["Year"]) == years
    assert said in sheet_text(path, "Sites")
    assert "See sites.csv for the rest" in sheet_text(path, "Sites")
    assert sheet_table(path, "Summary")["Sites"].tolist() == [3, 3, 3]
    assert set(sheet_table(path, "Worksheet totals")["Difference (t CO2e)"]) == {0}


def test_a_year_cut_short_on_a_worksheet_gets_no_total(tmp_path, monkeypatch):
    monkeypatch.setattr(model, "MOST_ROWS", 1)
    path = written(inventory([site("a", population=9), site("b", load_pe=9)]), tmp_path)
    assert sheet_table(path, "Worksheet totals").empty
    assert "Years that a worksheet does not show whole" in sheet_text(path, "Worksheet totals")


def test_memo_sheets_only_with_such_sites(plain_book, mixed_book):
    memos = {"Pollution swapping", "Aging", "Area flux"}
    assert memos <= set(sheet_names(mixed_book))
    plain = sheet_names(plain_book)
    assert not memos & set(plain)
    assert sheet_table(plain_book, "Contents")["Sheet"].tolist() == plain[2:]


def test_unchecked_figures_are_flagged(plain_book, mixed_book):
    factors = sheet_table(mixed_book, "Factors").set_index(["Factor", "Applies to"])
    assert factors["Caveat"]["mcf", "SF"] == "range unchecked"
    assert factors["Behind the totals"]["mcf", "SF"] == "yes"
    assert set(factors["Behind the totals"]["ef5"]) == {"no"}
    assert factors["Value"]["protein_kg_person_year", "2019"] == 38
    assert "not checked against a printed text" in sheet_text(mixed_book, "Summary")
    assert "not checked against a printed text" not in sheet_text(plain_book, "Summary")


def test_every_edition_is_compared(mixed_book):
    shown = sheet_table(mixed_book, "Editions").set_index("Edition")["CH4 (kg)"]
    assert [label.split()[0] for label in shown.index] == list(EDITIONS)
    assert shown["draft-1"] == pytest.approx(mixed(method="draft-1").totals.nation["ch4_kg"][2020])


def test_the_same_bytes_each_run(tmp_path, mixed_book):
    assert written(mixed(), tmp_path).read_bytes() == mixed_book.read_bytes()


@pytest.mark.parametrize(
    ("numbers", "expected"),
    [
        ([1234.5, 0], "#,##0"),
        ([0.0123, 5], "#,##0.0000"),
        ([0.001, 20, 30, 40], '[=0]0;[<0.05]"<0.1";#,##0.0'),
    ],
)
def test_a_small_amount_never_shows_as_zero(numbers, expected):
    assert amount_format(numbers, 3) == expected
