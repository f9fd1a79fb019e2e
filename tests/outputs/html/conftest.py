import shutil

import pytest

from outputs.formats import FORMATS
from outputs.write import write_format
from tests.builders import unavailable

QUIET = [
    "--disable-gpu", "--disable-quic", "--no-first-run", "--disable-background-networking",
    "--disable-component-update", "--disable-sync",
]  # fmt: skip


@pytest.fixture(scope="module")
def browser():
    program = shutil.which("chromium") or shutil.which("chromium-browser")
    if program is None:
        unavailable("needs chromium on PATH")
    from playwright.sync_api import sync_playwright

    with sync_playwright() as playwright:
        launched = playwright.chromium.launch(executable_path=program, args=QUIET)
        yield launched
        launched.close()


@pytest.fixture
def report(tmp_path):
    """Write an inventory's report, and return its path."""

    def write(inventory):
        write_format(FORMATS["html"], inventory, tmp_path)
        return tmp_path / "report.html"

    return write


@pytest.fixture
def visit(browser):
    """Open a report with the network off. An error, a dialogue or a request fails the test."""
    tabs, faults = [], []

    def open_tab(path, width=1280, scripts=True):
        size = {"width": width, "height": 900}
        tab = browser.new_page(offline=True, viewport=size, java_script_enabled=scripts)
        tabs.append(tab)
        tab.on("console", lambda message: faults.append(message.text))
        tab.on("pageerror", lambda error: faults.append(error.stack))
        tab.on("dialog", lambda dialogue: (faults.append(dialogue.message), dialogue.dismiss()))
        tab.on("request", lambda sent: sent.url == path.as_uri() or faults.append(sent.url))
        tab.goto(path.as_uri())
        if scripts:
            tab.wait_for_selector("#details-name:not(:empty)")
        return tab

    yield open_tab
    for tab in tabs:
        tab.close()
    assert faults == []
