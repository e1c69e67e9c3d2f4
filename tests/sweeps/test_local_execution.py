import itertools
from contextlib import closing

import psutil
import pytest
from sweeps.jobs import run_job

from battherm.sweeping import Failed, map_each, run_each


def test_results_come_back_in_order():
    assert map_each(run_job, range(500)) == [n * n for n in range(500)]


def test_an_item_that_crashes_or_raises_costs_only_itself():
    found = map_each(run_job, [*range(50), "crash", "refuse", "print", None, *range(50)])
    assert found[:50] == found[54:] == [n * n for n in range(50)]
    assert "crashed" in found[50].reason
    assert found[51:53] == [Failed("The solver gave up."), 18]
    assert found[53].reason.startswith("TypeError")


def test_an_item_that_hangs_is_stopped():
    found = dict(run_each(run_job, enumerate([2, "hang", 3]), timeout=1))
    assert found == {0: 4, 1: Failed("It was stopped after 1 s without a result."), 2: 9}


def test_a_process_killed_from_outside_costs_nothing(tmp_path):
    assert map_each(run_job, [1, ("die once", str(tmp_path / "died")), 3]) == [1, "survived", 9]
    assert (tmp_path / "died").exists()


def test_a_process_that_leaks_is_replaced(monkeypatch):
    monkeypatch.setenv("BATTHERM_WORKERS", "1")
    first, leaker, later = map_each(run_job, ["pid", "leak", "pid"])
    assert first == leaker != later


def test_items_are_taken_as_needed_and_stopping_ends_the_processes():
    counter = itertools.count()
    with closing(run_each(run_job, ((n, "pid") for n in counter))) as results:
        processes = {pid for _, pid in itertools.islice(results, 3000)}
    assert next(counter) < 4500
    assert not any(map(psutil.pid_exists, processes))


def test_a_bad_worker_count_is_refused(monkeypatch):
    monkeypatch.setenv("BATTHERM_WORKERS", "0")
    with pytest.raises(Exception, match="BATTHERM_WORKERS is '0'"):
        map_each(run_job, [1])
