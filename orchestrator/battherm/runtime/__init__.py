"""Loads and runs FMUs, whichever tool made them."""

from battherm.runtime.binary import RunEnded, SimulationError
from battherm.runtime.fmu import Fmu, load
from battherm.runtime.lanes import BatchCase
from battherm.runtime.stepping import OutputRows, Stop

__all__ = ["BatchCase", "Fmu", "OutputRows", "RunEnded", "SimulationError", "Stop", "load"]
