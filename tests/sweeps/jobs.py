"""Work for the executor's tests. Worker processes import it."""

import ctypes
import os
import time
from pathlib import Path

import numpy as np
import psutil

from battherm.errors import RunError

_leaked = []


def run_job(order):
    """Squares a number, or misbehaves as a native FMU might."""
    match order:
        case "crash":
            ctypes.string_at(0)
        case "hang":
            time.sleep(600)
        case "refuse":
            raise RunError("The solver gave up.")
        case "print":
            return os.write(1, b"LOG_SOLVER | info\n")
        case "leak":
            _leaked.append(np.ones(50_000_000))
            return os.getpid()
        case "pid":
            return os.getpid()
        case ("die once", marker):
            if not Path(marker).exists():
                Path(marker).touch()
                psutil.Process().kill()
            return "survived"
        case ("kill the worker once", marker):
            if not Path(marker).exists():
                Path(marker).touch()
                psutil.Process().parent().kill()
            return "survived"
    return order**2


def fmu_in_use(model, _):
    model.simulate(np.array([0.0, 1.0]), {})
    return str(model.fmu_path())
