import json
import tomllib

import numpy as np
import pandas as pd
import pytest
from pytest import approx

from tests.campaigns import CHAMBER, closure, readings, unit, write_campaign

SET_CHAMBER = [word for name, value in CHAMBER.items() for word in ("--set", f"{name}={value}")]
PROJECT = 'country = "DE"\nyears = 2020\ninclude = {}\n[[sites]]\npath = "sites.csv"\n'


@pytest.fixture(autouse=True)
def in_empty_folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)


@pytest.fixture
def no_plots(monkeypatch):
    """Plots take most of a command's time."""
    monkeypatch.setattr("outputs.field.write.plot_daily_cycles", lambda campaign, folder: None)
    monkeypatch.setattr("outputs.field.write.plot_closures", lambda closures, folder: None)


def run_with(cli, folder, sites, include):
    pd.DataFrame(sites).assign(x=10.0, y=51.0).to_csv(folder / "sites.csv", index=False)
    (folder / "reedbed.toml").write_text(PROJECT.format(include))
    result = cli("run", "reedbed.toml", "--formats", "csv")
    assert result.exit_code == 0, result.stderr
    return pd.read_csv(folder / "results" / "sites.csv", index_col="site_id")


def in_ppm(g_m2_day, molar_mass_g):
    """What a chamber of 0.76 m2 with 2 L/min reads at 25 °C, where a mole fills 24.465 L."""
    return g_m2_day * 0.76 / (2 * 1440) / molar_mass_g * 24.465 * 1e6


def test_a_known_flux_goes_through_flux_and_run_and_returns_its_emission(cli, tmp_path, no_plots):
    hours = np.arange(0, 96, 0.5) + 9
    shape = (1 + 0.5 * np.sin(hours * np.pi / 12)) * np.repeat([0.9, 1.2, 1.1, 0.8], 48)
    # CH4 in g/m2/day. N2O is a twentieth of it.
    put_in = {("a", "wet"): 3, ("a", "dry"): 1, ("b", "wet"): 0.8, ("b", "dry"): 0.2}
    samples = [
        readings(None, hours, unit=bed, season=season).assign(
            ch4_ppm=1.9 + in_ppm(flux * shape, 16.04),
            n2o_ppb=330 + 1000 * in_ppm(flux / 20 * shape, 44.01),
        )
        for (bed, season), flux in put_in.items()
    ]
    seasons = {"wet": (146, 80), "dry": (219, 30)}
    units = [
        unit(unit=bed, stage=stage, area_m2=area, season=season, season_days=days, flow_m3_day=flow)
        for bed, stage, area in (("a", 1, 100), ("b", 2, 250))
        for season, (days, flow) in seasons.items()
    ]
    chamber = ["air_flow_l_min=2", "chamber_area_m2=0.76", "temperature_c=25"]
    options = [f"--set={pair}" for pair in [*chamber, "ch4_inlet_ppm=1.9", "n2o_inlet_ppb=330"]]
    assert cli("flux", *write_campaign(tmp_path, samples, units), *options).exit_code == 0

    # The mean flow is (146 x 80 + 219 x 30) / 365 = 50 m3 a day.
    site = {"type": "HSSF", "flow_m3_day": 50, "bod_mg_l": 200, "n_mg_l": 40}
    both = ["flux-results/site-factors.toml", "flux-results/type-factors.toml"]
    result = run_with(cli, tmp_path, [site | {"site_id": "A"}, site | {"site_id": "B"}], both)
    ch4_kg = (146 * (300 + 200) + 219 * (100 + 50)) / 1000
    assert list(result["ch4_kg"]) == approx([ch4_kg, ch4_kg], rel=1e-4)
    assert list(result["n2o_kg"]) == approx([ch4_kg / 20, ch4_kg / 20], rel=1e-4)
    assert list(result["ch4_tier"]) == [3, 2]
    entry = tomllib.loads((tmp_path / both[0]).read_text())["factors"][0]
    assert entry["low"] < entry["value"] < entry["high"]
    assert entry["source"].startswith("Chamber campaign samples.csv, 2024-06-13 to 2024-06-17")


