"""The questions of `assess`, and the key of the project file that each one answers.

Only the layout is decided here. Columns, units, legends and editions come from the engine's schema.
"""

from __future__ import annotations

from typing import Iterator, NamedTuple, Sequence

from qgis.core import (
    QgsProcessing,
    QgsProcessingParameterCrs,
    QgsProcessingParameterDefinition,
    QgsProcessingParameterEnum,
    QgsProcessingParameterFeatureSource,
    QgsProcessingParameterField,
    QgsProcessingParameterMatrix,
    QgsProcessingParameterNumber,
    QgsProcessingParameterRasterLayer,
    QgsProcessingParameterString,
)

from .bundle import CHOICES

SITES, TYPE_FIELD, TYPES = "SITES", "SITES_TYPE", "TYPES"
NATIONAL_VALUES = "parameters"
# The site columns that most registers need. The others are among the advanced parameters.
FIRST_COLUMNS = {
    "site_id": "Site code field",
    "population": "People served field",
    "capacity_pe": "Design capacity field (p.e.)",
}
TEXT_SETTINGS = {
    "country": "Country, as an ISO code such as FR",
    "years": "Year, or a span such as 2010-2020",
    "title": "Title of maps and reports",
    "language": "Language of maps and reports: en, fr, es or zh",
}
_SOURCE = QgsProcessing.SourceType


class Question(NamedTuple):
    """A parameter, and the place of its answer, such as ("regions", "columns", "code")."""

    parameter: QgsProcessingParameterDefinition
    key: tuple[str, ...]


def questions() -> Iterator[Question]:
    """Make the questions, in the dialog's order."""
    yield from _sites()
    yield from _settings()
    yield from _regions()
    yield from _classified_map("climate", "Climate", "zone", "the built-in one")
    yield from _people()
    yield from _classified_map("land_use", "Land use", "land category", "no check of overlaps")
    yield from map(_advanced, _other_columns())


def _sites() -> Iterator[Question]:
    layer = QgsProcessingParameterFeatureSource(SITES, "Sites", [_SOURCE.TypeVector])
    yield Question(layer, ("sites", "path"))
    yield _site_column("type", "Technology field")
    table = QgsProcessingParameterMatrix(
        TYPES, "Flow type of each label", 0, False, ["Label", "Flow type"], optional=True
    )
    table.setMetadata({"widget_wrapper": {"class": f"{__package__}.label_table.ForAnyDialog"}})
    yield Question(table, ("sites", "types"))
    for name, title in FIRST_COLUMNS.items():
        yield _site_column(name, title)


def _settings() -> Iterator[Question]:
    for key, title in TEXT_SETTINGS.items():
        text = QgsProcessingParameterString(key.upper(), title, optional=True)
        text.setHelp(CHOICES["settings"][key]["description"])
        yield Question(text, (key,))
    for key, setting in CHOICES["settings"].items():
        if setting["choices"]:
            title = _first_sentence(setting["description"])
            yield _advanced(_choice(key.upper(), title, setting["choices"], (key,)))
    for key, setting in CHOICES["parameters"].items():
        title = f"National value, {key}: {_first_sentence(setting['description'])}"
        value = QgsProcessingParameterString(key.upper(), title, optional=True)
        value.setHelp(setting["description"])
        yield _advanced(Question(value, (NATIONAL_VALUES, key)))


def _regions() -> Iterator[Question]:
    yield _polygons("regions", "Regions")
    yield _field("REGIONS_CODE", "Regions: code field", ("regions", "columns", "code"))
    for key, title in (("name", "name"), ("population", "residents")):
        place = ("regions", "columns", key)
        yield _advanced(_field(f"REGIONS_{key.upper()}", f"Regions: {title} field", place))
    title = "Regions: what one is called, such as province"
    level = QgsProcessingParameterString("REGIONS_LEVEL", title, optional=True)
    yield _advanced(Question(level, ("regions", "level")))


def _classified_map(section: str, title: str, meaning: str, default: str) -> Iterator[Question]:
    name, legend = section.upper(), (section, "legend")
    yield _raster(section, f"{title} raster (with no map, {default})")
    yield _polygons(section, f"{title} polygons, in place of a raster")
    yield _field(f"{name}_COLUMN", f"{title} polygons: class field", (section, "column"))
    yield _choice(f"{name}_LEGEND", f"{title}: legend", CHOICES["legends"][section], legend)
    table = QgsProcessingParameterMatrix(
        f"{name}_CLASSES",
        f"{title}: a legend of your own, from class to {meaning}",
        0,
        False,
        ["Class", meaning.capitalize()],
        optional=True,
    )
    yield _advanced(Question(table, legend))


