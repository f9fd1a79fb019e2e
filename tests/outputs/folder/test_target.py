import errno
import json
import os
import signal
import subprocess
import sys
from pathlib import Path

import pyarrow as pa
import pytest
from pyogrio.errors import DataSourceError
from rasterio.errors import RasterioIOError
from xlsxwriter.exceptions import FileCreateError

from gis.core.findings import InputError
from outputs.folder.target import check_target, files_in, staged


def fill(folder, text, names=("sites.csv", "maps/a.png"), generator="reedbed"):
    for name in names:
        (folder / name).parent.mkdir(exist_ok=True)
        (folder / name).write_text(text)
    listing = {"generator": generator, "files": [*names, "summary.json"], "run": text}
    (folder / "summary.json").write_text(json.dumps(listing))


def run(target, text, inputs=(), **options):
    with staged(target, inputs) as folder:
        fill(folder, text, **options)


def content(folder):
    return {name: (folder / name).read_text() for name in files_in(folder)}


@pytest.fixture
def out(tmp_path):
    run(tmp_path / "out", "first")
    (tmp_path / "out" / "notes.txt").write_text("mine")
    return tmp_path / "out"


def test_a_run_replaces_only_the_last_runs_files(out):
    run(out, "second", names=["sites.csv"])
    assert sorted(path.name for path in out.iterdir()) == ["notes.txt", "sites.csv", "summary.json"]
    assert (content(out)["sites.csv"], content(out)["notes.txt"]) == ("second", "mine")
    assert list(out.parent.iterdir()) == [out]


@pytest.mark.parametrize(
    "error",
    [
        OSError(errno.ENOSPC, "No space left"),
        DataSourceError("No space left"),
        RasterioIOError("No space left"),
        pa.ArrowException("No space left"),
        FileCreateError(OSError("No space left")),
    ],
)
def test_a_full_disk_is_explained_whichever_library_meets_it(out, error):
    before = content(out.parent)
    explained = pytest.raises(InputError, match=r"No space left\. Earlier results are unchanged")
    with explained, staged(out, ()) as folder:
        fill(folder, "second")
        raise error
    assert content(out.parent) == before


@pytest.mark.parametrize("stop", range(6))
def test_a_locked_file_at_any_step_leaves_the_earlier_results(out, monkeypatch, stop):
    before, rename, moves = content(out.parent), Path.rename, []

    def locked(origin, destination):
        if origin.suffix in (".csv", ".png") or origin.name == "summary.json":
            moves.extend({origin} - {*moves})
            if moves.index(origin) == stop:
                raise PermissionError(errno.EACCES, "In use by another process", str(origin))
        return rename(origin, destination)

    monkeypatch.setattr(Path, "rename", locked)
    monkeypatch.setattr("time.sleep", lambda seconds: None)
    with pytest.raises(InputError, match=r"In use by another process \(.*Close any program"):
        run(out, "second")
    assert content(out.parent) == before


def test_a_file_that_is_locked_for_a_moment_is_waited_for(out, monkeypatch):
    rename, tried = Path.rename, set()

    def locked_at_first(origin, destination):
        if origin.suffix == ".csv" and origin not in tried:
            tried.add(origin)
            raise PermissionError(errno.EACCES, "In use by another process", str(origin))
        return rename(origin, destination)

    monkeypatch.setattr(Path, "rename", locked_at_first)
    run(out, "second")
    assert content(out)["sites.csv"] == "second"


def test_a_drive_that_numbers_every_file_0_has_its_results_replaced(out, monkeypatch):
    stat = Path.stat

    def unnumbered(path, **options):
        mode, _, *rest = stat(path, **options)
        return os.stat_result([mode, 0, *rest])

    monkeypatch.setattr(Path, "stat", unnumbered)
    run(out, "second", inputs=[out / "notes.txt"])
    assert content(out)["sites.csv"] == "second"


@pytest.fixture
def interruptible():
    """A shell starts a background job with Ctrl-C ignored."""
    inherited = signal.signal(signal.SIGINT, signal.default_int_handler)
    yield
    signal.signal(signal.SIGINT, inherited)


@pytest.mark.usefixtures("interruptible")
@pytest.mark.parametrize(
    ("number", "raised"), [(signal.SIGINT, KeyboardInterrupt), (signal.SIGTERM, SystemExit)]
)
def test_a_signal_while_writing_leaves_nothing_behind(out, number, raised):
    before, handler = content(out.parent), signal.getsignal(number)
    with pytest.raises(raised), staged(out, ()) as folder:
        fill(folder, "second")
        signal.raise_signal(number)
    assert content(out.parent) == before
    assert signal.getsignal(number) == handler