def test_a_closed_campaign_goes_through_flux_and_run_and_returns_its_emission(
    cli, tmp_path, no_plots
):
    # In 50 L over 0.25 m2 at 20 °C, where a mole fills 24.055 L, this is the rise in ppm a minute.
    def rise(g_day, molar_mass_g):
        return g_day / 1000 / 1440 * 0.25 / molar_mass_g * 24.055 / 50 * 1e6

    minute, noise = np.array([0, 10, 20, 30]), np.random.default_rng(1)
    samples = [
        closure(
            1.9 + rise(300 * level * share, 16.04) * minute + noise.normal(0, 0.05, 4),
            start=pd.Timestamp(day) + pd.Timedelta(hours=hour),
            n2o_ppb=335 + 1000 * rise(12 * level * share, 44.01) * minute + noise.normal(0, 1, 4),
            season=season,
            chamber=share,
        )
        for season, day, level in (("warm", "2024-07-01", 1.5), ("cold", "2024-01-08", 0.5))
        for hour in range(0, 48, 6)
        for share in (0.7, 1.3)
    ]
    assert cli("flux", *write_campaign(tmp_path, samples, [unit(area_m2=1000)])).exit_code == 0
    site = {"site_id": "A", "type": "HSSF", "flow_m3_day": 50, "bod_mg_l": 200, "n_mg_l": 40}
    result = run_with(cli, tmp_path, [site], ["flux-results/site-factors.toml"])
    assert list(result.loc["A", ["ch4_kg", "n2o_kg"]]) == approx([109.5, 4.38], rel=2e-3)


def test_uptake_returns_0_and_quiet_still_says_so(cli, tmp_path, no_plots):
    sites = "ABCDEF"
    samples = [readings(None, site_id=site, ch4_mg_m2_h=-0.1) for site in sites]
    result = cli("flux", *write_campaign(tmp_path, samples, [unit(site_id=s) for s in sites]), "-q")
    assert result.stderr.count("took up CH4") == len(sites) + 1
    assert "Note" not in result.stderr and "Written" not in result.stderr
    site = {"site_id": "A", "type": "HSSF", "bod_kg_day": 10}
    both = ["flux-results/site-factors.toml", "flux-results/type-factors.toml"]
    assert list(run_with(cli, tmp_path, [site, site | {"site_id": "Z"}], both)["ch4_kg"]) == [0, 0]


def test_an_analysers_own_headings_are_mapped_and_its_fits_plotted(cli, tmp_path):
    lines = [f"2024-06-13    10:0{n}:00.250    {2000 + 1000 * n:<10}    $^$" for n in range(4)]
    (tmp_path / "log.dat").write_text("\n".join(["DATE   TIME   CH4_dry   REMARK", *lines]))
    known = ["site_id=A", "area_m2=1000", "temperature_c=20", "chamber_area_m2=0.25"]
    words = ["flux", "log.dat", *(f"--set={pair}" for pair in [*known, "chamber_volume_l=50"])]
    assert 'columns.ch4_ppm="CH4_dry"' in cli(*words).stderr
    mapped = ["ch4_ppm=CH4_dry", "ch4_ppm.unit=ppb", "closure=REMARK"]
    assert cli(*words, *(f"--set=columns.{pair}" for pair in mapped)).exit_code == 0
    assert pd.read_csv("flux-results/daily.csv")["emission_g_day"].item() == approx(192, abs=0.5)
    assert (tmp_path / "flux-results/closures/ch4-1.png").read_bytes().startswith(b"\x89PNG")


def test_one_french_file_with_dates_apart_needs_only_their_order(cli, tmp_path, no_plots):
    header = "Campagne d'été\nDate;Time;Site ID;CH4 (g/m3);Area (m2)\n"
    rows = [f"0{day}/06/2024;{hour}:00;Œ1;2,5;1 000" for day in (1, 2) for hour in (0, 6, 12, 18)]
    (tmp_path / "été.csv").write_text(header + "\n".join(rows), encoding="cp1252")
    refused = cli("flux", "été.csv", *SET_CHAMBER)
    assert refused.exit_code == 1
    assert "may be 2024-06-01 or 2024-01-06" in refused.stderr and "--date-order" in refused.stderr
    assert cli("flux", "été.csv", *SET_CHAMBER, "--date-order", "dmy").exit_code == 0
    daily = pd.read_csv("flux-results/daily.csv")
    assert list(daily["start"]) == ["2024-06-01 00:00:00", "2024-06-02 00:00:00"]
    assert list(daily["emission_g_day"]) == approx([2500, 2500])


