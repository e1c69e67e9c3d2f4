"""Runs the benchmarks, and prints their figures beside their targets.

A topic is a module in this folder with `measure() -> {label: figure}`, whose docstring gives the method. It
may have `TARGETS = {label: (">=" or "<=", bound)}`. Each runs in a fresh process. The exit status is 1 if a
topic fails, as it does when a tool is not accurate enough. A missed target is only reported.

With `--tiny` a topic must take seconds: `_settings.sized` picks its sizes. Where it needs something that the
machine lacks, it raises `_settings.Unavailable`, inside `_settings.optional()` if the rest can do without.
"""

import argparse
import ast
import importlib
import json
import multiprocessing
import operator
import os
import platform
import sys
from concurrent.futures import ProcessPoolExecutor, ThreadPoolExecutor
from importlib.metadata import version
from pathlib import Path
from typing import Any

import _settings

_RELATIONS = {">=": operator.ge, "<=": operator.le}


def topics() -> dict[str, str]:
    """Each topic's docstring, found without importing it."""
    found = {}
    for file in sorted(Path(__file__).parent.glob("*.py")):
        tree = ast.parse(file.read_bytes())
        if any(isinstance(node, ast.FunctionDef) and node.name == "measure" for node in tree.body):
            found[file.stem] = ast.get_docstring(tree) or file.stem
    return found


def measured(topic: str) -> dict[str, Any]:
    """The topic's figures, and why any were skipped."""
    module, rows = importlib.import_module(topic), {}
    with _settings.optional():
        rows = {label: {"label": label, "value": float(value)} for label, value in module.measure().items()}
    for label, (relation, bound) in getattr(module, "TARGETS", {}).items():
        if label not in rows and not _settings.skipped:
            raise LookupError(f"there is a target for '{label}', but no such figure")
        if label in rows and not _settings.is_set(_settings.TINY):
            met = _RELATIONS[relation](rows[label]["value"], bound)
            rows[label] |= {"relation": relation, "target": bound, "met": met}
    return {"figures": list(rows.values()), "skipped": _settings.skipped}


def _outcome(topic: str) -> dict[str, Any]:
    with ProcessPoolExecutor(1, multiprocessing.get_context("spawn")) as process:
        try:
            return process.submit(measured, topic).result()
        except Exception as error:
            return {"figures": [], "failure": f"{type(error).__name__}: {error}"}


def _number(value: float) -> str:
    return f"{value:,.0f}" if abs(value) >= 100 else f"{value:.3g}"


def _table(outcome: dict[str, Any]) -> str:
    if "failure" in outcome:
        return f"  FAILED: {outcome['failure']}"
    rows = outcome["figures"]
    width = max((len(row["label"]) for row in rows), default=0)
    lines = [f"  Skipped{' in part' if rows else ''}: {reason}." for reason in outcome["skipped"]]
    for row in rows:
        line = f"  {row['label']:<{width}}  {_number(row['value']):>9}"
        if "target" in row:
            line += (
                f"  target {row['relation']} {_number(row['target'])}: {'met' if row['met'] else 'MISSED'}"
            )
        lines.append(line)
    return "\n".join(lines)


def _folder(written: str) -> Path:
    if not Path(written).is_dir():
        raise argparse.ArgumentTypeError(f"{written} is not a folder")
    return Path(written).absolute()


def _options(known: dict[str, str]) -> argparse.Namespace:
    parser = argparse.ArgumentParser(description=__doc__.partition("\n")[0])
    parser.add_argument("topics", nargs="*", metavar="topic", help=f"Default: all of {', '.join(known)}.")
    parser.add_argument("--json", type=Path, metavar="FILE", help="Also write the figures here.")
    parser.add_argument(
        "--peers",
        type=_folder,
        metavar="DIR",
        help="A virtual environment with peers/requirements.txt. Default: one is made in battherm's cache.",
    )
    parser.add_argument("--data", type=_folder, metavar="DIR", help="The folder of measured data sets.")
    parser.add_argument(
        "--processor-time",
        action="store_true",
        help="Time by the processor, not the wall clock, where a topic can: for a busy machine.",
    )
    parser.add_argument(
        "--quick", action="store_true", help="Run each peer only with the setting that was best last time."
    )
    parser.add_argument(
        "--tiny",
        action="store_true",
        help="Only check that the topics work, at a tiny size and side by side. The figures mean nothing.",
    )
    options = parser.parse_args()
    if unknown := [topic for topic in options.topics if topic not in known]:
        parser.error(f"there is no topic '{unknown[0]}'. Choose from {', '.join(known)}.")
    if options.json and (options.json.is_dir() or not options.json.parent.is_dir()):
        parser.error(f"{options.json} cannot be written. Name a file in a folder that exists.")
    return options


def main() -> int:
    known = topics()
    options = _options(known)
    passed = {
        _settings.PEERS: options.peers,
        _settings.DATA: options.data,
        _settings.PROCESSOR_TIME: options.processor_time,
        _settings.QUICK: options.quick or options.tiny,
        _settings.TINY: options.tiny,
    }
    os.environ.update({name: str(value) for name, value in passed.items() if value})
    os.environ.setdefault("OPENBLAS_NUM_THREADS", "1")  # as the command line does
    report: dict[str, Any] = {
        "battherm": version("battherm"),
        "python": platform.python_version(),
        "machine": f"{platform.system()} {platform.machine()}, {os.cpu_count()} cores",
        "clock": "processor" if os.environ.get(_settings.PROCESSOR_TIME) else "wall",
        "size": _settings.sized("full", tiny="tiny"),
        "topics": {},
    }
    chosen = options.topics or list(known)
    with ThreadPoolExecutor(os.cpu_count()) as threads:
        outcomes = (threads.map if options.tiny else map)(_outcome, chosen)
        for topic in chosen:
            print(f"\n{topic}: {known[topic].splitlines()[0]}", flush=True)
            report["topics"][topic] = {"method": known[topic]} | next(outcomes)
            print(_table(report["topics"][topic]), flush=True)
            # After each topic, so that an interrupted run keeps what it has.
            if options.json:
                options.json.write_text(json.dumps(report, indent=1) + "\n", encoding="utf-8")
    return int(any("failure" in outcome for outcome in report["topics"].values()))


if __name__ == "__main__":
    sys.exit(main())
