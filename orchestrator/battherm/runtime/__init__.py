"""Loads and runs FMUs, whichever tool made them."""

from battherm.runtime.binary import SimulationError
from battherm.runtime.fmu import Fmu, load
from battherm.runtime.stepping import OutputRows, Stop

__all__ = ["Fmu", "OutputRows", "SimulationError", "Stop", "load"]
