"""How a run ends."""

from pathlib import Path

from reedbed.terminal import show_results
from tests.builders import inventory


def ending(capsys, built, written=("sites.csv",)):
    show_results(built, Path("out"), written)
    return [" ".join(line.split()) for line in capsys.readouterr().err.splitlines()]


def test_it_shows_the_headline_caveats_and_failed_checks(cli, tmp_path):
    (tmp_path / "sites.csv").write_bytes(b"type,bod_kg_day\nunknown,1000\n")
    words = ["--country", "DE", "--years", 2020, "--formats", "csv", "-o", tmp_path / "out"]
    shown = cli("run", tmp_path / "sites.csv", *words).stderr
    # 365,000 kg of BOD x 0.6 x 28 / 1000, times an MCF of 0.4 or 0.01.
    for text in ("2,453", "emitted between", "61 t if vertical", "data are missing"):
        assert text in shown
    assert "Flow type, where no register states it" in shown
    assert str(tmp_path / "out" / "sites.csv") in shown.splitlines()[-1]


def test_counts_are_of_sites_and_names_are_not_markup(capsys):
    built = inventory([{"type": "SF", "capacity_pe": 100}] * 3, title="[red]=1+1[/red] :smile:")
    lines = ending(capsys, built)
    assert "warning Sites without coordinates (3 sites)" in lines
    # It has a finding for each gas.
    assert "warning Design capacity stands in for the load" in lines
    assert "[red]=1+1[/red] :smile: ipcc-2013, GWP AR5" in lines
    assert any(line.startswith("The largest source of uncertainty") for line in lines)


def test_a_long_series_is_cut_short_and_the_reports_come_last(capsys, demo_inventory):
    lines = ending(capsys, demo_inventory, ["report.html", "report.pdf", "sites.csv"])
    top = lines.index("Year Sites CH4 (kg) N2O (kg) CO2e (t)")
    assert [line.split()[0] for line in lines[top + 1 : top + 5]] == ["2015", "...", "2023", "2024"]
    assert lines[-3:] == [
        "Wrote 3 files. Open:",
        f"{Path('out/report.html')} to explore the results",
        f"{Path('out/report.pdf')} the brief to pass on",
    ]
