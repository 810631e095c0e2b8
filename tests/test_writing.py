"""Writing files as Windows allows: not over one that is open, and not by a long path."""

import errno
import os
from contextlib import ExitStack
from pathlib import Path

import pytest

from kabelab.lab import long_paths, writing
from kabelab.lab.writing import write


@pytest.fixture
def hold_open(monkeypatch):
    """As Excel does. Where the system would still let the file be replaced, that is refused here."""
    held = []
    replace = os.replace

    def unless_held(source, target):
        if Path(target) in held:
            raise PermissionError(errno.EACCES, "Access is denied")
        replace(source, target)

    monkeypatch.setattr(writing, "PAUSES_S", ())
    with ExitStack() as files:
        if os.name == "nt":
            yield lambda path: files.enter_context(path.open("rb"))
        else:
            monkeypatch.setattr(os, "replace", unless_held)
            yield held.append


def test_a_table_goes_beside_every_copy_that_is_open(tmp_path, hold_open):
    table = tmp_path / "walls.csv"
    for content in (b"1", b"2", b"3"):
        hold_open(write(table, content))
    assert write(table, b"3") == tmp_path / "walls.new2.csv"
    there = {path.name: path.read_bytes() for path in tmp_path.iterdir()}
    assert there == {"walls.csv": b"1", "walls.new.csv": b"2", "walls.new2.csv": b"3"}


def test_windows_not_finding_a_long_path_is_put_down_to_its_length(tmp_path, monkeypatch):
    def not_found(source, target):
        raise FileNotFoundError(errno.ENOENT, "The system cannot find the path specified", source, None, target)

    monkeypatch.setattr(long_paths, "LIMITS_PATHS", True)
    monkeypatch.setattr(os, "replace", not_found)
    with pytest.raises(OSError, match="too long for Windows"):
        write(tmp_path / ("x" * 250), b"1")
    with pytest.raises(FileNotFoundError):
        write(tmp_path / "short", b"1")
    assert list(tmp_path.iterdir()) == []
