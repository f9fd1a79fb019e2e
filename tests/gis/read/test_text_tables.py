import csv
import io

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from gis.core.findings import InputError
from gis.core.source import Source
from gis.read.files import read_table


@pytest.fixture
def read(tmp_path):
    def read(content, expected=("id", "load"), name="plants.csv", **options):
        path = tmp_path / name
        path.write_bytes(content.encode() if isinstance(content, str) else content)
        return read_table(Source(path=path, **options), expected)

    return read


def loads(table):
    parsed = table.numbers("load")
    assert parsed.problems.empty
    return dict(zip(table.text("id"), parsed.values, strict=True))


def codes(table):
    return [remark.kind.code for remark in table.remarks]


@pytest.mark.parametrize(
    "content",
    [
        "id;load\nA;10;\nB;20;\n",
        "Plants of 2020\nBasin agency, water office\n\n id , load \nA,10\nB,20",
        "sep=|\nid|load\nA|10\nB|20\n",
        "# exported; do not edit\nid,load\n# first, the north\nA,10\nB,20\n# end\n",
        '"id","load"\n"1","A",10\n"2","B",20\n',
        ",id,load\n0,A,10\n1,B,20\n",
        "id,load\rA,10\r\rB,20\r\x1a",
        "id,load\n--,----\nA,10\nB,20\n=====\n",
        "id,load\n,-\nA,10\nB,20\n",
        "id,load\nA,10\nid,load\nB,20\n",
        "id,load\n,kg/d\nA,10\nB,20\n",
        'id,load\n="A",10\nB\u200b,\u00a020\n',
        "id,load\nA,10\nB,20\nTotal,30\n",
        "id,load\nTOTAL,30\nA,10\nB,20\n",
        "id,load\nA,10\nB,20\n,30\n",
        "id,load\nA,10\nB,20\nSumme,999\n",
        "id,load\nA,10\nB,20\nИТОГО,30\n",
        "id,load\nA,10\nTotal north,10\nB,20\nSouth total,20\nGrand total,30\n",
        "id,type,load\nA,SF,10\nB,SF,20\nTotal,SF,30\n",
        "id,type,x,load\nA,SF,4,10\nB,SF,5,20\nFrance,,,30\n",
        "id,load\nA,10\nB,20\nTotal,30\n\n* estimated\nSource: basin agency, 2021\n",
        "id,load\nA,10\nB,20\nFigures come from fee calculations\n",
        'id,load,note\nA,10,"wet, cold,\nand far, far away"\nB,20,5" pipe\n',
    ],
)
def test_layouts_read_as_the_clean_table(read, content):
    assert loads(read(content)) == {"A": 10, "B": 20}


def test_rows_left_out_are_reported_by_the_number_that_the_user_sees(read):
    table = read("Plants\n\nid,load\nA,10\nB,20\nTotal,30\nSource: agency\n")
    assert table.cells.index.tolist() == [4, 5]
    assert {(r.kind.code, r.row) for r in table.remarks} == {("totals-row", 6), ("not-data", 7)}


def test_sites_that_only_look_like_totals_or_remarks_stay(read):
    table = read("id,name,load\n#1,Total Raffinage,10\n#2,Mill,20\n#3,Somme,30\n#4,,\n")
    assert table.text("id").tolist() == ["#1", "#2", "#3", "#4"]
    assert len(read("id,name,load\n1,Mill,10\n2,Pond,20\n3,Total Oil,7\n").cells) == 3
    assert loads(read("kind,id,load\nmean,1,10\nmean,2,20\n")) == {"1": 10, "2": 20}
    doubtful = read("id,load\nA,10\nB,20\nTotal Energies,7\n")
    assert len(doubtful.cells) == 3
    assert codes(doubtful) == ["doubtful-row"]


