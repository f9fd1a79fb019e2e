import openpyxl
import pandas as pd
import pytest

import reedbed
from fleet.survey.sample import forecast
from outputs.content.headline import caveats, headline
from outputs.content.main_points import first_priority, key_figures
from outputs.content.trend import trend_sentence
from tests.builders import assess, by_id, found, inventory

SITES = [{"site_id": name, "type": "unknown", "population": 1000} for name in "ABCDE"]
# A thousand people's CH4 at an MCF of 1.
KG = 1000 * 62 * 1.25 * 0.365 * 0.6


def sheet(*rows):
    return {"path": pd.DataFrame(rows, columns=["site_id", "type", "chance"])}


def span(made, year=2020):
    return made.review.national_range(year, "ch4_kg")[["low", "high"]].tolist()


def test_answered_sites_take_their_type_and_the_rest_the_weighted_sample():
    answers = sheet(("A", "SF", 1), ("B", "écoulement vertical", 0.25), ("C", "HSSF", 0.75))
    result = assess(SITES, survey=answers)
    rest = 0.75 * 0.01 + 0.25 * 0.1
    assert by_id(result, "mcf") == pytest.approx(
        {"A": 0.4, "B": 0.01, "C": 0.1, "D": rest, "E": rest}
    )
    assert result.sites["type_source"].tolist() == ["answer"] * 3 + ["sample"] * 2
    assert result.totals["unknown_type_share_of_co2e"].item() == 0
    assert "estimated from a sample of 3" in caveats(inventory(SITES, survey=answers), 2020)[0]


def test_blanks_strays_and_hand_picked_sites_say_nothing_of_the_others():
    answers = sheet(("A", "VSSF", None), ("B", None, 0.5), ("C", "lagoon", 0.5), ("Z", "VSSF", 0.5))
    result = assess(SITES, survey=answers)
    assert result.sites["mcf"].tolist() == [0.01, 0.4, 0.4, 0.4, 0.4]
    codes = {"by-hand": "A", "blank": "B", "not-understood": "C", "unknown-id": "Z"}
    assert {code: found(result, f"survey-{code}")["site_id"].item() for code in codes} == codes


def test_a_sample_speaks_only_for_its_own_label():
    sites = pd.DataFrame(SITES).assign(type=["bed", "bed", "bed", "marsh", "marsh"])
    types = {"types": {"bed": "unknown", "marsh": "unknown"}}
    result = assess(sites, register=types, survey=sheet(("A", "VSSF", 0.3)))
    assert result.sites["mcf"].tolist() == [0.01, 0.01, 0.01, 0.4, 0.4]


def test_an_experts_mix_is_as_sure_as_the_sample_that_it_is_worth():
    def stated(size):
        mix = {"mix": {"VSSF": 0.9, "HSSF": 0.1}, "sample_size": size, "source": "Invented"}
        return inventory(SITES, survey=mix)

    weak, strong = stated(5), stated(500)
    assert weak.totals.nation["ch4_kg"].item() == pytest.approx(5 * KG * 0.019)
    assert span(weak)[1] > 3 * span(strong)[1]
    with pytest.raises(reedbed.InputError, match="needs a `source`"):
        assess(SITES, survey={"mix": {"VSSF": 1}})


def test_the_range_covers_every_type_and_the_headline_leads_with_it():
    made = inventory(SITES)
    low, high = span(made)
    assert low < 5 * KG * 0.01 < 5 * KG * 0.4 < high
    assert "emitted between" in headline(made, 2020)
    assert "cautious case, 970 t" in headline(made, 2020)
    assert "reedbed survey" in first_priority(made)[1]
    # Approach 1 leaves the type out: Bo, MCF, BOD, I, and five sites' own 5%.
    percent = made.review.national_range(2020, "ch4_kg")["approach1_percent"]
    assert percent == pytest.approx((30**2 + 79**2 + 30**2 + 20**2 + 5**2 / 5) ** 0.5)


def test_a_hybrids_split_is_a_guess_unless_it_is_given():
    bare, split = (
        inventory([{"type": "hybrid", "population": 1000, **shares}])
        for shares in ({}, {"share_vssf": 0.5, "share_hssf": 0.5})
    )
    assert span(bare)[0] < 0.5 * span(split)[0]
    assert ["hybrid-split" in set(of.findings["code"]) for of in (bare, split)] == [True, False]


