"""reedbed choices"""

import json
from typing import Any, Literal, get_args, get_origin

import click


@click.command(hidden=True)
def choices() -> None:
    """Write, as JSON, what a form needs from the schemas. The QGIS plug-in is built from it."""
    from climate.legends import LEGENDS as CLIMATE_LEGENDS
    from fleet.catchments.layers import CatchmentSource, PopulationSource
    from fleet.factors.settings import Parameters
    from fleet.land_use.legends import LEGENDS as LAND_LEGENDS
    from fleet.names import SITE_TYPES
    from fleet.register.schema import SITE_COLUMNS
    from fleet.register.units import FAMILIES
    from outputs.theme import TYPE_LABELS
    from reedbed import __version__
    from reedbed.project import Project

    columns = {
        name: {
            "description": column.description,
            "unit": column.unit,
            "units": next(
                (list(units) for units in FAMILIES if column.unit and column.unit in units), []
            ),
            "choices": list(column.choices),
        }
        for name, column in SITE_COLUMNS.items()
    }
    content = {
        "version": __version__,
        "types": {name: TYPE_LABELS.get(name, name) for name in SITE_TYPES},
        "site_columns": columns,
        "settings": _keys(Project),
        "parameters": _keys(Parameters),
        "catchments": _keys(CatchmentSource),
        "population": _keys(PopulationSource),
        "legends": {"climate": list(CLIMATE_LEGENDS), "land_use": list(LAND_LEGENDS)},
    }
    click.echo(json.dumps(content, indent=1))


def _keys(section: Any) -> dict[str, dict[str, Any]]:
    """The meaning of each key of a section, and its values if they are a closed list."""
    return {
        name: {
            "description": " ".join(field.description.split()),
            "choices": _values(field.annotation),
        }
        for name, field in section.model_fields.items()
        if field.description
    }


def _values(annotation: Any) -> list[str]:
    literals = (part for part in (annotation, *get_args(annotation)) if get_origin(part) is Literal)
    return [value for part in literals for value in get_args(part) if isinstance(value, str)]
