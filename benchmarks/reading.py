"""Reading a long log, against `pandas.read_csv` on the same clean file.

The file is our CSV with five columns: 10 s pulses logged at 10 Hz, with noise. Each read runs in a
fresh process, after its imports; the figure is the least processor time of three, and memory is the
growth of the peak resident size (Linux and macOS). The untidy file holds the same million rows with
semicolons, decimal commas, a title, a units row, a footer and time as h:mm:ss.
"""

import subprocess
import sys
import tempfile
from pathlib import Path

import numpy as np
from _settings import sized

from battherm.files.csv_writing import write_pieces

TARGETS = {"a million rows, time [x pandas.read_csv]": ("<=", 3)}
_MILLION = sized(1_000_000, tiny=5_000)
_PIECE = _MILLION // 20
_TIMED = """
import resource, sys, time, pandas
from battherm import labdata
read = {"pandas": pandas.read_csv, "battherm": labdata.read}[sys.argv[1]]
peak = lambda: resource.getrusage(resource.RUSAGE_SELF).ru_maxrss
before, start = peak(), time.process_time()
read(sys.argv[2])
print(time.process_time() - start, peak() - before)
"""


def _piece(start: int, rows: int) -> dict[str, np.ndarray]:
    random, index = np.random.default_rng(start), np.arange(start, start + rows)
    current = np.where(index // 100 % 2, -5.0, 5.0) + random.normal(0, 0.002, rows)
    return {
        "time [s]": index / 10,
        "current [A]": current.round(4),
        "voltage [V]": (3.7 - 0.02 * current + random.normal(0, 2e-4, rows)).round(5),
        "T_surface [degC]": random.normal(30, 0.02, rows).round(3),
        "T_ambient [degC]": random.normal(25, 0.02, rows).round(3),
    }


def _write_clean(path: Path, rows: int) -> None:
    # In small pieces, because a child process inherits this one's peak size.
    write_pieces(path, (_piece(start, _PIECE) for start in range(0, rows, _PIECE)))


def _write_untidy(path: Path, clean: Path) -> None:
    with clean.open() as lines, path.open("w", encoding="cp1252", newline="\r\n") as file:
        next(lines)
        file.write("Pulse test\n\nTime;Current;Voltage;Cell temperature;Chamber\n;A;V;°C;°C\n")
        for line in lines:
            time, rest = line.split(",", 1)
            minutes, seconds = divmod(float(time), 60)
            stamp = f"{minutes // 60:.0f}:{minutes % 60:02.0f}:{seconds:04.1f}"
            file.write(f"{stamp},{rest}".replace(",", ";").replace(".", ","))
        file.write("End of test\n")


def _cost(reader: str, path: Path) -> np.ndarray:
    command = [sys.executable, "-c", _TIMED, reader, str(path)]
    runs = [
        subprocess.run(command, capture_output=True, check=True).stdout.split()
        for _ in range(sized(3, tiny=1))
    ]
    return np.array(runs, float).min(axis=0)


def measure() -> dict[str, float]:
    with tempfile.TemporaryDirectory() as folder:
        short, long, untidy = (Path(folder, name) for name in ("short.csv", "long.csv", "untidy.csv"))
        _write_clean(short, _MILLION)
        _write_clean(long, 10 * _MILLION)
        _write_untidy(untidy, short)
        pandas, ours, ours_long = _cost("pandas", short), _cost("battherm", short), _cost("battherm", long)
        ours_untidy = _cost("battherm", untidy)
    return {
        "a million rows [s]": ours[0],
        "a million rows, time [x pandas.read_csv]": ours[0] / pandas[0],
        "a million untidy rows, time [x pandas.read_csv on the clean file]": ours_untidy[0] / pandas[0],
        "ten million rows, time [x a million]": ours_long[0] / ours[0],
        "ten million rows, memory [x a million]": ours_long[1] / max(ours[1], 1),
    }
