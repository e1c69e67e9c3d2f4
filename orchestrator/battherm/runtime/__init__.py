"""Loads and runs FMUs, whichever tool made them."""

from battherm.runtime.binary import SimulationError
from battherm.runtime.fmu import Fmu, load
from battherm.runtime.stepping import Stop, Trace

__all__ = ["Fmu", "SimulationError", "Stop", "Trace", "load"]
