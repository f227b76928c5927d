import os
import shutil

import pytest

import henwright as hw
from problems import example
from served import QUIET, Served


@pytest.fixture(scope="module")
def served(tmp_path_factory):
    folder = tmp_path_factory.mktemp("outer") / "plant"
    folder.mkdir()
    with Served(folder) as server:
        yield server


@pytest.fixture
def start(served, request):
    """Starts a session in the served folder, on an example or a problem."""

    def started(problem):
        path = served.folder / f"{request.node.originalname}-{len(list(served.folder.iterdir()))}.hen"
        return hw.Session.create(example(problem) if isinstance(problem, str) else problem, path)

    return started


@pytest.fixture(scope="module")
def browser():
    names = os.environ.get("CHROMIUM", "chromium"), "chromium-browser", "google-chrome"
    if (path := next(filter(None, map(shutil.which, names)), None)) is None:
        pytest.skip("Chromium is not on PATH, and CHROMIUM does not name it")
    from playwright.sync_api import expect, sync_playwright

    expect.set_options(timeout=30_000)
    with sync_playwright() as playwright, playwright.chromium.launch(executable_path=path, args=QUIET) as launched:
        yield launched


@pytest.fixture
def page(browser):
    """A tab on a laptop. A script error, or a request to anywhere but loopback, fails the test."""
    faults = []
    with browser.new_context(viewport={"width": 1366, "height": 720}) as context:
        context.on("weberror", lambda error: faults.append(error.error))
        context.on("request", lambda sent: "http://127.0.0.1:" in sent.url or faults.append(sent.url))
        yield context.new_page()
    assert faults == []
