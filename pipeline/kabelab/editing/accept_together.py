"""One decision, with one reason, for the warnings of many tests."""

from collections.abc import Collection, Sequence
from dataclasses import dataclass, field
from pathlib import Path

from kabelab.api.overview import Overview
from kabelab.disk.lab_folder import CannotRun
from kabelab.editing.decisions import accepting
from kabelab.editing.history import NotSaved, Signature
from kabelab.editing.save_sheet import open_sheet, save_sheet
from kabelab.output.pages.to_do import Task
from kabelab_schemas.sheets.typed import with_value


@dataclass(frozen=True)
class Accepted:
    """The sheets that were saved, and why any other was not, by test id."""

    saved: list[Path] = field(default_factory=list)
    refused: dict[str, NotSaved] = field(default_factory=dict)


def _accept(seen: Overview, test_id: str, keys: Collection[str], signature: Signature) -> Path:
    lab = seen.site.lab
    linked = seen.site.linked.linker.linked(test_id)
    opened = open_sheet(lab.raw / (linked.test.sheet_file or ""))
    if not opened.typed:
        raise NotSaved("to_do_sheet_faulty")
    typed = opened.typed
    for key in keys:
        for path, value in accepting(key, signature.why, linked.findings).items():
            typed = with_value(typed, path, value)
    try:
        save_sheet(lab, opened, typed, signature, seen.site.settings.language)
    except CannotRun as error:
        raise NotSaved(error.key, **error.values) from None
    return opened.path


def accept_together(seen: Overview, tasks: Sequence[Task], who: str, why: str) -> Accepted:
    """Accept these warnings in each test's own sheet, as `seen` showed them. One that has changed since stays open.

    A sheet that cannot be saved does not stop the rest.

    Raises:
        NotSaved: If there is no task, no name or no reason.
    """
    if not tasks:
        raise NotSaved("to_do_none_ticked")
    signature = Signature.now(who, why)
    signature.require_reason()
    outcome = Accepted()
    for task in tasks:
        keys = dict.fromkeys(found.own_key for found in task.findings)
        for test_id in task.test_ids:
            try:
                outcome.saved.append(_accept(seen, test_id, keys, signature))
            except NotSaved as error:
                outcome.refused[test_id] = error
    return outcome
