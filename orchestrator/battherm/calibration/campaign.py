"""Sorts the files of a campaign into the tests that a calibration uses."""

from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass, field, replace

import numpy as np

from battherm.calibration import interruptions, open_circuit, recognition
from battherm.calibration.body import CellBody
from battherm.calibration.excerpts import Excerpt
from battherm.calibration.lab_files import LabFile
from battherm.calibration.open_circuit import OpenCircuit
from battherm.calibration.runs import RunFinder
from battherm.calibration.start_charge import start_soc
from battherm.calibration.variety import varied
from battherm.characterisation._signals import Stretch, charge_taken
from battherm.characterisation.pulses import Pulse, find_pulses
from battherm.errors import InputError
from battherm.fitting.conditions import PerRecording
from battherm.labdata import Recording
from battherm.messages import progress
from battherm.quantities.values import Value

FEWEST_RUNS = 2
_ENOUGH_RUNS = 3
_SPECIFIC_ENERGIES = (25.0, 450.0)  # Wh/kg; cells have 60 to 300
_MOST_LISTED = 12
_DISCHARGE = (
    "Run a full discharge at 1C or faster from a rested cell, and log the current, the voltage and the cell's "
    "temperature until it has cooled."
)


@dataclass(frozen=True)
class Campaign:
    """The sorted files.

    Attributes
    ----------
    runs
        The loads and charges that warm the cell. The model is fitted to them, and judged on them.
    pulses
        Those of `pulse_tests`.
    """

    files: Sequence[LabFile]
    curve: OpenCircuit
    runs: Sequence[Excerpt]
    pulse_tests: Sequence[Excerpt]
    pulses: Sequence[Pulse]
    entropic_tests: Sequence[Excerpt]

    @property
    def per_recording(self) -> list[PerRecording]:
        """What is found for each run. Logged air has a sensor of its own, which never quite agrees."""
        return ["sensor_offset"] if any(run.T_ambient is None for run in self.runs) else []


@dataclass
class _SortedLog:
    """One recording, with the tests that were recognised in it."""

    file: LabFile
    log: Recording
    parts: list[Stretch]
    gaps: list[int]
    sweeps: list[Stretch] = field(default_factory=list)
    pulse_test: slice | None = None
    entropic_steps: list[slice] = field(default_factory=list)

    def excerpt(self, rows: slice) -> Excerpt:
        return Excerpt(self.file, self.log, rows)

    @property
    def pieces(self) -> list[slice]:
        return interruptions.between(self.gaps, slice(0, len(self.log.time)))

    def with_soc(self, excerpt: Excerpt, curve: OpenCircuit) -> Excerpt:
        row = excerpt.rows.start
        piece = next(piece for piece in self.pieces if piece.start <= row < piece.stop)
        return replace(excerpt, soc=start_soc(self.log, self.parts, piece, row, curve))


def sort_files(files: Sequence[LabFile], body: CellBody, known: Mapping[str, Value]) -> Campaign:
    """Recognise the tests in the files. `known` may hold a capacity and an OCV from a parameter file.

    Raise `InputError`, with the test to run, if they are too little for a model.
    """
    progress.announce("Sorting the files")
    logs = [_recognised(file, log) for file in files for log in file.logs]
    curve = _open_circuit(logs, known)
    if curve is None:
        raise _too_little(
            files,
            f"No file holds a full discharge, a rest before or after it, and the cell's temperature. {_DISCHARGE}",
        )
    _check_capacity(files, curve, body)
    pulse_tests = [test for each in logs if (test := _pulse_test(each, curve))]
    runs = [run for each in logs for run in _runs(each, curve, with_pulse_test=False)]
    if len(runs) < _ENOUGH_RUNS:
        runs += [run for each in logs if each.pulse_test for run in _runs(each, curve, with_pulse_test=True)]
    if len(runs) < FEWEST_RUNS or not any(run.recording["current"].mean() > 0 for run in runs):
        count = (
            "Only one load warms the cell, and a second is needed to test the model"
            if len(runs) == 1
            else "No discharge warms the cell"
        )
        raise _too_little(files, f"{count}. {_DISCHARGE} Two rates, or a drive cycle as well, are best.")
    return Campaign(
        files=files,
        curve=curve,
        runs=varied(runs, curve.capacity),
        pulse_tests=pulse_tests,
        pulses=_pulses(pulse_tests, curve),
        entropic_tests=[
            each.with_soc(each.excerpt(rows), curve) for each in logs for rows in each.entropic_steps
        ],
    )


def _recognised(file: LabFile, log: Recording) -> _SortedLog:
    parts = recognition.parts_of(log)
    found = _SortedLog(file, log, parts, interruptions.long_gaps(log))
    found.entropic_steps = recognition.entropic_steps(log, parts)
    if "current" in log:
        found.sweeps, found.pulse_test = (
            recognition.slow_sweeps(log, parts),
            recognition.pulse_test(log, parts),
        )
    file.kinds += ["slow discharge" if sweep.sign > 0 else "slow charge" for sweep in found.sweeps]
    file.kinds += ["pulse test"] * bool(found.pulse_test) + ["entropic steps"] * bool(found.entropic_steps)
    return found