@pytest.mark.parametrize(
    ("last", "remarks"),
    [
        ("C,Total,SF,7,4.5", []),
        ("C,Total Oil,SF,30,4.5", ["doubtful-row"]),
        ("C,,SF,30,", ["doubtful-row"]),
        ("End of Lane,Oak,SF,7,", []),
        ("Source,Oak,VF,7,", ["doubtful-row"]),
    ],
)
def test_a_last_row_that_is_filled_in_like_a_site_counts(read, last, remarks):
    table = read(f"id,name,type,load,x\nA,Ash,SF,10,4.1\nB,Elm,SF,20,4.2\n{last}\n")
    assert (len(table.cells), codes(table)) == (3, remarks)


def test_section_headings_are_left_out_unless_they_could_be_codes(read):
    table = read("id,type,load\nNorth\nA1,SF,10\nDistrict 2,,\nB1,SF,20\nB2,,\nB3,SF,5\n")
    assert table.text("id").tolist() == ["A1", "B1", "B2", "B3"]
    assert [(r.kind.code, r.row) for r in table.remarks] == [("not-data", 2), ("not-data", 4)]
    doubtful = read("id,type,load\nT,,\nA,SF,10\n")
    assert (doubtful.text("id").tolist(), codes(doubtful)) == (["T", "A"], ["doubtful-row"])


def test_a_repeated_column_is_one_only_if_its_cells_agree(read):
    assert loads(read("id,load,id\nA,10,A\n")) == {"A": 10}
    with pytest.raises(InputError, match='2 columns are named "id"'):
        read("id,load,id\nA,10,B\n").find("id")


def test_metres_may_be_grouped_but_degrees_never_are(read):
    table = read("id;load;east;north;lat\nA;3,5;412.345;5.852.100;52.811\n")
    read_as = [table.coordinates(name).values[2] for name in ("east", "north", "lat")]
    assert read_as == [412_345, 5_852_100, 52.811]


@pytest.mark.parametrize("expected", [(), ("id", "BOD in")])
def test_two_header_rows_are_joined(read, expected):
    table = read("id;name;BOD;;COD;\n;;in;out;in;out\n;;kg/yr;kg/yr;;\nA;Mill;9;1;20;2\n", expected)
    assert list(table.cells) == ["id", "name", "BOD in", "BOD out", "COD in", "COD out"]
    assert table.text("BOD in").tolist() == ["9"]
    assert table.units["BOD in"] == "kg/yr"


@pytest.mark.parametrize(
    "rows",
    [
        'A,"Mill,10\nB,Pond,20\n',
        'A,"Mill,10\nB,"Pond",20\nC,Moor,5\n',
        'A,"Mill,10\nB,Pond",20\n',
        'A,"Mill,10',
    ],
)
def test_an_unclosed_quote_is_refused_at_its_row(read, rows):
    with pytest.raises(InputError, match=r"plants.csv, row 2: a quote .* is not closed"):
        read(f"id,name,load\n{rows}")


@pytest.mark.parametrize(
    ("encoding", "label"),
    [
        ("utf-16-le", "Filtres plantés"),
        ("utf-16-be", "人工湿地"),
        ("utf-32", "Filtres plantés"),
        ("cp1252", "Filtres plantés à écoulement"),
        ("cp1252", "Pflanzenkläranlage Großdorf"),
        ("cp1252", "Estação São João"),
        ("cp1250", "Kořenová čistírna"),
        ("cp1250", "Oczyszczalnia hydrofitowa Łąka Żółta"),
        ("cp1251", "Биоплато очистные сооружения"),
        ("cp1253", "Τεχνητός υγρότοπος"),
        ("cp1254", "Yapay sulak alanı Muğla"),
        ("gb18030", "人工湿地"),
        ("cp932", "ヨシの人工湿地"),
    ],
)
def test_encodings_are_detected_and_a_guess_is_never_silent(read, encoding, label):
    table = read(("id,type\n" + "A,plain\n" * 50 + f"B,{label}\n").encode(encoding))
    assert table.text("type").iloc[-1] == label
    assert encoding.startswith("utf") or encoding in table.remarks[0].message


