"""The `kabelab` command. Each command imports what it needs, so that none pays for another."""

import io
import sys
from collections.abc import Iterator
from contextlib import contextmanager
from enum import StrEnum
from pathlib import Path
from typing import Annotated

import typer

import kabelab
from kabelab.lab.folder import CannotRun, Lab
from kabelab.report.words import Words
from kabelab_flows.terminal import run_summary, say, words_for
from kabelab_schemas.findings import InputError

app = typer.Typer(no_args_is_help=True, add_completion=False, pretty_exceptions_enable=False, rich_markup_mode=None)
LabPath = Annotated[Path, typer.Argument(metavar="LAB", help="The folder that holds raw/.")]
Dask = Annotated[str | None, typer.Option(metavar="ADDRESS", help='Run on a Dask scheduler, or on "local".')]


class Decimal(StrEnum):
    point = "point"
    comma = "comma"


class Language(StrEnum):
    en = "en"
    ja = "ja"


@contextmanager
def reporting(folder: Path) -> Iterator[Words]:
    """Turns what can go wrong into a sentence and an exit code: 1 for bad input, 2 if the command could not run."""
    w = words_for(folder)
    try:
        yield w
    except InputError as error:
        say("\n".join(found.message(w.language) for found in error.findings), error=True)
        raise typer.Exit(1) from None
    except CannotRun as error:
        say(w(error.key, **error.values), error=True)
        raise typer.Exit(2) from None
    except BrokenPipeError:
        raise
    except OSError as error:
        say(w("cannot_write", path=error.filename or folder, reason=error.strerror or error), error=True)
        raise typer.Exit(2) from None


def _show_version(wanted: bool) -> None:
    if wanted:
        say(f"kabelab {kabelab.__version__}")
        raise typer.Exit


@app.callback()
def _options(
    version: Annotated[bool, typer.Option("--version", callback=_show_version, is_eager=True)] = False,
) -> None:
    """From a wall laboratory's logs and photos to validated results and experiment / estimate ratios."""


@app.command()
def run(
    lab: LabPath = Path(),
    force: Annotated[bool, typer.Option("--force", help="Process everything again.")] = False,
    dask: Dask = None,
) -> None:
    """Process what is new or changed. Exits 1 if a test failed, and 2 if it could not run."""
    from kabelab_flows.running import exit_code, run_once

    with reporting(lab) as w:
        outcome = run_once(w, Lab(lab.absolute()), force, dask)
    say(run_summary(w, Lab(lab), outcome))
    raise typer.Exit(exit_code(outcome))


@app.command()
def serve(
    lab: LabPath = Path(),
    cron: Annotated[
        str | None, typer.Option(help="The schedule, in local time. Default: lab.toml's, or 19:00 daily.")
    ] = None,
    settle: Annotated[
        float, typer.Option(metavar="SECONDS", min=0, help="Run this long after files stop arriving.")
    ] = 60,
    port: Annotated[int, typer.Option(min=1, max=65535, help="Of Prefect's UI, on loopback.")] = 4200,
    dask: Dask = None,
) -> None:
    """Stay up: run on the lab's schedule, and when files have stopped arriving."""
    from kabelab_flows import serving

    with reporting(lab) as w:
        serving.serve(w, Lab(lab.resolve()), cron, settle, port, dask)


@app.command()
def init(
    lab: LabPath,
    example: Annotated[bool, typer.Option("--example", help="Put the example in raw/example/.")] = False,
    language: Annotated[Language | None, typer.Option(help="Of the pages, the findings and the blank sheets.")] = None,
    if_empty: Annotated[bool, typer.Option("--if-empty", help="Do nothing if raw/ already holds a test.")] = False,
) -> None:
    """Make a lab, with blank sheets or with the example. No file is replaced."""
    from kabelab.lab.create import create_lab, holds_tests

    with reporting(lab) as w:
        if not (if_empty and holds_tests(Lab(lab))):
            w = Words(language.value) if language else w
            create_lab(Lab(lab), w.language, example)
            say(w("made_lab", path=lab))


@app.command()
def check(folder: Path) -> None:
    """Show one test's findings at once, writing nothing. Exits as `run` does."""
    from kabelab_flows import checking

    with reporting(folder) as w:
        passed = checking.check(w, folder)
    raise typer.Exit(0 if passed else 1)


@app.command()
def draft(
    folder: Path,
    xlsx: Annotated[Path | None, typer.Option(metavar="OUT", help="Write it as an Excel form.")] = None,
) -> None:
    """Print a sheet guessed from a folder's files, or the folder's own sheet if it has one."""
    from kabelab_flows.drafting import make_draft

    with reporting(folder) as w:
        text = make_draft(folder, xlsx)
    say(text or w("look_at", path=xlsx))


@app.command()
def read(
    file: Path,
    as_csv: Annotated[bool, typer.Option("--csv", help="Print one header row, then the numeric channels.")] = False,
    as_json: Annotated[bool, typer.Option("--json", help="Print the rows and each channel's range.")] = False,
    worksheet: Annotated[
        str | None, typer.Option(help="Which worksheet of a workbook, or group of a TDMS file.")
    ] = None,
    rows: Annotated[tuple[int, int] | None, typer.Option(min=1, help="The first and the last line to read.")] = None,
    decimal: Annotated[Decimal | None, typer.Option(help="The decimal mark, where the file does not show it.")] = None,
) -> None:
    """Show a log as it was understood."""
    from kabelab.read import load_log
    from kabelab.read.log import Hints
    from kabelab_flows import show_log

    with reporting(file.parent) as w:
        log = load_log(file, Hints(worksheet, rows, decimal and decimal.value))
    for found in log.findings:
        say(found.message(w.language), error=True)
    if as_csv:
        show_log.print_csv(log)
    elif as_json:
        print(show_log.as_json(log))
    else:
        show_log.print_table(w, log)


Photos = Annotated[list[Path], typer.Argument(metavar="PHOTO...")]
JsonLines = Annotated[bool, typer.Option("--json", help="Print a line of JSON for each photo.")]


@app.command()
def crack(
    photos: Photos,
    mm_per_px: Annotated[float, typer.Option(min=1e-6, max=1e6, help="The scale; at 1, lengths are in pixels.")] = 1.0,
    mask_dir: Annotated[Path | None, typer.Option(help="Write each photo's cracks there, as a PNG.")] = None,
    as_json: JsonLines = False,
) -> None:
    """Trace the cracks in photos, and give their total length."""
    from kabelab_flows import measuring

    with reporting(photos[0].parent) as w:
        raise typer.Exit(0 if measuring.cracks(w, photos, as_json, mm_per_px, mask_dir) else 1)


@app.command()
def angle(photos: Photos, as_json: JsonLines = False) -> None:
    """Give the failure plane's angle in photos of crushed cylinders."""
    from kabelab_flows import measuring

    with reporting(photos[0].parent) as w:
        raise typer.Exit(0 if measuring.angles(w, photos, as_json) else 1)


def use_utf8() -> None:
    for stream in (sys.stdout, sys.stderr):  # Windows would write cp932 or cp1252 to a pipe
        if isinstance(stream, io.TextIOWrapper):
            stream.reconfigure(encoding="utf-8", errors="replace")


def main() -> None:
    use_utf8()
    app()
