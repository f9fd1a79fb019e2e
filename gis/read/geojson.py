"""What GDAL would silently drop or change in GeoJSON: hand-made slips, and mixed columns."""

import json
import re
from typing import Any

import pandas as pd

GEOMETRY_KEY = re.compile(r'"geometry"\s*:')
FEATURE_TYPE = re.compile(r'"type"\s*:\s*"Feature"')
QUOTED_COORDINATE = re.compile(r'"coordinates"\s*:[\s\[]*"')


def mended(text: str) -> str:
    """Correct the common slips in GeoJSON text. Text with none is returned without parsing."""
    untyped = len(GEOMETRY_KEY.findall(text)) > len(FEATURE_TYPE.findall(text))
    if not (untyped or QUOTED_COORDINATE.search(text)):
        return text
    collection = json.loads(text, strict=False)
    if not isinstance(collection, dict) or collection.get("type") != "FeatureCollection":
        return text
    for feature in collection.get("features") or ():
        if isinstance(feature, dict):
            feature["type"] = "Feature"
            geometry = feature.get("geometry")
            if isinstance(geometry, dict) and "coordinates" in geometry:
                geometry["coordinates"] = _as_numbers(geometry["coordinates"])
    return json.dumps(collection, ensure_ascii=False)


def stored_properties(content: bytes, names: list[str], count: int) -> dict[str, pd.Series]:
    """Give some properties of all `count` features, each number as a number and text as text.

    GDAL makes text of a whole column that has both. It stays so where features cannot be paired.
    """
    try:
        features = _features(content)
        rows = [feature.get("properties") or {} for feature in features]
        columns = {name: [_as_cell(row.get(name)) for row in rows] for name in names}
    except (ValueError, KeyError, TypeError, AttributeError):
        return {}
    return {
        name: pd.Series(cells, dtype=object)
        for name, cells in columns.items()
        if len(cells) == count and any(cell is not None for cell in cells)
    }


def _features(content: bytes) -> list[Any]:
    """Those of a collection, or of a sequence with one on each line."""
    try:
        return list(json.loads(content, strict=False)["features"])
    except ValueError:
        lines = (line.strip(b"\x1e \t") for line in content.splitlines())
        return [json.loads(line, strict=False) for line in lines if line]


def _as_cell(value: Any) -> Any:
    return json.dumps(value, ensure_ascii=False) if isinstance(value, list | dict) else value


def _as_numbers(coordinates: Any) -> Any:
    if isinstance(coordinates, list):
        return [_as_numbers(part) for part in coordinates]
    is_number = isinstance(coordinates, str) and re.fullmatch(r"\s*-?\d+(\.\d+)?\s*", coordinates)
    return float(coordinates) if is_number else coordinates
