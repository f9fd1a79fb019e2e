"""Whole reports in another language. In the invented one, any English that is left stands out."""

import html
import json
import re
from dataclasses import replace
from functools import cache
from importlib.resources import files
from xml.etree import ElementTree

import docx
import geopandas as gpd
import openpyxl
import pyogrio
import pytest
import shapely
from pypdf import PdfReader

from fleet.estimate.applied import applied_factors, supporting_factors
from fleet.factors.catalogue import catalogue
from gis.core.findings import Findings
from gis.core.language import Language
from outputs.formats import FORMATS
from outputs.locales.catalogues import TEMPLATE, load_language, message_key, read_catalogue
from outputs.maps.canvas import Canvas
from outputs.pdf import document
from outputs.write import write_format, write_outputs
from tests.builders import inventory, layer
from tests.outputs.fleets import site

GREEK = str.maketrans("abcdefghijklmnopqrstuvwxyz", "αβψδεφγηιξκλμνοπςρστθωϝχυζ")
# What stays as it is in every language: names of files, settings and codes, and credits.
UNTRANSLATED = (
    r"\w+\.(csv|json)|\[parameters\]|ipcc-\d+|draft-\d|\bunassigned\b|Table5\.D|Reedbed"
    r"|Natural Earth|\(data frame\)"
)


def invented():
    def disguised(text):
        parts = re.split(r"(\{\w+\})", text)
        return "".join(part if part.startswith("{") else part.translate(GREEK) for part in parts)

    messages = {
        message_key(entry): tuple(map(disguised, entry.id if entry.pluralizable else [entry.id]))
        for entry in read_catalogue(TEMPLATE)
        if entry.id
    }
    return Language("zh-Hans", messages, model_written=True)


@cache
def small_fleet():
    """A few sites that bring out most sections. Their own text has no small Latin letters."""
    sites = [
        site("A", bod_kg_day=12, n_kg_day=3, area_m2=900, opened=1990, nh4_mg_l=4),
        site("B", 11.2, type="hybrid", population=800, pretreatment="septic"),
        site("C", 11.3, type="unknown", capacity_pe=500, opened=2020),
        site("D", 11.5, wastewater="runoff", cod_kg_day=5, n_kg_day=2),
        site("E", None, None, wastewater="leachate", flow_m3_day=20),
        site("F", 11.8),
    ]
    halves = [shapely.box(9, 50, 10.5, 52), shapely.box(10.5, 50, 12, 52)]
    regions = layer(halves, "EPSG:4326", code=["1", "2"], name=["W", "E"])
    marsh = layer([shapely.box(10, 51, 10.1, 51.1)], "EPSG:4326", kind=["M"])
    return inventory(
        sites,
        years="2019-2020",
        method="ipcc-2019",
        regions=[{"level": "province", "path": regions}],
        land_use=[{"path": marsh, "column": "kind", "legend": {"M": "mineral"}}],
        parameters={"bod_g_person_day": {"value": 200, "source": "X"}},
    )


def english_in(texts):
    """The words of three or more small Latin letters, outside citations, messages and codes."""
    fleet = small_fleet()
    factors = [*applied_factors(fleet), *supporting_factors(fleet)]
    citations = {part for factor in catalogue() for part in (factor.work, factor.at)}
    kept = {*citations, *fleet.findings["message"], *fleet.findings["code"]}
    names = {factor.name for factor in factors} | {factor.key for factor in factors}
    text = "\n".join(texts)
    for words in sorted(kept - {""}, key=len, reverse=True):
        shown = re.escape(words).replace("`", "`?")
        text = re.sub(re.sub(r"(CH|N|CO)([24])", r"\1[\2₂₄]", shown), " ", text)
    text = re.sub(UNTRANSLATED, " ", text)
    lines = (line for line in text.split("\n") if line not in names)
    found = {word for line in lines for word in re.findall(r"[A-Za-z_]*[a-z]{3}\w*", line)}
    return sorted(word for word in found if "_" not in word)


@pytest.fixture
def written(tmp_path):
    def write(name, language=None):
        fleet = replace(small_fleet(), language=language or invented())
        write_format(FORMATS[name], fleet, tmp_path)
        return tmp_path

    return write


def test_no_english_escapes_in_the_page(written):
    page = (written("html") / "report.html").read_text(encoding="utf-8")
    assert '<html lang="zh-Hans">' in page
    page = re.sub(r"<(script|style)\b.*?</\1>|</?code>", "", page, flags=re.S)
    labels = re.findall(r'(?:aria|data)-label="([^"]*)"', page)
    assert english_in(map(html.unescape, [*re.split(r"<[^>]*>", page), *labels])) == []