def test_one_workbook_holds_both_tables(cli, no_plots):
    samples = readings(6)
    samples = samples.assign(date=samples["time"].dt.date, time=samples["time"].dt.time)
    with pd.ExcelWriter("field.xlsx", engine="openpyxl") as workbook:
        pd.DataFrame([unit()]).to_excel(workbook, sheet_name="Beds", index=False)
        samples.assign(**CHAMBER).to_excel(workbook, sheet_name="Gas", index=False)
    result = cli("flux", "field.xlsx", "field.xlsx")
    assert result.exit_code == 0, result.stderr
    assert list(pd.read_csv("flux-results/daily.csv")["emission_g_day"]) == approx([600, 600])


def test_users_text_stays_text(cli, tmp_path):
    name = '=$\\frac{ "湿地" [/x]$/..'
    samples = readings(6, site_id=name, season="_$^$")
    result = cli("flux", *write_campaign(tmp_path, samples, [unit(site_id=name)]), *SET_CHAMBER)
    assert result.exit_code == 0 and name in result.stderr
    out = tmp_path / "flux-results"
    entries = tomllib.loads((out / "site-factors.toml").read_text(encoding="utf-8"))
    assert entries["factors"][0]["site_id"] == name
    assert pd.read_csv(out / "factors.csv")["site_id"][0] == "'" + name
    assert (out / "daily-cycle" / "01-frac-x.png").read_bytes().startswith(b"\x89PNG")


def test_a_rerun_leaves_no_stale_factors_and_spares_an_inventory(cli, tmp_path, no_plots):
    files = write_campaign(tmp_path, readings(6))
    assert cli("flux", *files, *SET_CHAMBER).exit_code == 0
    assert (tmp_path / "flux-results" / "site-factors.toml").exists()
    run_with(cli, tmp_path, [{"site_id": "A", "type": "SF", "population": 9}], [])
    for words in (
        ["flux", *files, *SET_CHAMBER, "--out", "results"],
        ["run", "reedbed.toml", "--formats", "csv", "--out", "flux-results"],
    ):
        refused = cli(*words)
        assert refused.exit_code == 1 and "summary.json" in refused.stderr
    assert cli("flux", *write_campaign(tmp_path, readings(600)), *SET_CHAMBER).exit_code == 0
    assert not (tmp_path / "flux-results" / "site-factors.toml").exists()
    summary = json.loads((tmp_path / "flux-results" / "summary.json").read_text())
    assert summary["generator"] == "reedbed flux"


@pytest.mark.parametrize(
    ("words", "code", "message"),
    [
        (["--set", "temperature_c"], 2, "expected COLUMN=VALUE"),
        (["--set", "temperatur_c=3"], 1, 'Did you mean "temperature_c"?'),
        (["--set", "temperature_c=warm"], 1, '--set, column "temperature_c": expected a number'),
        (["--set", "columns.site=Site"], 1, 'Did you mean "site_id"?'),
        (["--set", "columns.site_id=Site"], 1, 'no column "Site"'),
        (["--set", "columns.area_m2.units=ha"], 1, 'Did you mean "unit"?'),
        (["--set", "columns.site_id.unit=ha"], 1, "takes no `unit`"),
        (["--encoding", "latin-99"], 2, "is not an encoding"),
        ([], 1, "--set air_flow_l_min=VALUE"),
    ],
)
def test_mistaken_options(cli, tmp_path, words, code, message):
    result = cli("flux", *write_campaign(tmp_path, readings(6)), *words)
    assert result.exit_code == code
    assert message in result.stderr


def test_fitted_values_replace_the_defaults_in_a_run_and_a_prediction(cli, tmp_path):
    day = np.array([0, 1, 3, 5, 7])
    jars = [
        pd.DataFrame({"site_id": site, "series": "$^$", "day": day}).assign(
            nh4_mg_l=c_pw * (1 - np.exp(-0.02 * day / 0.1))
        )
        for site, c_pw in (("A", 14), ("B", 10))
    ]
    pd.concat(jars).to_csv("jars.csv", index=False)
    result = cli("ammonium", "fit", "jars.csv", "--set", "depth_m=0.1")
    assert "2 of 2 fits accepted" in result.stderr
    assert (tmp_path / "ammonium-fits" / "fits-1.png").read_bytes().startswith(b"\x89PNG")

    both = ["ammonium-fits/site-ammonium.toml", "ammonium-fits/fleet-ammonium.toml"]
    old = {"type": "SF", "area_m2": 1000, "opened": 2000, "nh4_mg_l": 4}
    sites = run_with(cli, tmp_path, [old | {"site_id": site} for site in "ABC"], both)
    assert list(sites["nh4_release_kg"]) == approx(0.02 * np.array([10, 6, 8]) * 365)

    constants = ["--set=flow_m3_day=100", "--set=tanks=1", "--set=nh4_in_mg_l=4"]
    result = cli("ammonium", "predict", "sites.csv", *constants, *(f"--include={f}" for f in both))
    assert result.exit_code == 0, result.stderr
    outlets = pd.read_csv("ammonium-outlets/outlets.csv")["nh4_out_with_release_mg_l"]
    assert list(outlets) == approx((400 + 20 * np.array([14, 10, 12])) / (100 + 40 + 20))


