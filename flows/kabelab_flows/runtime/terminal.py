"""What the commands print."""

import io
import re
import sys
import time
from collections.abc import Callable, Iterator
from contextlib import contextmanager, suppress
from pathlib import Path

from kabelab.disk.lab_folder import LabFolder
from kabelab.output.words import Words
from kabelab.store.run_state import RunReport
from kabelab_schemas.findings import InputError, Language

LISTED = 8
Progress = Callable[[str, int, int], None]  # the step's key in the wording, how many are done, and of how many


def _language_in(settings: bytes) -> Language:
    """Return the language that a lab.toml names. Each line is read alone, so that a faulty file is reported in it."""
    from kabelab.inputs.logs.encoding import find_encoding
    from kabelab.sheet_files.read_toml import loads
    from kabelab_schemas.sheets.fields import keyword

    text = settings.decode(find_encoding(settings) or "ascii", "replace").removeprefix("\ufeff")
    for line in text.splitlines():
        with suppress(InputError):
            if "language" in (typed := loads(line)):
                return "ja" if keyword(str(typed["language"])) == "ja" else "en"
    return "en"


def words_for(folder: Path) -> Words:
    """Return the wording in the language of the lab that holds a folder, or in English outside a lab."""
    for parent in (folder.absolute(), *folder.absolute().parents):
        with suppress(OSError):
            return Words(_language_in(LabFolder(parent).settings.read_bytes()))
    return Words()


def say(text: str, error: bool = False) -> None:
    """Print a line. Names from files and sheets must not move the cursor or colour the terminal."""
    print(re.sub(r"[\x00-\x08\x0b-\x1f\x7f-\x9f]", "?", text), file=sys.stderr if error else sys.stdout, flush=True)


def run_counts(w: Words, run: RunReport) -> str:
    """Word how many tests were processed, reused, failed and so on."""
    counts = {key: len(run[key]) for key in ("processed", "reused", "failed", "warning", "waiting")}
    return w("run_counts", **counts)


def run_summary(w: Words, lab: LabFolder, run: RunReport) -> str:
    """Word a run's counts, the first things to do, and where to look."""
    lines = [f"  {line}" for line in run["to_do"][:LISTED]]
    if len(run["to_do"]) > LISTED:
        lines.append(w("and_more", count=len(run["to_do"]) - LISTED))
    if run["changed"]:
        lines.append(w("changed_count", count=len(run["changed"])))
    return "\n".join([run_counts(w, run), *lines, w("look_at", path=lab.processed / "index.html")])


@contextmanager
def progress(w: Words) -> Iterator[Progress]:
    """Show a run's progress: a bar on a terminal, and in a log a line now and then."""
    if not sys.stderr.isatty():
        last = time.monotonic()

        def line(step: str, done: int, total: int) -> None:
            nonlocal last
            if time.monotonic() - last > 10:
                last = time.monotonic()
                say(f"{w(step)} {done}/{total}", error=True)

        yield line
        return
    from rich.console import Console
    from rich.progress import Progress as Bar

    with Bar(console=Console(stderr=True), transient=True) as bar:
        row = bar.add_task(w("starting"), total=None)
        yield lambda step, done, total: bar.update(
            row, description=f"{w(step)} {done}/{total}", completed=done, total=total
        )


def use_utf8() -> None:
    """Print in UTF-8 on every system."""
    for stream in (sys.stdout, sys.stderr):  # Windows would write cp932 or cp1252 to a pipe
        if isinstance(stream, io.TextIOWrapper):
            stream.reconfigure(encoding="utf-8", errors="replace")
