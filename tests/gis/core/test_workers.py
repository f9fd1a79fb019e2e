import itertools
import os
import re
import shutil
import subprocess
import sys
import threading
from pathlib import Path

import numpy as np
import pytest
from distributed import Client

from gis.core import cluster, workers
from gis.core.findings import InputError
from gis.core.workers import alongside, map_tiles, using_workers
from gis.geometry import overlay
from gis.raster import tiles
from gis.raster.grid import Raster
from outputs.tables import csv_file
from tests.builders import box, layer, write_raster

CORE = ["sites.csv", "regions.csv", "findings.csv", "summary.json"]
PROJECT = """
country = "DE"
years = 2020
sites = [{ path = "sites.gpkg" }]
catchments = { path = "catchments.gpkg" }
population = { path = "people.tif" }
land_use = [
    { path = "land.tif", legend = "corine" },
    { path = "catchments.gpkg", column = "code", legend = "corine" },
]
"""


@pytest.fixture
def run(tmp_path, cli, monkeypatch):
    """Runs a project that has many tiles of every kind, and gives its outputs' bytes."""
    monkeypatch.setattr(Raster, "tile_shape", (10, 10))
    monkeypatch.setattr(tiles, "STEPS_PER_TASK", 1)
    monkeypatch.setattr(overlay, "POLYGONS_PER_TILE", 4)
    monkeypatch.setattr(overlay, "PAIRS_PER_TILE", 10)
    monkeypatch.setattr(workers, "ROWS_PER_CHUNK", 7)
    monkeypatch.setattr(tiles, "POLYGONS_PER_CHUNK", 9)
    monkeypatch.setattr(csv_file, "ROWS_PER_SLICE", 11)
    random = np.random.default_rng(1)
    corners = random.uniform(0, 3500, (40, 2))
    layer([box(x, y, x + 90, y + 70) for x, y in corners], type="SF").to_file(
        tmp_path / "sites.gpkg"
    )
    shapes = [box(x + 20, y, x + 400, y + 300) for x, y in corners]
    layer(shapes, catchment_id=range(1, 41), code=411).to_file(tmp_path / "catchments.gpkg")
    write_raster(tmp_path / "people.tif", random.gamma(1, 9, (40, 40)))
    write_raster(tmp_path / "land.tif", random.choice([211, 512], (40, 40)))
    (tmp_path / "reedbed.toml").write_text(PROJECT)
    monkeypatch.chdir(tmp_path)

    def outputs(*options, error=""):
        result = cli("run", "reedbed.toml", "--formats", "csv", *options)
        assert result.exit_code == bool(error), result.stderr
        assert re.search(error, " ".join(result.stderr.split()))
        return [Path("results", name).read_bytes() for name in CORE]

    return outputs


def test_the_number_of_cores_changes_no_byte(run):
    assert run("--workers", 1) == run("--workers", 3)


def test_a_single_tile_starts_no_thread():
    with using_workers(4):
        assert list(map_tiles(threading.get_ident, [()])) == [threading.get_ident()]
        assert threading.get_ident() not in list(map_tiles(threading.get_ident, [(), ()]))


def test_work_alongside_runs_on_another_core_only_if_there_is_one():
    for cores in (1, 2):
        with using_workers(cores), alongside(threading.get_ident) as thread:
            assert (thread() == threading.get_ident()) == (cores == 1)


def test_work_alongside_stops_when_its_caller_fails():
    endless = ((number,) for number in itertools.count())
    with pytest.raises(KeyError), using_workers(2), alongside(lambda: sum(map_tiles(abs, endless))):
        raise KeyError


ROOT = Path(workers.__file__).parents[2]


class Machines:
    """A scheduler and workers on this machine's loopback, each a process of its own."""

    def __init__(self, folder):
        self.folder, self.processes = folder, []

    def start(self, program, *words, code=ROOT):
        command = [sys.executable, "-m", f"distributed.cli.dask_{program}", *map(str, words)]
        environment = os.environ | {"PYTHONPATH": str(code)}
        local = ["--host=127.0.0.1", "--no-dashboard", "--dashboard-address=127.0.0.1:0"]
        self.processes.append(
            subprocess.Popen(
                [*command, *local], cwd=self.folder, env=environment, stderr=subprocess.DEVNULL
            )
        )
        return self.processes[-1]

    def scheduler(self, code=ROOT):
        file = self.folder / "scheduler.json"
        process = self.start("scheduler", "--port=0", "--scheduler-file", file, code=code)
        with Client(scheduler_file=file, set_as_default=False, timeout=120) as client:
            self.address = client.scheduler.address
        return process

    def workers(self, count, total=None, code=ROOT):
        words = (self.address, "--nthreads=1", "--no-nanny")
        started = [self.start("worker", *words, code=code) for _ in range(count)]
        with Client(self.address, set_as_default=False) as client:
            client.wait_for_workers(total or count, timeout=120)
        return started


@pytest.fixture
def machines(tmp_path_factory):
    started = Machines(tmp_path_factory.mktemp("cluster"))
    yield started
    for process in started.processes:
        process.kill()
        process.wait()


def lose(process, monkeypatch):
    """Kill a process once the next run has sent a few tiles."""
    submit, sent = cluster.Cluster.submit, itertools.count()

    def sending(*arguments):
        if next(sent) == 4:
            process.kill()
        return submit(*arguments)

    monkeypatch.setattr(cluster.Cluster, "submit", sending)


@pytest.mark.slow
def test_a_cluster_gives_the_same_bytes_or_a_message_whatever_it_loses(run, machines, monkeypatch):
    monkeypatch.setattr(cluster, "WORKER_WAIT_SECONDS", 0.5)
    monkeypatch.setattr(cluster, "LOOK_EVERY_SECONDS", 0.1)
    expected, scheduler = run(), machines.scheduler()
    remote = ("--scheduler", machines.address)
    assert run(*remote, error="no worker yet.*Start `dask scheduler`") == expected
    first, last = machines.workers(2)
    lose(first, monkeypatch)
    assert run(*remote) == expected
    assert first.poll() is not None
    lose(last, monkeypatch)
    assert run(*remote, error="Waiting 0.5 s for one.*lost its last worker") == expected
    machines.workers(1)
    lose(scheduler, monkeypatch)
    assert run(*remote, error="scheduler at .* was lost") == expected


@pytest.mark.slow
def test_another_version_or_none_is_refused(machines, tmp_path):
    other, hidden = tmp_path / "other", tmp_path / "hidden"
    shutil.copytree(ROOT / "gis", other / "gis")
    with (other / "gis" / "raster" / "zonal.py").open("a") as file:
        file.write("LARGEST_VALUE = 5\n")
    machines.scheduler()
    machines.workers(1, code=other)
    with (
        pytest.raises(InputError, match=r"A worker of .* has another version"),
        using_workers(1, machines.address),
    ):
        pass

    (hidden / "gis").mkdir(parents=True)
    (hidden / "gis" / "__init__.py").touch()
    (machines.folder / "scheduler.json").unlink()
    machines.scheduler(code=hidden)
    machines.workers(1)
    with (
        pytest.raises(InputError, match=r"The scheduler at .* lacks Reedbed"),
        using_workers(1, machines.address),
    ):
        pass


def test_a_worker_that_joins_later_checks_its_own_version():
    assert cluster._run_tile(cluster.code_digest(), abs, -2) == 2
    with pytest.raises(InputError, match="another version"):
        cluster._run_tile("another", abs, -2)
