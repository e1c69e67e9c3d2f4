"""Analyses of cell tests: each takes recordings and returns a typed result."""

from battherm.characterisation.cooling import cooling_constants
from battherm.characterisation.entropic import entropic_points, entropic_table
from battherm.characterisation.heat_map import heat_curve
from battherm.characterisation.impedance import ohmic_point
from battherm.characterisation.insulated import heat_capacity
from battherm.characterisation.maps import resistance_maps
from battherm.characterisation.ocv import open_circuit_voltage
from battherm.characterisation.pulses import find_pulses

__all__ = [
    "cooling_constants",
    "entropic_points",
    "entropic_table",
    "find_pulses",
    "heat_capacity",
    "heat_curve",
    "ohmic_point",
    "open_circuit_voltage",
    "resistance_maps",
]
