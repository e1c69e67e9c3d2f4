"""Loads and runs FMUs, whichever tool made them."""

from battherm.runtime.binary import RunEnded, SimulationError
from battherm.runtime.fmu import Fmu, load
from battherm.runtime.lanes import BatchCase
from battherm.runtime.stepping import OutputRows, Stop

Trace = OutputRows  # its name in release 0.1.0

__all__ = ["BatchCase", "Fmu", "OutputRows", "RunEnded", "SimulationError", "Stop", "Trace", "load"]