def test_text_that_the_project_names_settles_the_encoding(read):
    content = "id,Čistírna\nA,1\n".encode("cp1250")
    assert list(read(content, ["Čistírna"]).cells) == ["id", "Čistírna"]


def test_mixed_and_doubled_utf8_are_mended(read):
    mixed = "id\nplantés\n".encode() + "plantés\n".encode("cp1252")
    doubled = "id\nplantés\nplantés\n".encode().decode("cp1252").encode()
    for content in (mixed, doubled):
        assert read(content).text("id").tolist() == ["plantés"] * 2


def test_one_stray_byte_does_not_spoil_the_utf8_around_it(read):
    table = read("id,name\nÉté à Évry,".encode() + b"5\xb0\n")
    assert table.cells.loc[2].tolist() == ["Été à Évry", "5°"]
    assert codes(table) == ["encoding-guessed"]


def test_a_wrong_stated_encoding_is_refused(read):
    with pytest.raises(InputError, match="it is not utf-8 text"):
        read("id\né\n".encode("cp1252"), encoding="utf-8")


@pytest.mark.parametrize(
    ("content", "load"),
    [
        ("id;load\nA;,095\n", 0.095),
        ("id;load\nA;1 200\n", 1200),
        ("id;load\nA;1’200.5\n", 1200.5),
        ("id;load\nA;1.200,5\n", 1200.5),
        ("id;load;x\nA;1.200;4,85\n", 1200),
        ("id;load;x\nA;1.200;4.85\n", 1.2),
        ("id;load;x\nA;1,200;4,85\n", 1.2),
        ('id,load,x\nA,"1,200",4.85\n', 1200),
        ('id,load\nA,"1,20,000"\n', 120_000),
        ("id,load\nA,1.200\n", 1.2),
        ("id,load\nA,1.2E+3\n", 1200),
        ("id,load\nA,１２\n", 12),
    ],
)
def test_numbers(read, content, load):
    assert loads(read(content)) == {"A": load}


@pytest.mark.parametrize(
    "content", ['id,load\nA,"1,200"\n', "id;load\nA;1.200\n", "id|load|x|y\nA|1.200|4.85|2,5\n"]
)
def test_a_number_that_reads_both_ways_needs_a_clue(read, content):
    assert 'set decimal = ","' in read(content).numbers("load").problems[2]
    assert {loads(read(content, decimal=mark))["A"] for mark in ".,"} == {1.2, 1200}


def test_marks_for_no_value_are_missing(read):
    blanks = ["", "<Nul>", "n/a", "-", "NULL", "NA", "#N/A", "k.A.", "s/d", "/", "Inconnu"]
    parsed = read("id,load\n" + "".join(f"A,{blank}\n" for blank in blanks)).numbers("load")
    assert parsed.values.isna().tolist() == [True] * len(blanks)
    assert parsed.problems.empty


def test_codes_stay_text(read):
    assert list(loads(read("id,load\n01,1\n2A,2\nNA,3\n=1+1,4\n"))) == ["01", "2A", "NA", "=1+1"]


def test_dates_give_their_year(read):
    years = {
        "2013": 2013, "2013.0": 2013, "2013-04-01": 2013, "4/1/13": 2013, "01.04.2013": 2013,
        "41365": 2013, "20130401": 2013, "01042013": 2013, "Apr-13": 2013, "1-Apr-13": 2013,
        "1 avril 2013": 2013, "2013-04-01T10:00:00Z": 2013, "4/1/68": 1968,
        "0": -1, "9999-12-31": -1, "1899-12-30 00:00": -1,
    }  # fmt: skip
    parsed = read("id\n" + "\n".join(years)).years("id")
    assert dict(zip(years, parsed.values.fillna(-1), strict=True)) == years
    assert parsed.problems.empty


