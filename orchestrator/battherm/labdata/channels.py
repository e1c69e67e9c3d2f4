"""The channels of a recording, and their SI units."""

ZERO_CELSIUS = 273.15
HIGHEST_CELL_VOLTAGE = 5.5
SI_UNITS = {
    "time": "s",
    "current": "A",
    "voltage": "V",
    "charge": "C",
    "power": "W",
    "heat": "W",
    "fan": "1",
    "solar": "W/m2",
    "speed": "m/s",
    "soc": "1",
    "massFlow": "kg/s",
}
TEMPERATURES = ("T_surface", "T_core", "T_min", "T_max", "T_mean", "T_ambient", "T_cabin")
LOADS = ("current", "power", "heat", "fan", "solar", "speed", "massFlow")
"""Channels that hold their value from one sample to the next, and are never missing."""


def si_unit(channel: str) -> str | None:
    """None for a name that is not a channel. Any `T_...` is a temperature."""
    return "K" if channel.startswith("T_") else SI_UNITS.get(channel)
