"""The output folder. Files wait in a hidden folder inside it until the whole set is written."""

import json
import secrets
import shutil
import time
from collections.abc import Sequence
from contextlib import suppress
from pathlib import Path

from battherm.errors import InputError, RunError

RESULTS, PARAMETERS, REPORT = "results.json", "parameters.yaml", "report.html"
PREVIOUS = "previous"

_STAGING = ".unfinished-"
_ABANDONED_AFTER = 7 * 86400


def staging_folder(out: Path) -> Path:
    """Return a new name for the hidden folder in which a run's files wait."""
    return out / f"{_STAGING}{secrets.token_hex(4)}"


def check_outputs(out: Path, names: Sequence[str], inputs: Sequence[Path]) -> None:
    """Refuse a run whose files would overwrite each other, or something that it reads."""
    blocked = next((folder for folder in (out, *out.parents) if folder.exists()), None)
    if blocked and not blocked.is_dir():
        raise InputError(f"{blocked}: is a file, so results cannot go there. Choose another --out.")
    seen: set[str] = set()
    for name in (RESULTS, PARAMETERS, REPORT, *names):
        if name.casefold() in seen:
            raise InputError(f"{out / name}: would be written twice. Give one of them another name.")
        seen.add(name.casefold())
        _refuse_input(out / name, inputs)


def _refuse_input(target: Path, inputs: Sequence[Path]) -> None:
    if target.is_file() and any(target.samefile(path) for path in inputs):
        raise InputError(f"{target}: the run reads this file and would overwrite it. Choose another --out.")


def open_folder(staging: Path) -> None:
    """Create the staging folder, and delete those that other runs abandoned a week ago or more."""
    try:
        staging.mkdir(parents=True, exist_ok=True)
    except OSError as error:
        raise InputError(
            f"{staging.parent}: cannot be written: {error.strerror}. Choose another --out."
        ) from error
    for leftover in staging.parent.glob(f"{_STAGING}*"):
        with suppress(OSError):
            if time.time() - leftover.stat().st_mtime > _ABANDONED_AFTER:
                discard(leftover)


def discard(staging: Path) -> None:
    """Delete a staging folder."""
    shutil.rmtree(staging, ignore_errors=True)


def earlier_files(out: Path) -> list[str]:
    """The files of the run whose results are in `out`, if it ran to its end."""
    try:
        results = json.loads((out / RESULTS).read_text(encoding="utf-8"))
        listed = [] if results["status"] == "stopped" else results["files"]
        return [path.name for path in out.iterdir() if path.name in listed and path.is_file()]
    except (OSError, ValueError, KeyError, TypeError):
        return []


def publish(staging: Path, inputs: Sequence[Path], *, keep: Sequence[str] = ()) -> None:
    """Move the staged files into place, which needs no disk space. Those in `keep` go to `previous/` first."""
    out = staging.parent
    # results.json goes last, so that it never lists a file that has not arrived.
    staged = sorted(staging.iterdir(), key=lambda path: path.name == RESULTS)
    for path in staged:
        _refuse_input(out / path.name, inputs)
    try:
        for name in keep:
            (out / PREVIOUS).mkdir(exist_ok=True)
            if not any((out / name).samefile(path) for path in inputs if path.exists()):
                (out / name).replace(out / PREVIOUS / name)
        for path in staged:
            path.replace(out / path.name)
    except OSError as error:
        raise RunError(
            f"{error.filename2 or error.filename}: cannot be replaced: {error.strerror}. "
            f"Close any program that has it open. The rest of the new results are in {staging}."
        ) from error
    discard(staging)