def _open_circuit(logs: Sequence[_SortedLog], known: Mapping[str, Value]) -> OpenCircuit | None:
    down, up = (
        [each.excerpt(s.rows) for each in logs for s in each.sweeps if s.sign == sign] for sign in (1, -1)
    )
    pieces = [each.excerpt(rows).recording for each in logs for rows in _counted_pieces(each)]
    if down:
        curve = open_circuit.from_slow_sweeps(down, up)
        if _is_complete(curve, pieces):
            used = [sweep.file for sweep in curve.sweeps]
            for file in {sweep.file: None for sweep in (*down, *up) if sweep.file not in used}:
                file.remarks.append("Another slow sweep gives the OCV: it is complete, or nearer to 25 °C.")
            return curve
        curve.sweeps[0].file.remarks.append(
            "The slow discharge is not complete: faster ones pass more charge."
        )
    if known.keys() >= {"capacity", "ocv"}:
        voltage = np.asarray(known["ocv"])
        soc = np.asarray(known.get("ocvGrid", np.linspace(0, 1, len(voltage))))
        return OpenCircuit(float(known["capacity"]), soc, voltage, "file")
    return open_circuit.from_loads(pieces)


def _is_complete(curve: OpenCircuit, logs: Sequence[Recording]) -> bool:
    """Most deep discharges must fit into it. A single one may be of another cell."""
    depths = np.array([np.max(charge - np.minimum.accumulate(charge)) for charge in map(charge_taken, logs)])
    deep = depths[(depths > 0.5 * curve.capacity) & (np.abs(depths / curve.capacity - 1) > 0.005)]
    return not len(deep) or bool(curve.capacity > 0.85 * np.median(deep))


def _counted_pieces(each: _SortedLog) -> list[slice]:
    """The parts over which the charge is known. In a pulse test the counter covers the gaps."""
    pieces = [each.pulse_test] if each.pulse_test else each.pieces
    return [rows for rows in pieces if each.log.time[rows.stop - 1] - each.log.time[rows.start] > 60]


def _check_capacity(files: Sequence[LabFile], curve: OpenCircuit, body: CellBody) -> None:
    energy = curve.energy / body.mass
    found = f"{curve.capacity / 3600:.3g} Ah, which is {energy:.3g} Wh/kg"
    if energy > _SPECIFIC_ENERGIES[1]:
        which = f"The discharge in {curve.sweeps[0].file.name}" if curve.sweeps else "The deepest discharge"
        raise InputError(
            f"{which} gives {found}. No cell holds that. Check --mass and the unit of the current, and that all "
            "files are of one type of cell."
        )
    if energy < _SPECIFIC_ENERGIES[0]:
        raise _too_little(
            files,
            f"The deepest discharge gives {found}, so it cannot be a full one. Check --mass and the unit of the "
            "current, or run a full discharge at C/10 or slower.",
        )


def _pulses(tests: Sequence[Excerpt], curve: OpenCircuit) -> list[Pulse]:
    return find_pulses([test.recording for test in tests], curve.capacity, (curve.soc, curve.voltage))


def _pulse_test(each: _SortedLog, curve: OpenCircuit) -> Excerpt | None:
    if not each.pulse_test:
        return None
    test = each.with_soc(each.excerpt(each.pulse_test), curve)
    try:
        if any(pulse.complete for pulse in _pulses([test], curve)):
            return test
        each.file.remarks.append("No pulse runs to its end.")
    except InputError as error:
        each.file.remarks.append(
            f"The pulses cannot be used: {str(error).removeprefix(f'{each.file.name}: ')}"
        )
    return None


def _runs(each: _SortedLog, curve: OpenCircuit, with_pulse_test: bool) -> Iterator[Excerpt]:
    """The runs outside the standard tests, or else those within the pulse test."""
    file, log = each.file, each.log
    has_load = "current" in log and np.ptp(charge_taken(log)) > 1e-3 * curve.capacity
    if not has_load or "T_surface" not in log:
        if not file.kinds:
            file.remarks.append(
                "It has no temperature of the cell's surface." if has_load else "It has no load."
            )
        return
    pauses = interruptions.hidden_pauses(log, file.pauses)
    if not with_pulse_test:
        file.remarks += [
            f"The test was paused at {log.time[row]:.0f} s, so it is cut there." for row in pauses[:3]
        ]
    tests = [*(sweep.rows for sweep in each.sweeps), *([each.pulse_test] if each.pulse_test else [])]
    edges = [row for rows in tests for row in (rows.start - 1, rows.stop - 1)]
    finder = RunFinder(file, log, each.parts, curve.capacity)
    for piece in interruptions.between([*each.gaps, *pauses, *edges], slice(0, len(log.time))):
        within = next((rows for rows in tests if rows.start <= piece.start < rows.stop), None)
        if within != (each.pulse_test if with_pulse_test else None):
            continue
        for run in (each.with_soc(run, curve) for run in finder.runs(piece)):
            soc = (run.soc or 0.0) - charge_taken(run.recording) / curve.capacity
            if soc.min() < -0.1 or soc.max() > 1.1:
                file.remarks.append(
                    f"The charge {run.span} does not fit a cell of {curve.capacity / 3600:.3g} Ah: its SOC would "
                    f"go from {soc.min():.0%} to {soc.max():.0%}. It may be another cell."
                )
                continue
            file.kinds.append(
                "charge"
                if run.recording["current"].max() < 0.02 * curve.capacity / 3600
                else "discharge or drive cycle"
            )
            yield run


def _too_little(files: Sequence[LabFile], cause: str) -> InputError:
    """Files with the same remarks share a line, since one missing flag often stops them all."""
    message = f"These files are not enough for a model. {cause}"
    if all(file.is_unread for file in files):
        message = "No file could be read. `calibrate` takes the same flags as `battherm read`."
    alike: dict[str, list[str]] = {}
    for file in files:
        kinds = ", ".join(dict.fromkeys(file.kinds)) or "none"
        alike.setdefault(" ".join(file.remarks) or f"Tests found in it: {kinds}.", []).append(file.name)
    lines = [
        f"  {names[0]}{f' and {len(names) - 1} more' * (len(names) > 1)}: {said}"
        for said, names in alike.items()
    ]
    return InputError("\n".join([message, *lines[:_MOST_LISTED]]))
