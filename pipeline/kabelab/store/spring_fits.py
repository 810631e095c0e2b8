"""Fitted springs in the store. Each has a file of its own, which outlasts the reduced test that it was fitted for."""

from collections.abc import Iterable
from pathlib import Path
from typing import Any

from kabelab.disk.atomic_write import write
from kabelab.disk.lab_folder import LabFolder
from kabelab.kinds.kind import Reduced
from kabelab.methods.springs.fit_record import SpringFit, file_content


def _fit_of(reduced: Reduced[Any]) -> SpringFit | None:
    return getattr(reduced.result, "spring", None)


def keep_fit(store: Path, reduced: Reduced[Any]) -> None:
    fit = _fit_of(reduced)
    if fit and reduced.exhibits.spring:
        write(store / fit.kept_as, file_content(fit, reduced.exhibits.spring))


def fits_in_use(lab: LabFolder, results: Iterable[Reduced[Any]]) -> list[str]:
    """Their paths under processed/."""
    paths = [lab.store / fit.kept_as for fit in map(_fit_of, results) if fit]
    return [path.relative_to(lab.processed).as_posix() for path in paths if path.exists()]
