"""Keeping GDAL to the one file that it was given."""

import json
import re
from collections.abc import Collection, Iterator
from contextlib import contextmanager
from pathlib import Path

import pyogrio

from gis.core import limits
from gis.core.findings import FindingType
from gis.core.paths import plain_stem
from gis.core.source import UNREADABLE_FILE, Source
from gis.read.encoding import codec_named, decode_remarking
from gis.read.geojson import mended
from gis.read.kml import with_one_schema
from gis.read.paging import gml_cut_short, json_cut_short
from gis.read.table import Remark

# A second line of defence: no network file system, and a proxy that cannot be dialled.
OFFLINE = {
    "CPL_VSIL_CURL_ALLOWED_FILENAME": "none",
    "GDAL_HTTP_PROXY": "offline://offline",
    "GDAL_HTTPS_PROXY": "offline://offline",
}
LAYER_OPTIONS = OFFLINE | {
    "GML_DOWNLOAD_SCHEMA": "NO",
    "GML_DOWNLOAD_WFS_SCHEMA": "NO",
    "GML_SKIP_RESOLVE_ELEMS": "ALL",
    # Left to itself, GDAL would read the code 01 as the number 1.
    "GML_FIELDTYPES": "ALWAYS_STRING",
    "OGR_GEOJSON_DATE_AS_STRING": "YES",
    "OGR_GEOJSON_MAX_OBJ_SIZE": "0",
}
# JSON may spell any letter of a key as an escape.
CRS_MEMBER = re.compile(r'"(?:c|\\u00[46]3)(?:r|\\u00[57]2)(?:s|\\u00[57]3)"\s*:\s*(?=\{)', re.I)

LINK_NOT_FOLLOWED = FindingType(
    "warning", "link-not-followed", "Links in a file, which are not followed"
)


@contextmanager
def offline_layers() -> Iterator[None]:
    """Keep GDAL off the network for a block of code."""
    earlier = {name: pyogrio.get_gdal_config_option(name) for name in LAYER_OPTIONS}
    pyogrio.set_gdal_config_options(LAYER_OPTIONS)
    try:
        yield
    finally:
        pyogrio.set_gdal_config_options(earlier)


def json_copy(
    source: Source, path: Path, folder: Path, expected: Collection[str]
) -> tuple[Path, list[Remark]]:
    """The file as UTF-8, without any `crs` that GDAL would fetch."""
    limits.TEXT_BYTES.check(path.stat().st_size, source.name)
    known = [*expected, *source.known_text]
    text, remarks = decode_remarking(path.read_bytes(), source.name, source.encoding, known)
    remarks += json_cut_short(text)
    text, kept, end = mended(text), [], 0
    for member in CRS_MEMBER.finditer(text):
        if member.start() < end:
            continue
        try:
            crs, after = json.JSONDecoder().raw_decode(text, member.end())
        except json.JSONDecodeError as error:
            raise UNREADABLE_FILE.error(
                f"its `crs` is not valid JSON ({error}). Export it again.", file=source.name
            ) from None
        kinds = {str(kind).lower() for key, kind in crs.items() if key.lower() == "type"}
        if kinds - {"name", "epsg", "ogc"}:
            kept += [text[end : member.end()], "null"]
            end = after
    if kept and not source.crs:
        message = "Its coordinate system is a link, which is not followed. Set its `crs`."
        remarks.append(Remark(LINK_NOT_FOLLOWED, message))
    copy = folder / f"{plain_stem(path)}.json"
    with copy.open("w", encoding="utf-8", newline="") as file:
        file.writelines([*kept, text[end:].lstrip()])
    return copy, remarks


def xml_copy(source: Source, path: Path, folder: Path) -> tuple[Path, list[Remark]]:
    """The file alone, away from schemas that import others, and where GDAL may write its own."""
    limits.TEXT_BYTES.check(path.stat().st_size, source.name)
    content, remarks = _as_utf8(path.read_bytes(), source)
    root = re.search(rb"<(?:\w+:)?(kml|gpx)\b", content[:4096])
    copy = folder / f"{plain_stem(path)}.{root[1].decode() if root else 'gml'}"
    if copy.suffix == ".kml":
        content = with_one_schema(content)
    remarks += gml_cut_short(content)
    # GDAL would open a schema that the file names, and whatever that one includes.
    copy.write_bytes(re.sub(rb"""\s\w+:schemaLocation\s*=\s*("[^"]*"|'[^']*')""", b"", content))
    message = "It links to other KML files, which are not read. Name them in the project file."
    return copy, remarks + [Remark(LINK_NOT_FOLLOWED, message)] * (b"<NetworkLink" in content)


def _as_utf8(xml: bytes, source: Source) -> tuple[bytes, list[Remark]]:
    """GDAL's parser knows few other encodings."""
    declared = re.match(rb"""\s*<\?xml[^>]*encoding\s*=\s*["']([\w.-]+)""", xml)
    encoding = source.encoding or (declared and codec_named(declared[1].decode()))
    # What says UTF-8 may not be, and is then best guessed.
    stated = None if encoding == "utf-8" and not source.encoding else encoding
    text, remarks = decode_remarking(xml, source.name, stated or None, source.known_text)
    body = re.sub(r"^\s*<\?xml[^>]*>", "", text, count=1)
    return f'<?xml version="1.0" encoding="UTF-8"?>{body}'.encode(), remarks
