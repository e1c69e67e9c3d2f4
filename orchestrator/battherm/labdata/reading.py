"""From a lab file to a recording."""

import hashlib
from collections.abc import Collection

import numpy as np

from battherm import units
from battherm.errors import InputError
from battherm.labdata.channels import si_unit
from battherm.labdata.recording import Recording
from battherm.labdata.source import Source
from battherm.labdata.spectra import Spectrum
from battherm.notices import Notice

_MAT = {"Time": "time [s]", "Current": "current [A]", "Voltage": "voltage [V]", "Ah": "charge [Ah]",
        "Battery_Temp_degC": "T_surface [degC]", "Chamber_Temp_degC": "T_ambient [degC]"}  # fmt: skip


def read(source: Source, need: Collection[str] = ()) -> Recording:
    import pandas as pd
    from scipy.io import loadmat

    name, is_mat = source.name or str(source.file), source.file.suffix == ".mat"
    if is_mat:
        held = {k: v for k, v in loadmat(source.file, simplify_cells=True).items() if k[0] != "_"}
        table = pd.DataFrame(held[str(source.table or next(iter(held)))]).rename(columns=_MAT)
    elif source.file.suffix == ".txt":
        table = pd.read_csv(source.file, sep="\t", skiprows=2, index_col=False)
    else:
        table = pd.read_csv(source.file).rename(columns={"cycSecs": "time [s]", "cycMps": "speed [m/s]"})
    found = {}
    for header in table:
        channel, _, unit = str(header).rstrip("]").partition(" [")
        if si_unit(channel) and channel not in source.columns and table[header].notna().any():
            found[channel] = table[header].to_numpy(float), unit or "1"
    for channel, given in source.columns.items():
        picked = [table.iloc[:, c - 1] if isinstance(c, int) else table[c] for c in given.columns]
        found[channel] = np.mean(picked, axis=0), given.unit or "1"
    channels = {}
    for channel, (values, unit) in found.items():
        scale, offset = units.converter(unit, si_unit(channel) or "1")
        flip = channel in ("current", "charge") and source.discharge != "positive" and is_mat
        channels[channel] = (values * scale + offset) * (-1 if flip else 1)
    time = channels["time"] = channels["time"] - channels["time"][0]
    checksums = {name: "sha256:" + hashlib.sha256(source.file.read_bytes()).hexdigest()}
    for other in map(read, source.joined):
        channels = {c: np.interp(time, other.time, v) for c, v in other.channels.items()} | channels
        checksums |= other.checksums
    if source.window:
        channels = {
            c: v[(time >= source.window[0]) & (time <= source.window[1])] for c, v in channels.items()
        }
    steps = np.diff(channels["time"])
    if "current" in channels:
        charge = channels.get("charge", np.append(0, np.cumsum(channels["current"][:-1] * steps)))
        channels["charge"] = charge - charge[0]
    if source.T_ambient is not None:
        level = channels["T_surface"][0] if source.T_ambient == "initial" else source.T_ambient
        channels["T_ambient"] = np.full(len(steps) + 1, level)
    gaps = tuple(np.flatnonzero(steps > max(200, 10 * np.median(steps))).tolist())
    notices = (Notice("gap", f"{name}: {len(gaps)} gaps in the log."),) if gaps else ()
    recording = Recording(name, channels, source.soc, gaps, notices, checksums=checksums)
    for channel in need:
        recording[channel]
    return recording


def read_spectra(source: Source) -> list[Spectrum]:
    raise InputError(f"{source.file}: impedance spectra are not read yet.")
