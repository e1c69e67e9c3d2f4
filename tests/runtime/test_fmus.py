"""The loop, the archive and the cache, with sound and unsound FMUs."""

import subprocess
import sys
import zipfile

import numpy as np
import pytest
from foreign_fmus import heater_fmu

from battherm.compilers import cache
from battherm.errors import InputError
from battherm.model import Model
from battherm.runtime import SimulationError, Stop, archive, load

TIME = np.arange(4.0)


@pytest.fixture(scope="module")
def heater(tmp_path_factory):
    return Model(heater_fmu(tmp_path_factory.mktemp("foreign")))


def test_a_stop_is_found_between_rows():
    with Model("TwoResistorCell").start({}) as run:
        trace = run.advance(
            np.array([0, 500.0, 1e4]), {"Q_extra": 1.0}, ["T_core"], [Stop("T_core", 301.15, True)]
        )
    assert trace.time == pytest.approx([0, 500, -272 * 5.171 * np.log(1 - 3 / 5.171)], abs=1e-4)
    assert trace.stopped.level == 301.15


def test_a_value_that_the_fmu_would_ignore_or_cannot_use_is_an_error():
    cell = Model("TwoResistorCell")
    with pytest.raises(InputError, match="Did you mean 'Rcond'"):
        cell.simulate(TIME, {}, Rcnod=1.0)
    with pytest.raises(SimulationError, match="at 2 s: current is not a finite number"):
        cell.simulate(TIME, {"current": np.array([0, 1, np.nan, 0])})
    with pytest.raises(InputError, match="never fall"):
        cell.simulate(TIME[::-1], {})


def test_another_tool_s_fmu_runs(heater):
    found = heater.with_values({"gain": 2}).simulate(TIME, {"T": np.array([300.0, 305, 309, 0])})
    assert found["heat"].tolist() == [0, 20, 10, 2]


@pytest.mark.parametrize(("fault", "words"), [("crash", "Heater.fmu crashed"), ("hang", "Heater.fmu hangs")])
def test_a_crash_or_a_hang_is_an_error_that_names_the_fmu(heater, monkeypatch, fault, words):
    assert heater.simulate(TIME, {})["heat"][-1] == 10
    with monkeypatch.context() as patch, pytest.raises(SimulationError, match=words):
        patch.setenv("BATTHERM_FMU_TIMEOUT", "3" if fault == "hang" else "")
        heater.with_values({fault: True}).simulate(TIME, {})
    assert heater.simulate(TIME, {})["heat"][-1] == 10


@pytest.mark.parametrize(
    "name", ["../outside.txt", "/outside.txt", "a\\..\\..\\outside.txt", "C:outside.txt"]
)
def test_an_archive_cannot_unpack_outside_its_folder(tmp_path, name):
    with zipfile.ZipFile(tmp_path / "a.fmu", "w") as file:
        file.writestr(name, "text")
    with pytest.raises(InputError, match="points outside"):
        load(tmp_path / "a.fmu")


def test_an_archive_that_is_too_large_or_none_is_refused(tmp_path, monkeypatch):
    monkeypatch.setattr(archive, "LARGEST_CONTENT", 10)
    with zipfile.ZipFile(tmp_path / "large.fmu", "w") as file:
        file.writestr("a", "more than ten bytes")
    (tmp_path / "text.fmu").write_text("no archive")
    for name, words in (
        ("large", "unpacks to over"),
        ("text", "is not an FMU"),
        ("missing", "cannot be read"),
    ):
        with pytest.raises(InputError, match=words):
            load(tmp_path / f"{name}.fmu")


def test_a_cache_entry_is_made_once_survives_a_failed_write_and_is_mended(tmp_path, monkeypatch):
    monkeypatch.setenv("BATTHERM_CACHE", str(tmp_path))

    def interrupted(target):
        target.write_text("half")
        raise KeyboardInterrupt

    with pytest.raises(KeyboardInterrupt):
        cache.entry("key", "file", interrupted)
    entry = cache.entry("key", "file", lambda target: target.write_text("whole"))
    assert cache.entry("key", "file", interrupted).read_text() == "whole"
    entry.write_text("damaged")
    assert cache.entry("key", "file", lambda target: target.write_text("again")).read_text() == "again"


def test_two_processes_share_one_build(tmp_path, monkeypatch):
    monkeypatch.setenv("BATTHERM_CACHE", str(tmp_path))
    script = """
import time
from battherm.compilers import cache
def write(target):
    print("built"); time.sleep(1); target.write_text("whole")
assert cache.entry("key", "file", write).read_text() == "whole"
"""
    runs = [
        subprocess.Popen([sys.executable, "-c", script], stdout=subprocess.PIPE, text=True) for _ in range(2)
    ]
    assert sorted((run.communicate()[0].strip(), run.returncode) for run in runs) == [("", 0), ("built", 0)]
