"""What `kabelab crack` and `kabelab angle` print: a line for each photo, with its numbers or why it has none."""

import json
from collections.abc import Callable
from pathlib import Path
from typing import Any

from kabelab.output.words import Words
from kabelab_flows.runtime.terminal import say
from kabelab_schemas.findings import InputError


def print_lines(
    w: Words, photos: list[Path], as_json: bool, keys: list[str], measure: Callable[[Path], list[float]]
) -> bool:
    """Measure and print each photo. Return whether every file could be read, even if it showed nothing to measure."""
    all_read = True
    for photo in photos:
        line: dict[str, Any] = dict(file=str(photo)) | dict.fromkeys(keys)
        try:
            line |= dict(zip(keys, measure(photo), strict=True))
        except InputError as error:
            line["reason"] = " ".join(found.message(w.language) for found in error.findings)
            all_read &= all(found.severity != "error" and found.case != "file" for found in error.findings)
        if as_json:
            print(json.dumps(line, ensure_ascii=False), flush=True)
        else:
            say(
                line.get("reason")
                or f"{photo}: " + ", ".join(f"{w.label(key)} {w.with_unit(key, line[key])}" for key in keys)
            )
    return all_read