def test_no_english_escapes_in_the_pages_script():
    for path in files("outputs.html").joinpath("scripts").iterdir():
        code = re.sub(r"//.*|/\*.*?\*/", "", path.read_text(encoding="utf-8"))
        code = re.sub(r'\b(_|ngettext)\((\s*"[^"]*",?)+', "", code)
        texts = re.findall(r'["`]([^"`\n]*)["`]', code)
        worded = [text for text in texts if re.match(r"[A-Z][a-z]+\b|[a-z]+ [a-z]+ [a-z]+", text)]
        assert worded == [], path.name


def test_no_english_escapes_in_the_maps(written, monkeypatch):
    texts = []
    monkeypatch.setattr(Canvas, "text", lambda self, x, y, text, *_, **__: texts.append(text))
    monkeypatch.setattr(Canvas, "paragraph", lambda self, x, y, text, *_: texts.append(text) or y)
    monkeypatch.setattr(Canvas, "render", lambda self, kind, title: texts.append(title) or b"")
    assert len(list((written("maps") / "maps").glob("*.png"))) == 5
    assert english_in(texts) == []


def test_no_english_escapes_in_the_brief_which_declares_its_language_and_pdf_ua(
    written, monkeypatch
):
    contents, typeset = [], document._typeset

    def strings(value):
        if isinstance(value, dict):
            hidden = ("kind", "style", "fonts", "colours", "language")
            value = [item for key, item in value.items() if key not in hidden]
        if isinstance(value, list):
            return [text for item in value for text in strings(item)]
        return [value] if isinstance(value, str) and value != "plain" else []

    def spy(inputs, fonts):
        contents.extend(strings(json.loads(inputs["content"])))
        return typeset(inputs, fonts)

    monkeypatch.setattr(document, "_typeset", spy)
    root = PdfReader(written("pdf") / "report.pdf").root_object
    assert english_in(re.sub(r"\{\w+\}", "", text) for text in contents) == []
    assert root["/Lang"].startswith("zh")
    assert b"<pdfuaid:part>1<" in root["/Metadata"].get_data()
    assert "/StructTreeRoot" in root


def test_no_english_escapes_in_the_qgis_styles(written):
    path = written("gpkg") / "inventory.gpkg"
    styles = pyogrio.read_dataframe(path, layer="layer_styles")
    rules = (
        rule for qml in styles["styleQML"] for rule in ElementTree.fromstring(qml).iter("rule")
    )
    assert english_in([*(rule.get("label") for rule in rules), *styles["description"]]) == []
    assert "no activity data" in set(gpd.read_file(path, layer="sites")["ch4_reason"])


def test_no_english_escapes_in_the_word_file(written):
    file = docx.Document(written("docx") / "report.docx")
    cells = (cell for table in file.tables for row in table.rows for cell in row.cells)
    assert english_in(part.text for part in (*file.paragraphs, *cells)) == []


def cells_of(folder):
    book = openpyxl.load_workbook(folder / "inventory.xlsx", data_only=True)
    return {sheet.title: [cell for row in sheet.values for cell in row] for sheet in book}


def test_no_english_escapes_in_the_workbook_and_its_figures_stay(written):
    translated = cells_of(written("xlsx"))
    english = cells_of(written("xlsx", Language()))
    for ours, theirs in zip(translated.values(), english.values(), strict=True):
        numbers = [
            [cell for cell in of if not isinstance(cell, str | None)] for of in (ours, theirs)
        ]
        assert numbers[0] == numbers[1]
    # The form is the UNFCCC's, which is in English.
    del translated["Table5.D"]
    texts = [cell for cells in translated.values() for cell in cells if isinstance(cell, str)]
    assert english_in([*translated, *texts]) == []


def test_files_for_programs_are_the_same_after_reports_in_another_language(tmp_path):
    french = replace(small_fleet(), language=load_language("fr", None, Findings()))
    french = replace(french, review=replace(french.review))
    write_format(FORMATS["html"], french, tmp_path)
    page = html.unescape((tmp_path / "report.html").read_text(encoding="utf-8"))
    assert "En 2020, 6 zones humides artificielles ont émis" in page
    assert ">non attribué</th>" in page
    assert "écrite par un modèle de langage" in page
    for name, fleet in {"fr": french, "en": small_fleet()}.items():
        names = write_outputs(fleet, tmp_path / name, ["tables"], [], lambda step: None)
    for name in names:
        assert (tmp_path / "fr" / name).read_bytes() == (tmp_path / "en" / name).read_bytes(), name
