import json

import pytest

import reedbed
from tests.builders import assess, box, found, layer

GROUP = {
    "name": "Household beds",
    "type": "HSSF",
    "collected": False,
    "population": {1990: 0, 2000: 50_000},
    "source": "Invented",
}
KG_PER_PERSON = 62 * 0.365 * 0.6 * 0.1


def test_a_country_with_no_list_of_sites_gets_every_output(cli, tmp_path):
    result = reedbed.assess({"country": "DE", "years": [1990, 1995], "unlisted": [GROUP]})
    assert result.totals["ch4_kg"].tolist() == pytest.approx([0, 25_000 * KG_PER_PERSON])
    assert result.totals["sites"].tolist() == [0, 0]
    assert set(result.findings["severity"]) == {"note"}
    out = tmp_path / "out"
    result.write(out)
    year = json.loads((out / "summary.json").read_text())["years"]["1995"]
    assert year["by"]["listing"]["Household beds"]["ch4_kg"] == year["ch4_kg"]
    # Bo, MCF, BOD per person, its own population, and the national estimate.
    squares = 30**2 + 31**2 + 30**2 + 5**2 + 50**2
    assert year["uncertainty"]["ch4_kg"]["approach1_percent"] == pytest.approx(squares**0.5)
    assert "source: Invented" in cli("explain", out, "Household beds").output
    assert cli("diff", out, out).exit_code == 0


def test_a_group_counts_in_its_region_or_else_only_nationally():
    regions = layer([box(0, 0, 9, 9), box(9, 0, 19, 9)], code=["01", "02"])
    groups = [GROUP | {"region": "02"}, GROUP]
    result = assess(
        [{"type": "SF"}], unlisted=groups, regions=[{"level": "zone", "path": regions}], years=2000
    )
    totals = result.regions.set_index("code")
    assert totals["ch4_kg"].tolist() == pytest.approx([0, *[50_000 * KG_PER_PERSON] * 2])
    assert totals["sites"].tolist() == [0, 0, 1]
    assert found(result, "no-coordinates")["site_id"].tolist() == ["1"]


@pytest.mark.parametrize(
    ("more", "message"),
    [
        ({"populaton": 3}, 'Did you mean "population"'),
        ({"type": {"SF": 1}}, "cannot be a table"),
        ({"region": "01"}, "must name a level"),
        ({"capacity_pe": -3}, r"\[\[unlisted\]\], row 1"),
        ({"type": "lagoon"}, "lagoon"),
    ],
)
def test_a_bad_group_is_refused(more, message):
    with pytest.raises(reedbed.InputError, match=message):
        reedbed.assess({"country": "DE", "unlisted": [GROUP | more]})
