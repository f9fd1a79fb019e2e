"""Progress for people and for programs, and cancelling."""

import io
import json
import signal
import time

import pytest
from rich.console import Console

from gis.core.progress import tracked, watching_fractions
from gis.core.workers import map_tiles, using_workers
from outputs.tables import frames
from reedbed.progress import Tracker, showing_positions

SETTINGS = ["--country", "DE", "--years", 2020]


@pytest.fixture
def sites(tmp_path):
    path = tmp_path / "sites.csv"
    path.write_bytes(b"type,bod_kg_day\nSF,1000\n")
    return path


def events(result):
    return [json.loads(line) for line in result.stderr.splitlines()]


@pytest.mark.parametrize("threads", [1, 2])
def test_tiles_report_the_share_that_is_done(threads):
    seen = []
    with watching_fractions(seen.append), using_workers(threads):
        assert list(map_tiles(abs, [(-1,), (2,), (-3,), (4,)])) == [1, 2, 3, 4]
    list(tracked("after the block", 15))
    assert seen == [0.25, 0.5, 0.75, 1]


def test_the_overall_fraction_never_falls_or_passes_one():
    seen = []
    tracker = Tracker(seen.append, expected_steps=2)
    tracker.start("two loops")
    for fraction in (0.5, 0.501, 1, 0.5):
        tracker.advance(fraction)
    tracker.start("second")
    tracker.start("one more than expected")
    tracker.advance(1)
    assert [position.overall for position in seen] == [0, 0.25, 0.5, 0.5, 0.5, 0.6667, 1]


def test_a_terminal_gets_bars(monkeypatch):
    monkeypatch.setenv("TERM", "xterm")
    screen = io.StringIO()
    with showing_positions(Console(file=screen, force_terminal=True, width=100)) as show:
        tracker = Tracker(show, expected_steps=2)
        tracker.start("Reading [red]")
        tracker.advance(0.5)
    assert all(text in screen.getvalue() for text in ("Reading [red]", "50%", "25%", "━"))


def test_every_line_is_json_and_the_last_lists_the_files(cli, sites, tmp_path):
    out = tmp_path / "out"
    result = cli("run", sites, *SETTINGS, "--formats", "csv", "-o", out, "--progress", "json")
    *earlier, last = events(result)
    steps = [event for event in earlier if event["event"] == "progress"]
    assert steps[0] == {
        "event": "progress",
        "step": "Reading the sites",
        "number": 1,
        "fraction": None,
        "overall": 0,
    }
    assert steps[-1]["overall"] > 0.8
    # 365,000 kg of BOD x 0.6 x 0.4 x 28 / 1000.
    assert any("2,453" in event.get("text", "") for event in earlier)
    assert last == {
        "event": "done",
        "folder": str(out),
        "files": sorted(p.name for p in out.iterdir()),
    }


def test_an_error_is_an_event_with_its_place(cli, sites, tmp_path):
    sites.write_text("type,bod_kg_day\nSF,1\nSF,très peu\n", encoding="utf-8")
    result = cli("run", sites, *SETTINGS, "-o", tmp_path / "out", "--progress", "json")
    error = events(result)[-1]
    assert (result.exit_code, error["event"], error["file"]) == (1, "error", "sites.csv")
    assert error["row"] == 3
    assert "très peu" in error["text"]


def test_check_gives_the_places_of_sites_with_findings(cli, sites):
    sites.write_bytes(b"site_id,type,lon,lat\nA,SF,10,51\nB,SF,,\n")
    result = cli("check", sites, *SETTINGS, "--json", "--progress", "json")
    assert json.loads(result.stdout)["places"] == {"A": [10, 51]}
    assert events(result)[0]["step"] == "Reading the sites"


@pytest.mark.parametrize(("how", "status"), [("file", 143), ("signal", 143), ("keys", 130)])
def test_cancelling_leaves_earlier_results_whole(cli, sites, tmp_path, monkeypatch, how, status):
    folder, cancel = tmp_path / "work", tmp_path / "cancel"
    words = ["run", sites, *SETTINGS, "--formats", "csv", "-o", folder / "out"]
    cli(*words)
    before = {path: path.is_file() and path.read_bytes() for path in folder.rglob("*")}

    def half_write(inventory, staged):
        (staged / "sites.csv").write_bytes(b"half")
        if how == "keys":
            raise KeyboardInterrupt
        cancel.touch() if how == "file" else signal.raise_signal(signal.SIGTERM)
        for _ in range(1000):
            time.sleep(0.01)

    monkeypatch.setattr(frames, "write_core_tables", half_write)
    result = cli(*words, "--progress", "json", "--cancel-file", cancel)
    assert (result.exit_code, events(result)[-1]) == (status, {"event": "cancelled"})
    assert {path: path.is_file() and path.read_bytes() for path in folder.rglob("*")} == before
