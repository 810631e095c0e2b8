"""The app on a simulated lab of 500 tests, in Chromium, with Prefect. `python benchmarks/app.py 20` takes a smaller lab.

Each time is the median of several changes, from the browser's input to what the browser shows.
"""

import shutil
import statistics
import subprocess
import sys
import tempfile
import time
from collections.abc import Callable
from contextlib import suppress
from pathlib import Path
from urllib.request import ProxyHandler, build_opener

from playwright.sync_api import Page, sync_playwright

from kabelab import open_lab
from kabelab.output.words import Words
from kabelab_flows.runtime.prefect_server import HOST, free_port
from lab import add_tests
from timing import KABELAB, finish, import_pandas_seconds, report_times

WALL = "t5"
LENGTHS_MM = (900, 920, 940, 960, 980, 1000)  # each gives another multiplier; the first only warms up
PATIENCE_S = 300
W = Words()


def wait_until(is_done: Callable[[], bool]) -> float:
    """Returns the time at which it was."""
    deadline = time.perf_counter() + PATIENCE_S
    while not is_done():
        assert time.perf_counter() < deadline, "timed out"
        time.sleep(0.02)
    return time.perf_counter()


def answers(address: str) -> bool:
    with suppress(OSError), build_opener(ProxyHandler({})).open(address):
        return True
    return False


def shown_at(page: Page, selector: str, text: str) -> float:
    """Playwright's own waiting looks only every half second."""
    script = "([selector, text]) => document.querySelector(selector)?.textContent.includes(text)"
    page.wait_for_function(script, arg=[selector, text], polling=20, timeout=PATIENCE_S * 1000)
    return time.perf_counter()


def one_change(sheet: Page, summary: Page, written: Path, length_mm: int, multiplier: str) -> dict[str, float]:
    """Seconds until the new value is beside the form, on the app's summary, and in processed/index.html."""
    field = sheet.get_by_label(W.label("length_mm", "WallSheet")).first
    field.click()
    typed_at = time.perf_counter()
    field.fill(str(length_mm))
    to_values = shown_at(sheet, ".q-tab-panel", multiplier) - typed_at

    sheet.locator(".save-bar").get_by_label(W("shell_name")).fill("Benchmark")
    sheet.locator(".save-bar").get_by_label(W("shell_reason")).fill("Measured again")
    written_before = written.stat().st_mtime_ns
    sheet.locator(".save-bar").get_by_role("button", name=W("shell_save")).click()
    saved_at = time.perf_counter()
    to_screen = shown_at(summary, ".test-list", f"{W.label('multiplier')}\u00a0{multiplier}") - saved_at
    to_file = wait_until(lambda: written.stat().st_mtime_ns != written_before) - saved_at
    shown_at(summary, "[role=status]", W("shell_up_to_date"))
    return {"values": to_values, "screen": to_screen, "file": to_file}


def measure(lab: Path, address: str) -> dict[str, float]:
    opened = open_lab(lab)
    multipliers = [W.value("multiplier", opened.preview(WALL, length_mm=each).multiplier) for each in LENGTHS_MM]
    with sync_playwright() as playwright:
        browser = playwright.chromium.launch(executable_path=shutil.which("chromium"), args=["--disable-gpu"])
        summary = browser.new_page()
        summary.goto(f"{address}?search={opened.table('tests').set_index('test_id').date[WALL]}+{WALL}")
        sheet = browser.new_page()
        sheet.goto(f"{address}test?id={WALL}&tab=sheet")
        sheet.wait_for_function("window.did_handshake")
        written = lab / "processed" / "index.html"
        changes = [one_change(sheet, summary, written, *each) for each in zip(LENGTHS_MM, multipliers, strict=True)]
    return {name: statistics.median(change[name] for change in changes[1:]) for name in changes[0]}


def main(lab: Path, count: int) -> None:
    add_tests(lab, range(count))
    subprocess.run([*KABELAB, "run", str(lab)], check=True, capture_output=True)
    pandas = import_pandas_seconds()
    port = free_port()
    address = f"http://{HOST}:{port}/"
    with subprocess.Popen([*KABELAB, "app", str(lab), "--port", str(port), "--no-browser"]) as app:
        try:
            wait_until(lambda: answers(address))
            times = measure(lab, address)
        finally:
            app.terminate()
    print(f"{count} tests")
    report_times("from a changed field to the new values, over import pandas", times["values"], pandas, at_most=1)
    report_times("from Save to the app's summary, over import pandas", times["screen"], pandas, at_most=4)
    report_times("from Save to processed/index.html, over import pandas", times["file"], pandas, at_most=4)
    finish()


if __name__ == "__main__":
    with tempfile.TemporaryDirectory() as folder:
        main(Path(folder), int(sys.argv[1]) if sys.argv[1:] else 500)
