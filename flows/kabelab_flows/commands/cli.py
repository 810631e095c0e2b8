"""The `kabelab` command: the options of each command, and the exit codes.

A command's own file is imported only when it is called, so that `--help` is quick and none pays for another.
"""

import errno
import gc
import sys
import traceback
from collections.abc import Iterator
from contextlib import closing, contextmanager, suppress
from enum import StrEnum
from pathlib import Path
from typing import Annotated

import typer

import kabelab
from kabelab.disk.lab_folder import CannotRun, LabFolder
from kabelab.disk.long_paths import with_true_cause
from kabelab.output.words import Words
from kabelab_flows.runtime.folder_watcher import SETTLE_S
from kabelab_flows.runtime.terminal import say, use_utf8, words_for
from kabelab_schemas.findings import InputError

HELP = words_for(Path())  # in the language of the lab that the command is typed in
app = typer.Typer(no_args_is_help=True, add_completion=False, pretty_exceptions_enable=False, rich_markup_mode=None)
LabPath = Annotated[Path, typer.Argument(metavar="LAB", help=HELP("help_lab"))]
Dask = Annotated[str | None, typer.Option(metavar="ADDRESS", help=HELP("help_dask"))]


class Decimal(StrEnum):
    """The choices of `--decimal`."""

    point = "point"
    comma = "comma"


class LanguageOption(StrEnum):
    """The choices of `--language`."""

    en = "en"
    ja = "ja"


@contextmanager
def reporting(folder: Path, language: LanguageOption | None = None) -> Iterator[Words]:
    """Turn what can go wrong into a sentence and an exit code: 1 for bad input, 2 if the command could not run."""
    w = Words(language.value) if language else words_for(folder)
    try:
        yield w
    except InputError as error:
        say(error.message(w.language), error=True)
        raise typer.Exit(1) from None
    except CannotRun as error:
        say(w(error.key, **error.values), error=True)
        raise typer.Exit(2) from None
    except BrokenPipeError:
        raise
    except OSError as error:
        key = "path_too_long" if with_true_cause(error).errno == errno.ENAMETOOLONG else "cannot_write"
        say(w(key, path=error.filename or folder, reason=error.strerror or error), error=True)
        raise typer.Exit(2) from None


def _show_version(wanted: bool) -> None:
    if wanted:
        say(f"kabelab {kabelab.__version__}")
        raise typer.Exit


@app.callback(help=HELP("help_about"))
def _options(
    version: Annotated[bool, typer.Option("--version", callback=_show_version, is_eager=True)] = False,
) -> None:
    pass


@app.command(help=HELP("help_run"))
def run(
    lab: LabPath = Path(),
    force: Annotated[bool, typer.Option("--force", help=HELP("help_force"))] = False,
    dask: Dask = None,
    then_open: Annotated[bool, typer.Option("--open", help=HELP("help_open"))] = False,
) -> None:
    from kabelab_flows.commands.run import run

    with reporting(lab) as w:
        raise typer.Exit(0 if run(w, lab, force, dask, then_open) else 1)


@app.command(help=HELP("help_serve"))
def serve(
    lab: LabPath = Path(),
    cron: Annotated[str | None, typer.Option(help=HELP("help_cron"))] = None,
    settle: Annotated[float, typer.Option(metavar="SECONDS", min=0, help=HELP("help_settle"))] = SETTLE_S,
    port: Annotated[int, typer.Option(min=1, max=65535, help=HELP("help_port"))] = 4200,
    dask: Dask = None,
    app_port: Annotated[int | None, typer.Option(min=1, max=65535, help=HELP("help_app_beside"))] = None,
) -> None:
    from kabelab_flows.commands.serve import serve

    with reporting(lab) as w:
        serve(w, LabFolder(lab.resolve()), cron, settle, port, dask, app_port)


@app.command("app", help=HELP("help_app"))
def browse(
    lab: LabPath = Path(),
    port: Annotated[int, typer.Option(min=1, max=65535, help=HELP("help_app_port"))] = 8642,
    host: Annotated[str, typer.Option(metavar="ADDRESS", help=HELP("help_host"))] = "127.0.0.1",
    no_browser: Annotated[bool, typer.Option("--no-browser", help=HELP("help_no_browser"))] = False,
) -> None:
    from kabelab_flows.app.web_server import run_app
    from kabelab_flows.flow.resident_process import ResidentProcess

    folder = LabFolder(lab.resolve())
    with reporting(lab) as w, suppress(KeyboardInterrupt), closing(ResidentProcess(folder)) as flow:
        run_app(w, folder, flow, host, port, open_browser=not no_browser)


@app.command(help=HELP("help_init"))
def init(
    lab: LabPath,
    example: Annotated[bool, typer.Option("--example", help=HELP("help_example"))] = False,
    language: Annotated[LanguageOption | None, typer.Option(help=HELP("help_language"))] = None,
    if_empty: Annotated[bool, typer.Option("--if-empty", help=HELP("help_if_empty"))] = False,
) -> None:
    from kabelab.editing.create_lab import create_lab, holds_tests

    with reporting(lab) as w:
        if not (if_empty and holds_tests(LabFolder(lab))):
            w = Words(language.value) if language else w
            create_lab(LabFolder(lab), w.language, example)
            say(w("made_lab", path=lab.absolute()))


@app.command(help=HELP("help_check"))
def check(folder: Path) -> None:
    from kabelab_flows.commands.check import check

    with reporting(folder) as w:
        raise typer.Exit(0 if check(w, folder) else 1)


