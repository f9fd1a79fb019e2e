"""The pieces of the brief, as plain data that layout.typ sets. No text in them is markup."""

import re
from collections.abc import Collection, Mapping
from dataclasses import replace
from typing import Any

from gis.core.language import _
from outputs.content.table import ReportColumn, ReportTable
from outputs.content.wording import clipped

Block = dict[str, Any]
LONGEST_NAME, LONGEST_PROSE = 80, 420
# The share of the spare width that each style of column takes. Others are as wide as their text.
WIDTHS = {"": 2.0, "bar": 1.0, "prose": 4.4, "prose flag": 4.3, "prose english": 4.4}


def section(title: str, *blocks: Block | None) -> list[Block]:
    """A heading with its blocks, or nothing if it has none."""
    present = [block for block in blocks if block]
    return [{"kind": "heading", "text": title}, *present] if present else []


def paragraph(text: str, lead: str = "") -> Block | None:
    """Make a paragraph, which `lead` opens in bold."""
    return {"kind": "paragraph", "text": text, "lead": lead} if text else None


def note(text: str) -> Block:
    """Make a block of small text."""
    return {"kind": "note", "text": text}


def warning(title: str, text: str) -> Block:
    """Make a block that stands out as a warning."""
    return {"kind": "warning", "title": title, "text": text}


def side_by_side(*blocks: Block | None) -> Block | None:
    """Put blocks in columns. Those that are None are left out."""
    present = [block for block in blocks if block]
    return {"kind": "columns", "blocks": present} if present else None


def table(
    source: ReportTable | None,
    *,
    dense: bool = False,
    widths: Mapping[str, float | None] | None = None,
) -> Block | None:
    """Make a table block. `widths` replace those of the columns with these headings."""
    if source is None or not source.rows:
        return None
    return {
        "kind": "table",
        "title": source.title,
        "note": source.note,
        "dense": dense,
        "has_total": any(column.total for column in source.columns),
        "columns": [_column(column, widths or {}) for column in source.columns],
    }


def trimmed(
    source: ReportTable, *, without: Collection[str] = (), rows: int | None = None
) -> ReportTable:
    """The table without the columns whose headings start so, and with only its first rows."""
    columns = [
        replace(column, cells=column.cells[:rows])
        for column in source.columns
        if not column.heading.startswith(tuple(without))
    ]
    return replace(source, columns=columns)


def unticked(message: str) -> str:
    """One of Reedbed's messages, with quotation marks round each `setting`."""
    return re.sub(r"`([^`]*)`", lambda found: _("“{setting}”", setting=found[1]), message)


def _column(column: ReportColumn, widths: Mapping[str, float | None]) -> Block:
    most, words = (LONGEST_PROSE, unticked) if "prose" in column.style else (LONGEST_NAME, str)
    return {
        "heading": "" if column.style == "bar" else column.heading,
        "width": widths.get(column.heading, WIDTHS.get(column.style)),
        "is_number": "number" in column.style,
        "in_english": "english" in column.style,
        "total": column.total,
        "cells": [
            {"text": clipped(words(cell.text), most), "bars": cell.bars, "warns": cell.warns}
            for cell in column.cells
        ],
    }
