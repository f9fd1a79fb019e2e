import os
import subprocess
import sys
import threading
from pathlib import Path

import numpy as np
import pytest
from distributed import Client, LocalCluster

from gis.core import workers
from gis.core.findings import InputError
from gis.core.workers import map_tiles, using_workers
from gis.geometry import overlay
from gis.raster import tiles
from gis.raster.grid import Raster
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

    def outputs(*options):
        result = cli("run", "reedbed.toml", "--formats", "csv", *options)
        assert result.exit_code == 0, result.stderr
        return [Path("results", name).read_bytes() for name in CORE]

    return outputs


def test_the_number_of_cores_changes_no_byte(run):
    assert run("--workers", 1) == run("--workers", 3)


def test_a_single_tile_starts_no_thread():
    with using_workers(4):
        assert list(map_tiles(threading.get_ident, [()])) == [threading.get_ident()]
        assert threading.get_ident() not in list(map_tiles(threading.get_ident, [(), ()]))


def test_a_cluster_gives_the_same_bytes_even_when_a_worker_is_lost(run, monkeypatch):
    expected = run()
    quiet = {"dashboard_address": None, "scheduler_kwargs": {"dashboard_address": "127.0.0.1:0"}}
    with (
        LocalCluster(n_workers=0, host="127.0.0.1", **quiet) as cluster,
        Client(cluster, set_as_default=False) as client,
    ):
        address = cluster.scheduler_address
        command = [sys.executable, "-m", "distributed.cli.dask_worker", address, "--nthreads=1"]
        command += ["--host=127.0.0.1", "--no-nanny", "--no-dashboard"]
        root = Path(workers.__file__).parents[2]
        environment = os.environ | {"PYTHONPATH": str(root)}
        started = [
            subprocess.Popen(command, cwd=root, env=environment, stderr=subprocess.DEVNULL)
            for _ in range(2)
        ]
        try:
            client.wait_for_workers(2, timeout=120)
            assert run("--scheduler", address) == expected
            tasks, killed = tiles._tasks, []

            def losing_a_worker(*arguments):
                for number, tile in enumerate(tasks(*arguments)):
                    if number == 4 and not killed:
                        killed.append(started[0].kill())
                    yield tile

            monkeypatch.setattr(tiles, "_tasks", losing_a_worker)
            assert run("--scheduler", address) == expected
            assert killed
            assert cluster.scheduler.n_tasks > 50
        finally:
            for process in started:
                process.kill()
                process.wait()


def test_a_cluster_with_no_worker_is_a_clear_error(monkeypatch):
    monkeypatch.setattr(workers, "FIRST_WORKER_SECONDS", 0.2)
    quiet = {"dashboard_address": None, "scheduler_kwargs": {"dashboard_address": "127.0.0.1:0"}}
    with (
        LocalCluster(n_workers=0, host="127.0.0.1", **quiet) as cluster,
        pytest.raises(InputError, match="Start `dask scheduler` and `dask worker`"),
        using_workers(scheduler=cluster.scheduler_address),
    ):
        pass
