import pytest

from fleet.field.columns import FieldColumn
from fleet.field.records import ReadOptions, read_records
from gis.core.findings import Findings, InputError

COLUMNS = (
    FieldColumn("time", "time"),
    *(FieldColumn(name, "text") for name in ("date", "site_id")),
    *map(FieldColumn, ("n2o_ppm", "co2_g_m3", "air_flow_l_min", "area_m2", "bod_in_mg_l")),
)
QUANTITIES = "site_id,n2o_ppm,co2_g_m3,air_flow_l_min,area_m2,bod_in_mg_l"


@pytest.fixture
def read(tmp_path):
    def rows_and_findings(*lines):
        (tmp_path / "field.csv").write_text("\n".join(lines), encoding="utf-8")
        findings, table = Findings(), ReadOptions().open(tmp_path / "field.csv", COLUMNS)
        return read_records(table, COLUMNS, ReadOptions(), findings).rows, list(findings)

    return rows_and_findings


@pytest.mark.parametrize(
    "units", [",ppm,g/m3,L/min,m2,mg/L", "-,µmol mol-1,g m⁻³,(l per min),m²,mg O2/l", ",,,,[m2],"]
)
def test_a_row_of_the_columns_own_units_is_passed_over(read, units):
    rows, findings = read(QUANTITIES, units, "A,1,2,3,4,5")
    assert (rows["area_m2"].to_dict(), findings) == ({3: 4}, [])


def test_a_row_of_other_units_is_converted_with_a_warning(read):
    rows, findings = read(QUANTITIES, ",ppb,mg/m3,mL/min,ha,g/L", "A,1,2,3,4,5")
    assert list(rows.iloc[0, 3:]) == pytest.approx([0.001, 0.002, 0.003, 40_000, 5000])
    assert [found.code for found in findings].count("unit-from-file") == 5


@pytest.mark.parametrize("units", [",ppm,g/m3,L,m2,mg/L", ",ppm,g/m3,L/min,m2,kg/d"])
def test_a_unit_of_something_else_is_one_error(read, units):
    with pytest.raises(InputError, match="cannot be converted") as error:
        read(QUANTITIES, units, "A,1,2,3,4,5")
    assert len(error.value.findings) == 1


@pytest.mark.parametrize("units", [",ppb,,,,", "# units,ppb,g/m3,L/min,m2,mg/L"])
def test_units_that_read_as_a_remark_warn(read, units):
    _, findings = read(QUANTITIES, units, "A,1,2,3,4,5")
    assert ("unit-from-file", 2) in [(found.code, found.row) for found in findings]


@pytest.mark.parametrize(
    ("row", "message"),
    [
        (",04:00,A,1", 'column "Date": expected a date, found ""'),
        ("31.02.2024,04:00,A,1", 'column "Date": expected a date, found "31.02.2024"'),
        *((f"13.06.2024,{time},A,1", "expected HH:MM") for time in ("04.00", "43000")),
        *((f"13.06.2024,04:00,A,{low}", "half the limit") for low in ("<0.1", "n.d.")),
    ],
)
def test_a_bad_cell_is_one_error_that_names_its_cause(read, row, message):
    with pytest.raises(InputError, match=message) as error:
        read("Date,Time,site_id,n2o_ppm", "13.06.2024,00:00,A,1", row)
    assert [found.row for found in error.value.findings] == [3]
