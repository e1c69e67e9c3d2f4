"""Runs a script of `peers/` in the peers' own environment."""

import json
import os
import subprocess
import sys
import tempfile
import venv
from pathlib import Path
from typing import Any

from _settings import PEERS, TINY, Unavailable, is_set

from battherm.files.locations import cache_folder

_HERE = Path(__file__).resolve().parent
_REQUIREMENTS = _HERE / "peers" / "requirements.txt"


def best(script: str) -> dict[str, Any]:
    """The peer's fastest setting that is accurate enough, with `name`, `setting`, `seconds` and `error`."""
    return answer_of(script)


def answer_of(script: str, *arguments: str | Path) -> dict[str, Any]:
    """What the script writes to the file that is its first argument."""
    with tempfile.TemporaryDirectory() as folder:
        answer = Path(folder, "answer.json")
        subprocess.run(
            [_python(), "-m", f"peers.{script}", answer, *arguments],
            cwd=_HERE,
            env=os.environ | {"PYBAMM_DISABLE_TELEMETRY": "true"},
            stdout=sys.stderr,
            check=True,
        )
        return json.loads(answer.read_text(encoding="utf-8"))


def _python() -> Path:
    given = os.environ.get(PEERS)
    folder = Path(given) if given else cache_folder() / "benchmark-peers"
    python = folder / ("Scripts/python.exe" if sys.platform == "win32" else "bin/python")
    installed, wanted = folder / _REQUIREMENTS.name, _REQUIREMENTS.read_bytes()
    if not given and not (python.exists() and installed.is_file() and installed.read_bytes() == wanted):
        if is_set(TINY):
            raise Unavailable("the peers are not installed. A run without --tiny installs them")
        print(f"Installing the peers in {folder}", file=sys.stderr)
        venv.create(folder, clear=True, symlinks=sys.platform != "win32", with_pip=True)
        subprocess.run([python, "-m", "pip", "install", "-qr", _REQUIREMENTS], stdout=sys.stderr, check=True)
        installed.write_bytes(wanted)
    if not python.exists():
        raise RuntimeError(f"{folder} is no virtual environment. Leave out --peers to have one made.")
    return python
