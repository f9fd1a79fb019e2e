"""The `factors` of summary.json, from which `explain` and `diff` work."""

from dataclasses import asdict
from typing import Any

from fleet.inventory import Inventory
from fleet.trace.applied import AppliedFactor, applied_factors


def factor_list(inventory: Inventory) -> list[dict[str, Any]]:
    return [factor_entry(factor) for factor in applied_factors(inventory)]


def factor_entry(factor: AppliedFactor) -> dict[str, Any]:
    # The keys of a JSON object are text, and a table's may be years.
    return {
        name: {str(key): item for key, item in value.items()} if isinstance(value, dict) else value
        for name, value in asdict(factor).items()
    }
