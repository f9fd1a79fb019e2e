import gc
import os
from pathlib import Path

import pytest
from click.testing import CliRunner
from filelock import FileLock
from hypothesis import HealthCheck, settings

from gis.core.findings import Findings
from reedbed.cli import main
from reedbed.demo.project import write_demo
from reedbed.pipeline import build_inventory
from reedbed.project_file import load_project
from tests.builders import unavailable

settings.register_profile(
    "seeded",
    derandomize=True,
    database=None,
    deadline=None,
    max_examples=12,
    suppress_health_check=list(HealthCheck),
)
settings.load_profile("seeded")


def pytest_collection_finish():
    # The libraries' objects last for the whole run, so searching them for garbage is wasted time.
    gc.freeze()


@pytest.fixture(autouse=True)
def _one_core_by_default(monkeypatch):
    """The tests already fill every core. Those about threads and processes ask for more."""
    for module in ("gis.core.workers", "reedbed.commands.run"):
        monkeypatch.setattr(f"{module}.available_cores", lambda: 1)


@pytest.fixture(scope="session")
def shared():
    """Real data and acceptance cases, which have no open licence and live beside the checkout."""
    folder = Path(os.environ.get("REEDBED_SHARED", Path(__file__).parents[2] / "shared"))
    if not (folder / "cases").is_dir():
        unavailable(f"needs the real data in {folder}")
    return folder


@pytest.fixture
def cli():
    """Run a command in this process. A traceback fails the test."""
    return lambda *words: CliRunner().invoke(main, list(map(str, words)), catch_exceptions=False)


@pytest.fixture(scope="session")
def once(tmp_path_factory):
    """Gives a folder that `fill` has filled, just once for all the processes of a test run."""
    root = tmp_path_factory.getbasetemp()
    root = root.parent if "PYTEST_XDIST_WORKER" in os.environ else root

    def folder(name, fill):
        with FileLock(root / f"{name}.lock"):
            if not (root / f"{name}.done").exists():
                fill(root / name)
                (root / f"{name}.done").touch()
        return root / name

    return folder


@pytest.fixture(scope="session")
def demo_project(once):
    return once("demo", write_demo) / "reedbed.toml"


@pytest.fixture(scope="session")
def demo_inventory(demo_project):
    loaded = load_project(demo_project, {})
    return build_inventory(loaded.settings, Findings(), lambda step: None, loaded.files)


@pytest.fixture(scope="session")
def demo_results(once):
    """The output folder of `reedbed demo`, beside its inputs."""

    def run_demo(folder):
        result = CliRunner().invoke(main, ["demo", str(folder)], catch_exceptions=False)
        assert result.exit_code == 0, result.output

    return once("demo-run", run_demo) / "results"
