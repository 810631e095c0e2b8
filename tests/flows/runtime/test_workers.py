"""Worker processes: a job that crashes or hangs fails alone."""

import os
import time
from concurrent.futures import ThreadPoolExecutor
from contextlib import closing

import pytest

from kabelab_flows.runtime.workers import STOPPED, LocalWorkers

pytestmark = pytest.mark.slow


def test_a_job_that_crashes_or_hangs_fails_alone():
    with closing(LocalWorkers(1, timeout_s=2)) as workers:
        died, raised, hung, sound = [workers(*job) for job in ((os._exit, 3), (int, "x"), (time.sleep, 60), (abs, -1))]
    assert [each.lost_worker for each in (died, raised, hung)] == [True, False, False]
    assert "Traceback" in raised.traceback and hung.reason == "no result after 2 s" and sound == 1


def test_closing_the_workers_does_not_wait_for_a_job():
    workers = LocalWorkers(1)
    with ThreadPoolExecutor() as threads:
        assert workers(abs, -1) == 1
        endless = threads.submit(workers, time.sleep, 600)
        workers.close()
    assert endless.result() == workers(abs, -1) == STOPPED
