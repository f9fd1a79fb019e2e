"""What was released keeps working. Never write the stored files again: add new ones beside them."""

import inspect
import json
import shutil
from pathlib import Path
from typing import get_args

import click
import pandas as pd
import pytest

import reedbed
from docs.make_reference import pages
from fleet.register.schema import SITE_COLUMNS
from gis.core.findings import FINDING_TYPES as KINDS
from gis.core.source import Section
from outputs.formats import FORMATS
from reedbed.cli import main
from reedbed.project import Project

HERE = Path(__file__).parent


def public_names():
    pages()  # Imports every module, and so every kind of finding.
    return {
        "python": [
            *reedbed.__all__,
            *(
                f"{function.__name__}({name})"
                for function in (reedbed.assess, reedbed.diff, reedbed.flux)
                for name in inspect.signature(function).parameters
            ),
            *(f"Assessment.{name}" for name in dir(reedbed.Assessment) if name[0] != "_"),
        ],
        "flags": sorted(flags(main, "reedbed")),
        "keys": sorted(set(keys(Project))),
        "site columns": list(SITE_COLUMNS),
        "formats": list(FORMATS),
        "findings": sorted(KINDS),
    }


def keys(annotation, path=""):
    if inspect.isclass(annotation) and issubclass(annotation, Section):
        for name, field in annotation.model_fields.items():
            yield path + name
            yield from keys(field.annotation, f"{path}{name}.")
    for inner in get_args(annotation):
        yield from keys(inner, path)


def flags(command, called):
    yield called
    for option in command.params:
        yield from (f"{called} {flag}" for flag in option.opts if isinstance(option, click.Option))
    for name, inner in getattr(command, "commands", {}).items():
        yield from flags(inner, f"{called} {name}")


@pytest.mark.parametrize("names", sorted(HERE.glob("names-*.json")), ids=lambda path: path.stem)
def test_no_public_name_is_lost(names):
    now = public_names()
    for kind, released in json.loads(names.read_bytes()).items():
        assert set(released) <= set(now[kind]), kind


def key_paths(value, path=""):
    if isinstance(value, dict):
        return {path}.union(*(key_paths(item, f"{path}.{key}") for key, item in value.items()))
    return {path}


def test_a_format_1_project_runs_into_its_old_folder_and_gives_its_old_results(cli, tmp_path):
    folder, stored = (
        shutil.copytree(HERE / "format-1", tmp_path / "p"),
        HERE / "format-1" / "results",
    )
    results = folder / "results"
    assert cli("run", folder, "--out", results, "--formats", "tables,manifest").exit_code == 0
    for old in stored.rglob("*.csv"):
        was, now = (pd.read_csv(path) for path in (old, results / old.relative_to(stored)))
        assert set(was) <= set(now), old.name
        if old.name in ("sites.csv", "regions.csv"):
            pd.testing.assert_frame_equal(now[was.columns], was, rtol=1e-6)
    for name in ("summary.json", "manifest.json"):
        was, now = (json.loads((where / name).read_bytes()) for where in (stored, results))
        assert key_paths(was) <= key_paths(now)
    for year in json.loads(cli("diff", stored, results, "--json").stdout)["years"]:
        assert year["co2e_t"]["factors"] == pytest.approx(0, abs=1e-9)


@pytest.mark.parametrize("site_id", "abcdg")
def test_a_format_1_folder_is_explained(cli, site_id):
    result = cli("explain", HERE / "format-1" / "results", site_id)
    assert result.exit_code == 0
    assert "plants.csv" in result.stdout


def test_a_format_1_folder_keeps_its_own_arithmetic(cli):
    # 4,500 g of BOD a day, at a hybrid of 70% vertical and 30% horizontal flow.
    text = cli("explain", HERE / "format-1" / "results", "b").stdout
    assert "= 4.5 x 365\n      = 1642.5 kg BOD" in text
    assert 'District: East (code "2A")' in text
