"""Finds a peer's fastest setting that is accurate enough, and keeps it in best_settings.json for `--quick`."""

import json
import sys
from collections.abc import Callable, Iterable
from dataclasses import dataclass
from pathlib import Path
from typing import Any

import _cell
from _settings import QUICK, is_set
from _timing import fastest, timed

TOLERANCES = (1e-2, 1e-3, 1e-4, 1e-5, 1e-6, 1e-7, 1e-8)
_RETIMED_WITHIN = 1.5  # times the quickest first run
_BEST = Path(__file__).with_name("best_settings.json")


@dataclass(frozen=True)
class Setting:
    """`prepare` does the set-up, which is not timed, and returns the work. `judge` gives its `error` in K."""

    label: str
    prepare: Callable[[], Callable[[], Any]]
    judge: Callable[[Any], dict[str, Any]]


def report_fastest(name: str, sequences: Iterable[Iterable[Setting]]) -> None:
    """Each sequence runs from loose to tight tolerances. Its first setting that is accurate enough is timed."""
    stored = json.loads(_BEST.read_text(encoding="utf-8"))
    if is_set(QUICK):
        sequences = [(each for sequence in sequences for each in sequence if each.label == stored.get(name))]
    entries = [entry for sequence in sequences if (entry := _first_accurate(name, sequence))]
    if not entries:
        remedy = " Run without --quick, to try them all." if is_set(QUICK) else ""
        sys.exit(f"No setting of {name} came within {_cell.ACCURACY} K.{remedy}")
    quickest = min(verdict["seconds"] for verdict, _ in entries)
    retimed = [
        verdict | {"seconds": fastest(work)}
        for verdict, work in entries
        if verdict["seconds"] <= _RETIMED_WITHIN * quickest
    ]
    best = min(retimed, key=lambda verdict: verdict["seconds"])
    if best["setting"] != stored.get(name):
        _BEST.write_text(json.dumps(stored | {name: best["setting"]}, indent=1) + "\n", encoding="utf-8")
    Path(sys.argv[1]).write_text(json.dumps(best), encoding="utf-8")


def _first_accurate(
    name: str, sequence: Iterable[Setting]
) -> tuple[dict[str, Any], Callable[[], Any]] | None:
    for setting in sequence:
        work = setting.prepare()
        seconds, result = timed(work)
        verdict = setting.judge(result) | {"name": name, "setting": setting.label, "seconds": seconds}
        print(f"  {name}, {setting.label}: {seconds:.3g} s, off by {verdict['error']:.2g} K", flush=True)
        if verdict["error"] <= _cell.ACCURACY:
            return verdict, work
    return None
