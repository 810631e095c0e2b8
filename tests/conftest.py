import os
import re
import shutil
from contextlib import ExitStack

import numpy as np
import pytest
from hypothesis import HealthCheck, settings

from support.labs import TestLab
from support.running_app import RunningApp, tab_on
from support.skipping import unavailable

settings.register_profile(
    "seeded", derandomize=True, deadline=None, max_examples=60, suppress_health_check=list(HealthCheck)
)
settings.load_profile("seeded")

# Two tests run at once, so more threads would only wait for each other. The processes that tests start inherit this.
os.environ.update(dict.fromkeys(["OMP_NUM_THREADS", "OPENBLAS_NUM_THREADS", "OPENCV_FOR_THREADS_NUM"], "1"))

# With no graphics card, Chromium imitates one, which takes far longer than drawing without.
CHROMIUM_FLAGS = ["--disable-background-networking", "--disable-gpu", "--disable-software-rasterizer"]


def pytest_collection_modifyitems(items):
    """Start with the files that are slow throughout, so that no worker is left with one when the others are done."""
    items.sort(key=lambda item: item.getparent(pytest.Module).get_closest_marker("slow") is None)


@pytest.fixture
def rng():
    return np.random.default_rng(7)


@pytest.fixture
def lab(tmp_path):
    return TestLab(tmp_path / "試験 lab")


@pytest.fixture
def blank_figures(monkeypatch):
    """For a run whose figures are not the subject: drawing them is a third of its cost. Their CSVs are still written."""
    monkeypatch.setattr("kabelab.figures.drawing.svg", lambda chart: b"<svg/>")


@pytest.fixture(scope="session", autouse=True)
def private_prefect(tmp_path_factory):
    with pytest.MonkeyPatch.context() as patch:
        patch.setenv("KABELAB_HOME", str(tmp_path_factory.mktemp("home")))
        patch.delenv("PREFECT_API_URL", raising=False)
        yield


@pytest.fixture(scope="module")
def browser():
    if not (chromium := shutil.which("chromium") or shutil.which("chromium-browser")):
        unavailable("Chromium is not on PATH")
    from playwright.sync_api import sync_playwright

    with sync_playwright() as playwright:
        yield playwright.chromium.launch(executable_path=chromium, args=CHROMIUM_FLAGS)


@pytest.fixture
def tab(browser):
    """A page with no network, which fails the test on any script error or missing file."""
    page, faults = browser.new_page(viewport=dict(width=1280, height=1600)), []
    page.route(re.compile("^https?:"), lambda route: route.abort())
    page.on("pageerror", lambda error: faults.append(str(error)))

    def failed(request):
        if (request.resource_type, request.failure) != ("font", "net::ERR_ABORTED"):  # cut short by leaving its page
            faults.append(request.url)

    page.on("requestfailed", failed)
    yield page
    page.close()
    assert faults == []


@pytest.fixture(scope="module")
def url(lab):
    """The address of one app for a whole file, which must have its own `lab` of that scope."""
    with RunningApp(lab) as app:
        yield app.url


@pytest.fixture
def start_app():
    """Gives the address of the app on a lab."""
    with ExitStack() as apps:
        yield lambda lab: apps.enter_context(RunningApp(lab)).url


@pytest.fixture
def open_tab(browser, start_app):
    """Opens an address in a browser profile of its own. The tabs are closed before the app stops."""
    with ExitStack() as tabs:
        yield lambda url, **options: tabs.enter_context(tab_on(browser, url, **options))
