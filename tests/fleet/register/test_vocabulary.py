import pandas as pd
import pytest

from fleet.names import SITE_TYPES
from fleet.register.settings import Register
from fleet.register.technology import refuse_unmapped_labels
from fleet.register.vocabulary import known_type, looks_like_wetland
from gis.core.findings import Findings, InputError
from gis.read.files import read_table

KNOWN = {
    "unknown": [
        "Reed bed", "FILTRES PLANTES", "Filtre planté de roseaux", "Pflanzenklaeranlage", "humedal",
        "Fitodepurazione", "leito de macrófitas", "人工湿地", "subsurface flow", "潜流人工湿地",
        "Sub-surface flow wetland", "planted sand filter", "VF + FWS",
    ],
    "SF": ["FWS", "surface-flow wetland", "humedal de flujo superficial", "表面流人工湿地"],
    "HSSF": ["HF", "horizontal sub-surface flow", "flusso orizzontale", "水平潜流人工湿地"],
    "VSSF": ["VF", "Vertical-flow bed", "filtre planté à écoulement vertical", "垂直流人工湿地"],
    "hybrid": ["VF + HF", "hybrid constructed wetland"],
}  # fmt: skip
OTHER_PLANTS = [
    "Activated sludge", "Lagunage naturel", "Sand filter", "Vertical flow sand filter", "MBR plant",
    "Membrane bioreactor", "Sludge drying reed bed", "Lit de séchage planté de roseaux",
    "Klärschlammvererdung", "污泥干化芦苇床", "treatment plant", "Planta de tratamiento", "HUMEDAD",
    "unbepflanzter Sandfilter",
]  # fmt: skip


@pytest.mark.parametrize("site_type", KNOWN)
def test_labels_give_a_flow_type_only_where_they_state_one(site_type):
    assert {label: known_type(label) for label in KNOWN[site_type]} == dict.fromkeys(
        KNOWN[site_type], site_type
    )


def test_each_type_is_its_own_label():
    assert [known_type(name.upper()) for name in SITE_TYPES] == list(SITE_TYPES)


def test_other_plants_are_neither_wetlands_nor_like_them():
    assert [label for label in OTHER_PLANTS if known_type(label) or looks_like_wetland(label)] == []


@pytest.mark.parametrize(
    "label", ["Activated sludge + reed bed", "Tertiary reed bed", "no wetland", "roseaux"]
)
def test_a_doubtful_label_is_left_to_the_user(label):
    assert known_type(label) is None
    assert looks_like_wetland(label)


def unmapped(columns, **settings):
    register, findings = Register(path=pd.DataFrame(columns), **settings), Findings()
    refuse_unmapped_labels(read_table(register), register, findings)
    return [finding.code for finding in findings]


def test_a_column_of_other_plants_stops_a_register_with_no_type():
    columns = {"Verfahren": ["Belebungsanlage", "Pflanzenkläranlage", "Abwasserteich"]}
    with pytest.raises(InputError, match=r'"Verfahren" names other kinds of plant.*Belebungs'):
        unmapped(columns)
    assert unmapped(columns, defaults={"type": "VSSF"}) == ["overruled-labels"]


def test_place_names_and_wetland_labels_do_not():
    columns = {"village": ["Mill Pond", "Ash", "Elm", "Oak"], "kind": ["reed bed"] * 4}
    assert unmapped(columns) == []
