"""Writing files as Windows allows: not over one that is open, and not by a long path."""

import errno
import os
from contextlib import ExitStack, contextmanager
from pathlib import Path

import pytest

from kabelab.disk import atomic_write, long_paths
from kabelab.disk.atomic_write import write


@pytest.fixture
def hold_open(monkeypatch):
    """As Excel does. Where the system would still let the file be replaced, that is refused here."""
    held = []

    def unless_held(action):
        def guarded(*paths, **options):
            if Path(paths[-1]) in held:
                raise PermissionError(errno.EACCES, "Access is denied")
            action(*paths, **options)

        return guarded

    @contextmanager
    def holding(path):
        with path.open("rb"):
            held.append(path)
            yield
            held.remove(path)

    monkeypatch.setattr(atomic_write, "PAUSES_S", ())
    if os.name != "nt":
        monkeypatch.setattr(os, "replace", unless_held(os.replace))
        monkeypatch.setattr(os, "unlink", unless_held(os.unlink))
    return holding


def test_a_table_goes_beside_every_copy_that_is_open(tmp_path, hold_open):
    table = tmp_path / "walls.csv"
    with ExitStack() as excel:
        for content in (b"1", b"2", b"3"):
            excel.enter_context(hold_open(write(table, content)))
        assert write(table, b"3") == tmp_path / "walls.new2.csv"
    there = {path.name: path.read_bytes() for path in tmp_path.iterdir()}
    assert there == {"walls.csv": b"1", "walls.new.csv": b"2", "walls.new2.csv": b"3"}


@pytest.mark.slow
@pytest.mark.usefixtures("blank_figures")
def test_a_run_goes_on_with_a_table_and_its_copy_open_and_later_removes_the_copies(lab, hold_open):
    def run_with(strength):
        lab.add("soil", dict(kind="compression", measured=dict(sigma_u_mpa=strength)))
        return lab.run()

    tables = lab.processed / "tables"
    run_with(0.5)
    with hold_open(tables / "soils.csv"):
        run_with(0.625)
        with hold_open(tables / "soils.new.csv"):
            assert run_with(0.75)["held_open"] == {"tables/soils.csv": "tables/soils.new2.csv"}
    lab.run()
    assert b"0.75" in lab.table_bytes()["soils.csv"]
    assert list(tables.glob("*.new*")) == []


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
