"""Impedance sweeps from Digatron, BioLogic and plain tables."""

from pathlib import Path
from typing import Any

import numpy as np

from battherm.labdata.cells import numbers
from battherm.labdata.log import fetch, measured
from battherm.labdata.matching import ColumnMapping, match
from battherm.labdata.opening import checksum, open_table
from battherm.labdata.reading import is_simulated
from battherm.labdata.sensors import find_sensors, temperatures
from battherm.labdata.source import Source
from battherm.labdata.spectra import Spectrum
from battherm.labdata.table import LabTable, column_option, raise_questions
from battherm.labdata.vendors import identify, main_roles
from battherm.quantities.values import Array

_ROLES = ("frequency", "Z_real", "Z_imag", "Z_abs", "phase", "voltage")
_FEWEST_POINTS = 3
_CAPACITIVE_BELOW = 10.0


def read_spectra(source: Source | Path | str) -> list[Spectrum]:
    """Read the impedance sweeps of a file.

    Parameters
    ----------
    source : Source, Path or str
        The file, or a `Source` that holds the file and its options.

    Returns
    -------
    list of Spectrum
        One for each sweep, in Hz and ohms.

    Raises
    ------
    InputError
        If the file is unreadable, holds no sweep, or needs an option.
    """
    source = source if isinstance(source, Source) else Source(Path(source))
    return understand_spectra(source, open_table(source))[0]


def holds_spectra(source: Source, table: LabTable) -> bool:
    """False also for a cycling log with a few sweeps among its rows."""
    if "frequency" in source.columns:
        return True
    if "frequency" not in main_roles(table.headers) or "time" in source.columns:
        return False
    roles = match(table, identify(table.headers), {}, _ROLES[:-1]).roles
    if "frequency" not in roles or len(roles) < 2:
        return False
    frequency = numbers(table, table.fetch(roles["frequency"]).iloc[:, 0].dropna())
    return bool(2 * np.count_nonzero(frequency > 0) > len(frequency))


def understand_spectra(source: Source, table: LabTable) -> tuple[list[Spectrum], ColumnMapping]:
    """The sweeps of an opened table, and the roles of its columns."""
    if source.window or source.joined:
        raise table.error("`window` and `with` do not apply to impedance spectra. Remove them.")
    mapping = match(table, identify(table.headers, table.preamble), source.columns, _ROLES)
    raise_questions([table])
    polar = mapping.is_given("phase") or not mapping.roles.keys() >= {"Z_real", "Z_imag"}
    parts = ("Z_abs", "phase") if polar and "phase" in mapping.roles else ("Z_real", "Z_imag")
    for role in ("frequency", *parts):
        if role not in mapping.roles:
            raise table.error(
                f"no column is known to be the {role} of an impedance spectrum. Name frequency, Z_real and "
                f"Z_imag, as in {column_option(role, 'NAME', 'Hz' if role == 'frequency' else 'Ohm')}."
            )
    mapping.roles = {
        r: i for r, i in mapping.roles.items() if r in ("frequency", "voltage", *parts) or r[:2] == "T_"
    }
    sensors = find_sensors(mapping)
    frame = fetch(mapping, [index for indices in sensors.values() for index in indices])
    frame = frame[numbers(table, frame[mapping.roles["frequency"][0]]) > 0]
    channels = measured(mapping, frame, mapping.roles) if len(frame) else {}
    if not channels.keys() >= {"frequency", *parts}:
        raise table.error(
            "has no row with a frequency and an impedance. The sweep was aborted, or its cells hold text."
        )
    channels |= temperatures(mapping, frame, sensors)
    first, second = (channels[part] for part in parts)
    second = -second if table.headers[mapping.roles[parts[1]][0]].key.startswith("-") else second
    impedance = first * np.exp(1j * second) if parts[1] == "phase" else first + 1j * second
    known = np.flatnonzero(np.isfinite(impedance) & np.isfinite(channels["frequency"]))
    impedance = _capacitive(table, channels["frequency"], impedance, known)
    sweeps = _sweeps(table, channels["frequency"], known)
    checksums = checksum(source)
    return [
        Spectrum(
            table.file if len(sweeps) == 1 else f"{table.file}, sweep {number}",
            channels["frequency"][rows],
            impedance[rows],
            _temperature(source, channels, rows),
            _middle(channels.get("voltage"), rows),
            tuple(table.notices) if number == 1 else (),
            checksums,
            is_simulated(source, mapping),
        )
        for number, rows in enumerate(sweeps, 1)
    ], mapping


def _capacitive(table: LabTable, frequency: Array, impedance: Any, known: Any) -> Any:
    """Many tables hold minus the imaginary part without saying so."""
    slow = impedance[known][frequency[known] < _CAPACITIVE_BELOW]
    if len(slow) < _FEWEST_POINTS or np.mean(slow.imag > 0) < 0.8:
        return impedance
    table.note(
        "sign", "the imaginary part is positive below 10 Hz, where cells are capacitive. It is negated."
    )
    return impedance.conj()


def _sweeps(table: LabTable, frequency: Array, known: Any) -> list[Any]:
    """A sweep ends where the frequency turns back."""
    steps = np.diff(np.log10(frequency[known]))
    starts, heading = [0], 0.0
    for i, step in enumerate(steps):
        if step * heading < 0 and abs(step) > 0.01:
            starts, heading = [*starts, i + 1], 0.0
        elif not heading and abs(step) > 0.01:
            heading = step
    pieces = np.split(known, starts[1:])
    sweeps = [rows for rows in pieces if len(np.unique(frequency[rows])) >= _FEWEST_POINTS]
    if 2 * sum(map(len, sweeps)) <= len(known):
        raise table.error(
            f"has no sweep of {_FEWEST_POINTS} or more frequencies in order. Sort its rows by frequency."
        )
    if lost := len(known) - sum(map(len, sweeps)):
        table.note("skipped", f"{lost} rows belong to no sweep, and are left out.")
    return sweeps


def _middle(values: Array | None, rows: Any) -> float | None:
    return (
        float(np.nanmedian(values[rows])) if values is not None and np.isfinite(values[rows]).any() else None
    )


def _temperature(source: Source, channels: dict[str, Array], rows: Any) -> float | None:
    stated = None if isinstance(source.T_ambient, str) else source.T_ambient
    cell = _middle(channels.get("T_surface"), rows) or _middle(channels.get("T_core"), rows)
    return cell or stated or _middle(channels.get("T_ambient"), rows)
