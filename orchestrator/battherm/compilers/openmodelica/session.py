"""Runs a list of calls in omc, under a deadline, and gives back what each one answered."""

import json
import os
import re
import secrets
import subprocess
import sys
from collections.abc import Mapping, Sequence
from contextlib import suppress
from dataclasses import dataclass
from pathlib import Path

from battherm.compilers import installed
from battherm.compilers.openmodelica.installation import BuildError
from battherm.errors import InputError

DEADLINE_VARIABLE = "BATTHERM_OMC_DEADLINE"

_DEFAULT_DEADLINE = 1800.0
_LOG_TAIL = 1500
# How a message starts: as OMPython writes it, and as getErrorString() does.
_HEADINGS = (
    re.compile(
        r"^\d+: \[\w+:(?P<level>\w+):\d+\] \[(?P<file>.*?):(?:true|false):(?P<line>\d+)[:\d]+\] ", re.M
    ),
    re.compile(
        r"^(?:\[(?P<file>.*?):(?P<line>\d+):\d+-\d+:\d+:\w+\] )?(?P<level>Error|Warning|Notification): ", re.M
    ),
)


@dataclass(frozen=True)
class Message:
    """`file` is empty where omc names no file of the user's."""

    level: str
    text: str
    file: str = ""
    line: int = 0

    def __str__(self) -> str:
        return f"{self.file}:{self.line}: {self.text}" if self.file else self.text


@dataclass(frozen=True)
class Reply:
    """`value` is a string without its quotes, or anything else as omc prints it, such as "true"."""

    value: str
    messages: Sequence[Message]


def run_calls(omc: Path, calls: Sequence[str], folder: Path, environment: Mapping[str, str]) -> list[Reply]:
    """One reply a call; the list may end early, at one that failed. `folder` must be writable."""
    # omc refuses to serve as root, which is usual in containers. It runs a script for anyone.
    pairs = (_as_script if is_root() else _through_server)(
        omc, calls, folder, {**_offline(folder), **environment}
    )
    replies = [Reply(_unquoted(value), _messages(errors)) for value, errors in pairs]
    failed = bool(replies) and replies[-1].value in ("", "false") and bool(replies[-1].messages)
    if len(replies) < len(calls) and not failed:
        raise BuildError(
            f"OpenModelica ({omc}) stopped during {calls[len(replies)].partition('(')[0]}. "
            f"Check that it runs, and that {folder.parent} can be written; or use --compiler embedded."
            f"{_log_tail(folder)}"
        )
    return replies


def is_root() -> bool:
    """Whether this process runs as the superuser."""
    return hasattr(os, "geteuid") and os.geteuid() == 0


def _offline(folder: Path) -> dict[str, str]:
    """An environment in which omc sees our libraries, and has no reason to download any.

    It fetches an index if the libraries in the user's home are on its path, and installs some if there are
    none. So it gets a home of its own, whose library folder is neither on its path nor empty.
    """
    home = folder / "home"
    (home / ".openmodelica" / "libraries" / "none").mkdir(parents=True)
    return os.environ | {
        "HOME": str(home),
        "APPDATA": str(home),
        "OPENMODELICALIBRARY": os.pathsep.join(map(str, installed.search_path() or [home])),
        # OMPython and omc leave their logs and port files in the temporary folder.
        "TMPDIR": str(folder),
    }


def _through_server(
    omc: Path, calls: Sequence[str], folder: Path, environment: Mapping[str, str]
) -> list[tuple[str, str]]:
    asked, answered = folder / "calls.json", folder / "replies.jsonl"
    asked.write_text(json.dumps(list(calls)), encoding="utf-8")
    answered.touch()
    client = Path(__file__).with_name("server.py")
    _run(
        [sys.executable, "-P", client, omc.parents[1], asked, answered],
        folder,
        folder / "client.log",
        environment,
    )
    return [tuple(json.loads(line)) for line in answered.read_text(encoding="utf-8").splitlines()]


def _as_script(
    omc: Path, calls: Sequence[str], folder: Path, environment: Mapping[str, str]
) -> list[tuple[str, str]]:
    """A script prints the value of each statement, so a string that nothing else holds can part them."""
    mark = f'"{secrets.token_hex(8)}"'
    statements = [mark, *(part for call in calls for part in (call, mark, "getErrorString()", mark))]
    script, log = folder / "calls.mos", folder / "script.log"
    script.write_text("".join(f"{statement};\n" for statement in statements), encoding="utf-8")
    _run([omc, "--locale=C", script.name], folder, log, environment)
    printed = log.read_text(encoding="utf-8", errors="replace")
    *parts, rest = printed.split(mark)
    log.write_text(rest, encoding="utf-8")
    return [(value, _unquoted(errors)) for value, errors in zip(parts[1::2], parts[2::2], strict=False)]


def _run(command: Sequence[str | Path], folder: Path, log: Path, environment: Mapping[str, str]) -> None:
    deadline = _deadline()
    with log.open("wb") as output:
        try:
            process = subprocess.Popen(
                command, cwd=folder, env=environment, stdin=subprocess.DEVNULL, stdout=output, stderr=output
            )
        except OSError as error:
            raise BuildError(f"{command[0]}: cannot be started: {error.strerror}.") from error
    try:
        process.wait(deadline)
    except subprocess.TimeoutExpired:
        raise BuildError(
            f"OpenModelica did not finish within {deadline:g} s, and was stopped. "
            f"For a large model, set {DEADLINE_VARIABLE} to more seconds."
        ) from None
    finally:
        if process.poll() is None:
            _kill_with_children(process)


def _kill_with_children(process: subprocess.Popen[bytes]) -> None:
    import psutil

    with suppress(psutil.Error):
        for child in psutil.Process(process.pid).children(recursive=True):
            with suppress(psutil.Error):
                child.kill()
    process.kill()
    process.wait()


def _deadline() -> float:
    written = os.environ.get(DEADLINE_VARIABLE) or _DEFAULT_DEADLINE
    with suppress(ValueError):
        if 0 < float(written) < 1e6:
            return float(written)
    raise InputError(f"{DEADLINE_VARIABLE} is '{written}'. Set it to a number of seconds, such as 3600.")


def _log_tail(folder: Path) -> str:
    logs = [*folder.glob("openmodelica.*.log"), folder / "client.log", folder / "script.log"]
    text = "\n".join(log.read_text("utf-8", "replace") for log in logs if log.is_file()).strip()
    return f" Its last output:\n{text[-_LOG_TAIL:]}" if text else ""


def _unquoted(printed: str) -> str:
    text = printed.strip()
    if len(text) < 2 or text[0] != '"' or text[-1] != '"':
        return text
    return re.sub(r"\\(.)", lambda m: {"n": "\n", "t": "\t", "r": "\r"}.get(m[1], m[1]), text[1:-1])


def _messages(text: str) -> list[Message]:
    starts = next(filter(None, (list(heading.finditer(text)) for heading in _HEADINGS)), None)
    if starts is None:
        return [Message("error", text.strip())] if text.strip() else []
    ends = [start.start() for start in starts[1:]] + [len(text)]
    return [
        Message(
            start["level"].lower(),
            text[start.end() : end].strip(),
            "" if start["file"] in (None, "<interactive>") else start["file"],
            int(start["line"] or 0),
        )
        for start, end in zip(starts, ends, strict=True)
    ]
