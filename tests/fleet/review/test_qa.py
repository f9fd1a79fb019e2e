import pandas as pd
import pytest

from reedbed import InputError
from tests.builders import assess, found

SITE = {"site_id": "a", "type": "SF", "population": 100}
DAIRY = {"type": "SF", "wastewater": "industrial", "industry": "dairy", "flow_m3_day": 5}


def verdicts(result):
    return {check: (status, detail) for check, status, detail in result.qa.to_numpy()}


def people(*by_year):
    years = range(2021 - len(by_year), 2021)
    table = pd.DataFrame({"site_id": "a", "year": years, "population": by_year})
    return {"activity": [{"path": table}], "years": list(years)}


def test_a_bare_register_passes_or_names_the_input_that_it_lacks():
    qa = assess([SITE]).qa
    assert qa["status"].value_counts().to_dict() == {
        "lacks input": 5,
        "not applicable": 4,
        "pass": 3,
    }
    lacking = qa["detail"][qa["status"] == "lacks input"].str.extract("`(.+?)`")[0]
    assert set(lacking) == {"other_mcfs", "pathways_percent", "industries", "harvest", "years"}


def test_every_check_can_pass():
    result = assess(
        [SITE | {"opened": 2000}, DAIRY | {"site_id": "b", "n_mg_l": 40, "opened": 2000}],
        years="2019-2020",
        parameters={"bod_g_person_day": {"value": 55, "source": "Survey"}},
        factors=[{"name": "bo_bod", "value": 0.55, "source": "Tests"}],
        review={
            "pathways_percent": {"wetlands": 2, "plants": 90.2, "septic": 8},
            "other_mcfs": {"SF": [0.2, 0.35]},
            "industries": ["dairy"],
            "harvest": {"removed_t": 100, "in_other_sectors_t": 97},
        },
    )
    assert set(result.qa["status"]) == {"pass"}


@pytest.fixture(scope="module")
def faulty():
    return assess(
        [SITE, {"site_id": "b", "type": "VSSF", "bod_kg_day": 0.2, "cod_kg_day": 0.1}],
        **people(100, 900),
        parameters={"bod_g_person_day": 6, "protein_kg_person_year": 104},
        factors=[
            {"name": "bo_bod", "value": 0.25, "source": " "},
            {"name": "mcf", "value": 0.3, "source": "Campaign"},
        ],
        review={
            "pathways_percent": {"wetlands": 2, "plants": 90},
            "other_mcfs": {"VSSF": [0.01, 0.03]},
            "industries": ["wine"],
            "harvest": {"removed_t": 100, "in_other_sectors_t": 0},
        },
    )


def test_every_check_can_fail_and_says_why(faulty):
    assert set(faulty.qa["status"]) == {"fail"}
    reasons = [
        "6 is outside the default's range of 43.4 to 80.6",
        "0.25 is outside the default's range of 0.42 to 0.78",
        'No `source` for "[parameters] bod_g_person_day"',
        "outside the reported 95% range",
        'BOD exceeds COD, which it cannot, at "b". [[factors]] entry 1 gives bo_bod as 0.25',
        "VSSF has 0.3, where others have 0.01 to 0.03",
        "They sum to 92%",
        'data are missing, at "b"',
        'No industrial site has an estimate for "wine"',
        "100 t were removed, and other sectors count 0 t",
        "The total jumps in 2020",
        "Undated sites count in 2019",
    ]
    for reason, detail in zip(reasons, faulty.qa["detail"], strict=True):
        assert reason in detail


def test_a_national_value_with_no_source_is_a_finding(faulty):
    assert [text.split(" has no")[0] for text in found(faulty, "no-source")["message"]] == [
        "[parameters] bod_g_person_day",
        "[parameters] protein_kg_person_year",
        "[[factors]] entry 1 (bo_bod for all)",
    ]


def test_a_national_value_is_held_against_each_default_that_it_replaces(faulty):
    _, protein, _, mcf = found(faulty, "outside-default-range")["message"]
    assert "104 is outside the default's range of 34.2 to 41.8" in protein
    assert "0.3 is outside the default's range of 0.0044 to 0.0156 for VSSF." in mcf
    assert "for SF" not in mcf


def test_values_with_no_default_of_their_own_are_still_checked():
    parameters = {"protein_kg_person_year": 90, "utilisation": 60}
    result = assess([SITE], country="FJ", parameters=parameters)
    assert len(found(result, "outside-default-range")) == 2


def test_a_jump_names_the_year_and_the_site(faulty):
    national, site = (found(faulty, code).iloc[0] for code in ("unexplained-jump", "site-jump"))
    assert "from 2019 to 2020" in national["message"]
    assert site["site_id"] == "a"
    # 100 people x 6 g x 1.25 x 0.365 x 0.25 x 0.3, and nine times that.
    assert "CH4 goes from 20.5 kg in 2019 to 185 kg in 2020" in site["message"]


@pytest.mark.parametrize(
    ("sites", "settings"),
    [
        ([SITE], people(100, 120, 140)),
        ([SITE, SITE | {"site_id": "b", "population": 9000, "opened": 2020}], people(100, 100)),
        ([SITE, SITE | {"site_id": "b", "population": 9000, "closed": 2019}], people(100, 100)),
        ([SITE], people(100, 900) | {"review": {"jumps": {"2020": "A town was connected."}}}),
        ([SITE], people(100, 120, 140, 160, 180) | {"years": [2016, 2020]}),
    ],
)
def test_growth_openings_closings_and_stated_reasons_are_no_jump(sites, settings):
    result = assess(sites, **settings)
    assert not result.findings["code"].str.contains("jump").any()
    assert verdicts(result)["The time series has no unexplained jump"][0] == "pass"


def test_a_mistyped_industry_is_refused():
    with pytest.raises(InputError, match=r'review.industries: "diary" .* Did you mean "dairy"'):
        assess([SITE], review={"industries": ["diary"]})
