"""Runs the campaigns on measured data, and makes the rows of the accuracy table."""

import json
from collections.abc import Iterator
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd
from campaigns import Campaign, Row

import battherm

HEADER = (
    "| Battery | Heat from | Unseen runs | Largest rise | Median RMSE | Worst RMSE | Largest error "
    "| One node: median RMSE | One node: worst RMSE |\n" + "|---" * 9 + "|"
)


def run(campaign: Campaign, data: Path, folder: Path) -> None:
    for part, scenario in (("model", campaign.scenario), ("baseline", campaign.baseline)):
        file = folder / part / "scenario.yaml"
        file.parent.mkdir(parents=True, exist_ok=True)
        file.write_text(json.dumps(scenario, indent=1), encoding="utf-8")
        battherm.run(file, file.parent, data=data, compiler="embedded")


def traces(results: Path, step: str) -> Iterator[tuple[dict[str, Any], pd.DataFrame]]:
    """Each recording of a `validate` step, with the rows on which it is judged."""
    recordings = _steps(results)[step]["recordings"]
    table = pd.read_csv(results / f"{step}.csv")
    parts = [part for _, part in table.groupby("recording")] if "recording" in table else [table]
    for recording, part in zip(recordings, parts, strict=True):
        yield recording, part[part["time [s]"] >= recording.get("judged_from", -np.inf)]


def table_row(row: Row, folder: Path) -> str:
    errors, baseline = (_errors(row, folder / part) for part in ("model", "baseline"))
    readings = [
        part[f"{row.channel} [degC]"].dropna()
        for step in row.steps
        for _, part in traces(folder / "model", step)
    ]
    rmse, plain = ([error["rmse"] for error in each] for each in (errors, baseline))
    cells = [
        *(row.label, row.heat, str(len(errors))),
        f"{max(each.max() - each.iloc[0] for each in readings):.1f}",
        *(f"{value:.2f}" for value in (np.median(rmse), max(rmse), max(error["max"] for error in errors))),
        *((f"{np.median(plain):.2f}", f"{max(plain):.2f}") if plain else ("no core", "no core")),
    ]
    return f"| {' | '.join(cells)} |"


def _steps(results: Path) -> dict[str, Any]:
    return json.loads((results / "results.json").read_text(encoding="utf-8"))["steps"]


def _errors(row: Row, results: Path) -> list[dict[str, Any]]:
    steps = _steps(results)
    return [error for step in row.steps for error in steps[step]["errors"] if error["channel"] == row.channel]
