"""Pretreatments that labels carry, and registers that hold the same rows."""

import pandas as pd
import pytest
from pydantic import ValidationError

from fleet.register.settings import Register
from fleet.register.sites import read_sites
from fleet.register.vocabulary import known_type, read_label
from gis.core.findings import Findings, InputError


def register(columns, **settings):
    return Register(path=pd.DataFrame(columns), **settings)


def test_a_cell_wins_over_a_label_and_a_label_over_the_defaults():
    columns = {"type": ["a", "a", "b", "c"], "pretreatment": ["tertiary", None, None, None]}
    types = {
        "a": {"type": "unknown", "pretreatment": "septic"},
        "b": {"VSSF": 0.7, "HSSF": 0.3, "pretreatment": "Secondary"},
        "c": "SF",
    }
    given = register(columns, types=types, defaults={"pretreatment": "primary"})
    sites = read_sites([given], Findings())
    assert sites["pretreatment"].tolist() == ["tertiary", "septic", "secondary", "primary"]
    assert sites["type"].tolist() == ["unknown", "unknown", "hybrid", "SF"]
    assert sites["share_vssf"].tolist() == [0, 0, 0.7, 0]


def test_the_strongest_stage_upstream_is_the_pretreatment():
    columns = {"site_id": list("AAABBCD"), "type": list("tlwtwwl")}
    types = {"w": "SF", "t": {"upstream": "primary"}, "l": {"upstream": "secondary"}}
    sites = read_sites([register(columns, types=types)], Findings()).set_index("site_id")
    assert sites["pretreatment"].to_dict() == {"A": "secondary", "B": "primary", "C": "none"}
    with pytest.raises(InputError, match=r"Map `columns\.site_id`"):
        read_sites([register({"type": columns["type"]}, types=types)], Findings())


@pytest.mark.parametrize(
    ("technology", "words"),
    [
        ({"pretreatment": "septic"}, "either a `type`"),
        ({"type": "SF", "VSSF": 1}, "either a `type`"),
        ({"type": "SF", "pretreatment": "septik"}, 'Did you mean "septic"'),
        ({"type": "SF", "upstream": "septic"}, "takes no other key"),
        ({"SF": "half", "VSSF": 0.5}, "expected 0 or more"),
        ({"SF": -0.5, "VSSF": 1.5}, "expected 0 or more"),
    ],
)
def test_a_mistaken_label_is_refused(technology, words):
    with pytest.raises(ValidationError, match=words):
        Register(path="a.csv", types={"a": technology})


@pytest.mark.parametrize(
    ("label", "verdict", "stage"),
    [
        ("Fosa Séptica + Wetland", "wetland", "septic"),
        ("Reed bed with septic tank", "wetland", "septic"),
        ("Septic tank + VF", "wetland", "septic"),
        ("Tanque Imhoff + Humedal", "wetland", "primary"),
        ("RAFA + Wetland", "wetland", "secondary"),
        ("Reed bed followed by pond", "wetland", None),
        ("Secondary reed bed", "wetland", None),
        ("Lagoon / reed bed", "mixed", "secondary"),
        ("Septic tank + no wetland", "perhaps", "septic"),
        ("Horizontal flow settling tank", "perhaps", "primary"),
        ("Restore Wetlands/Riparian Areas", "habitat", None),
        ("Secondary biological", "stage", None),
    ],
)
def test_a_label_that_names_more_than_a_type(label, verdict, stage):
    assert (read_label(label).verdict, read_label(label).stage) == (verdict, stage)
    assert known_type(label) is None


@pytest.mark.parametrize(
    ("site_type", "answers"),
    [
        ("VSSF", "vertical|Vertical flow|vertikal durchströmt|verticale|flux vertical|垂直"),
        ("HSSF", "horizontal|horizontal flow|orizzontale|escoamento horizontal|水平"),
        ("SF", "surface flow|écoulement de surface|flujo superficial|fluxo livre|表面流"),
    ],
)
def test_a_bare_direction_is_a_type(site_type, answers):
    assert {known_type(answer) for answer in answers.split("|")} == {site_type}


NAMED = {"name": ["Ash", "Elm", "Oak"], "population": [300, 400, 500]}
PLACED = {"x": [5.1, 5.2, 5.3], "y": [45.1, 45.2, 45.3]}


def warned(one, other, first=None, second=None):
    findings = Findings()
    read_sites([register(one, **first or {}), register(other, **second or {})], findings)
    return "same-rows" in {finding.code for finding in findings}


@pytest.mark.parametrize(
    ("one", "other"),
    [
        (NAMED, NAMED),
        (NAMED, NAMED | {"population": [300, 400, 555]}),
        (PLACED, PLACED | NAMED),
        ({"county": ["Clare", "Mayo"], "type": "VF", "population": [100, 200]},) * 2,
        ({"population": [310, 420, 530]},) * 2,
        (NAMED | {"site_id": list("abc")}, NAMED | {"site_id": list("def")}),
    ],
)
def test_a_copy_is_a_warning(one, other):
    assert warned(one, other)
    assert warned(one, other, {"year": 2020, "series": "a"}, {"year": 2020, "series": "a"})
    assert not warned(one, other, {"year": 2010, "series": "a"}, {"year": 2020, "series": "a"})


@pytest.mark.parametrize(
    ("one", "other"),
    [
        (NAMED, NAMED | {"name": ["Ash", "Fir", "Yew"]}),
        (NAMED | PLACED, NAMED | PLACED | {"x": [1.1, 1.2, 1.3]}),
        ({"population": [100, 200, 300]}, {"population": [100, 200, 300, 400, 500]}),
        (NAMED | {"site_id": list("abc")},) * 2,
    ],
)
def test_a_chance_likeness_or_rows_that_count_once_are_not(one, other):
    assert not warned(one, other)


def test_two_entries_for_one_file_with_their_own_labels_are_not():
    rows = {"county": list("wxyz"), "type": list("aabb"), "population": [1, 2, 3, 4]}
    assert not warned(rows, rows, {"types": {"a": "SF"}}, {"types": {"b": "SF"}})
