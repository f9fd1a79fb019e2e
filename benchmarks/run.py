"""Time Reedbed and the usual script as whole processes, and check that their totals agree."""

import compileall
import math
import os
import platform
import subprocess
import sys
import time
from contextlib import suppress
from dataclasses import dataclass
from pathlib import Path

import click
import pandas as pd
import psutil

COMPARED = ("plain", "overlapping", "land-raster")
CASES = (*COMPARED, "thirty-years", "tenfold", "cluster", "small")
TOTALS = ["population_served", "ch4_kg", "n2o_kg", "overlap_ha"]
# The script measures areas on the map and keeps cell shares in float32.
AGREEMENT = 1e-5
REEDBED = [sys.executable, "-m", "reedbed"]
CSV, ONE_CORE = "--formats=csv", "--workers=1"
PLAIN_RUNS = {
    "tables only": [CSV],
    "tables only, one core": [CSV, ONE_CORE],
    "every default output": [],
    "every default output, one core": [ONE_CORE],
}
ASSESS_ONLY = [sys.executable, "-c", "import sys, reedbed; reedbed.assess(sys.argv[1])"]


@dataclass(frozen=True)
class Cost:
    seconds: float
    peak_gb: float

    def __str__(self) -> str:
        return f"{self.seconds:.2f} s, {self.peak_gb:.2f} GB"


def measure(command: list[str | Path], repeats: int = 1) -> Cost:
    """The quickest of some runs, with the highest memory seen in any."""
    times, peak = [], 0
    for _ in range(repeats):
        start = time.perf_counter()
        with psutil.Popen(command, stdout=subprocess.DEVNULL) as process:
            family: list[psutil.Process] = [process]
            while process.poll() is None:
                with suppress(psutil.Error):
                    # A second process starts at once, and looking for it takes time from the run.
                    if time.perf_counter() - start < 1:
                        family = [process, *process.children()]
                    family = [member for member in family if member.is_running()]
                    peak = max(peak, sum(member.memory_info().rss for member in family))
                time.sleep(0.05)
        times.append(time.perf_counter() - start)
        if process.returncode:
            raise click.ClickException(f"{command} failed")
    return Cost(min(times), peak / 1e9)


def project(folder: Path, scale: float, variant: str) -> Path:
    """The variant's project file, generated unless an earlier run left it."""
    path = folder / f"scale-{scale:g}" / f"{variant}.toml"
    if not path.exists():
        command: list[str | Path] = [
            sys.executable,
            "-m",
            "benchmarks.nation",
            path.parent,
            str(scale),
            variant,
        ]
        subprocess.run(command, check=True)
    return path


def run_reedbed(path: Path, repeats: int, *options: str) -> Cost:
    return measure(
        [*REEDBED, "run", path, "--out", path.with_name("reedbed"), "-q", *options], repeats
    )


def against_script(path: Path, repeats: int, runs: dict[str, list[str]]) -> str:
    """Time the script once, and Reedbed with each set of options."""
    costs = {name: run_reedbed(path, repeats, *options) for name, options in runs.items()}
    theirs = measure(
        [sys.executable, "-m", "benchmarks.usual_script", path, path.with_name("script")]
    )
    one, other = (
        pd.read_csv(path.with_name(name) / "regions.csv")[TOTALS].sum()
        for name in ("reedbed", "script")
    )
    for name in TOTALS:
        if not math.isclose(one[name], other[name], rel_tol=AGREEMENT):
            raise click.ClickException(f"{name} disagrees: {one[name]} against {other[name]}")
    lines = (
        f"\n  {name}: {ours}; {theirs.seconds / ours.seconds:.1f} times as fast"
        for name, ours in costs.items()
    )
    return f"script {theirs}; totals agree" + "".join(lines)


def on_a_cluster(path: Path, repeats: int) -> str:
    """Time a run through two Dask workers on this machine's loopback."""
    from distributed import LocalCluster

    with LocalCluster(
        n_workers=2, threads_per_worker=1, host="127.0.0.1", dashboard_address="127.0.0.1:0"
    ) as cluster:
        return str(run_reedbed(path, repeats, CSV, "--scheduler", cluster.scheduler_address))


def growth(small: Cost, large: Cost) -> str:
    return f"{small} to {large}; {large.seconds / small.seconds:.1f} times as long"


def small_jobs(folder: Path, real_project: Path | None, repeats: int) -> str:
    report = f"--help {measure([*REEDBED, '--help'], 5)}"
    if real_project:
        every_output = measure(
            [*REEDBED, "run", real_project, "--out", folder / "real", "-q"], repeats
        )
        report += f"; {real_project.name} with every output {every_output}"
    return report


@click.command()
@click.argument("cases", nargs=-1, type=click.Choice(CASES))
@click.option("--folder", type=Path, default="build/bench", help="Where the inputs are kept.")
@click.option("--scale", default=1.0, help="1 is 100,000 sites.")
@click.option("--repeats", default=1)
@click.option("--real-project", type=Path, help="A project to time with every output.")
def main(
    cases: tuple[str, ...], folder: Path, scale: float, repeats: int, real_project: Path | None
) -> None:
    """Run the CASES, or all of them."""
    # As pip does on installing, so that no run spends its time on compiling Reedbed.
    for package in ("gis", "climate", "fleet", "outputs", "reedbed"):
        compileall.compile_dir(package, quiet=1)
    memory_gb = psutil.virtual_memory().total / 1e9
    print(
        f"{os.cpu_count()} cores, {memory_gb:.0f} GB, {platform.system()}, Python "
        f"{platform.python_version()}"
    )
    for case in cases or CASES:
        if case in COMPARED:
            runs = PLAIN_RUNS if case == "plain" else {"tables only": [CSV]}
            report = against_script(project(folder, scale, case), repeats, runs)
        elif case == "cluster":
            report = on_a_cluster(project(folder, scale, "plain"), repeats)
        elif case == "thirty-years":
            paths = (project(folder, scale, variant) for variant in ("plain", case))
            report = growth(*(measure([*ASSESS_ONLY, path], repeats) for path in paths))
        elif case == "tenfold":
            paths = (project(folder, size, "plain") for size in (scale, 10 * scale))
            report = growth(*(run_reedbed(path, repeats, CSV) for path in paths))
        else:
            report = small_jobs(folder, real_project, repeats)
        print(f"{case}: {report}", flush=True)


if __name__ == "__main__":
    main()
