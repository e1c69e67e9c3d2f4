"""Our CSV files, and Battery Data Format."""

from collections.abc import Mapping, Sequence
from pathlib import Path

import numpy as np

from battherm.files.csv_writing import write_pieces
from battherm.labdata.channels import ZERO_CELSIUS, si_unit
from battherm.labdata.spectra import Spectrum
from battherm.quantities.values import Array

_BDF_LABELS = {
    "time": "Test Time / s",
    "current": "Current / A",
    "voltage": "Voltage / V",
    "charge": "Net Capacity / Ah",
    "power": "Power / W",
    "T_surface": "Surface Temperature / degC",
    "T_ambient": "Ambient Temperature / degC",
}
_POSITIVE_ON_DISCHARGE = ("current", "charge", "power")


def display(name: str, values: Array, si_unit: str) -> tuple[str, Array]:
    """A column's header and values as our files and plots show them.

    Parameters
    ----------
    name : str
        The channel or variable.
    values : ndarray
        Its values in `si_unit`.
    si_unit : str
        Such as ``"K"`` or ``"A"``.

    Returns
    -------
    header : str
        Such as ``"T_surface [degC]"``.
    values : ndarray
        Temperatures in degC, `charge` in Ah, and all else unchanged.
    """
    values = np.asarray(values)
    if si_unit == "K":
        return f"{name} [degC]", values - ZERO_CELSIUS
    if name == "charge":
        return "charge [Ah]", values / 3600
    return (name if si_unit in ("", "1") else f"{name} [{si_unit}]"), values


def write_csv(path: Path, channels: Mapping[str, Array]) -> None:
    """Write channels, given in SI units, under headers such as `T_surface [degC]`.

    Parameters
    ----------
    path : Path
        The CSV file. An old one is replaced only once the new one is whole.
    channels : mapping of str to ndarray
        Columns of one length, such as a recording's `channels`.

    Raises
    ------
    RunError
        If the file cannot be written.
    """
    write_pieces(Path(path), [dict(_shown(name, values) for name, values in channels.items())])


def write_bdf(path: Path, channels: Mapping[str, Array]) -> None:
    """Write the channels that Battery Data Format has a label for. There, positive current charges."""
    columns = {
        label: _shown(name, channels[name])[1] * (-1 if name in _POSITIVE_ON_DISCHARGE else 1)
        for name, label in _BDF_LABELS.items()
        if name in channels
    }
    write_pieces(Path(path), [columns])


def write_spectra(path: Path, spectra: Sequence[Spectrum]) -> None:
    """Write one sweep after another, with an inductive imaginary part positive."""
    pieces = []
    for spectrum in spectra:
        impedance = spectrum.impedance
        piece = {
            "frequency [Hz]": spectrum.frequency,
            "Z_real [Ohm]": impedance.real,
            "Z_imag [Ohm]": impedance.imag,
        }
        for name, field in (("T_surface", "temperature"), ("voltage", "voltage")):
            if any(getattr(other, field) is not None for other in spectra):
                piece |= [_shown(name, np.full(len(impedance), getattr(spectrum, field), float))]
        pieces.append(piece)
    write_pieces(Path(path), pieces)


def _shown(name: str, values: Array) -> tuple[str, Array]:
    header, shown = display(name, values, si_unit(name) or "")
    # Taking 273.15 off leaves float dust, which would show near 0 degC.
    return header, np.round(shown, 9) if name.startswith("T_") else shown
