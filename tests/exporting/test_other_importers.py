"""Exported FMUs in importers other than our own loop."""

import os
import shutil
import subprocess
import sys
import zipfile
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path

import fmpy
import numpy as np
import pytest

from battherm.compilers.toolchain import package_folder

HOST = Path(__file__).with_name("host.c")
HEADERS = package_folder("fmpy") / "c-code"
WINE = shutil.which("wine64") or shutil.which("wine") or shutil.which("wine64", path="/usr/lib/wine")


def thermostat_cycle(time, watts=40.0):
    """The pack's three zones are alike, so it is one node that switches between 1.5 and 15 W/K."""
    temperature, start, fan, expected = 298.15, 0.0, False, np.empty(len(time))
    while start <= time[-1]:
        conductance, level = (15, 301) if fan else (1.5, 303)
        final, constant = 298.15 + watts / conductance, 5000 / conductance
        later = time >= start
        expected[later] = final + (temperature - final) * np.exp((start - time[later]) / constant)
        start += constant * np.log((temperature - final) / (level - final))
        temperature, fan = level, not fan
    return expected


@pytest.mark.parametrize("fmi", [2, 3])
@pytest.mark.parametrize(
    ("kind", "step"), [("CoSimulation", 1), ("CoSimulation", 3600), ("ModelExchange", 100)]
)
def test_fmpy_sees_the_thermostat_switch_at_the_right_instants(exported, fmi, kind, step):
    rows = fmpy.simulate_fmu(
        exported[fmi], fmi_type=kind, start_values={"Q_extra": 40}, stop_time=7200, output_interval=step,
        relative_tolerance=1e-10 if kind == "ModelExchange" else None,
    )  # fmt: skip
    np.testing.assert_allclose(rows["T_max"], thermostat_cycle(rows["time"]), atol=2e-3)


def test_libcosim_runs_it(exported, tmp_path):
    pytest.importorskip("libcosimpy")
    references = {v.name: v.valueReference for v in fmpy.read_model_description(exported[2]).modelVariables}
    shutil.copy(exported[2], tmp_path / "pack.fmu")
    script = f"""
from libcosimpy.CosimExecution import CosimExecution
from libcosimpy.CosimObserver import CosimObserver
from libcosimpy.CosimSlave import CosimLocalSlave
execution = CosimExecution.from_step_size(10**10)
slave = execution.add_local_slave(CosimLocalSlave("pack.fmu", "pack"))
observer = CosimObserver.create_last_value()
execution.add_observer(observer)
execution.real_initial_value(slave, {references["Q_extra"]}, 40.0)
execution.step(720)
with open("result", "w") as file:
    print(observer.last_real_values(slave, [{references["T_max"]}])[0], file=file)
"""
    output([sys.executable, "-c", script], tmp_path)
    assert float((tmp_path / "result").read_text()) == pytest.approx(at_two_hours(), abs=2e-3)


@pytest.mark.skipif(not shutil.which("gcc"), reason="needs gcc for its sanitizers")
def test_the_sources_are_clean_under_sanitizers_over_100000_instances(exported, tmp_path):
    flags = ["-std=c99", "-O1", "-fsanitize=address,undefined", "-fno-sanitize-recover=all", "-I", HEADERS]
    output(
        ["gcc", *flags, *unpacked(exported[2], tmp_path), HOST, "sources/fmi2.c", "-lm", "-o", "host"],
        tmp_path,
    )
    # The host counts the bytes itself; the leak checker cannot run in every container.
    found = output([tmp_path / "host"], tmp_path, ASAN_OPTIONS="detect_leaks=0")
    assert float(found) == pytest.approx(at_two_hours(), abs=2e-3)


