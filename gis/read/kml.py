"""KML whose data stray from its schema. GDAL would drop them, or read "1 200" as 1."""

import html
import re
from xml.etree import ElementTree
from xml.etree.ElementTree import Element, SubElement

import pandas as pd

SCHEMA_ID = "all_fields"
# Marks the user's fields, since GDAL renames one that is called like its own, such as "name".
OWN = "own field "
DISPLAY_FIELDS = [
    "timestamp", "begin", "end", "altitudeMode", "tessellate", "extrude", "visibility",
    "drawOrder", "icon",
]  # fmt: skip
WHOLE = r"[-+]?\d{1,9}"
DECIMAL = r"[-+]?(\d+\.?\d*|\.\d+)([eE][-+]?\d+)?"
NUMBER_OF_TYPE = {
    **dict.fromkeys(("int", "uint", "short", "ushort"), WHOLE),
    **dict.fromkeys(("float", "double"), DECIMAL),
}
HOLDERS = ("Data", "SchemaData")
_CELL = r"<t[dh]\b[^>]*>((?:(?!</?t[dhr]\b).)*)</t[dh]>\s*"
NAME_AND_VALUE = re.compile(rf"<tr\b[^>]*>\s*{_CELL}{_CELL}</tr>", re.IGNORECASE | re.DOTALL)


def with_one_schema(content: bytes) -> bytes:
    """Rewrite KML so that one schema declares every placemark's data, in types that fit it."""
    if not re.search(rb"ExtendedData|(?:<|&lt;)t[dh]\b", content, re.IGNORECASE):
        return content
    try:
        root = ElementTree.fromstring(content)
    except ElementTree.ParseError:
        # GDAL forgives more, and explains what it does not.
        return content
    for element in root.iter():
        prefix = "gx:" if "/kml/ext/" in element.tag else ""
        element.tag = prefix + element.tag.rpartition("}")[2]
    root.attrib = {
        "xmlns": "http://www.opengis.net/kml/2.2",
        "xmlns:gx": "http://www.google.com/kml/ext/2.2",
    }
    types = {field.get("name", ""): field.get("type", "") for field in root.iter("SimpleField")}
    for parent in [element for element in root.iter() if element.find("Schema") is not None]:
        parent[:] = [child for child in parent if child.tag != "Schema"]
    spellings = {name.casefold(): name for name in types}
    types = {name: types[name] for name in spellings.values()}
    for placemark in root.iter("Placemark"):
        for name, value in _move_into_schema(placemark, spellings).items():
            number = NUMBER_OF_TYPE.get(types.get(name, ""))
            if not number or (value and not re.fullmatch(number, value)):
                types[name] = "string"
    schema = Element("Schema", id=SCHEMA_ID, name=SCHEMA_ID)
    for name, kind in types.items():
        SubElement(schema, "SimpleField", name=OWN + name, type=kind)
    if (document := root.find("Document")) is None:
        document = Element("Document")
        document[:], root[:] = list(root), [document]
    document.insert(0, schema)
    return ElementTree.tostring(root, encoding="UTF-8", xml_declaration=True)


def with_own_fields(frame: pd.DataFrame) -> pd.DataFrame:
    """Give the user's fields their names back, in place of those that every placemark has."""
    own = {name: name.removeprefix(OWN) for name in frame.columns if name.startswith(OWN)}
    built_in = {name.casefold(): name for name in frame.columns if name not in own}
    hidden = list(DISPLAY_FIELDS)
    for marked, name in own.items():
        if twin := built_in.get(name.casefold()):
            hidden.append(twin)
            if twin == "Name":
                frame[marked] = frame[marked].astype(object).fillna(frame[twin])
    return frame.drop(columns=hidden, errors="ignore").rename(columns=own)


def _move_into_schema(placemark: Element, spellings: dict[str, str]) -> dict[str, str]:
    """Put all of a placemark's data under the one schema, and return them.

    GDAL takes "closed" and "Closed" for one field but reads only one, so `spellings` keeps one.
    """
    untyped = [(data.get("name"), data.findtext("value")) for data in placemark.iter("Data")]
    typed = [(data.get("name"), data.text) for data in placemark.iter("SimpleData")]
    own = placemark.iterfind("ExtendedData/*")
    untyped += [(data.tag, data.text) for data in own if not len(data) and data.tag not in HOLDERS]
    values: dict[str, str] = {}
    for name, text in typed + untyped or _described(placemark.findtext("description", "")):
        if name:
            name = spellings.setdefault(name.casefold(), name)
            values[name] = values.get(name) or (text or "").strip()
    placemark[:] = [child for child in placemark if child.tag != "ExtendedData"]
    holder = SubElement(placemark, "ExtendedData")
    holder = SubElement(holder, "SchemaData", schemaUrl=f"#{SCHEMA_ID}")
    for name, value in values.items():
        if value:
            SubElement(holder, "SimpleData", name=OWN + name).text = value
    return values


def _described(description: str) -> list[tuple[str | None, str | None]]:
    """ArcGIS writes a feature's fields only as a table of names and values in its description."""
    return [
        (_without_markup(name).removesuffix(":"), _without_markup(value))
        for name, value in NAME_AND_VALUE.findall(description)
    ]


def _without_markup(cell: str) -> str:
    return html.unescape(re.sub("<[^>]*>", "", cell)).strip()
