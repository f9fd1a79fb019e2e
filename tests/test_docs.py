"""The docs' examples run, their links lead somewhere, and the reference matches the code."""

import re
import shlex
import shutil
from pathlib import Path

import pytest

from docs import meanings
from docs.make_reference import pages
from outputs.tables.frames import more_tables
from outputs.tables.summary import summary

ROOT = Path(__file__).parents[1]
PAGES = [ROOT / "README.md", *sorted((ROOT / "docs").rglob("*.md"))]
BLOCK = re.compile(r'^```(\w+)(?: title="([^"]+)")?\n(.*?)^```$', re.MULTILINE | re.DOTALL)


def blocks(page):
    found = BLOCK.findall(page.read_text(encoding="utf-8"))
    return [
        (language, name, text)
        for language, name, text in found
        if name or language in ("sh", "python")
    ]


@pytest.mark.parametrize(
    "page", [page for page in PAGES if blocks(page)], ids=lambda page: page.stem
)
@pytest.mark.slow
def test_examples_run(page, cli, tmp_path, monkeypatch, request):
    """Each page's blocks run in order in an empty folder. A block with a title is a file."""
    monkeypatch.chdir(tmp_path)
    names = {}
    for language, name, text in blocks(page):
        if name:
            Path(name).write_text(text, encoding="utf-8")
        elif language == "python":
            exec(text, names)
        else:
            for words in (
                shlex.split(line, comments=True) for line in text.replace("\\\n", "").splitlines()
            ):
                if words in (["reedbed", "demo"], ["reedbed", "demo", "--formats", "csv"]):
                    # The demo takes a while, so it runs once for all pages.
                    shutil.copytree(request.getfixturevalue("demo_results").parent, "reedbed-demo")
                elif words[:1] == ["cd"]:
                    monkeypatch.chdir(words[1])
                elif words:
                    assert words[0] == "reedbed"
                    result = cli(*words[1:])
                    assert result.exit_code == 0, f"{words}\n{result.output}"


@pytest.mark.parametrize("page", PAGES, ids=lambda page: page.stem)
def test_links_lead_somewhere(page):
    targets = re.findall(r"\]\((?!https?:|#)([^)#]+)", page.read_text(encoding="utf-8"))
    assert [target for target in targets if not (page.parent / target).exists()] == []


def test_the_readme_lists_every_page():
    readme = PAGES[0].read_text(encoding="utf-8")
    assert [
        page.name for page in PAGES[1:] if page.relative_to(ROOT).as_posix() not in readme
    ] == []


def test_the_reference_is_current():
    stored = {
        page.name: page.read_text(encoding="utf-8")
        for page in PAGES
        if page.parent.name == "reference"
    }
    assert stored == pages(), "run `make docs`"


def test_every_output_key_and_table_is_described(demo_inventory):
    content = summary(demo_inventory)
    assert {*content, "files"} == set(meanings.SUMMARY_KEYS)
    assert set(content["years"]["2024"]) == set(meanings.YEAR_KEYS)
    assert list(demo_inventory.ledger) == list(meanings.LEDGER_COLUMNS)
    for name, table in more_tables(demo_inventory).items():
        assert list(table) == list(meanings.MORE_TABLES[name][1])
