"""One test while a person changes its sheet: the unsaved values, and the result that they would give."""

import posixpath
from collections.abc import Mapping, Sequence
from contextlib import suppress
from dataclasses import replace
from functools import reduce
from pathlib import Path
from typing import Any

from kabelab.api.lab import Lab, PreviewBasis
from kabelab.api.logged_channels import LogOwner, OpenLog, log_owners, open_log
from kabelab.api.result import Result
from kabelab.disk.lab_folder import readable
from kabelab.editing.decisions import Changes, accepting, notes_after_merging, noting_what_is_seen
from kabelab.editing.save_sheet import SavedSheet, open_sheet
from kabelab.editing.unsaved_edits import PendingSheet
from kabelab.inputs.records.named_files import Inputs, LogCache
from kabelab.kinds import parse_sheet
from kabelab.kinds.drafting import Draft
from kabelab.kinds.found_test import Test
from kabelab.steps.discover.draft_sheet import guess
from kabelab.steps.discover.find_tests import with_sheet
from kabelab.steps.discover.lapsed_decisions import lapsed, made_on
from kabelab.steps.reduce.reduction import inputs_of
from kabelab_schemas.findings import Finding, InputError, crash_reason, finding
from kabelab_schemas.sheets.common import Sheet
from kabelab_schemas.sheets.decisions import Override, without
from kabelab_schemas.sheets.merge import Settle, keep_mine, merged
from kabelab_schemas.sheets.typed import KeyPath, Typed, with_value

NEW_SHEET = "test.toml"


