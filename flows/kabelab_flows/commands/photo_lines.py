"""What `kabelab crack` and `kabelab angle` print: a line for each photo, with its numbers or why it has none."""

import json
from collections.abc import Callable
from pathlib import Path
from typing import Any

from kabelab.output.words import Words
from kabelab_flows.runtime.terminal import say
from kabelab_schemas.findings import InputError


def print_lines(
    w: Words,
    photos: list[Path],
    as_json: bool,
    keys: list[str],
    measure: Callable[[Path], list[float]],
    instead: Callable[[Path], dict[str, float]] = lambda photo: {},
) -> bool:
    """Measure and print each photo. Return whether every file could be read, even if it showed nothing to measure.

    `instead` gives what can still be said of a photo that `measure` refuses.
    """
    all_read = True
    for photo in photos:
        line: dict[str, Any] = dict(file=str(photo)) | dict.fromkeys(keys)
        try:
            values = dict(zip(keys, measure(photo), strict=True))
        except InputError as error:
            line["reason"] = " ".join(found.message(w.language) for found in error.findings)
            all_read &= all(found.severity != "error" and found.case != "file" for found in error.findings)
            values = instead(photo)
        if as_json:
            print(json.dumps(line | values, ensure_ascii=False), flush=True)
            continue
        if "reason" in line:
            say(line["reason"])
        if values:
            say(f"{photo}: " + ", ".join(f"{w.label(key)} {w.with_unit(key, value)}" for key, value in values.items()))
    return all_read
