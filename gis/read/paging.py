"""Downloads that say that they hold only one page of a server's results."""

import json
import re
from collections.abc import Mapping
from typing import Any

from gis.core.findings import FindingType
from gis.read.table import Remark

JSON_SIGNS = re.compile(r'"(?:exceededTransferLimit|numberMatched|totalFeatures|next)"')
TOTALS = ("numberMatched", "totalFeatures")

CUT_SHORT = FindingType("warning", "download-cut-short", "Files with only part of a server's data")


def json_cut_short(text: str) -> list[Remark]:
    """Warn of GeoJSON or Esri JSON that ArcGIS, WFS or OGC API Features cut short."""
    try:
        page = json.loads(text, strict=False) if JSON_SIGNS.search(text) else None
    except ValueError:
        return []
    if not isinstance(page, dict) or not isinstance(page.get("features"), list):
        return []
    for holder in (page, page.get("properties")):
        if isinstance(holder, dict) and holder.get("exceededTransferLimit") in (True, "true"):
            return _warning("exceededTransferLimit")
    links = page["links"] if isinstance(page.get("links"), list) else []
    has_next = any(isinstance(link, dict) and link.get("rel") == "next" for link in links)
    return _by_count(page, len(page["features"]), has_next or bool(page.get("next")))


def gml_cut_short(content: bytes) -> list[Remark]:
    """Warn of GML that a WFS server cut short."""
    root = re.search(rb"<(?:\w+:)?FeatureCollection\b[^>]*>", content)
    if root is None:
        return []
    if re.search(rb"<(?:\w+:)?truncatedResponse\b", content):
        return _warning("truncatedResponse")
    stated = dict(re.findall(r"""(\w+)\s*=\s*["']([^"']*)""", root[0].decode(errors="ignore")))
    # A server that streams its answer writes the number returned before it knows it.
    returned = stated.get("numberReturned", "")
    members = len(re.findall(rb"<(?:\w+:)?(?:member|featureMember)[\s>]", content))
    held = max(members, int(returned) if returned.isdecimal() else 0)
    return _by_count(stated, held or None, "next" in stated)


def _by_count(stated: Mapping[str, Any], held: int | None, has_next: bool) -> list[Remark]:
    """Some servers link to a next page even from the last, so a count is believed first."""
    for key in TOTALS:
        if held is not None and (total := str(stated.get(key))).isdecimal():
            sign = f"{key} is {int(total):,}, and it holds {held:,}"
            return _warning(sign) if int(total) > held else []
    return _warning("it links to a next page") if has_next else []


def _warning(sign: str) -> list[Remark]:
    message = (
        f"The file says that the server cut it short ({sign}), so features are missing. Download "
        "the whole layer: QGIS fetches every page when it exports one."
    )
    return [Remark(CUT_SHORT, message)]
