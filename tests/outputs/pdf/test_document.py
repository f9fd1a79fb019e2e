import json
import re
import unicodedata

import pytest
from pypdf import PdfReader

from outputs.pdf import document
from tests.builders import box, layer, point
from tests.outputs.maps.fleets import inventory

A4_PT = (595.28, 841.89)


def brief(built, folder):
    document.write(built, folder)
    return PdfReader(folder / "report.pdf")


def lines_of(page):
    """Kept on the page, since reading through a map's paths is slow."""
    if not hasattr(page, "lines"):
        page.lines = page.extract_text()
    return page.lines


def text_of(*pages):
    return unicodedata.normalize("NFKC", " ".join(" ".join(map(lines_of, pages)).split()))


@pytest.fixture(scope="module")
def demo(demo_results):
    return PdfReader(demo_results / "report.pdf")


@pytest.fixture(scope="module")
def years(demo_results):
    return json.loads((demo_results / "summary.json").read_bytes())["years"]


def test_the_first_page_stands_alone_and_agrees_with_the_summary(demo, years):
    last = years["2024"]
    text = text_of(demo.pages[0])

    def rounded(value):
        return f"{float(f'{value:.2g}'):,.0f}"

    assert f"{last['sites']} treatment wetlands and 1 group" in text
    assert f"emitted {rounded(last['co2e_t'])} t CO2e" in text
    for name in ("co2e_t", "ch4_kg", "n2o_kg"):
        low, high = (rounded(last["uncertainty"][name][end]) for end in ("low", "high"))
        assert re.search(rf"{rounded(last[name])} ?(t|kg) 95% range {low} to {high}", text)
    assert f"unknown for {last['unknown_type_share_of_co2e']:.0%} of the total" in text
    assert "None of the 2024 total depends on uncalibrated design capacity" in text
    assert "What it means" in text
    assert "The largest source of uncertainty" in text
    assert not re.search("MCF|Bo\\b|utilisation", text)
    assert "Sites by type and emissions" in text


def test_every_years_total_and_the_ledger_agree_with_the_summary(demo, years, demo_inventory):
    text = text_of(*demo.pages[1:])
    for year, totals in years.items():
        assert re.search(rf"{year} ?{totals['co2e_t']:,.0f}", text)
    ledger = demo_inventory.ledger.query("level == 'nation' and year == 2024")
    assert f"{ledger.set_index('correction').at['land_area', 'quantity']:.1f} ha" in text
    assert f"{totals['runoff_n_kg']:,.0f} kg N" in text


def test_the_brief_is_about_four_a4_pages_with_every_section(demo):
    assert len(demo.pages) in (4, 5)
    assert tuple(demo.pages[0].mediabox)[2:] == pytest.approx(A4_PT, abs=0.01)
    assert [item.title for item in demo.outline] == [
        "What it means",
        "Change over time",
        "Where the emissions come from",
        "Regions",
        "Counting everything once",
        "What to find out next",
        "Editions of the method",
        "Quality checks and findings",
        "Memo items, outside the totals",
        "Method and sources",
    ]
    assert "Range unchecked" in text_of(*demo.pages)


def test_sections_with_nothing_to_say_are_left_out_and_missing_is_not_zero(tmp_path):
    pdf = brief(inventory([{"type": "SF"}]), tmp_path)
    titles = {item.title for item in pdf.outline}
    assert not titles & {"Change over time", "Regions", "Memo items, outside the totals"}
    assert "no emission could be estimated" in text_of(pdf.pages[0])
    assert "NE Not estimated" in text_of(pdf.pages[0])


def test_a_failed_check_is_spelt_out(tmp_path):
    built = inventory([{"type": "SF", "population": 50}], parameters={"bod_g_person_day": 55})
    assert "Check failed: Every national value has a source" in text_of(
        *brief(built, tmp_path).pages
    )


def test_names_stay_text_in_any_script_and_never_leave_the_page(tmp_path):
    names = ["=1+1 <b> $x$ **x** #panic() </script>", "Țara Ελλάδα Россия 北京", "W" * 300]
    regions = layer(
        [box(at, 0, at + 9000, 9000) for at in (0, 9000, 18000)], code=list("abc"), name=names
    )
    sites = layer(
        [point(at, 500) for at in (500, 9500, 18500)], type=["SF"] * 3, population=[1, 2, 3]
    )
    title = f"{names[0]} {'M' * 900}"
    pdf = brief(
        inventory(sites, title=title, regions=[{"level": "zone", "path": regions}]), tmp_path
    )
    assert names[0] in text_of(pdf.pages[0])
    assert "Method: IPCC 2013" in text_of(pdf.pages[0])
    assert all(name in text_of(pdf.pages[1]) for name in names[:2])
    # An M is 0.74 em wide, so a line of the page holds at most 52 of them at 13 pt.
    lines = lines_of(pdf.pages[0]).splitlines()
    assert 30 < max(line.count("M") for line in lines) <= 52


def test_the_same_inventory_gives_the_same_bytes(demo, demo_inventory, tmp_path):
    document.write(demo_inventory, tmp_path)
    assert (tmp_path / "report.pdf").read_bytes() == demo.stream.getvalue()
    assert demo.metadata.creation_date is None
