"""A year at 1 Hz, streamed to disk by `battherm run`, beside a tenth of it.

The cell and the cycle are those of `drive_cycle`, played forth and back. Every output goes to a CSV file in
the temporary folder, which needs about 5 GB, and its rows are counted. Each figure is one whole process with
a warm cache, report included.
"""

import tempfile
from functools import partial
from pathlib import Path

import _cell
import _scenario
from _processes import Cost, battherm_run, cost
from _settings import TINY, is_set, sized

TARGETS = {"A year, peak memory [MB]": ("<=", 500), "Ten times the samples [times the time]": ("<=", 11)}
_PAIR = 2 * _cell.SECONDS
YEAR = sized(365 * 86_400, tiny=10 * _PAIR)


def _stream(seconds: int) -> tuple[Cost, int]:
    """The cost, and the size of the table in bytes."""
    with tempfile.TemporaryDirectory() as name:
        folder = Path(name)
        spent = cost(battherm_run(_scenario.write(folder, seconds), "--out", "out"), folder)
        table = folder / "out" / "simulate.csv"
        with table.open("rb") as file:
            lines = sum(block.count(b"\n") for block in iter(partial(file.read, 1 << 24), b""))
        if lines <= seconds:
            raise RuntimeError(f"The table has {lines:,} lines for {seconds:,} s.")
        return spent, table.stat().st_size


def measure() -> dict[str, float]:
    if not is_set(TINY):
        _stream(_PAIR)
    tenth, _ = _stream(YEAR // 10 // _PAIR * _PAIR)
    year, size = _stream(YEAR)
    return {
        "A tenth of a year [s]": tenth.seconds,
        "A year [s]": year.seconds,
        "Ten times the samples [times the time]": year.seconds / tenth.seconds,
        "A year's table [GB]": size / 1e9,
        "A tenth of a year, peak memory [MB]": tenth.megabytes,
        "A year, peak memory [MB]": year.megabytes,
    }