class EditedTest:
    """A test with its unsaved sheet. Making one reads its files.

    Attributes:
        sheet: The unsaved sheet with the lab's defaults, as of the last `parse`. None while it is faulty.
        result: What the unsaved sheet gave when it was last previewed. None if it was faulty.
        saved_result: What the lab has for the test now.
        draft: What was guessed from the files of a folder that has no sheet yet.
    """

    def __init__(self, lab: PreviewBasis, saved_result: Result) -> None:
        self.lab = lab
        self.saved_result = saved_result
        self.logs = LogCache()
        self._viewed_logs = LogCache()  # a cache keeps one log, and a person may look at another than the last read
        self._preview_faults: list[Finding] = []
        self.opened = open_sheet(lab.folder.raw / self.sheet_file)
        self.draft = Draft() if self.opened.typed else self.guessed()
        self.pending = PendingSheet(self.opened.typed, self.opened.typed or self.draft.typed)
        self._last_sound: Sheet | None = None
        self.parse()
        self.result = self.preview(self.sheet, self.changed)

    @property
    def test(self) -> Test:
        return self.saved_result.linked.test

    @property
    def test_id(self) -> str:
        """The test's id. Saving another name or date changes it."""
        return self.test.id

    @property
    def folder(self) -> Path:
        return self.lab.folder.raw / self.test.folder

    @property
    def sheet_file(self) -> str:
        """The sheet's path within raw/."""
        return self.test.sheet_file or posixpath.join(self.test.folder, NEW_SHEET)

    @property
    def typed(self) -> Typed:
        """The unsaved values, only to be read."""
        return self.pending.typed

    @property
    def changed(self) -> bool:
        return self.pending.changed

    @property
    def can_undo(self) -> bool:
        return self.pending.can_undo

    @property
    def errors(self) -> list[Finding]:
        """Why the unsaved sheet has no result."""
        found = self.result.findings if self.result else self._preview_faults
        return self._sheet_faults or [each for each in found if each.severity == "error"]

    def guessed(self, kind: str | None = None) -> Draft:
        """Draft a sheet from the folder's files. It reads every log."""
        names = [posixpath.basename(path) for path in self.lab.files.by_folder.get(self.test.folder, [])]
        return guess(self.folder, names, self.lab.settings.defaults, kind)

    def parse(self) -> None:
        """Bring `sheet` up to date with the unsaved values."""
        self.sheet: Sheet | None = None
        self._sheet_faults: list[Finding] = []
        try:
            self.sheet = self._last_sound = self._parsed(self.typed)
        except InputError as error:
            self._sheet_faults = error.findings

    def _parsed(self, typed: Typed) -> Sheet:
        return parse_sheet(typed, readable(self.sheet_file), self.lab.settings.defaults)

    def _hash_of(self, name: str) -> str | None:
        """Hash a file as the screen shows it, which may be a moment behind the disk."""
        path = self.lab.files.find(self.test.folder, name, self.sheet_file)
        if isinstance(path, str) and path in self.lab.hashes:
            return self.lab.hashes[path][1] or None
        return self.lab.files.hash_of(self.lab.folder.raw, self.test, name)

    def as_seen(self, changes: Mapping[KeyPath, Any]) -> Changes:
        """Return these changes, and with them the note of what each decision among them is made on."""
        typed = self.typed
        for path, value in changes.items():
            typed = with_value(typed, path, value) or {}
        try:
            sheet = self._parsed(typed)
        except InputError:
            return dict(changes)  # they are noted once the sheet is sound again
        findings = (self.result or self.saved_result).findings
        before = self._last_sound or self.opened.typed
        return {**changes, **noting_what_is_seen(before, sheet, findings, self._hash_of)}

    def accepting(self, key: str, reason: str, seen: Sequence[Finding]) -> Changes:
        """Return the changes that accept a key for the warnings that were `seen`, and for no other."""
        return accepting(key, reason, seen)

    def lapsed_decisions(self) -> list[Override]:
        """List the unsaved sheet's decisions that were made on another record."""
        return lapsed(self.sheet, self._hash_of) if self.sheet else []

    @property
    def in_force(self) -> Sheet | None:
        """The unsaved sheet without its lapsed decisions. A tab that adds to a decision starts from this."""
        return reduce(without, self.lapsed_decisions(), self.sheet) if self.sheet else None

    def as_it_is_now(self, shown: LogOwner) -> LogOwner | None:
        """Return a log's owner from the unsaved sheet, which may be a click ahead of the screen."""
        return next((each for each in log_owners(self.in_force) if each.specimen == shown.specimen), None)

    def keeping(self, override: Override) -> Changes:
        """Return the change that makes a lapsed decision hold for the record as it is now."""
        return {("decided_on", override.about.name): made_on(override, self._hash_of)}

    def preview(self, sheet: Sheet | None, changed: bool) -> Result | None:
        """Return the result that the test would have with this sheet."""
        if sheet is None:
            return None
        if not changed and sheet == self.test.sheet:
            return self.saved_result
        try:
            return self.lab.trying(replace(self.test, sheet_file=self.sheet_file), sheet, self.logs)
        except Exception as error:  # a bug here must not cost the person what they have typed
            self._preview_faults = [finding("crashed.worker", reason=crash_reason(error))]
            return None

    def inputs(self, sheet: Sheet) -> Inputs:
        """Return the files that this sheet names."""
        test = with_sheet(replace(self.test, sheet_file=self.sheet_file), sheet, self.lab.files)
        return inputs_of(test, self.lab.folder.raw)

    def open_log(self, sheet: Sheet, owner: LogOwner, name: str) -> OpenLog:
        """Read one of the logs that this sheet names. Raises InputError if it cannot be read."""
        return open_log(self.lab, self.test, sheet, owner, name, self._viewed_logs)

    def find_in(self, lab: Lab) -> None:
        """Find the test again by its place, since its id may have changed. One that has gone stays as last known."""
        tests = lab.snapshot.linker.tests.values()
        same = [test for test in tests if test.sheet_file == self.sheet_file]
        if not same and self.test.sheet_file is None:
            same = [test for test in tests if test.folder == self.test.folder]
        if same:
            self.saved_result = lab.result(same[0].id)
            self.lab = lab.snapshot

    def take_merged(self, typed: Typed) -> None:
        """Take values that were merged with the saved ones, as one step to undo. Each decision keeps its record."""
        with suppress(InputError):
            for path, note in notes_after_merging(self._parsed(typed), self.pending.saved, self._hash_of).items():
                typed = with_value(typed, path, note) or {}
        self.pending.change({(): typed})

    def take_latest(self, latest: SavedSheet, settle: Settle = keep_mine) -> None:
        """Make the unsaved changes again, on the sheet as someone else has saved it."""
        if self.pending.is_edited:
            typed = merged(self.pending.start, self.typed, latest.typed, settle)
            self.pending.start_again(latest.typed)
            self.take_merged(typed)
        else:
            self.pending.start_again(latest.typed, latest.typed or self.typed)
        self.opened = latest

    def take_written(self, written: SavedSheet, typed: Typed) -> None:
        """Go on from a sheet that has just been saved with the values `typed`. What was typed since stays unsaved."""
        self.opened = written
        self.draft = Draft()
        self.pending.take_written(typed, written.typed)