@app.command(help=HELP("help_draft"))
def draft(
    folder: Path,
    xlsx: Annotated[Path | None, typer.Option(metavar="OUT", help=HELP("help_xlsx"))] = None,
    kind: Annotated[str | None, typer.Option(help=HELP("help_kind"))] = None,
    out: Annotated[Path | None, typer.Option(metavar="FILE", help=HELP("help_draft_out"))] = None,
) -> None:
    from kabelab_flows.commands.draft import make_draft

    with reporting(folder) as w:
        text = make_draft(folder, xlsx, kind, out)
    say(text or w("look_at", path=xlsx or out))


@app.command("import", help=HELP("help_import"))
def import_tests(
    table: Annotated[Path, typer.Argument(metavar="TABLE", help=HELP("help_import_table"))],
    lab: LabPath = Path(),
    dry_run: Annotated[bool, typer.Option("--dry-run", help=HELP("help_import_dry_run"))] = False,
    kind: Annotated[str | None, typer.Option(help=HELP("help_import_kind"))] = None,
    blank: Annotated[bool, typer.Option("--blank", help=HELP("help_import_blank"))] = False,
    logs: Annotated[Path | None, typer.Option("--from", metavar="FOLDER", help=HELP("help_import_from"))] = None,
    who: Annotated[str | None, typer.Option(metavar="NAME", help=HELP("help_import_who"))] = None,
) -> None:
    from kabelab_flows.commands.import_table import import_table, require_known_kind, write_table

    with reporting(lab) as w:
        require_known_kind(kind)
        if blank or logs:
            write_table(w, LabFolder(lab.resolve()), table, kind, logs, dry_run)
        else:
            raise typer.Exit(0 if import_table(w, LabFolder(lab.resolve()), table, kind, dry_run, who) else 1)


@app.command(help=HELP("help_issue"))
def issue(
    name: Annotated[str, typer.Argument(metavar="ID")],
    lab: LabPath = Path(),
    draft: Annotated[bool, typer.Option("--draft", help=HELP("help_issue_draft"))] = False,
    language: Annotated[LanguageOption | None, typer.Option(help=HELP("help_issue_language"))] = None,
    reason: Annotated[str, typer.Option(metavar="TEXT", help=HELP("help_issue_reason"))] = "",
) -> None:
    from kabelab_flows.commands.issue import issue, preview

    with reporting(lab) as w:
        make_report = preview if draft else issue
        make_report(w, LabFolder(lab.absolute()), name, Words(language.value) if language else w, reason)


@app.command(help=HELP("help_building"))
def building(
    table: Annotated[Path, typer.Argument(help=HELP("help_building_table"))],
    lab: Annotated[Path | None, typer.Option("--lab", metavar="LAB", help=HELP("help_building_lab"))] = None,
    compare: Annotated[Path | None, typer.Option(metavar="TABLE", help=HELP("help_building_compare"))] = None,
    blank: Annotated[bool, typer.Option("--blank", help=HELP("help_building_blank"))] = False,
    out: Annotated[Path | None, typer.Option(metavar="FOLDER", help=HELP("help_building_out"))] = None,
    language: Annotated[LanguageOption | None, typer.Option(help=HELP("help_building_language"))] = None,
) -> None:
    from kabelab_flows.commands.building import write_blank, write_springs

    with reporting(lab or table.parent, language) as w:
        if blank:
            write_blank(w, table, lab)
        else:
            write_springs(w, table, out, lab, compare)


@app.command(help=HELP("help_read"))
def read(
    file: Path,
    as_csv: Annotated[bool, typer.Option("--csv", help=HELP("help_csv"))] = False,
    as_json: Annotated[bool, typer.Option("--json", help=HELP("help_json"))] = False,
    worksheet: Annotated[str | None, typer.Option(help=HELP("help_worksheet"))] = None,
    rows: Annotated[tuple[int, int] | None, typer.Option(min=1, help=HELP("help_rows"))] = None,
    decimal: Annotated[Decimal | None, typer.Option(help=HELP("help_decimal"))] = None,
    encoding: Annotated[str | None, typer.Option(help=HELP.label("encoding"))] = None,
    out: Annotated[Path | None, typer.Option(metavar="FILE", help=HELP("help_read_out"))] = None,
) -> None:
    from kabelab.inputs.logs.log import Hints
    from kabelab_flows.commands.read import read

    with reporting(file.parent) as w:
        read(w, file, Hints(worksheet, rows, decimal and decimal.value, encoding), as_csv, as_json, out)


Photos = Annotated[list[Path], typer.Argument(metavar="PHOTO...")]
JsonLines = Annotated[bool, typer.Option("--json", help=HELP("help_json_lines"))]


@app.command(help=HELP("help_crack"))
def crack(
    photos: Photos,
    mm_per_px: Annotated[float, typer.Option(min=1e-6, max=1e6, help=HELP("help_scale"))] = 1.0,
    mask_dir: Annotated[Path | None, typer.Option(help=HELP("help_masks"))] = None,
    before: Annotated[Path | None, typer.Option(help=HELP("help_before"))] = None,
    as_json: JsonLines = False,
) -> None:
    from kabelab_flows.commands.crack import crack

    with reporting(photos[0].parent) as w:
        raise typer.Exit(0 if crack(w, photos, as_json, mm_per_px, mask_dir, before) else 1)


@app.command(help=HELP("help_angle"))
def angle(photos: Photos, as_json: JsonLines = False) -> None:
    from kabelab_flows.commands.angle import angle

    with reporting(photos[0].parent) as w:
        raise typer.Exit(0 if angle(w, photos, as_json) else 1)


def main() -> None:
    """Run the command that was typed."""
    use_utf8()
    try:
        app()
    except Exception:
        traceback.print_exc()
        sys.exit(2)  # Python's own 1 would say that a test failed, and that the rest was done
    finally:
        gc.freeze()  # or Python would search all that was imported for garbage, on its way out
