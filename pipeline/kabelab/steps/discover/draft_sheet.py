"""Guesses a sheet from a folder's files, and says what only a person knows."""

import io
import re
from collections.abc import Mapping, Sequence
from contextlib import suppress
from pathlib import Path
from typing import Any

from kabelab.disk.lab_folder import readable
from kabelab.inputs.logs import load_log, units
from kabelab.inputs.logs.log import Log
from kabelab.inputs.records.roles import obvious
from kabelab.kinds import KINDS, kind_named
from kabelab.kinds.drafting import BY_DEFAULT, BY_SHAPE, KIND_UNKNOWN, NO, Draft, Drafting, measuring
from kabelab.output.blocks import FileContents
from kabelab.output.excel.new_workbook import new_workbook
from kabelab.output.words import Words
from kabelab.sheet_files.excel.write_form import write_form
from kabelab.sheet_files.read_sheet import holds_a_sheet
from kabelab.sheet_files.write_toml import write_toml
from kabelab.steps.discover.find_tests import PHOTO
from kabelab.steps.discover.unused_files import NO_DATA, is_sheet
from kabelab_schemas.findings import InputError, Language

WITHOUT_LOGS = "wall"  # a folder of photos alone is most likely a wall's
NOTICE_WIDTH = 80  # characters
LabDefaults = Mapping[str, dict[str, Any]]  # by kind


def _in_order(name: str) -> list[Any]:
    return [int(part) if part.isdecimal() else part for part in re.split(r"(\d+)", name.casefold())]


def _channels(drafting: Drafting, log: Log, defaults: Mapping[str, Any]) -> Draft:
    roles = drafting.roles(log)
    names = [column.name for column in log.channels]
    sure = {role: found[0] for role in roles if len(found := obvious(role, log)) == 1}
    taken = {column.position for column in sure.values()}
    channels: dict[str, str | int] = {}
    to_fill = []
    for role, quantity in roles.items():
        if role in defaults:
            continue
        column = sure.get(role)
        if column is None:
            to_fill.append(f"channels.{role}.column")
            free = [each for each in measuring(log, quantity) if each.position not in taken]
            column = free[0] if free and role not in drafting.never_guessed else None
        if column:
            taken.add(column.position)
            has_own_name = names.count(column.name) == 1 and column.aliases
            channels[role] = column.name if has_own_name else column.position
            if not units.factor(column.unit or "", quantity):
                to_fill.append(f"channels.{role}.unit")
    return Draft({"channels": channels} if channels else {}, tuple(to_fill))


def _is_default(path: str, defaults: Mapping[str, Any]) -> bool:
    outer, _, inner = path.partition(".")
    if outer not in defaults:
        return False
    return not inner or (isinstance(defaults[outer], dict) and inner in defaults[outer])


def _likeliest(log: Log, logs: int, among_others: bool) -> tuple[str | None, bool]:
    """Return a log's kind, or None if nothing tells it, and whether more than the curve's shape does."""
    is_alone = logs == 1 and not among_others
    likeness = {}
    for kind in KINDS:
        drafting = kind_named(kind).draft
        likeness[kind] = max(drafting.likeness(log), drafting.likeness_alone(log) if is_alone else NO)
    best = max(KINDS, key=likeness.__getitem__)
    least = BY_SHAPE if logs == 1 else BY_DEFAULT
    return best if likeness[best] >= least else None, likeness[best] > BY_SHAPE


def guess(
    folder: Path, names: Sequence[str], defaults: LabDefaults, kind: str | None = None, among_others: bool = False
) -> Draft:
    """Guess a sheet from a folder's files, or return KIND_UNKNOWN.

    `kind` is given where a person has said it. `among_others` says that the test may have more logs than these.
    """
    data = sorted((name for name in names if not is_sheet(name) and not NO_DATA.fullmatch(name)), key=_in_order)
    data = [name for name in data if not holds_a_sheet(folder / name)]
    photos = [readable(name) for name in data if PHOTO.fullmatch(name)]
    logs = {}
    for name in data:
        if not PHOTO.fullmatch(name):
            with suppress(InputError):
                logs[readable(name)] = load_log(folder / name)
    longest = max(logs.values(), key=lambda log: len(log.lines), default=None)
    is_sure = kind is not None
    if kind is None:
        kind, is_sure = _likeliest(longest, len(logs), among_others) if longest else (WITHOUT_LOGS, False)
    if kind is None:
        return KIND_UNKNOWN
    drafting = kind_named(kind).draft
    given = defaults.get(kind, {})
    channels = _channels(drafting, longest, given.get("channels", {})) if longest else Draft()
    files = drafting.files(list(logs), photos)
    to_fill = (*([] if is_sure else ["kind"]), *drafting.only_a_person, *channels.to_fill, *files.to_fill)
    typed = {"kind": kind} | channels.typed | files.typed
    return Draft(typed, tuple(path for path in to_fill if not _is_default(path, given)))


def _no_kind_notice(language: Language) -> str:
    return Words(language)("draft_no_kind", choices=", ".join(KINDS))


def draft_toml(draft: Draft, language: Language) -> str:
    """Write a draft as TOML. One of unknown kind only says so."""
    if draft == KIND_UNKNOWN:
        return f"# {_no_kind_notice(language)}\n"
    return write_toml(draft.typed, language, draft.to_fill)


def _draft_form(draft: Draft, language: Language) -> bytes:
    if draft != KIND_UNKNOWN:
        return write_form(draft.typed, language, draft.to_fill)
    file = io.BytesIO()
    with new_workbook(file) as book:
        page = book.add_worksheet()
        page.set_column(0, 0, NOTICE_WIDTH, book.add_format(dict(text_wrap=True)))
        page.write_string(0, 0, _no_kind_notice(language))
    return file.getvalue()


def draft_files(folder: str, names: Sequence[str], defaults: LabDefaults, language: Language) -> FileContents:
    """Make a folder's draft sheet, as TOML and as an Excel form."""
    draft = guess(Path(folder), names, defaults)
    return {"test.toml": draft_toml(draft, language).encode(), "test.xlsx": _draft_form(draft, language)}


def blank_sheets(language: Language) -> FileContents:
    """Make the blank sheets that a person can start from."""
    files = {}
    for kind in KINDS:
        drafting = kind_named(kind).draft
        channels = [f"channels.{role}.column" for role in drafting.roles(None)]
        to_fill = [*drafting.only_a_person, *channels, *drafting.blank]
        files[f"{kind}/test.xlsx"] = write_form(dict(kind=kind), language, to_fill)
        files[f"{kind}/test.toml"] = write_toml(dict(kind=kind), language, to_fill, blank=True).encode()
    return files
