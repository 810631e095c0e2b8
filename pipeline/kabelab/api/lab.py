"""A lab opened from Python. It reads raw/ and what the store still holds, and writes nothing."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from functools import partial
from os import PathLike
from pathlib import Path
from typing import Any

import pandas as pd

from kabelab.api.comparison import Comparison
from kabelab.api.result import Result
from kabelab.api.wall_design import design_from
from kabelab.disk.lab_folder import CannotRun, LabFolder, Listing, readable, scan
from kabelab.inputs.records.named_files import LogCache
from kabelab.kinds import parse_sheet
from kabelab.kinds.found_test import Test
from kabelab.output.exhibits import Exhibits
from kabelab.output.words import Words
from kabelab.sheet_files.read_sheet import read_settings, read_typed
from kabelab.steps.discover.file_hashes import FileHashes, as_known, hash_files
from kabelab.steps.discover.find_tests import RawFiles, discover, with_sheet_in_force
from kabelab.steps.discover.saved_drafts import with_drafts_in_place
from kabelab.steps.link.linked_lab import LinkedLab, cache_of, link_lab
from kabelab.steps.link.linker import Linker
from kabelab.steps.link.series_views import by_series
from kabelab.steps.reduce.reduction import in_memory, reduce_all, reduce_test
from kabelab.steps.whole_run import held_back
from kabelab.store import reduced_tests
from kabelab.store.lab_cache import LabCache, load_cache
from kabelab.store.run_state import inputs_fingerprint, load_state
from kabelab.studies.design.questions import Design
from kabelab.studies.series.view import SeriesChoices
from kabelab_schemas.results.table import SideName
from kabelab_schemas.sheets import LabSettings
from kabelab_schemas.sheets.common import Sheet
from kabelab_schemas.sheets.typed import with_changes


@dataclass(frozen=True)
class PreviewBasis:
    """An opened lab at one moment, for previews and the app. A later refresh of the lab does not change it."""

    folder: LabFolder
    settings: LabSettings
    files: RawFiles
    hashes: FileHashes
    entries: dict[str, str]  # by id: where each test is, or would be, in the store
    linked: LinkedLab

    @property
    def linker(self) -> Linker:
        return self.linked.linker

    def trying(self, test: Test, sheet: Sheet, logs: LogCache) -> Result:
        """The result that a test would have with this sheet."""
        changed = with_sheet_in_force(test, sheet, self.files, self.folder.raw)
        reduced = reduce_test(changed, self.folder.raw, logs)
        linked = self.linker.replacing(changed, reduced).linked(test.id)
        return Result(linked, lambda: reduced.exhibits, Words(self.settings.language))


def _read(
    folder: LabFolder, cache: LabCache, known_hashes: FileHashes, arriving: Sequence[str] = ()
) -> tuple[PreviewBasis, LabCache]:
    try:
        listing = scan(folder.raw)
        settings = read_settings(folder)
    except CannotRun as error:
        raise ValueError(Words()(error.key, **error.values)) from None
    state = load_state(folder)
    known = state.hashes | as_known(known_hashes)
    tests = [held_back(test, arriving) for test in discover(folder.raw, listing, settings, cache.sheets, known)]
    tests = with_drafts_in_place(folder, tests)
    hashes = hash_files(folder.raw, tests, listing, known)
    reductions = reduce_all(folder, tests, hashes, state, cache.reduced, in_memory)
    linked = link_lab(tests, reductions.results, settings.language, cache.links, cache.frames)
    basis = PreviewBasis(folder, settings, RawFiles(listing, known), hashes, reductions.entries, linked)
    return basis, cache_of(linked, reductions.results, reductions.entries)


class Lab:
    """The lab as it was when it was opened, or last refreshed.

    `snapshot` serves the rest of kabelab, and may change with any release.
    """

    def __init__(self, path: str | PathLike[str]) -> None:
        folder = LabFolder(Path(path).absolute())
        self.snapshot, self._cache = _read(folder, load_cache(folder), {})
        self._logs = LogCache()

    def refresh(self, arriving: Sequence[str] = ()) -> None:
        """Read the folder again. Only what has changed is computed.

        Args:
            arriving: Paths within raw/ of files that are still being written. Their tests wait, as in a run.
        """
        self.snapshot, self._cache = _read(self.snapshot.folder, self._cache, self.snapshot.hashes, arriving)
        self._logs = LogCache()

    @property
    def ids(self) -> list[str]:
        """The id of every test, in order of date."""
        return list(self.snapshot.linker.tests)

    def table(self, name: str) -> pd.DataFrame:
        """A validated table, as in processed/tables/. Raises ValueError if there is none of that name."""
        tables = self.snapshot.linked.tables
        if name not in tables:
            raise ValueError(f"there is no table {name!r}, but these: {', '.join(tables)}")
        return tables[name].copy()

    def _test(self, test_id: str) -> Test:
        tests = self.snapshot.linker.tests
        name = readable(test_id)
        test = tests.get(name) or next((each for each in tests.values() if f"{each.name}@{each.date}" == name), None)
        if test is None:
            raise ValueError(f"no test is named {test_id!r}; `ids` lists them")
        return test

    def _exhibits(self, test: Test) -> Exhibits:
        entry = self.snapshot.entries.get(test.id)
        kept = reduced_tests.load_exhibits(self.snapshot.folder.processed / entry) if entry else None
        return kept or reduce_test(test, self.snapshot.folder.raw).exhibits

    def result(self, test_id: str) -> Result:
        """A test's result, by its id or as "name@date". Raises ValueError if there is no such test."""
        test = self._test(test_id)
        linked = self.snapshot.linker.linked(test.id)
        return Result(linked, partial(self._exhibits, test), Words(self.snapshot.settings.language))

    def preview(self, test_id: str, /, **keys: Any) -> Result:
        """The result that a test would have with these keys of its sheet changed. Nothing is written.

        Args:
            test_id: As for `result`.
            **keys: As in the sheet. A dict changes only the keys that it names, and None takes a key out.

        Raises:
            InputError: If the changed sheet is not valid.
        """
        test = self._test(test_id)
        return self.snapshot.trying(test, self._sheet_with(test, keys), self._logs)

    def design(self, test_id: str, /, model: str | None = None, **keys: Any) -> Design:
        """A wall's model with its soils, whose inputs can be varied and solved for. Nothing is written.

        Args:
            test_id: As for `result`.
            model: The model's name, where the wall has several. Default: its first.
            **keys: As for `preview`. A multiplier needs `length_mm` in mm and `loading`, if the sheet lacks them.
                The model's widths follow a `length_mm` that is given here.

        Raises:
            ValueError: If the test has no such model, or a soil that it names is missing.
        """
        test = self._test(test_id)
        return design_from(self.snapshot.linker, test, self._sheet_with(test, keys), model, resized="length_mm" in keys)

    def _sheet_with(self, test: Test, keys: dict[str, Any]) -> Sheet:
        if test.sheet_file is None:
            raise ValueError(f"{test.id} has no sheet yet")
        shown = readable(test.sheet_file)
        typed = with_changes(read_typed(self.snapshot.folder.raw / test.sheet_file, shown), keys)
        return parse_sheet(typed, shown, self.snapshot.settings.defaults)

    def compare(
        self,
        tests: str | Sequence[str],
        *,
        per_metre: bool = False,
        with_frame: bool = False,
        side: SideName | None = None,
        group_by: str | None = None,
        result: str | None = None,
        variable: str | None = None,
        where: Mapping[str, float | str] | None = None,
    ) -> Comparison:
        """The figures of a series' page, for a whole series or for any tests.

        Args:
            tests: A series' name, or a list of tests as for `result`. A figure holds the curves of the last 20.
            per_metre: Whether walls' loads and stiffnesses are divided by their lengths [m].
            with_frame: Whether walls are shown as tested, before their bare frames are subtracted.
            side: "positive" or "negative". By default, each test's evaluated side.
            group_by: What shares a colour: "replicates", "series", "coat", a variable's name, or "together".
            result: The one result to draw against variables, such as "p_y_kn". By default, the usual ones.
            variable: The one variable to draw results against. By default, the first three that vary.
            where: Keeps only the tests whose variables have these values, such as {"fibre": "bamboo"}.

        Raises:
            ValueError: If a name is unknown. The message lists those that are known.
        """
        if isinstance(tests, str):
            series = by_series(self.snapshot.linked.tests)
            if tests not in series:
                raise ValueError(f"there is no series {tests!r}, but these: {', '.join(series)}")
            linked = series[tests]
        else:
            ids = dict.fromkeys(self._test(name).id for name in tests)
            linked = [self.snapshot.linker.linked(name) for name in ids]
        choices = SeriesChoices(
            per_metre=per_metre, with_frame=with_frame, side=side, group_by=group_by, result=result, variable=variable
        )
        return Comparison(linked, choices, Words(self.snapshot.settings.language), where or {})

    def __repr__(self) -> str:
        return f"Lab({str(self.snapshot.folder.root)!r}, tests={len(self.ids)})"

    def _repr_html_(self) -> str:
        return self.table("tests").to_html(index=False, na_rep="", max_rows=30)


def digest_of_inputs(folder: LabFolder, listing: Listing) -> str:
    """Return a digest that changes with any input of a lab. Raises CannotRun if lab.toml cannot be read."""
    read_settings(folder)
    return inputs_fingerprint(folder, listing)


def digest_of_last_run(folder: LabFolder) -> str:
    """Return the digest of the inputs that processed/ is of. It is empty if the last run left something to do."""
    return load_state(folder).inputs


def open_lab(path: str | PathLike[str] = ".") -> Lab:
    """Open a lab, with the results that a run would give now. It need not have been run.

    Args:
        path: The folder that holds `raw/`.

    Raises:
        ValueError: If `raw/` cannot be read, or `lab.toml` is faulty.
    """
    return Lab(path)
