"""A real `dask scheduler` and two `dask worker` processes on loopback, with caches of their own."""

import json
import os
import socket
import subprocess
import sys
import time
from contextlib import suppress
from functools import partial

import psutil
import pytest
from sweeps.jobs import fmu_in_use, run_job

from battherm.errors import InputError
from battherm.model import Model
from battherm.scenario.runner import run
from battherm.sweeping import map_each

distributed = pytest.importorskip("distributed", reason="needs the cluster extra")


@pytest.fixture(scope="module")
def folder(tmp_path_factory):
    return tmp_path_factory.mktemp("cluster")


@pytest.fixture(scope="module")
def address(folder):
    started = []

    def start(name, *arguments):
        local = ["--host", "127.0.0.1", "--no-dashboard", "--dashboard-address", "127.0.0.1:0"]
        own = {"BATTHERM_CACHE": str(folder / name), "PYTHONPATH": os.pathsep.join(filter(None, sys.path))}
        with (folder / f"{name}.log").open("w") as log:
            command = [sys.executable, "-m", "dask", *arguments, *local]
            started.append(psutil.Popen(command, cwd=folder, env=os.environ | own, stderr=log))

    try:
        start("scheduler", "scheduler", "--port", "0", "--scheduler-file", "scheduler.json")
        found = None
        while found is None:
            assert started[0].poll() is None, (folder / "scheduler.log").read_text()
            time.sleep(0.1)
            with suppress(OSError, ValueError):
                found = json.loads((folder / "scheduler.json").read_text())["address"]
        for name in ("first", "second"):
            start(name, "worker", found, "--nthreads", "1", "--local-directory", str(folder))
        with distributed.Client(found, set_as_default=False) as client:
            client.wait_for_workers(2, timeout=120)
        yield found
    finally:
        for process in started:
            with suppress(psutil.Error):
                for each in [process, *process.children(recursive=True)]:
                    each.kill()
            process.wait()


def test_results_are_the_same_as_on_this_machine(address, scenario, tmp_path):
    path = scenario("latin_hypercube: {h: {from: 1 W/(m2.K), to: 9 W/(m2.K)}}, samples: 300, seed: 7")
    run(path, tmp_path / "here")
    command = ["-m", "battherm", "run", path, "--out", tmp_path / "there", "--scheduler", address]
    subprocess.run([sys.executable, *command], check=True)
    for name in ("sweep.csv", "sweep.bands.csv", "results.json"):
        assert (tmp_path / "there" / name).read_bytes() == (tmp_path / "here" / name).read_bytes()


def test_each_worker_uses_its_own_single_copy_of_the_fmu(address, folder):
    model = Model("LumpedCell")
    used = set(map_each(partial(fmu_in_use, model), range(50), scheduler=address))
    copies = [copy for copy in folder.rglob("*.fmu") if copy.read_bytes() == model.fmu_path().read_bytes()]
    assert sorted(copy.relative_to(folder).parts[0] for copy in copies) == ["first", "second"]
    assert used <= set(map(str, copies))
    assert not list(folder.rglob("interface"))  # no worker has read the Modelica


def test_a_crash_costs_its_item_and_a_killed_worker_costs_none(address, tmp_path):
    orders = [*range(30), "crash", ("kill the worker once", str(tmp_path / "killed")), *range(30)]
    found = map_each(run_job, orders, scheduler=address)
    assert (tmp_path / "killed").exists()
    assert found[:30] == found[32:] == [n * n for n in range(30)]
    assert "crashed" in found[30].reason
    assert found[31] == "survived"
    with distributed.Client(address, set_as_default=False) as client:
        plugins = client.run_on_scheduler(lambda dask_scheduler: list(dask_scheduler.worker_plugins))
    assert not [name for name in plugins if name.startswith("battherm")]


def test_an_address_where_no_scheduler_listens_is_bad_input(monkeypatch):
    monkeypatch.setattr("battherm.sweeping.cluster._CONNECT_TIMEOUT", 0.5)
    with socket.socket() as unanswered:
        unanswered.bind(("127.0.0.1", 0))
        with pytest.raises(InputError, match="no Dask scheduler answers there"):
            map_each(run_job, [1], scheduler=f"tcp://127.0.0.1:{unanswered.getsockname()[1]}")


def test_a_fit_from_many_starts_runs_there_and_finds_the_same(address, tmp_path):
    (tmp_path / "fit.yaml").write_text(
        "version: 1\nmodel: LumpedCell\nsteps:\n  - fit:\n      estimate: [cp, h]\n      starts: 4\n"
        "      rig: {parameters: {h: 9 W/(m2.K)}, noise: 0.02 K, protocol: [{heat: 5 W, for: 30 min}]}\n"
    )
    with (
        distributed.Client(address, set_as_default=False) as client,
        distributed.get_task_stream(client) as stream,
    ):
        there = run(tmp_path / "fit.yaml", tmp_path / "there", scheduler=address)
    assert stream.data
    assert there.parameters["h"] == run(tmp_path / "fit.yaml", tmp_path / "here").parameters["h"]
    assert there.parameters["h"].value == pytest.approx(9, rel=0.01)