def test_a_fleet_that_was_unknown_at_first_may_have_risen():
    sites = [
        {"type": "unknown", "population": 1000, "opened": 2000, "closed": 2017},
        {"type": "VSSF", "population": 2000, "opened": 2018},
    ]
    made = inventory(sites, years=[2016, 2020])
    assert made.review.trend.set_index("quantity").at["ch4_kg", "high"] == pytest.approx(
        100, abs=15
    )
    assert trend_sentence(made).startswith("It is not known whether emissions rose or fell")
    assert any(line.startswith("In 2016, the flow type is unknown") for line in caveats(made, 2020))


def test_with_measured_sites_the_advice_is_the_line_to_add():
    measured = [
        {"type": "VSSF", "name": str(n), "capacity_pe": 10, "bod_kg_day": 0.2} for n in range(10)
    ]
    made = inventory([*measured, {"type": "VSSF", "capacity_pe": 9000}])
    assert 'utilisation = "calibrate"' in first_priority(made)[1]


@pytest.mark.parametrize("name", ["sheet.xlsx", "sheet.csv"])
def test_the_sheet_goes_out_and_comes_back(cli, tmp_path, name):
    ids = ["007", "=1+1", *(f"S{number}" for number in range(28))]
    sites = pd.DataFrame({"site_id": ids, "type": "unknown", "population": [9000] * 2 + [100] * 28})
    sites.to_csv(register := tmp_path / "sites.csv", index=False)
    command = ["survey", register, "--country", "DE", "--sites", 6, "--out", out := tmp_path / name]
    done = cli(*command)
    assert done.exit_code == 0
    assert "If all say vertical" in done.output
    assert "may hold answers" in cli(*command).output
    if name.endswith("csv"):
        pd.read_csv(out, dtype=str).assign(type="vertical flow").to_csv(out, index=False)
    else:
        book = openpyxl.load_workbook(out)
        for (cell,) in book["Sites"]["C2:C7"]:
            cell.value = "vertical flow"
        book.save(out)
    result = assess(register, survey={"path": out})
    assert result.sites["mcf"].tolist() == [0.01] * 30
    answered = result.sites.query("type_source == 'answer'")["site_id"]
    assert len(answered) == 6
    assert {"007", "=1+1"} < set(answered)
    assert not result.findings["file"].eq(name).any()


def test_a_sample_speaks_for_no_unlisted_group_and_overrules_no_stated_type():
    sites = [*SITES[:2], SITES[2] | {"type": "HSSF"}]
    group = {"name": "Homes", "population": 10, "source": "Invented"}
    result = assess(sites, unlisted=[group], survey=sheet(("A", "VSSF", 0.5), ("C", "VSSF", 0.5)))
    assert by_id(result, "mcf") == {"A": 0.01, "B": 0.01, "C": 0.1, "Homes": 0.4}
    assert found(result, "survey-overruled")["site_id"].item() == "C"
    assert "expert's `mix`" in found(result, "unknown-type")["message"].item()


def test_the_forecast_of_a_second_survey_keeps_the_first_ones_answers():
    made = inventory(SITES, survey=sheet(("A", "SF", 0.25)))
    totals = forecast(made.estimate, [1], seed=0).set_index("type")["co2e_t"]
    # One more of four equal sites weighs 0.75 too, so the other three are half of each type.
    n2o_kg = 1000 * 104.2 * 0.365 * 0.16 * 1.1 * 1.25 * 44 / 28
    one_of_each_t = (28 * KG * (0.4 + 0.01) + 265 * n2o_kg * (0.0013 + 0.00023)) / 1000
    assert totals["VSSF"] == pytest.approx(2.5 * one_of_each_t)
    assert made.review.variance["advice"].str.contains("again to ask more sites").any()


def test_surface_flow_is_not_called_cautious_for_n2o():
    notes = [figure.note for figure in key_figures(inventory(SITES), 2020)]
    assert ["Cautious" in note for note in notes[:3]] == [True, True, False]
