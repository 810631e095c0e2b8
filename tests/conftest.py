import re
import shutil

import numpy as np
import pytest
from hypothesis import HealthCheck, settings

from support import TestLab, unavailable

settings.register_profile(
    "seeded", derandomize=True, deadline=None, max_examples=60, suppress_health_check=list(HealthCheck)
)
settings.load_profile("seeded")

# `make quick` leaves out what starts Prefect or a browser, measures photos, or publishes a whole lab.
SLOW_MODULES = {
    "test_commands.py",
    "test_operation.py",
    "test_released_lab.py",
    "test_reports.py",
    "test_specimen_photos.py",
    "test_unattended.py",
    "test_wall_photos.py",
}
SLOW_TESTS = {
    "test_the_example_runs_clean_and_every_table_is_written",
    "test_the_generated_pages_are_current",
}


@pytest.hookimpl(tryfirst=True)  # before `-m` chooses by the marks
def pytest_collection_modifyitems(items):
    for item in items:
        if item.path.name in SLOW_MODULES or item.originalname in SLOW_TESTS or "browser" in item.fixturenames:
            item.add_marker(pytest.mark.slow)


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
        yield playwright.chromium.launch(executable_path=chromium, args=["--disable-background-networking"])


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
