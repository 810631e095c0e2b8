"""Running the `kabelab` command, and waiting for other processes."""

import subprocess
import sys
import time
from contextlib import suppress

import psutil
from typer.testing import CliRunner


def wait_for(condition):
    deadline = time.monotonic() + 240
    while not (met := condition()):
        assert time.monotonic() < deadline, "timed out"
        time.sleep(0.5)
    return met


def survivors(processes):
    def is_alive(process):
        with suppress(psutil.NoSuchProcess):
            return process.is_running() and process.status() != psutil.STATUS_ZOMBIE

    deadline = time.monotonic() + 30
    while any(map(is_alive, processes)) and time.monotonic() < deadline:
        time.sleep(0.2)
    return list(filter(is_alive, processes))


def prefect_servers(pid):
    """The servers that this process has started, at any depth."""
    servers = []
    for child in psutil.Process(pid).children(recursive=True):
        with suppress(psutil.NoSuchProcess):  # another child may end meanwhile
            if "kabelab_flows.runtime.server_process" in child.cmdline():
                servers.append(child)
    return servers


COMMAND = [sys.executable, "-m", "kabelab_flows"]


def kabelab(*args, expect=0):
    done = subprocess.run([*COMMAND, *map(str, args)], capture_output=True, encoding="utf-8", timeout=400)
    assert "Traceback" not in done.stdout + done.stderr, done.stderr
    assert done.returncode == expect, done.stdout + done.stderr
    return done


def kabelab_here(*args, expect=0):
    """The command in this process, which saves the seconds of its imports. For what needs no Prefect."""
    from kabelab_flows.commands.cli import app

    done = CliRunner().invoke(app, list(map(str, args)), catch_exceptions=False)
    assert done.exit_code == expect, done.output
    return done
