"""The labels of a register's technology field, and the answer that each can get."""

from __future__ import annotations

import re
from collections import Counter
from typing import Any

from qgis.core import (
    QgsFeatureRequest,
    QgsProcessingException,
    QgsProcessingFeatureSource,
)

from .bundle import CHOICES

NOT_A_WETLAND = "not a wetland"
# A field with more is one of names or remarks.
MOST_LABELS = 500


def as_text(value: Any) -> str:
    """Write a cell as the engine reads it: NULL is empty, and 1.0 is "1"."""
    if value is None or (hasattr(value, "isNull") and value.isNull()):
        return ""
    return str(int(value) if isinstance(value, float) and value.is_integer() else value).strip()


def label_counts(source: QgsProcessingFeatureSource, field: str) -> list[tuple[str, int]]:
    """Count the rows of each label, the commonest first."""
    request = QgsFeatureRequest().setSubsetOfAttributes([field], source.fields())
    request.setFlags(request.flags() | QgsFeatureRequest.Flag.NoGeometry)
    unchecked = QgsProcessingFeatureSource.Flag.FlagSkipGeometryValidityChecks
    labels = (as_text(feature[field]) for feature in source.getFeatures(request, unchecked))
    return Counter(labels).most_common(MOST_LABELS)


def pairs(table: list[Any], title: str) -> dict[str, str]:
    """Read a table of two columns, which Processing gives as one flat list."""
    cells = [as_text(cell) for cell in table]
    if len(cells) % 2 and any(cells):
        raise QgsProcessingException(f'"{title}" needs two values on each row.')
    return {key: value for key, value in zip(cells[::2], cells[1::2]) if value}


def technology(label: str, answer: str) -> str | bool | dict[str, float]:
    """Read an answer: a type, "not a wetland", or shares such as "VSSF=0.7 HSSF=0.3"."""
    if answer.casefold() == NOT_A_WETLAND:
        return False
    if "=" not in answer:
        return answer
    share = r"(\w+)\s*=\s*(\d*[.,]?\d+)"
    if re.sub(share, "", answer).strip(" ,;+"):
        raise QgsProcessingException(
            f'Label "{label}": "{answer}" is not understood. Choose one of '
            f"{', '.join(CHOICES['types'])}, or write shares such as VSSF=0.7 HSSF=0.3."
        )
    return {name.upper(): float(part.replace(",", ".")) for name, part in re.findall(share, answer)}
