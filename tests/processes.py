"""Waiting for other processes."""

import time
from contextlib import suppress

import psutil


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
