"""Reports frozen by `kabelab issue`. Each is a folder that is written once, and read by every later run."""

import datetime
import json
import shutil
import uuid
from pathlib import Path

import kabelab
from kabelab.figures.font import font_files
from kabelab.lab.changes import MOST_NAMED, moved
from kabelab.lab.folder import CannotRun, LabFolder, readable, safe_name
from kabelab.lab.publish import write_files
from kabelab.lab.state import State
from kabelab.report.chart_scripts import library_files
from kabelab.report.history import IssuedReview, Snapshot
from kabelab.report.html import frozen
from kabelab.report.words import Words

FORMAT = 1  # of issued.json, which every later release must go on reading
MANIFEST = "issued.json"


def _find(name: str, results: dict[str, Snapshot]) -> str:
    dated = [key for key, result in results.items() if f"{key}@{result.get('date')}" == name]
    if not (found := [key for key in (name, f"set:{name}", *dated) if key in results]):
        raise CannotRun("no_such_test", name=name)
    return found[0]


def _inputs(name: str, results: dict[str, Snapshot], seen: frozenset[str] = frozenset()) -> dict[str, str]:
    """The hashes of a result's own files, and of all that it rests on."""
    inputs = dict(results[name]["inputs"])
    for other in set(results[name]["uses"]) - seen:
        inputs |= _inputs(other, results, seen | {name})
    return dict(sorted(inputs.items()))


def issue(w: Words, lab: LabFolder, state: State, wanted: str) -> Path:
    """Freeze a report from the run that `state` describes. The caller holds the lab's lock."""
    name = _find(readable(wanted), state.results)
    result, now = state.results[name], datetime.datetime.now().astimezone()
    files = state.pages.get(result["page"], ("", []))[1]
    is_waiting = state.run is None or name in state.run["waiting"]
    if is_waiting or not (result["values"] and files and state.untouched(lab, files)):
        raise CannotRun("nothing_to_issue", name=wanted)
    inputs = _inputs(name, state.results)
    manifest = dict(
        format=FORMAT, id=name, issued=now.isoformat(timespec="seconds"), version=kabelab.__version__,
        values=result["values"], inputs=inputs,
    )  # fmt: skip
    parent = lab.issued / safe_name(name.replace("set:", "set-", 1))
    (draft := parent / f".{uuid.uuid4().hex[:12]}").mkdir(parents=True)
    try:
        shared = font_files() | library_files()
        write_files(lab.issued, {path: content for path, content in shared.items() if not (lab.issued / path).exists()})
        contents = {Path(path).name: (lab.processed / path).read_bytes() for path in files}
        contents["index.html"] = frozen(w, contents["index.html"], f"{now:%Y-%m-%d %H:%M}", inputs)
        contents[MANIFEST] = json.dumps(manifest, ensure_ascii=False, indent=1).encode()
        for file, content in contents.items():
            (draft / file).write_bytes(content)
        number = 1 + max((int(old.name[:3]) for old in parent.glob("[0-9][0-9][0-9]-*")), default=0)
        return draft.rename(parent / f"{number:03}-{now:%Y-%m-%d}")
    finally:
        shutil.rmtree(draft, ignore_errors=True)


def review(lab: LabFolder, results: dict[str, Snapshot]) -> list[IssuedReview]:
    """Each report's latest issue, with the values that are no longer what it says."""
    latest: dict[str, IssuedReview] = {}
    for path in sorted(lab.issued.glob(f"*/[!.]*/{MANIFEST}")):
        folder = path.parent.relative_to(lab.root).as_posix()
        try:
            manifest = json.loads(path.read_bytes())
            now = results.get(manifest["id"])
            changed = moved(manifest["values"], now["values"] if now else {})
            latest[manifest["id"]] = IssuedReview(
                id=manifest["id"], issued=manifest["issued"][:10], folder=folder, moved=changed[:MOST_NAMED]
            )
        except (OSError, ValueError, KeyError, TypeError, AttributeError):
            latest[folder] = IssuedReview(id=path.parents[1].name, issued="", folder=folder, moved=None)
    return list(latest.values())