def test_a_signal_while_moving_waits_for_the_last_file(out, monkeypatch):
    rename = Path.rename

    def interrupted(origin, destination):
        if destination == out / "sites.csv":
            signal.raise_signal(signal.SIGTERM)
        return rename(origin, destination)

    monkeypatch.setattr(Path, "rename", interrupted)
    with pytest.raises(SystemExit):
        run(out, "second")
    assert content(out)["sites.csv"] == content(out)["maps/a.png"] == "second"


KILLED = """
import os, pathlib, sys
from outputs.folder import staging

out, move, moves = pathlib.Path(sys.argv[1]), staging._move, []
staging._move = lambda *paths: os._exit(9) if len(moves) == 4 else moves.append(move(*paths))
names = ["sites.csv", "maps/a.png", "summary.json"]
with staging.scratch_for(out) as new:
    (new / "maps").mkdir()
    for name in names:
        (new / name).write_text("second")
    staging.swap(new, out, names, names)
"""


def test_the_next_run_restores_what_a_kill_left_half_moved(out):
    before = content(out.parent)
    killed = subprocess.run([sys.executable, "-c", KILLED, out], cwd=Path(__file__).parents[3])
    assert killed.returncode == 9
    assert "summary.json" not in content(out)
    check_target(out, ())
    assert content(out.parent) == before


def test_a_second_run_at_the_same_time_is_refused(out):
    with staged(out, ()) as folder:
        with pytest.raises(InputError, match="Another run is writing"):
            run(out, "third")
        fill(folder, "second")
    assert content(out)["sites.csv"] == "second"


def test_inputs_and_users_files_are_never_replaced(out):
    before = content(out)
    with pytest.raises(
        InputError, match=r'holds "sites\.csv", which Reedbed did not write or needs'
    ):
        check_target(out, [out / "sites.csv"])
    with pytest.raises(InputError, match=r'holds "notes\.txt"'):
        run(out, "second", names=["notes.txt"])
    with pytest.raises(InputError, match=r'"summary\.json"'), staged(out, (), "other") as folder:
        fill(folder, "second", generator="other")
    assert content(out) == before


def test_a_shapefiles_parts_count_as_input(out):
    run(out, "second", names=["a.shp", "a.dbf"])
    run(out, "third", inputs=[out / "a.shp"])
    assert content(out)["a.dbf"] == "second"


def test_an_edited_list_cannot_reach_outside(out):
    (out.parent / "thesis.txt").write_text("mine")
    listing = json.loads((out / "summary.json").read_text())
    listing["files"] += ["../thesis.txt", str(out.parent / "thesis.txt")]
    (out / "summary.json").write_text(json.dumps(listing))
    run(out, "second")
    assert (out.parent / "thesis.txt").read_text() == "mine"


def test_a_geopackage_with_unsaved_edits_is_not_replaced(out):
    run(out, "second", names=["inventory.gpkg"])
    (out / "inventory.gpkg-wal").write_text("edits")
    with pytest.raises(InputError, match=r"inventory\.gpkg is being edited"):
        run(out, "third", names=["inventory.gpkg"])


def test_the_current_folder_can_be_the_target(out, monkeypatch):
    monkeypatch.chdir(out)
    run(Path(), "second")
    assert Path("sites.csv").read_text() == "second"


def test_a_read_only_parent_is_not_needed(out, monkeypatch):
    # Permissions would not stop the administrator that tests often run as.
    def refusing(call):
        def refuse(*paths, **options):
            if any(getattr(path, "parent", None) == out.parent and path != out for path in paths):
                raise PermissionError(errno.EACCES, "Permission denied")
            return call(*paths, **options)

        return refuse

    for name in ("mkdir", "rename"):
        monkeypatch.setattr(os, name, refusing(getattr(os, name)))
    run(out, "second")
    assert sorted(content(out)) == ["maps/a.png", "notes.txt", "sites.csv", "summary.json"]
    assert content(out)["sites.csv"] == "second"
    with pytest.raises(InputError, match="Permission denied"):
        check_target(out.parent / "other", ())


@pytest.mark.parametrize("name", ["notes.txt", "notes.txt/results"])
def test_a_file_is_no_target(out, name):
    with pytest.raises(InputError, match=r'"notes\.txt" is a file, and the outputs need a folder'):
        check_target(out / name, ())


def test_checking_a_new_target_leaves_no_trace(tmp_path):
    check_target(tmp_path / "a" / "b" / "results", ())
    assert not list(tmp_path.iterdir())
