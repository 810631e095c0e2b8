"""Follows the tutorial in Chromium, and takes its pictures and the README's. It needs Poppler's `pdftoppm`.

python docs/tutorial.py
"""

import io
import shutil
import subprocess
import sys
import tempfile
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path

import tomlkit
from PIL import Image
from playwright.sync_api import Locator, Page, sync_playwright

from kabelab.example import example_files
from kabelab_flows.runtime.prefect_server import HOST, free_port

DOCS = Path(__file__).parent
KABELAB = [sys.executable, "-m", "kabelab_flows"]
DAY = "2026-12-01-simulated"
WIDTH_PX = 1100
SETTLE_MS = 2000  # for a tab to slide in, and its charts to be drawn
PATIENCE_MS = 300_000

# What tutorial.md tells its reader to type.
TYPED = {
    "length_mm": "910",
    "gauges.height_mm": "2730",
    "gauges.base_mm": "1000",
    "report.number": "R-2026-001",
    "report.subject": "Simulated wall",
    "report.operator": "Technician",
}
REASONS = {"Load has wild readings": "A loose connector", "H1 steps by": "H1 was re-seated"}


def make_lab(lab: Path) -> bytes:
    """Make a lab of two of the example's tests, which runs sooner than all of it. Return the tutorial's log."""
    subprocess.run([*KABELAB, "init", lab], check=True, capture_output=True)
    files = example_files()
    for name in ("sim-bare-frame", "sim-wall-2"):
        sheet = tomlkit.loads(files[f"{DAY}/{name}/test.toml"])
        sheet.pop("model", None)  # its soils are not here
        sheet.pop("replicates", None)  # nor is the rest of its set
        folder = lab / "raw" / "example" / DAY / name
        folder.mkdir(parents=True)
        (folder / "test.toml").write_text(tomlkit.dumps(sheet), encoding="utf-8")
        (folder / "log.csv").write_bytes(files[f"{DAY}/{name}/log.csv"])
    return files[f"{DAY}/sim-faults/log.csv"]


@contextmanager
def running_app(lab: Path) -> Iterator[str]:
    """Run the app on a free port, and give its address."""
    port = free_port()
    address = f"http://{HOST}:{port}/"
    command = [*KABELAB, "app", str(lab), "--port", str(port), "--no-browser"]
    with subprocess.Popen(command, stdout=subprocess.PIPE, encoding="utf-8") as app:
        try:
            if not any(address in line for line in app.stdout):
                sys.exit("The app did not start.")
            yield address
        finally:
            app.terminate()


def keep(name: str, png: bytes) -> None:
    """Save a picture in 256 colours, which makes the file much smaller."""
    image = Image.open(io.BytesIO(png)).convert("RGB")
    image.quantize(256, Image.Quantize.MAXCOVERAGE, kmeans=1).save(DOCS / f"{name}.png", optimize=True)


def picture(page: Page, name: str, height_px: int, top: Locator | None = None) -> None:
    """Take a picture of the page from its top, or from the given element down."""
    page.set_viewport_size({"width": WIDTH_PX, "height": height_px})
    page.evaluate("document.activeElement.blur(); scrollTo(0, 0)")
    if top:
        top.evaluate("element => element.scrollIntoView()")
    page.mouse.move(0, 0)
    page.locator(".q-notification").last.wait_for(state="detached")
    page.wait_for_timeout(SETTLE_MS)
    keep(name, page.screenshot())


def field(page: Page, key: str) -> Locator:
    return page.locator(f'[data-key="{key}"]')


def choose(page: Page, key: str, option: str) -> None:
    field(page, key).locator(".q-select").first.click()
    page.get_by_role("option", name=option).click()
    page.get_by_role("listbox").wait_for(state="hidden")


def save(page: Page, reason: str) -> None:
    bar = page.locator(".save-bar")
    bar.get_by_label("Reason").fill(reason)
    bar.get_by_role("button", name="Save").click()
    page.get_by_text("Saved.", exact=True).first.wait_for()
    page.get_by_text("Up to date").wait_for()


def add_the_log(page: Page, log: bytes) -> None:
    page.wait_for_function("window.did_handshake")
    page.get_by_label("Name of the test").fill("W1")
    page.get_by_label("Day of the test").fill("2026-12-01")
    page.locator("input[type=file]").set_input_files({"name": "log.csv", "mimeType": "text/csv", "buffer": log})
    page.locator(".q-chip", has_text="log.csv").wait_for()
    page.get_by_label("Your name").fill("Technician")
    page.get_by_text("Up to date").wait_for()
    picture(page, "tutorial-new-test", 480)
    page.get_by_role("button", name="Save and fill in").click()


def fill_in_the_sheet(page: Page) -> None:
    page.locator(".form-blanks").get_by_text("Loading method").wait_for()
    page.wait_for_function("window.did_handshake")
    choose(page, "loading", "tie rods")
    for key, text in TYPED.items():
        field(page, key).locator("input").fill(text)
    page.get_by_text("More settings, which few tests need").click()
    choose(page, "bare_frame", "sim-bare-frame")
    page.locator(".form-result").get_by_text("before subtraction").wait_for()
    picture(page, "tutorial-sheet", 760, top=field(page, "channels"))
    save(page, "New test")


def look_and_decide(page: Page) -> None:
    page.get_by_role("tab", name="Result").click()
    page.locator(".q-tab-panel:visible").get_by_text("lines I to III").first.wait_for()
    picture(page, "tutorial-result", 1260)
    page.get_by_role("tab", name="Decide").click()
    page.get_by_text("Mark 1").wait_for()
    picture(page, "tutorial-decide", 578)
    for warning, reason in REASONS.items():
        entry = page.locator(".decision", has_text=warning)
        entry.get_by_role("button", name="Accept").click()
        page.get_by_role("dialog").get_by_label("Why").fill(reason)
        page.get_by_role("button", name="Confirm").click()
        page.get_by_text(f"Accepted: {reason}").first.wait_for()
    save(page, "Checked against the notebook")


def issue_the_report(page: Page, lab: Path) -> None:
    page.get_by_role("tab", name="Result").click()
    page.get_by_role("button", name="Issue the report").click()
    page.get_by_role("button", name="Issue", exact=True).click()
    page.get_by_role("link", name="Open the report").wait_for()
    pdf = next(lab.glob("issued/W1/*/report.pdf"))
    keep("tutorial-report", subprocess.check_output(["pdftoppm", "-png", "-singlefile", "-r", "80", pdf]))


def main(lab: Path) -> None:
    log = make_lab(lab)
    with running_app(lab) as address, sync_playwright() as playwright:
        page = playwright.chromium.launch(executable_path=shutil.which("chromium"), args=["--disable-gpu"]).new_page()
        page.set_default_timeout(PATIENCE_MS)
        page.goto(f"{address}new")
        add_the_log(page, log)
        fill_in_the_sheet(page)
        look_and_decide(page)
        issue_the_report(page, lab)
        page.goto((lab / "processed/tests/sim-wall-2/index.html").as_uri())
        picture(page, "wall-page", 800)


if __name__ == "__main__":
    with tempfile.TemporaryDirectory() as folder:
        main(Path(folder) / "lab")
