"""summary.json: the national figures, and the factors and assumptions behind them."""

import json
import math
from dataclasses import asdict
from pathlib import Path
from typing import Any

import pandas as pd

from fleet.estimate.applied import AppliedFactor, applied_factors
from fleet.inventory import Inventory
from fleet.names import FLOW_TYPES
from fleet.review.review import Review
from fleet.totals.roll_up import EMISSIONS
from fleet.uncertainty.tables import ALL
from outputs.content.labels import title

FORMAT = 1
SUMMARY_FILE = "summary.json"


def summary(inventory: Inventory) -> dict[str, Any]:
    """Build the content of summary.json."""
    method, review = inventory.method, inventory.review
    nation = inventory.totals.nation.to_dict("index")
    parameters = inventory.estimate.parameters.to_dict("index")
    parts = dict(list(inventory.national_breakdown.groupby("year")))
    reviewed = _review_by_year(review)
    years = {
        str(year): nation[year]
        | reviewed[year]
        | {
            "parameters": parameters[year],
            "parameters_filled": method.parameters.filled(year),
            "by": _by_dimension(parts.get(year)),
        }
        for year in inventory.years
    }
    return plain(
        {
            "format": FORMAT,
            "generator": "reedbed",
            "title": title(inventory),
            "country": method.country,
            "method": method.edition,
            "gwp": method.gwp,
            "above_tier1": review.above_tier1,
            "coverage": inventory.coverage and asdict(inventory.coverage),
            "flow_type_evidence": [
                asdict(guess) | {"shares": dict(zip(FLOW_TYPES, guess.shares, strict=True))}
                for guess in inventory.estimate.fleet.guesses
                if guess.counts
            ],
            "monte_carlo": {"seed": review.seed, "draws": review.draws},
            "years": years,
            "factors": factor_list(inventory),
            "trend": review.trend.set_index("quantity").to_dict("index"),
            "find_out_next": {
                "year": inventory.years[-1],
                "variance": review.variance.to_dict("records"),
                "what_if": _what_if(review, inventory.years[-1]),
                "what_if_first_year": _what_if(review, inventory.years[0]),
            },
            "qa": review.qa.to_dict("records"),
        }
    )


def _what_if(review: Review, year: int) -> list[dict[str, Any]]:
    return review.what_if[review.what_if["year"] == year].drop(columns="year").to_dict("records")


def write_json(path: Path, content: dict[str, Any]) -> None:
    """Write JSON as UTF-8, with the same bytes on every system."""
    text = json.dumps(content, ensure_ascii=False, indent=2, allow_nan=False)
    path.write_text(text + "\n", encoding="utf-8", newline="\n")


def plain(value: Any) -> Any:
    """The same structure with null for NaN, which JSON lacks."""
    if isinstance(value, dict):
        return {key: plain(item) for key, item in value.items()}
    if isinstance(value, list | tuple):
        return [plain(item) for item in value]
    return None if isinstance(value, float) and math.isnan(value) else value


def _review_by_year(review: Review) -> dict[int, dict[str, Any]]:
    years: dict[int, dict[str, Any]] = {
        year: {
            "uncertainty": {},
            "editions": {},
            "tier1": tier1,
            "share_of_national": review.share_of_national.get(year),
        }
        for year, tier1 in review.tier1.set_index("year").to_dict("index").items()
    }
    for row in review.national_uncertainty.to_dict("records"):
        if row["category"] == ALL:
            ends = {name: row[name] for name in ("low", "high", "approach1_percent")}
            years[row["year"]]["uncertainty"][row["quantity"]] = ends
    for row in review.editions.to_dict("records"):
        years[row["year"]]["editions"][row["edition"]] = {name: row[name] for name in EMISSIONS}
    return years


def _by_dimension(parts: pd.DataFrame | None) -> dict[str, Any]:
    if parts is None:
        return {}
    return {
        dimension: rows.set_index("value")[["sites", *EMISSIONS]].to_dict("index")
        for dimension, rows in parts.groupby("by", sort=False)
    }


def factor_list(inventory: Inventory) -> list[dict[str, Any]]:
    """List the factors behind the totals, ready for JSON."""
    return [factor_entry(factor) for factor in applied_factors(inventory)]


def factor_entry(factor: AppliedFactor) -> dict[str, Any]:
    """Turn one factor into a JSON object."""
    # The keys of a JSON object are text, and a table's may be years.
    return {
        name: {str(key): item for key, item in value.items()} if isinstance(value, dict) else value
        for name, value in asdict(factor).items()
    }
