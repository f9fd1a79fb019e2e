"""A form's answers over `init`'s guesses."""

import json
import tomllib
from pathlib import Path

import pytest

from fleet.autodetect.plan import NO_REGISTER
from fleet.register.schema import SITE_COLUMNS
from reedbed.commands.init import init
from reedbed.composing.overlay import composed, project_text

DRAFT = """\
format = 1
country = "RO"  # guess: the coordinates fit
# years = 2020  # CHECK: no file states its year

[[sites]]
path = "plants.csv"

[sites.columns]
type = "Process"  # guess: holds the labels
area_m2 = { column = "Area", unit = "ha" }  # guess: its area
# CHECK: taken as the people served
population = "Size"

[sites.types]
"Reed bed" = "unknown"
"Vertical bed" = "VSSF"
# "Pond" = "unknown"  # another kind of plant

[sites.region_columns]
map = "District"

[[regions]]
path = "map.gpkg"
level = "map"

[[regions]]
path = "sewers.gpkg"
level = "sewer"
"""


def compose(sites, **more):
    project = composed({"sites": {"path": "plants.csv", **sites}, **more}, DRAFT, Path())
    doubts = [guess.text for guess in project.guesses if guess.doubt]
    return tomllib.loads(project_text(project)), doubts


def test_blanks_take_the_guess_with_its_doubts():
    project, doubts = compose({})
    assert project["sites"][0]["columns"] == tomllib.loads(DRAFT)["sites"][0]["columns"]
    assert doubts == [
        'sites.columns.population = "Size" (taken as the people served)',
        "years is not set: no file states its year",
    ]


def test_a_chosen_column_is_not_also_used_as_guessed():
    project, doubts = compose({"columns": {"capacity_pe": "Size"}}, years="2021")
    assert "population" not in project["sites"][0]["columns"]
    assert doubts == []


@pytest.mark.parametrize(
    ("answer", "mapped", "warned"),
    [
        ("Area", {"column": "Area", "unit": "ha"}, False),
        ({"unit": "acre"}, {"column": "Area", "unit": "acre"}, False),
        ("Other", "Other", True),
    ],
)
def test_a_guessed_unit_stays_only_with_its_column(answer, mapped, warned):
    project, doubts = compose({"columns": {"area_m2": answer}})
    assert project["sites"][0]["columns"]["area_m2"] == mapped
    assert any("is taken to be in m2" in doubt for doubt in doubts) == warned


def test_an_unused_field_is_neither_guessed_nor_found_by_its_name():
    columns = compose({"unused": ["Size", "Opened"]})[0]["sites"][0]["columns"]
    assert "population" not in columns
    assert columns["opened"] == ""


def test_labels_are_chosen_guessed_or_left_out():
    types = {"REED BED": {"SF": 0.5, "HSSF": 0.5}, "Vertical bed": False, "Pond": ""}
    project, doubts = compose({"columns": {"type": "Process"}, "types": types})
    assert project["sites"][0]["types"] == {"REED BED": {"SF": 0.5, "HSSF": 0.5}}
    assert any('"Pond" are left out' in doubt for doubt in doubts)


def test_choosing_a_type_keeps_what_the_label_says_of_earlier_treatment():
    draft = """[[sites]]
path = "plants.csv"
types.Bed = { type = "unknown", pretreatment = "septic" }
types.Lagoon = { upstream = "secondary" }
"""
    answers = {"sites": {"path": "plants.csv", "types": {"Bed": "SF", "Lagoon": False}}}
    assert composed(answers, draft, Path()).content["sites"][0]["types"] == {
        "Bed": {"type": "SF", "pretreatment": "septic"},
        "Lagoon": {"upstream": "secondary"},
    }


def test_the_labels_of_another_column_are_not_kept():
    types = {"K1": "SF", "HSSF": "", "Activated sludge": ""}
    project, _ = compose({"columns": {"type": "Kind"}, "types": types})
    assert project["sites"][0]["types"] == {"K1": "SF", "HSSF": "HSSF"}


def test_a_layer_plays_the_part_that_it_was_given():
    regions = {"path": "map.gpkg", "level": "county"}
    project, _ = compose({}, regions=regions, catchments={"path": "sewers.gpkg"})
    assert (project["regions"], project["catchments"]) == ([regions], {"path": "sewers.gpkg"})
    assert project["sites"][0]["region_columns"] == {"county": "District"}


def test_a_register_that_init_cannot_read_runs_on_the_answers(cli, tmp_path, monkeypatch):
    def refuse(**options):
        raise NO_REGISTER.error("No file is a register.")

    monkeypatch.setattr(init, "callback", refuse)
    (tmp_path / "t.csv").write_bytes(b"q1,q2\nk7,1000\nk8,5\n")
    sites = {"path": "t.csv", "columns": {"type": "q1", "bod_kg_day": "q2"}, "types": {"k7": "SF"}}
    answers = tmp_path / "answers.json"
    answers.write_text(json.dumps({"sites": sites, "country": "DE", "years": "2020"}))
    assert "no field was guessed" in cli("compose", answers, "--out", tmp_path / "p.toml").stdout
    cli("run", tmp_path / "p.toml", "--formats", "csv", "--out", tmp_path / "out")
    year = json.loads((tmp_path / "out" / "summary.json").read_bytes())["years"]["2020"]
    assert year["ch4_kg"] == pytest.approx(1000 * 365 * 0.6 * 0.4)


def test_the_forms_choices_follow_the_schema(cli):
    choices = json.loads(cli("choices").stdout)
    assert list(choices["site_columns"]) == list(SITE_COLUMNS)
    assert choices["settings"]["gwp"]["choices"] == ["AR4", "AR5", "AR6"]
    assert "ha" in choices["site_columns"]["area_m2"]["units"]