def _people() -> Iterator[Question]:
    yield _polygons("catchments", "Catchments")
    key = ("catchments", "columns", "catchment_id")
    yield _field("CATCHMENTS_ID", "Catchments: field with the site's code", key)
    key = ("catchments", "columns", "population")
    yield _advanced(_field("CATCHMENTS_POPULATION", "Catchments: residents field", key))
    for setting in ("connected", "radius_m"):
        meaning = _first_sentence(CHOICES["catchments"][setting]["description"])
        number = QgsProcessingParameterNumber(
            f"CATCHMENTS_{setting.upper()}",
            f"Catchments, {setting}: {meaning}",
            QgsProcessingParameterNumber.Type.Double,
            optional=True,
            minValue=0,
        )
        yield _advanced(Question(number, ("catchments", setting)))
    yield _raster("population", "Population raster")
    title = "Population polygons or table, in place of a raster"
    census = QgsProcessingParameterFeatureSource(
        "POPULATION", title, [_SOURCE.TypeVector], optional=True
    )
    yield Question(census, ("population", "path"))
    key = ("population", "columns", "population")
    yield _field("POPULATION_COLUMN", "Population polygons or table: residents field", key)
    kinds = CHOICES["population"]["kind"]["choices"]
    title = "Population: count of people, or density per km2"
    yield _choice("POPULATION_KIND", title, kinds, ("population", "kind"))
    key = ("population", "columns", "catchment_id")
    yield _advanced(_field("POPULATION_ID", "Population: catchment field, for a table", key))


def _other_columns() -> Iterator[Question]:
    unused = QgsProcessingParameterField(
        "SITES_UNUSED", "Sites: fields that must not be used", None, SITES, optional=True
    )
    unused.setAllowMultiple(True)
    yield Question(unused, ("sites", "unused"))
    title = "Sites: coordinate system, for a table with x and y fields"
    yield Question(QgsProcessingParameterCrs("SITES_CRS", title, optional=True), ("sites", "crs"))
    for name, column in CHOICES["site_columns"].items():
        if name not in (*FIRST_COLUMNS, "type"):
            yield _site_column(name, f"Sites, {name}: {_first_sentence(column['description'])}")
        prefix = f"{SITES}_{name.upper()}"
        if column["units"]:
            key: tuple[str, ...] = ("sites", "columns", name, "unit")
            yield _choice(f"{prefix}_UNIT", f"Sites, {name}: its unit", column["units"], key)
        if column["choices"]:
            title, key = f"Sites, {name}: the value where blank", ("sites", "defaults", name)
            yield _choice(f"{prefix}_DEFAULT", title, column["choices"], key)


def _site_column(name: str, title: str) -> Question:
    question = _field(f"{SITES}_{name.upper()}", title, ("sites", "columns", name))
    question.parameter.setHelp(CHOICES["site_columns"][name]["description"])
    return question


def _polygons(section: str, title: str) -> Question:
    layer = QgsProcessingParameterFeatureSource(
        section.upper(), title, [_SOURCE.TypeVectorPolygon], optional=True
    )
    return Question(layer, (section, "path"))


def _raster(section: str, title: str) -> Question:
    """One parameter cannot take both kinds: QGIS 3.22 crashes on listing a raster's fields."""
    layer = QgsProcessingParameterRasterLayer(f"{section.upper()}_RASTER", title, optional=True)
    return Question(layer, (section, "path"))


def _field(name: str, title: str, key: tuple[str, ...]) -> Question:
    return Question(
        QgsProcessingParameterField(name, title, None, key[0].upper(), optional=True), key
    )


def _choice(name: str, title: str, options: Sequence[str], key: tuple[str, ...]) -> Question:
    """The value is the option's text, so a saved model survives a longer list."""
    choice = QgsProcessingParameterEnum(name, title, options, optional=True, usesStaticStrings=True)
    return Question(choice, key)


def _advanced(question: Question) -> Question:
    flag = QgsProcessingParameterDefinition.Flag.FlagAdvanced
    question.parameter.setFlags(question.parameter.flags() | flag)
    return question


def _first_sentence(text: str) -> str:
    return text.replace("`", "").split(". ")[0].rstrip(".")
