import os
import time
from concurrent.futures import CancelledError
from functools import partial

import pytest

from pkreport.errors import ToolError
from pkreport.pipeline.workers import Workers


def test_one_job_stays_in_this_process():
    with Workers(1) as workers:
        assert workers.anywhere(os.getpid)() == os.getpid()


def test_two_jobs_are_this_process_and_one_other():
    with Workers(2) as workers:
        jobs = [workers.anywhere(os.getpid), workers.anywhere(os.getpid)]
        failing = workers.anywhere(int, "x")
        with pytest.raises(ValueError, match="'x'"):
            failing()
        assert [job() == os.getpid() for job in jobs] == [False, True]


def test_tasks_that_no_process_has_taken_can_be_dropped():
    with Workers(2) as workers:
        workers.anywhere(time.sleep, 600)
        waiting = workers.anywhere(os.getpid)
        workers.drop_waiting()
        with pytest.raises(CancelledError):
            waiting()


def test_a_dead_process_is_an_error_after_which_work_can_go_on():
    with Workers(2) as workers:
        with pytest.raises(ToolError, match="--jobs 1"):
            workers.anywhere(os._exit, 1)()
        assert workers.anywhere(os.getpid)() != os.getpid()
        assert dict(workers.side_by_side([partial(os._exit, 1)], str)) == {0: None}
        tasks = [partial(pow, 2, power) for power in range(3)]
        assert dict(workers.side_by_side(tasks, str)) == {0: 1, 1: 2, 2: 4}
