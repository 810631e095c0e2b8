"""Reads a logger's file into named columns with units.

In: a path, and the sheet's `Hints` where the file is ambiguous. Out: a `Log`. `text`, `workbook` and `tdms` each read a
format, and the first two have `table` find the record among their lines. Next, `inputs.records` gives each column its
role.
"""

import warnings
from collections import Counter
from dataclasses import replace
from importlib import import_module
from os import PathLike
from pathlib import Path
from typing import TYPE_CHECKING

from kabelab.inputs.logs.log import MAX_BYTES, Hints, Log
from kabelab_schemas.encodings import is_encoding
from kabelab_schemas.findings import naming, refuse

if TYPE_CHECKING:
    import pandas as pd

# How a file starts, and the function that reads it. A file's ending is not trusted.
FORMATS = [
    (b"PK\x03\x04", "workbook.reader.read_workbook"),
    (b"\xd0\xcf\x11\xe0", "workbook.reader.read_workbook"),
    (b"TDSm", "tdms.read_tdms"),
    (b"", "text.reader.read_text"),
]


def _read(path: Path, hints: Hints) -> Log:
    if hints.encoding is not None and not is_encoding(hints.encoding):
        raise refuse("sheet_invalid.encoding", value=hints.encoding)
    try:
        if path.stat().st_size > MAX_BYTES:
            raise refuse("too_large.file", limit="2 GB")
        with path.open("rb") as file:
            head = file.read(8)
        if not head:
            raise refuse("file_unreadable.empty")
        module, function = next(reader for start, reader in FORMATS if head.startswith(start)).rsplit(".", 1)
        return getattr(import_module(f"{__name__}.{module}"), function)(path, hints)
    except FileNotFoundError:
        raise refuse("file_missing.path") from None
    except OSError as error:
        raise refuse("file_unreadable.system", reason=error.strerror or str(error)) from None


def load_log(path: Path, hints: Hints | None = None, shown_as: str | None = None) -> Log:
    """Read a file of any known format. Findings name it `shown_as`."""
    name = shown_as or str(path)
    with naming(name):
        log = _read(path, hints or Hints())
        if all(column.empty for column in log.columns):
            raise refuse("file_unreadable.no_table")
    log.findings = [replace(found, file=name) for found in log.findings]
    return log


def as_frame(log: Log) -> "pd.DataFrame":
    """Return a log's channels as a DataFrame, with their units in `attrs["units"]`."""
    import pandas as pd

    channels = log.channels
    uses = Counter(column.name for column in channels)
    names = [c.name if uses[c.name] == 1 else f"{c.name} #{c.position}" for c in channels]
    index = pd.to_timedelta(log.clock.values, unit="s").rename("elapsed") if log.clock else None
    frame = pd.DataFrame({name: c.values for name, c in zip(names, channels, strict=True)}, index=index, copy=False)
    if all(frame[name].hasnans for name in names):
        frame = frame.dropna(how="all", ignore_index=index is None)
    frame.attrs["units"] = {name: column.unit for name, column in zip(names, channels, strict=True)}
    return frame


def read_log(
    path: str | PathLike[str],
    *,
    worksheet: str | None = None,
    rows: tuple[int, int] | None = None,
    decimal: str | None = None,
    encoding: str | None = None,
) -> "pd.DataFrame":
    """Read a log's numeric channels, as logged. The options are the sheet's keys of the same names.

    worksheet: the worksheet or TDMS group to read, where there are several.
    rows: the first and the last line to read, as an editor or Excel numbers them.
    decimal: "point" or "comma", where the file does not show its decimal mark.
    encoding: a text file's encoding, such as "cp932", where it is taken wrongly.

    `attrs["units"]` maps each column to its unit, or to None. Where the log has a time of day, the index is
    the time elapsed. Raises InputError, and warns of lines that were left out, and of rows that are not one moment.
    """
    if decimal not in (None, "point", "comma"):
        raise ValueError(f'decimal must be "point" or "comma", not {decimal!r}')
    if rows is not None and not 1 <= rows[0] <= rows[1]:
        raise ValueError(f"rows must be a first and a last line, from 1, not {rows!r}")
    log = load_log(Path(path), Hints(worksheet, rows, decimal, encoding))
    for found in log.findings:
        if found.severity == "warning" or (found.code, found.case) == ("clocks", "several"):
            warnings.warn(found.message(), stacklevel=2)
    return as_frame(log)