PLACE = "site_id,unit,season"
PUBLIC_COLUMNS = {
    "findings": "severity,code,site_id,file,row,message",
    "fluxes": f"row,{PLACE},chamber,gas,time,flux_g_m2_min",
    "closures": f"number,row,{PLACE},chamber,closure,gas,time,minutes,readings,start_ppm,"
    "slope_ppm_min,start_g_m3,slope_g_m3_min,r2,flux_g_m2_min,flux_error_g_m2_min,flag",
    "daily": f"{PLACE},chamber,gas,start,samples,longest_gap_hours,used,flux_g_m2_min,"
    "emission_g_day",
    "unit_emissions": f"{PLACE},gas,chambers,days,area_m2,flux_g_m2_min,emission_g_day,low,high,"
    "co2e_g_day",
    "site_emissions": "site_id,season,gas,share_of_year,emission_g_day,low,high,co2e_g_day",
    "factors": f"level,{PLACE},type,wastewater,gas,factor,basis,value,low,high,factor_unit",
    "schedules": f"{PLACE},chamber,gas,samples_a_day,days,least_percent,median_percent,"
    "most_percent",
    "standard_gas": "row,time,gas,certified,reading,reading_unit,error_percent",
    "fits": "site_id,series,samples,initial_mg_l,k_u_m_day,c_pw_mg_l,rmse_mg_l,efficiency,rejected",
    "outlets": "row,site_id,case,effective_area_m2,flow_m3_day,tanks,nh4_in_mg_l,organic_n_in_mg_l,"
    "k_a_m_day,k_n_m_day,uptake_g_m2_day,k_u_m_day,c_pw_mg_l,nh4_out_without_release_mg_l,"
    "nh4_out_with_release_mg_l,release_kg_year",
    "tanks": "row,site_id,case,tank,nh4_out_without_release_mg_l,nh4_out_with_release_mg_l,"
    "release_kg_year",
}


def test_the_public_files_and_columns(cli, tmp_path, no_plots, monkeypatch):
    """These are released. A name may be added, but none changed or lost."""
    monkeypatch.setattr("outputs.field.write.plot_fits", lambda incubations, folder: None)
    standard = pd.DataFrame([{"ch4_g_m3": 1, "ch4_standard_g_m3": 1}])
    cli("flux", *write_campaign(tmp_path, [readings(6, range(24)), standard]), *SET_CHAMBER)
    cli("flux", *write_campaign(tmp_path, closure([2, 12, 22])), "--out", "closed")
    jar = {"site_id": "A", "series": 1, "day": [0, 1, 3, 7], "nh4_mg_l": [0.4, 2.9, 5.4, 7.8]}
    pd.DataFrame(jar).to_csv("jar.csv", index=False)
    cli("ammonium", "fit", "jar.csv", "--set=depth_m=0.09")
    cli("ammonium", "predict", "units.csv", "--set=tanks=1", "--set=nh4_in_mg_l=4")
    written = {(f.stem, f.read_text().partition("\n")[0]) for f in tmp_path.glob("*/*.csv")}
    assert written == set(PUBLIC_COLUMNS.items())
    entries = {"site-factors", "type-factors", "site-ammonium", "fleet-ammonium"}
    assert {file.stem for file in tmp_path.glob("*/*.toml")} == entries


def test_the_demos_campaign_is_labelled_and_clean(cli, demo_project, no_plots):
    files = [demo_project.with_name(f"chamber-{name}.csv") for name in ("samples", "units")]
    assert all(file.read_text().startswith("INVENTED EXAMPLE") for file in files)
    result = cli("flux", *files)
    assert result.exit_code == 0 and "4 a day" in result.stderr
    assert pd.read_csv("flux-results/findings.csv").empty
