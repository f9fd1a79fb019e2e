"""Time Reedbed and the usual script as whole processes, and check that their totals agree."""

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
CASES = (*COMPARED, "thirty-years", "tenfold", "small")
TOTALS = ["population_served", "ch4_kg", "n2o_kg", "overlap_ha"]
# The script measures areas on the map and keeps cell shares in float32.
AGREEMENT = 1e-5
REEDBED = [sys.executable, "-m", "reedbed"]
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
            while process.poll() is None:
                with suppress(psutil.Error):
                    peak = max(peak, process.memory_info().rss)
                time.sleep(0.01)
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


def run_reedbed(path: Path, repeats: int) -> Cost:
    return measure(
        [*REEDBED, "run", path, "--out", path.with_name("reedbed"), "--formats=csv", "-q"], repeats
    )


def against_script(path: Path, repeats: int) -> str:
    ours = run_reedbed(path, repeats)
    theirs = measure(
        [sys.executable, "-m", "benchmarks.usual_script", path, path.with_name("script")], repeats
    )
    one, other = (
        pd.read_csv(path.with_name(name) / "regions.csv")[TOTALS].sum()
        for name in ("reedbed", "script")
    )
    for name in TOTALS:
        if not math.isclose(one[name], other[name], rel_tol=AGREEMENT):
            raise click.ClickException(f"{name} disagrees: {one[name]} against {other[name]}")
    return (
        f"Reedbed {ours}; script {theirs}; {theirs.seconds / ours.seconds:.1f} times as fast; "
        "totals agree"
    )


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
    memory_gb = psutil.virtual_memory().total / 1e9
    print(
        f"{os.cpu_count()} cores, {memory_gb:.0f} GB, {platform.system()}, Python "
        f"{platform.python_version()}"
    )
    for case in cases or CASES:
        if case in COMPARED:
            report = against_script(project(folder, scale, case), repeats)
        elif case == "thirty-years":
            paths = (project(folder, scale, variant) for variant in ("plain", case))
            report = growth(*(measure([*ASSESS_ONLY, path], repeats) for path in paths))
        elif case == "tenfold":
            paths = (project(folder, size, "plain") for size in (scale, 10 * scale))
            report = growth(*(run_reedbed(path, repeats) for path in paths))
        else:
            report = small_jobs(folder, real_project, repeats)
        print(f"{case}: {report}", flush=True)


if __name__ == "__main__":
    main()
