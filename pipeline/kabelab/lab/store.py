"""Reduced tests, kept until their inputs change. One zip file each: its checksums show damage, and it holds no code."""

import io
import json
import zipfile
import zlib
from dataclasses import asdict, replace
from pathlib import Path
from typing import Any

import pyarrow as pa
import pyarrow.parquet as pq

from kabelab.kinds.reduced import Reduced
from kabelab.lab.writing import write
from kabelab_schemas.effects import Effect
from kabelab_schemas.findings import Finding


def save(path: Path, reduced: Reduced) -> None:
    file = io.BytesIO()
    with zipfile.ZipFile(file, "w") as archive:
        result = dict(rows=reduced.rows, findings=[asdict(found) for found in reduced.findings], detail=reduced.detail)
        archive.writestr("result.json", json.dumps(result))
        archive.writestr("drawings.json", json.dumps(reduced.drawings))
        if reduced.record:
            pq.write_table(pa.table(reduced.record), record := io.BytesIO())
            archive.writestr("record.parquet", record.getvalue())
        for name, image in reduced.images.items():
            archive.writestr(f"images/{name}", image)
    write(path, file.getvalue())


def _finding(stored: dict[str, Any]) -> Finding:
    return replace(Finding(**stored), effects=tuple(Effect(*each) for each in stored["effects"]))


def load(path: Path, whole: bool = False) -> Reduced | None:
    """An entry, or None if it is absent or damaged. Only `whole` loads what a page needs."""
    try:
        with zipfile.ZipFile(path) as archive:
            result = json.loads(archive.read("result.json"))
            reduced = Reduced(result["rows"], [_finding(found) for found in result["findings"]], result["detail"])
            if whole:
                names = archive.namelist()
                reduced.drawings = json.loads(archive.read("drawings.json"))
                reduced.images = {name[7:]: archive.read(name) for name in names if name.startswith("images/")}
                if "record.parquet" in names:
                    table = pq.ParquetFile(io.BytesIO(archive.read("record.parquet"))).read(use_threads=False)
                    reduced.record = {name: table[name].to_numpy() for name in table.column_names}
            return reduced
    except (OSError, ValueError, KeyError, TypeError, EOFError, RuntimeError, zipfile.BadZipFile, zlib.error):
        return None
