import pytest

from gis.core.findings import InputError
from reedbed.project_file import load_project

SITES = '[[sites]]\npath = "plants.csv"\n'


def load(tmp_path, text, encoding="utf-8"):
    (tmp_path / "reedbed.toml").write_bytes(text.encode(encoding))
    return load_project(tmp_path, {}).settings


@pytest.mark.parametrize("encoding", ["utf-8-sig", "utf-16", "cp1252"])
@pytest.mark.parametrize("line_end", ["\r\n", "\r"])
def test_a_project_saved_by_any_editor(tmp_path, encoding, line_end):
    text = "title = \"Rhône\"\n[sites]\npath = 'data\\plants.csv'\n".replace("\n", line_end)
    project = load(tmp_path, text, encoding)
    assert (project.title, project.sites[0].path) == ("Rhône", tmp_path / "data" / "plants.csv")


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("", "sites: a register is required. Add [[sites]]"),
        ("sites = []", "sites: a register is required"),
        ('sites = "plants.csv"', 'expected a table of keys and values, found "plants.csv"'),
        ("[[sites]]", "sites (entry 1).path: this key is required"),
        ("[[sites]]\npath = 3", "expected a file name in quotes, found 3"),
        ('[[sites]]\npath = "data\\new.csv"', "Write the path with /"),
        ('[[sites]]\npath = "C:\\Users\\a.csv"', "Write a path with / or in single quotes"),
        ("[[sites]]\npath = plants.csv", "Put text in quotes. The line is: path = plants.csv"),
        ("[[sites]]\npath = “plants.csv”", "Use straight quotes"),
        (f"years = 2010-2020\n{SITES}", "Put text in quotes"),
        (f"contry = 'FR'\n{SITES}", 'unknown key "contry". Did you mean "country"?'),
        (f"method = 'ipcc'\n{SITES}", 'method: expected "ipcc-2013"'),
        (f"title = 2020\n{SITES}", "title: expected text in quotes, found 2020."),
        (f"{SITES}years = 2020", '"years" belongs at the top of the file'),
        (f"{SITES}[[climate]]\npath = 'a.tif'", "Write [climate], with single brackets"),
        (f"{SITES}types = ['reeds']", "types: expected a table, such as { key = value }, found a"),
        (f"{SITES}types = {{ a = 'VSF' }}", 'Did you mean "VSSF"?'),
        (f"{SITES}types = {{ a = 1 }}", "types.a: expected text in quotes or a table"),
        (f"{SITES}types = {{ reed bed = 'SF' }}", "Put quotes round a key"),
        (f"{SITES}where = {{ state = [] }}", '"state" lists no values'),
        (f"{SITES}columns = {{ x = 3 }}", "columns.x: expected a column's name in quotes"),
        (
            f"{SITES}columns.area_m2 = {{ column = 'A', unit = 'kg' }}",
            'area_m2: "kg" is not a unit',
        ),
        (f"{SITES}columns.x = {{ column = 'A', scale = 0 }}", "expected greater than 0, found 0"),
        (f"{SITES}[parameters]\nbod_g_person_day = '55'", "expected a number, without quotes"),
        (f"{SITES}crs = 'Lambert 9'", "is not a coordinate system"),
        (f"{SITES}encoding = 'zip'", '"zip" is not an encoding'),
        (f"{SITES}[parameters]\ngarbage_disposal = True", "in lower case"),
        (f"{SITES}[parameters]\nutilisation = 0,7", "Write decimals with a point"),
    ],
)
def test_mistakes_are_explained(tmp_path, text, message):
    with pytest.raises(InputError) as raised:
        load(tmp_path, text)
    (error,) = raised.value.findings
    assert error.file == "reedbed.toml"
    assert message in error.message


def test_every_mistake_is_listed_at_once(tmp_path):
    with pytest.raises(InputError) as raised:
        load(tmp_path, f"contry = 'FR'\ngwp = 5\n{SITES}shet = 'a'\ncrs = 'no'")
    places = sorted(error.message.partition(":")[0] for error in raised.value.findings)
    assert places[:3] == ["gwp", "sites (entry 1)", "sites (entry 1).crs"]
    assert 'unknown key "contry"' in places[3]


def test_a_project_whose_encoding_could_only_be_guessed_is_refused(tmp_path):
    with pytest.raises(InputError, match=r"reedbed.toml: it is not UTF-8.* Save it again as UTF-8"):
        load(tmp_path, f'title = "인공 습지"\n{SITES}', "cp949")


def test_an_included_file_is_judged_apart_from_the_project(tmp_path):
    factor = '[[factors]]\nname = "mcf"\ntype = "SF"\nvalue = 0.3\nsource = "A survey"\n'
    (tmp_path / "more.toml").write_text(factor)
    regions = 'region_columns = { land = "Land" }\n[[regions]]\npath = "a.gpkg"\nlevel = "land"\n'
    (included,) = load(tmp_path, f'include = "more.toml"\n{SITES}{regions}').factors
    assert included.value == 0.3


def test_an_edition_or_potentials_may_be_in_any_case():
    loaded = load_project({"sites": [{"path": "a.csv"}], "method": "IPCC-2019"}, {"gwp": "ar6"})
    assert (loaded.settings.method, loaded.settings.gwp) == ("ipcc-2019", "AR6")
