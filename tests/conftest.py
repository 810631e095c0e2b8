import os
import re
import shutil
from contextlib import ExitStack

import numpy as np
import pytest
from hypothesis import HealthCheck, settings

from app_support import RunningApp, tab_on
from support import TestLab, unavailable

settings.register_profile(
    "seeded", derandomize=True, deadline=None, max_examples=60, suppress_health_check=list(HealthCheck)
)
settings.load_profile("seeded")

# Two tests run at once, so more threads would only wait for each other. The processes that tests start inherit this.
os.environ.update(dict.fromkeys(["OMP_NUM_THREADS", "OPENBLAS_NUM_THREADS", "OPENCV_FOR_THREADS_NUM"], "1"))

# With no graphics card, Chromium imitates one, which takes far longer than drawing without.
CHROMIUM_FLAGS = ["--disable-background-networking", "--disable-gpu", "--disable-software-rasterizer"]

# `make quick` leaves out what starts Prefect or a browser, measures photos, or builds a lab on disk.
SLOW_MODULES = {
    "test_commands.py",
    "test_operation.py",
    "test_released_lab.py",
    "test_reports.py",
    "test_specimen_photos.py",
    "test_springs.py",
    "test_unattended.py",
    "test_wall_photos.py",
}
SLOW_TESTS = {
    "test_a_table_in_any_layout_is_read_back",
    "test_damaged_bytes_give_a_table_or_a_clear_error",
    "test_nothing_heavy_is_imported_before_it_is_needed",
    "test_the_generated_pages_are_current",
}
# These run first, so that no worker is left with one of them when the others have finished.
LONGEST_MODULES = {
    "test_app_lab.py",
    "test_app_charts.py",
    "test_app_sheet.py",
    "test_unattended.py",
    "test_operation.py",
}
QUICK_LABS = "test_lab.py"  # these labs stay, so that every step of a run is still passed through


def is_slow(item):
    if item.path.name in SLOW_MODULES or item.originalname in SLOW_TESTS or "browser" in item.fixturenames:
        return True
    return "lab" in item.fixturenames and item.path.name != QUICK_LABS


@pytest.hookimpl(tryfirst=True)  # before `-m` chooses by the marks
def pytest_collection_modifyitems(items):
    for item in items:
        if is_slow(item):
            item.add_marker(pytest.mark.slow)
    items.sort(key=lambda item: item.path.name not in LONGEST_MODULES)


@pytest.fixture
def rng():
    return np.random.default_rng(7)


@pytest.fixture
def lab(tmp_path):
    return TestLab(tmp_path / "試験 lab")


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
