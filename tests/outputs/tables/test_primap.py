import json
import os
import subprocess

import pandas as pd
import pytest

from outputs.tables import primap
from tests.builders import inventory, unavailable
from tests.outputs.fleets import site

TITLE = 'Żółć: "湿地" \\ 😀 #1\nsecond line'
# PRIMAP2 needs numpy 1, so it runs in an environment of its own.
LOAD = """
import json, sys
import climate_categories, primap2

loaded = []
for path in sys.argv[1:]:
    data = primap2.pm2io.from_interchange_format(primap2.pm2io.read_interchange_format(path))
    data.pr.ensure_valid()
    codes = data["category (IPCC2006)"].values
    found = {"title": data.pr.title, "area": data["area (ISO3)"].item()}
    found["categories"] = [climate_categories.IPCC2006[code].title for code in codes]
    for gas in ("CH4", "N2O"):
        for code in codes:
            series = data[gas].pr.loc[{"category": code}].pint.to(f"kg {gas} / yr")
            found[f"{gas} {code}"] = series.pint.magnitude.ravel().tolist()
    loaded.append(found)
print(json.dumps(loaded))
"""


def fleet():
    return inventory(
        [
            site("town", bod_kg_day=10, n_kg_day=2),
            site("works", wastewater="industrial", cod_kg_day=20, opened=2020),
        ],
        years="2019-2020",
        title=TITLE,
    )


def test_the_real_package_loads_it(tmp_path):
    python = os.environ.get("REEDBED_PRIMAP2_PYTHON")
    if not python:
        unavailable("set REEDBED_PRIMAP2_PYTHON to a Python that has primap2")
    paths = []
    for name, written in {"full": fleet(), "bare": inventory([site("a")])}.items():
        (tmp_path / name).mkdir()
        primap.write(written, tmp_path / name)
        paths.append(tmp_path / name / "primap2" / "inventory.yaml")
    done = subprocess.run([python, "-I", "-c", LOAD, *paths], capture_output=True, text=True)
    assert done.returncode == 0, done.stderr
    full, bare = json.loads(done.stdout)
    assert (full["title"], full["area"]) == (TITLE, "DEU")
    assert [title.split()[0] for title in full["categories"]] == ["Domestic", "Industrial"]
    assert full["CH4 4.D.1"] == pytest.approx([10 * 365 * 0.6 * 0.4] * 2)
    assert full["N2O 4.D.1"] == pytest.approx([2 * 365 * 0.0013 * 44 / 28] * 2)
    assert full["CH4 4.D.2"] == pytest.approx([0, 20 * 365 * 0.25 * 0.4])
    assert full["N2O 4.D.2"] == pytest.approx([0, float("nan")], nan_ok=True)
    assert pd.isna(bare["CH4 4.D.1"]).all()


@pytest.mark.parametrize(
    ("others", "expected"), [([], 0), ([site("b", wastewater="industrial")], float("nan"))]
)
def test_included_elsewhere_is_zero_unless_something_is_not_estimated(tmp_path, others, expected):
    primap.write(inventory([site("a", wastewater="leachate", n_kg_day=1), *others]), tmp_path)
    table = pd.read_csv(tmp_path / "primap2" / "inventory.csv", index_col=[4, 6])
    assert table["2020"]["CH4", "4.D.2"] == pytest.approx(expected, nan_ok=True)
