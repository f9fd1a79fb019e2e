"""The project file's `[survey]`, and the answer sheet that it names."""

import math
from typing import Annotated, Any, Self

import numpy as np
import pandas as pd
from pydantic import Field, model_validator

from fleet.names import FlowType
from fleet.register.repeats import without_repeats
from fleet.register.settings import SHARE_SUM_TOLERANCE
from fleet.register.vocabulary import known_type
from gis.core.findings import Findings, FindingType
from gis.core.source import Source
from gis.read.codes import aligned
from gis.read.files import read_table
from gis.read.table import Table

SHEET_COLUMNS = ("site_id", "type", "label", "chance")
# The apostrophe that keeps a spreadsheet from running a cell of a CSV file.
FORMULA_GUARD = r"^'('*[=+\-@])"

UNKNOWN_ID = FindingType("warning", "survey-unknown-id", "Survey rows that match no site")
BLANK = FindingType("warning", "survey-blank", "Survey rows with no answer")
NOT_UNDERSTOOD = FindingType("warning", "survey-not-understood", "Answers that name no flow type")
BY_HAND = FindingType("note", "survey-by-hand", "Answers for sites that were not drawn by lot")


class SurveySource(Source):
    """Evidence on the sites of unknown flow type: an answer sheet, or an expert's mix."""

    path: Any = None
    """The sheet that `reedbed survey` wrote, filled in."""
    mix: dict[FlowType, Annotated[float, Field(ge=0)]] | None = None
    """In place of a sheet: an expert's shares of the load, such as { VSSF = 0.9, HSSF = 0.1 }."""
    sample_size: float | None = Field(None, gt=0, le=10_000)
    """How many answers the expert's mix is worth. The more, the narrower the range."""
    source: str = ""
    """Who states the mix, as a reviewer would look it up."""
    label: str | None = None
    """The mix is only for the sites with this label in their register."""

    @model_validator(mode="after")
    def _check(self) -> Self:
        if (self.path is None) == (self.mix is None):
            raise ValueError("give either the `path` of an answer sheet, or an expert's `mix`.")
        if self.mix is None:
            if self.sample_size or self.label is not None:
                raise ValueError("`sample_size` and `label` go with a `mix`, not with a sheet.")
            return self
        if not (self.source.strip() and self.sample_size):
            raise ValueError(
                "a `mix` needs a `source`, and a `sample_size` that says how many answers it is "
                "worth."
            )
        if not math.isclose(total := sum(self.mix.values()), 1, abs_tol=SHARE_SUM_TOLERANCE):
            raise ValueError(f"the shares of `mix` sum to {total:g}. They must sum to 1.")
        return self


def read_answers(source: SurveySource, sites: pd.DataFrame, findings: Findings) -> pd.DataFrame:
    """Give the `site`, `type`, `label` and `chance` of each row that has a usable answer."""
    table = read_table(source, SHEET_COLUMNS)
    table.report(findings)
    site_ids = pd.Index(sites["site_id"])
    ids = aligned(_text(table, table.require("site_id", "path")), site_ids, table.name, findings)
    said = table.text(table.require("type", "path"))
    rows = pd.DataFrame({"site_id": ids, "file": table.name, "row": ids.index})
    rows["site"] = site_ids.get_indexer(ids)
    rows["type"] = said.map({text: known_type(text) for text in said.dropna().unique()})
    rows["chance"] = _chances(table, findings)
    rows["label"] = sites["label"].to_numpy()[rows["site"]]
    if column := table.find("label"):
        rows["label"] = _text(table, column).fillna("")

    known = rows["site"] >= 0
    blank = known & (said.isna() | (rows["type"] == "unknown"))
    unclear = known & ~blank & (rows["type"].isna() | (rows["type"] == "bioreactor"))
    message = "No site has this id, so the answer is not used. Check the id."
    findings.add_each(UNKNOWN_ID, rows[~known].fillna({"site_id": ""}), message)
    message = "There is no answer, so the row is no evidence. Many blanks can bias the sample."
    findings.add_each(BLANK, rows[blank], message)
    findings.add_each(
        NOT_UNDERSTOOD,
        rows[unclear],
        (
            f'"{text}" names no flow type, so the row is no evidence. Write "surface flow", '
            '"horizontal flow", "vertical flow" or "hybrid". If the site is no wetland, correct '
            "the register."
            for text in said[unclear]
        ),
    )
    rows = without_repeats(rows[known & ~blank & ~unclear], ["site_id"], ["type"], findings)
    message = "It has no `chance`, so its answer counts for this site and says nothing of others."
    findings.add_each(BY_HAND, rows[rows["chance"].isna()], message)
    return rows[["site", "type", "label", "chance"]]


def _text(table: Table, column: str) -> pd.Series:
    return table.text(column).str.replace(FORMULA_GUARD, r"\1", regex=True)


def _chances(table: Table, findings: Findings) -> pd.Series:
    if (column := table.find("chance")) is None:
        return pd.Series(np.nan, table.cells.index)
    parsed = table.amounts(column)
    parsed = parsed.refusing((parsed.values > 1) | (parsed.values == 0), "expected 0 to 1")
    advice = "Restore what `reedbed survey` wrote, or leave it empty for a site that you chose."
    return table.accept(column, parsed, findings, advice)
