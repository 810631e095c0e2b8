"""Starting Prefect's server when its database is damaged, or it fails for another cause."""

import os
import sys

import pytest

from kabelab.disk.lab_folder import CannotRun
from kabelab_flows.runtime import prefect_server

# Stands for Prefect's server: it reads its database, and then listens until its input is closed.
SMALL_SERVER = """
import os, socket, sqlite3, sys
{fault}
sqlite3.connect(os.environ["PREFECT_HOME"] + "/prefect.db").execute("create table if not exists runs (name)")
with socket.create_server(("127.0.0.1", int(sys.argv[1]))):
    sys.stdin.read()
"""


@pytest.fixture
def database(tmp_path, monkeypatch):
    monkeypatch.setattr(os, "environ", os.environ | {"KABELAB_HOME": str(tmp_path)})  # a copy, for `embedded` to change
    prefect_server.home().mkdir()
    path = prefect_server.home() / "prefect.db"
    path.write_text("the history of runs")
    return path


def test_a_damaged_database_is_set_aside(database, monkeypatch):
    monkeypatch.setattr(prefect_server, "COMMAND", [sys.executable, "-c", SMALL_SERVER.format(fault="")])
    with prefect_server.embedded() as ready:
        ready()
    assert database.with_name("damaged-prefect.db").read_text() == "the history of runs"


@pytest.mark.parametrize(
    ("fault", "reason"),
    [
        ("import nothing_installed", "No module named"),
        ("raise sqlite3.OperationalError('database is locked')", "database is locked"),
        ("os._exit(9)", "exit code 9"),
    ],
)
def test_a_server_that_fails_for_another_cause_says_so_and_keeps_its_database(database, monkeypatch, fault, reason):
    monkeypatch.setattr(prefect_server, "COMMAND", [sys.executable, "-c", SMALL_SERVER.format(fault=fault)])
    with pytest.raises(CannotRun, match=reason), prefect_server.embedded() as ready:
        ready()
    assert database.read_text() == "the history of runs"