@pytest.mark.skipif(not WINE, reason="needs Wine")
def test_the_windows_binary_gives_what_the_linux_one_gives(exported, pack, tmp_path):
    defines = unpacked(exported[2], tmp_path)
    shutil.copy(tmp_path / "binaries" / "win64" / "ZonePack.dll", tmp_path)
    used = {
        word
        for word in HOST.read_text().replace("(", "( ").replace("!", " ").split()
        if word.startswith("fmi2") and word.endswith("(")
    }
    zig = [sys.executable, "-m", "ziglang"]
    for library, names in (
        ("ZonePack", [word[:-1] for word in used]),
        ("msvcrt", ["printf", "exit", "memset"]),
    ):
        (tmp_path / f"{library}.def").write_text("\n".join([f"LIBRARY {library}.dll", "EXPORTS", *names]))
        output(
            [*zig, "dlltool", "-m", "i386:x86-64", "-d", f"{library}.def", "-l", f"{library}-imports.lib"],
            tmp_path,
        )
    headers = ["-I", HEADERS, "-isystem", package_folder("ziglang") / "lib/libc/include/any-windows-any"]
    libraries = [
        "ZonePack-imports.lib",
        "msvcrt-imports.lib",
        "-Wl,--entry,mainCRTStartup",
        "-Wl,--subsystem,console",
    ]
    output(
        [
            *zig,
            "cc",
            "-target",
            "x86_64-windows-gnu",
            "-O2",
            "-nostdlib",
            *headers,
            *defines,
            HOST,
            *libraries,
            "-o",
            "host.exe",
        ],
        tmp_path,
    )
    found = output([WINE, "host.exe"], tmp_path, WINEPREFIX=str(tmp_path / "wine"), WINEDEBUG="-all")
    on_linux = pack.simulate(600.0 * np.arange(13), {"Q_extra": 40.0}, ["T_max"])["T_max"][-1]
    assert float(found) == pytest.approx(on_linux, abs=1e-7)


@pytest.mark.parametrize("fmi", [2, 3])
def test_directional_derivatives_are_those_of_the_network(exported, fmi):
    description = fmpy.read_model_description(exported[fmi])
    references = {v.name: v.valueReference for v in description.modelVariables}
    fmu = fmpy.instantiate_fmu(fmpy.extract(exported[fmi]), description, "ModelExchange")
    fmu.enterInitializationMode()
    fmu.exitInitializationMode()
    unknowns = [references[name] for name in ("der(zone[1].T)", "der(zone[2].T)", "Q_lost")]
    found = fmu.getDirectionalDerivative(
        unknowns, [references["zone[1].T"], references["Q_extra"]], [1.0, 3.0]
    )
    assert found == pytest.approx([(1 - 0.6) / (5000 / 3), (1 + 0.1) / (5000 / 3), 0.5])
    fmu.freeInstance()


def test_instances_in_threads_do_not_disturb_each_other(pack):
    time, loads = np.arange(0, 20000.0), np.linspace(30, 42, 16)
    with ThreadPoolExecutor(8) as threads:
        found = list(
            threads.map(lambda watts: pack.simulate(time, {"Q_extra": watts}, ["T_max"])["T_max"], loads)
        )
    np.testing.assert_allclose(found, [thermostat_cycle(time, watts) for watts in loads], atol=1e-4)


def at_two_hours():
    return thermostat_cycle(np.array([7200.0]))[0]


def unpacked(fmu, folder):
    """Unpacks it, and gives what host.c needs to know."""
    with zipfile.ZipFile(fmu) as archive:
        archive.extractall(folder)
    description = fmpy.read_model_description(fmu)
    references = {v.name: v.valueReference for v in description.modelVariables}
    names = {"HEAT": "Q_extra", "RESULT": "T_max", "CAPACITY": "Cth"}
    return [
        f'-DGUID="{description.guid}"',
        *(f"-D{macro}={references[name]}" for macro, name in names.items()),
    ]


def output(command, folder, **environment):
    done = subprocess.run(
        command, cwd=folder, env=os.environ | environment, capture_output=True, text=True, timeout=300
    )
    assert done.returncode == 0, done.stdout + done.stderr
    return done.stdout.strip().rpartition("\n")[2]
