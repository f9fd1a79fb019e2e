"""Columns made small enough to travel inside the page."""

import base64
import json
import zlib
from typing import Any

import numpy as np
import pandas as pd

from gis.core.arrays import Floats

SIGNIFICANT_DIGITS = 3


def as_shown(values: Floats) -> Floats:
    """Rounded to the digits that the page prints. The others would not compress."""
    magnitude = np.floor(np.log10(np.where(np.abs(values) > 0, np.abs(values), 1)))
    scale = 10.0 ** np.clip(SIGNIFICANT_DIGITS - 1 - magnitude, 0, 20)
    return np.round(values * scale) / scale


def numbers(column: Floats | pd.Series) -> list[float | None]:
    """Turn a column of numbers into a short JSON list, with null for missing."""
    values = as_shown(np.asarray(column, dtype=float))
    known = np.isfinite(values)
    whole = known & (values == np.round(values)) & (np.abs(values) < 2**53)
    packed = np.where(known, values.astype(object), np.array(None))
    packed[whole] = values[whole].astype(np.int64)
    return packed.tolist()


def labels(column: pd.Series) -> dict[str, list[Any]]:
    """Each distinct text once, and a code for each row; -1 for none."""
    codes, distinct = pd.factorize(column)
    return {"labels": [str(label) for label in distinct], "codes": codes.tolist()}


def columns(table: pd.DataFrame) -> dict[str, Any]:
    """Turn a table into JSON columns."""
    return {
        str(name): numbers(column) if pd.api.types.is_numeric_dtype(column) else labels(column)
        for name, column in table.items()
    }


def pack(content: dict[str, Any]) -> str:
    """Deflated JSON in base64, in which no name can end the element that holds it."""
    text = json.dumps(content, separators=(",", ":"), allow_nan=False)
    return base64.b64encode(zlib.compress(text.encode("ascii"), 5)).decode("ascii")
