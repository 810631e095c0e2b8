"""The numbers of each test and set, by name, as a run keeps them for the next."""

import math
from collections.abc import Mapping
from typing import Any

from kabelab.disk.lab_folder import readable
from kabelab.kinds.linked_test import LinkedSet, LinkedTest
from kabelab.output.run_history import BETWEEN_PARTS, Snapshot
from kabelab.store.run_state import product_fingerprint
from kabelab_schemas.results.table import Rows, Table
from kabelab_schemas.sheets.common import Sheet
from kabelab_schemas.sheets.wall.sheet import WallSheet
from kabelab_schemas.text.terms import one_in

# Cycles are as long as curves, and move with the values that are kept. Estimates have names of their own, and ratios
# follow from them. Mixes and variables are typed, and are no results.
_NOT_KEPT = ("cycles", "joint_cycles", "estimates", "ratios", "mixes", "variables")
_CRACK_KEY = ("photo", "panel", "face")


def _numbers(row: object) -> dict[str, float]:
    return {name: value for name, value in vars(row).items() if _is_number(value)} if row else {}


def _is_number(value: object) -> bool:
    return isinstance(value, float | int) and not isinstance(value, bool)


def _naming_columns(table: Table[Any]) -> tuple[str, ...] | None:
    """The columns that tell a table's rows apart. None for a curve, and for any other table that is not kept."""
    if table.name in _NOT_KEPT:
        return None
    return _CRACK_KEY if table.name == "cracks" else table.key


def _row_name(row: object, columns: tuple[str, ...]) -> list[str]:
    parts = []
    for column in columns:
        cell = getattr(row, column)
        if isinstance(cell, float):
            parts.append(one_in(cell) if column.endswith("_rad") else f"{cell:g}")
        elif cell is not None:
            parts.append(str(cell))
    return parts


def _cells(own: Rows[Any], main_row: object) -> dict[str, float]:
    columns = _naming_columns(own.table)
    if columns is None:
        return {}
    cells = {}
    for row in own.rows:
        if row is main_row:  # a wall's evaluated side is in two tables
            continue
        row_name = _row_name(row, columns)
        for column, value in _numbers(row).items():
            if column not in columns:
                cells[BETWEEN_PARTS.join([own.table.name, column, *row_name])] = value
    return cells


def values_of_test(linked: LinkedTest) -> dict[str, float]:
    """Gather a test's row, its estimates, and its other tables but for curves, named as `run_history` says."""
    if linked.kind is None:
        return {}
    main_row = linked.values
    values = _numbers(main_row) | dict(linked.kind.watched(linked.result))
    for model in linked.kind.estimates(linked.result):
        values |= {f"{model.name}/{each.quantity}": each.value for each in model.values}
    for own in linked.rows[1:]:
        values |= _cells(own, main_row)
    return {name: value for name, value in values.items() if math.isfinite(value)}  # JSON holds no other


def _typed(sheet: Sheet, particulars: Mapping[str, float | str | None]) -> dict[str, float]:
    numbers: dict[str, float] = {key: value for key, value in particulars.items() if isinstance(value, int | float)}
    for name, value in sheet.all_variables.items():
        if isinstance(value, str):  # a word is kept in the name, so that it vanishes when it is changed
            numbers[BETWEEN_PARTS.join(["variables", "text", f"{name}: {value}"])] = 1
        else:
            numbers[BETWEEN_PARTS.join(["variables", "value", name])] = value
    for number, event in enumerate(sheet.events if isinstance(sheet, WallSheet) else [], 1):
        numbers[BETWEEN_PARTS.join(["events", "drift_rad", str(number)])] = event.drift
    return numbers


def snapshot_of_test(linked: LinkedTest, inputs: Mapping[str, str], page: str, old: Snapshot | None = None) -> Snapshot:
    """Record a test's numbers and inputs. The values of an `old` snapshot are reused if the test is the same."""
    test = linked.test
    if old and old.get("made_from") == linked.fingerprint and old["source"] == product_fingerprint():
        values = old["values"]
    else:
        values = values_of_test(linked)
    snapshot = Snapshot(
        values=values,
        made_from=linked.fingerprint,
        inputs=dict(inputs),
        uses=list(linked.uses),
        file=readable(test.sheet_file or ""),
        source=product_fingerprint(),
        sheet=test.sheet_print,
        page=page,
        date=test.date,
    )
    if test.sheet and linked.kind:
        snapshot["typed"] = _typed(test.sheet, linked.kind.particulars(test.sheet))
    if linked.status in ("failed", "waiting"):
        snapshot["trouble"] = linked.status
    return snapshot


def snapshot_of_set(linked: LinkedSet, page: str) -> Snapshot:
    """Record a set's numbers and members."""
    values = _numbers(linked.rated.row) if linked.rated else {}
    return Snapshot(values=values, inputs={}, uses=list(linked.ids), source=product_fingerprint(), sheet="", page=page)
