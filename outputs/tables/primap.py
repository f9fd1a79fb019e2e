"""primap2/: the national series in PRIMAP2's interchange format, a wide CSV and its YAML."""

import csv
from pathlib import Path

import pandas as pd
import pycountry

from fleet.inventory import Inventory
from fleet.names import GASES
from fleet.totals.reporting_rows import reporting_rows
from gis.countries import KOSOVO
from outputs.content.labels import title

AREA, CATEGORY, SCENARIO = "area (ISO3)", "category (IPCC2006)", "scenario (Reedbed)"
DIMENSIONS = ["source", SCENARIO, "provenance", AREA, "entity", "unit", CATEGORY]
IPCC_CODES = {"5.D.1": "4.D.1", "5.D.2": "4.D.2"}
DATA_FILE = "inventory.csv"
COMMENT = (
    "Treatment wetlands only: a part of each category, not its total. The scenario names the "
    "edition of the method. An empty value is not estimated; 0 is no open site, or included "
    "elsewhere. summary.json counts the sites that a value leaves out."
)


def write(inventory: Inventory, folder: Path) -> None:
    """Write the totals in the PRIMAP2 interchange format."""
    folder = folder / "primap2"
    folder.mkdir()
    _wide_table(inventory).to_csv(
        folder / DATA_FILE, index=False, quoting=csv.QUOTE_NONNUMERIC, lineterminator="\n"
    )
    (folder / "inventory.yaml").write_text(_metadata(inventory), encoding="ascii", newline="\n")


def _wide_table(inventory: Inventory) -> pd.DataFrame:
    rows, method = (
        reporting_rows(inventory.site_years, inventory.years),
        inventory.method,
    )
    series = []
    for gas in GASES:
        # PRIMAP2 has no notation keys, and itself reads NO and IE as 0.
        gigagrams = rows[f"{gas}_kt"].mask(rows[f"{gas}_key"].isin(["NO", "IE"]), 0.0)
        for category, ipcc_code in IPCC_CODES.items():
            entity, chosen = gas.upper(), rows["category"] == category
            labels = ["Reedbed", method.edition, "derived", _alpha_3(method.country), entity]
            series.append([*labels, f"Gg {entity} / yr", ipcc_code, *gigagrams[chosen]])
    return pd.DataFrame(series, columns=[*DIMENSIONS, *map(str, inventory.years)])


def _alpha_3(code: str) -> str:
    country = pycountry.countries.get(alpha_2=code)
    return KOSOVO[1] if country is None else country.alpha_3


def _metadata(inventory: Inventory) -> str:
    """In the block style that PRIMAP2's strict parser demands."""
    attrs = {"area": AREA, "cat": CATEGORY, "scen": SCENARIO}
    attrs |= {"title": title(inventory), "comment": COMMENT}
    lines = [
        "attrs:",
        *(f"  {key}: {_quoted(text)}" for key, text in attrs.items()),
        f"data_file: {DATA_FILE}",
        "dimensions:",
        '  "*":',
        *(f"  - {name}" for name in sorted([*DIMENSIONS, "time"])),
        'time_format: "%Y"',
    ]
    return "\n".join(lines) + "\n"


def _quoted(text: str) -> str:
    """YAML in plain ASCII, since PRIMAP2 opens the file in the locale's encoding."""
    return '"' + text.encode("unicode_escape").decode("ascii").replace('"', '\\"') + '"'
