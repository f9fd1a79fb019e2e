"""Slips in hand-edited GeoJSON for which GDAL would silently drop a feature or its place."""

import json
import re
from typing import Any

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


def _as_numbers(coordinates: Any) -> Any:
    if isinstance(coordinates, list):
        return [_as_numbers(part) for part in coordinates]
    is_number = isinstance(coordinates, str) and re.fullmatch(r"\s*-?\d+(\.\d+)?\s*", coordinates)
    return float(coordinates) if is_number else coordinates
