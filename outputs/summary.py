"""summary.json: the national figures, and what they rest on."""

import json
import math
from pathlib import Path
from typing import Any

import pandas as pd

from fleet.inventory import Inventory
from fleet.totals.roll_up import EMISSIONS

FORMAT = 1
SUMMARY_FILE = "summary.json"


def summary(inventory: Inventory) -> dict[str, Any]:
    method = inventory.method
    nation = inventory.totals.nation.to_dict("index")
    parameters = inventory.estimate.loads.parameters.to_dict("index")
    parts = dict(list(inventory.national_breakdown.groupby("year")))
    years = {
        str(year): nation[year]
        | {"parameters": parameters[year], "by": _by_dimension(parts.get(year))}
        for year in inventory.years
    }
    return plain(
        {
            "format": FORMAT,
            "generator": "reedbed",
            "title": inventory.title,
            "country": method.country,
            "method": method.edition,
            "gwp": method.gwp,
            "years": years,
        }
    )


def write_json(path: Path, content: dict[str, Any]) -> None:
    text = json.dumps(content, ensure_ascii=False, indent=2, allow_nan=False)
    path.write_text(text + "\n", encoding="utf-8", newline="\n")


def plain(value: Any) -> Any:
    """The same structure with null for NaN, which JSON lacks."""
    if isinstance(value, dict):
        return {key: plain(item) for key, item in value.items()}
    if isinstance(value, list | tuple):
        return [plain(item) for item in value]
    return None if isinstance(value, float) and math.isnan(value) else value


def _by_dimension(parts: pd.DataFrame | None) -> dict[str, Any]:
    if parts is None:
        return {}
    return {
        dimension: rows.set_index("value")[["sites", *EMISSIONS]].to_dict("index")
        for dimension, rows in parts.groupby("by", sort=False)
    }
