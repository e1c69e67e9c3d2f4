"""Several FMUs, ours or other tools', coupled by named connections."""

from battherm.cosimulation.running import Cosimulation, cosimulate
from battherm.cosimulation.system import System

__all__ = ["Cosimulation", "System", "cosimulate"]