def test_degrees_minutes_and_seconds(read):
    written = ["45°30'36\"N", "45° 30′ 36″ S", "W 45 30 36", "-45:30:36", "45°30,6'", "45.51 E"]
    parsed = read("id|load\n" + "".join(f"A|{text}\n" for text in written)).coordinates("load")
    assert parsed.values.tolist() == pytest.approx([45.51, -45.51, -45.51, -45.51, 45.51, 45.51])
    assert len(read("id|load\nA|45°70'\nB|4°5'O\n").coordinates("load").problems) == 2


def test_a_column_of_wkt_is_the_geometry(read):
    table = read(
        'id,outline\nA,"SRID=2154;POLYGON Z((0 0 1,4 0 1,4 3 1,0 0 1))"\nB,"POLYGON((0 0,4"\nC,\n'
    )
    assert table.geometry.crs.to_epsg() == 2154
    assert table.geometry.area.fillna(-1).tolist() == [6, -1, -1]
    assert [(r.kind.code, r.row) for r in table.remarks] == [("unreadable-shape", 3)]


@pytest.mark.parametrize(
    ("content", "message"),
    [
        (b"", "holds no table"),
        (b" ,,\n\n", "holds no table"),
        (bytes(range(256)), "plants.csv: it is not"),
        (b"%PDF-1.4\n%\xe2\xe3", "it is a PDF"),
        (b"<!DOCTYPE html><html>Not found</html>", "it is a web page"),
        (b"PK\x03\x04 cut short", "cannot be read as a workbook"),
    ],
)
def test_what_is_no_table_is_refused(read, content, message):
    with pytest.raises(InputError, match=message):
        read(content)


NAMES = ["Évry", 'Le "Bourg"', "a;b,c|d", "two\nlines", "Großdorf", "NA"]


@settings(max_examples=30)
@given(
    rows=st.lists(st.tuples(st.sampled_from(NAMES), st.integers(1, 10**9)), min_size=1, max_size=6),
    separator=st.sampled_from(",;\t|"),
    encoding=st.sampled_from(["utf-8", "utf-8-sig", "utf-16", "utf-16-be", "cp1252"]),
    marks=st.sampled_from([("", "."), ("", ","), (",", "."), (".", ","), ("\u00a0", ",")]),
    line_end=st.sampled_from(["\n", "\r\n", "\r"]),
    quoting=st.sampled_from([csv.QUOTE_MINIMAL, csv.QUOTE_ALL]),
    extras=st.sets(st.sampled_from(["title", "units", "trailing", "total", "footnote"])),
)
def test_every_dialect_gives_the_same_values(
    tmp_path_factory, rows, separator, encoding, marks, line_end, quoting, extras
):
    def number(cents):
        return f"{cents / 100:,.2f}".translate({ord(","): marks[0], ord("."): marks[1]})

    lines = [["Plants, 2020"], []] * ("title" in extras) + [["id", "name", "load"]]
    lines += [["", "", "(kg/d)"]] * ("units" in extras)
    for position, (name, cents) in enumerate(rows):
        lines.append([f"0{position}", name, number(cents)] + [""] * ("trailing" in extras))
    lines += [["Total", "", number(sum(cents for _, cents in rows))]] * ("total" in extras)
    lines += [[], ["Source: basin agency"]] * ("footnote" in extras)
    text = io.StringIO(newline="")
    csv.writer(text, delimiter=separator, quoting=quoting).writerows(lines)
    path = tmp_path_factory.getbasetemp() / "dialect.csv"
    path.write_bytes(text.getvalue().replace("\r\n", line_end).encode(encoding))

    table = read_table(Source(path=path), ["id", "name", "load"])
    assert loads(table) == {f"0{n}": cents / 100 for n, (_, cents) in enumerate(rows)}
    assert table.text("name").tolist() == [name for name, _ in rows]
