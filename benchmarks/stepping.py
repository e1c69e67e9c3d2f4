"""24 h at 1 Hz: our runtime beside FMPy on the same FMU, and beside the same equations written by hand in C.

The cell and the cycle are those of `drive_cycle`, played forth and back. Each side records the temperature
and the voltage at every second, and must be within 0.01 K of the reference. FMPy gets the FMU unpacked, read
and instantiated beforehand. `hand_written_loop.c` goes through the compiler and the flags that build our FMUs.
battherm runs at its default accuracy beside FMPy, which runs the same solver. Beside the C loop it is told that
0.01 K will do, alone and in a batch of 32 cases that differ in three values. Times are the least of three runs
or more.
"""

import ctypes
import tempfile
from collections.abc import Callable, Iterator
from contextlib import contextmanager, redirect_stdout
from pathlib import Path

import _cell
import _ours
import fmpy
import numpy as np
from _settings import sized
from _timing import fastest

from battherm.compilers import toolchain
from battherm.compilers.description import grouped
from battherm.model import Model

DAY = sized(86_400, tiny=600)
BATCH = 32
TARGETS = {
    "Against FMPy [times faster]": (">=", 15),
    "Alone, against the C loop [times as long]": ("<=", 5),
    "A case in a batch, against the C loop [times as long]": ("<=", 1.5),
    "Ten times the samples [times the time]": ("<=", 11),
}

Work = Callable[[], np.ndarray]


@contextmanager
def _in_fmpy(model: Model, time: np.ndarray, current: np.ndarray, folder: Path) -> Iterator[Work]:
    unpacked = fmpy.extract(model.fmu_path(), folder / "fmu")
    description = fmpy.read_model_description(unpacked)
    variables = grouped(description.modelVariables)
    starts = {
        variable.name: entry
        for name, value in {**model.values, "T_ambient": _cell.T_AIR}.items()
        for variable, entry in zip(variables[name][1], np.ravel(value).tolist(), strict=True)
    }
    signals = np.rec.fromarrays([time, current], names="time,current").view(np.ndarray)
    instance = fmpy.instantiate_fmu(unpacked, description, "CoSimulation")

    def simulate() -> np.ndarray:
        instance.reset()
        with redirect_stdout(None):  # it lists the inputs that keep their start values
            return fmpy.simulate_fmu(
                unpacked,
                validate=False,
                stop_time=time[-1],
                output_interval=1.0,
                start_values=starts,
                input=signals,
                output=_ours.OUTPUTS,
                model_description=description,
                fmu_instance=instance,
            )["T_surface"]

    try:
        yield simulate
    finally:
        instance.freeInstance()


def _by_hand(current: np.ndarray, folder: Path) -> Work:
    library = folder / f"hand_written_loop{toolchain.PLATFORMS[toolchain.host()].suffix}"
    toolchain.compile_library(
        Path(__file__).resolve().with_name("hand_written_loop.c"), library, toolchain.host()
    )
    loop = ctypes.CDLL(str(library)).simulate
    array = np.ctypeslib.ndpointer(float, flags="C")
    loop.argtypes, loop.restype = [array, ctypes.c_size_t, ctypes.c_double, array, array, array], None
    numbers = [_cell.CAPACITY, _cell.SOC_START, _cell.T_AIR, _cell.MASS * _cell.CP, _cell.H * _cell.AREA]
    curves = [_cell.SOC_GRID, _cell.TEMPERATURE_GRID, _cell.OCV, _cell.ENTROPIC]
    maps = [_cell.R_SERIES, _cell.R_SERIES, _cell.R_PAIR]
    cell = np.concatenate([numbers, _cell.TAU, *curves, *maps], axis=None)

    def simulate() -> np.ndarray:
        temperature, voltage = np.empty((2, len(current)))
        loop(cell, len(current), 1.0, current, temperature, voltage)
        return temperature

    return simulate


def measure() -> dict[str, float]:
    model, (time, current) = _ours.cell(), _cell.drive_cycle(DAY)
    truth = _cell.reference(seconds=DAY, substeps=1)[0]
    cheaper, figures, seconds = model.with_accuracy(_cell.ACCURACY), {}, {}
    with (
        tempfile.TemporaryDirectory(ignore_cleanup_errors=True) as folder,
        _in_fmpy(model, time, current, Path(folder)) as in_fmpy,
    ):
        implementations = {
            "FMPy": in_fmpy,
            "The C loop": _by_hand(current, Path(folder)),
            "By default": lambda: _ours.simulate(model, time, current),
            "Alone": lambda: _ours.simulate(cheaper, time, current),
            "A case in a batch": lambda: _ours.simulate_many(cheaper, time, current, BATCH),
        }
        for name, work in implementations.items():
            error = _ours.accurate(name, _cell.gap(work(), truth))
            seconds[name] = fastest(work) / (BATCH if name == "A case in a batch" else 1)
            figures |= {f"{name} [µs a step]": 1e6 * seconds[name] / DAY, f"{name}, error [K]": error}
    longer = _cell.drive_cycle(10 * DAY)
    ten_days = fastest(lambda: _ours.simulate(model, *longer))
    return figures | {
        "Against FMPy [times faster]": seconds["FMPy"] / seconds["By default"],
        **{
            f"{name}, against the C loop [times as long]": seconds[name] / seconds["The C loop"]
            for name in ("By default", "Alone", "A case in a batch")
        },
        "Ten times the samples [times the time]": ten_days / seconds["By default"],
    }
