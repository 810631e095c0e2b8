"""`kabelab read`: a log as it was understood."""

import io
import json
import sys
from pathlib import Path
from typing import Any, TextIO

import numpy as np
from rich.console import Console
from rich.table import Table
from rich.text import Text

from kabelab.disk.atomic_write import write
from kabelab.disk.lab_folder import CannotRun
from kabelab.inputs.logs import as_frame, load_log
from kabelab.inputs.logs.log import Hints, Log
from kabelab.output.words import Words
from kabelab_flows.runtime.terminal import say


def _channels(log: Log) -> list[dict[str, Any]]:
    return [
        dict(
            name=c.name,
            unit=c.unit,
            min=float(np.nanmin(c.values)),
            max=float(np.nanmax(c.values)),
            position=c.position,
        )
        for c in log.channels
    ]


def _json_text(log: Log) -> str:
    rows = np.any([np.isfinite(column.values) for column in log.channels], axis=0).sum()
    return json.dumps(dict(rows=int(rows), channels=_channels(log), **log.layout), ensure_ascii=False)


def _write_csv(log: Log, file: TextIO, line_end: str) -> None:
    from kabelab.output.csv_files import inert

    frame = as_frame(log)
    header = [inert(name) + (f" [{unit}]" if unit else "") for name, unit in frame.attrs["units"].items()]
    frame.to_csv(file, index=False, header=header, lineterminator=line_end)


def _save(log: Log, out: Path, is_json: bool) -> None:
    """Write the log as JSON or CSV. Never over a file, which might be the log itself."""
    if out.exists():
        raise CannotRun("exists", path=out)
    if is_json:
        write(out, f"{_json_text(log)}\n".encode())
        return
    text = io.StringIO()
    _write_csv(log, text, "\r\n")
    write(out, text.getvalue().encode("utf-8-sig"))  # Excel takes a file for UTF-8 only by its byte-order mark


def _print_table(w: Words, log: Log) -> None:
    table = Table(*w("read_headings").split("|"), box=None)
    for channel, column in zip(_channels(log), log.channels, strict=True):
        cells = [
            column.position,
            column.name,
            column.unit or "?",
            f"{channel['min']:g}",
            f"{channel['max']:g}",
            np.isnan(column.values).sum(),
        ]
        table.add_row(*(Text(str(cell)) for cell in cells))
    layout = ", ".join(f"{key} {value!r}" for key, value in log.layout.items())
    console = Console(markup=False, highlight=False)
    console.print(f"{w('read_summary', rows=len(log.lines), first=log.lines[0], last=log.lines[-1])}; {layout}")
    console.print(table)
    if log.clock:
        console.print(w("read_clock", position=log.clock.position, seconds=np.nanmax(log.clock.values)))


def read(w: Words, file: Path, hints: Hints, as_csv: bool, as_json: bool, out: Path | None) -> None:
    """Read a log, and print it or save it to `out`. Its findings go to standard error."""
    log = load_log(file, hints)
    for found in log.findings:
        say(found.message(w.language), error=True)
    if out:
        _save(log, out, is_json=as_json and not as_csv)
        say(w("look_at", path=out))
    elif as_csv:
        _write_csv(log, sys.stdout, "\n")
    elif as_json:
        print(_json_text(log))
    else:
        _print_table(w, log)
