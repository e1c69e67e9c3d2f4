"""Turns omc's failures into errors. It reports them as a message, a bare false, a string, or not at all."""

import re

from battherm.compilers import installed
from battherm.compilers.openmodelica.installation import BuildError
from battherm.compilers.openmodelica.session import Reply
from battherm.errors import InputError

WRAPPER_SUFFIX = "_battherm"

_COUNTS = re.compile(r"has (\d+) equation\(s\) and (\d+) variable\(s\)")
_LIBRARY_NOT_FOUND = re.compile(r"Failed to load package (\w+)|\b(Modelica)(?:\.[\w.]+)? not found in scope")
_ASSUMED_STARTS = "Assuming fixed start value"
_STATE_WITHOUT_START = re.compile(r"^\s*(?:\$outputAlias_)?(\S+):VARIABLE\((?!.*\bstart = )", re.MULTILINE)
_MAX_MESSAGES = 6
_MAX_MESSAGE_LENGTH = 1200


def raise_on_failure(subject: str, call: str, reply: Reply) -> None:
    """Raises `InputError` if the model is at fault, and `BuildError` if omc or its tools are."""
    function, _, arguments = call[:-1].partition("(")
    if function == "cd" and reply.value.startswith("Error"):
        raise BuildError(
            f"OpenModelica cannot enter {arguments}. Set TMPDIR to a folder that it can write to."
        )
    counts = _COUNTS.search(reply.value) if function == "checkModel" else None
    if counts and counts[1] != counts[2]:
        raise InputError(
            f"{arguments.removesuffix(WRAPPER_SUFFIX)} has {counts[1]} equations for {counts[2]} variables. "
            "Look for a missing or doubled equation or connection."
        )
    if reply.value not in ("", "false"):
        return
    relevant = (message for message in reply.messages if not message.text.startswith(_ASSUMED_STARTS))
    errors_first = sorted(relevant, key=lambda message: message.level != "error")
    said = {str(m).casefold(): f"  {_short(str(m))}" for m in errors_first if m.level in ("error", "warning")}
    if not said and function == "loadFile":
        raise InputError(f"OpenModelica cannot load {arguments}. Check that the file is there.")
    reasons = "\n".join(list(said.values())[:_MAX_MESSAGES]) or f"  {function} failed and gave no reason."
    # A build that fails once the model has checked is more often the C toolchain's fault than the model's.
    names_a_source = any(message.file for message in reply.messages if message.level != "notification")
    is_in_c = "Error building simulator" in reasons
    if is_in_c or (function in ("setCommandLineOptions", "buildModelFMU") and not names_a_source):
        raise BuildError(
            f"OpenModelica could not build {subject}:\n{reasons}\nIt needs a C compiler, CMake, make and zip."
        )
    named = (match[1] or match[2] for m in reply.messages for match in _LIBRARY_NOT_FOUND.finditer(m.text))
    missing = [name for name in dict.fromkeys(named) if installed.find_library(name) is None]
    advice = "".join(f"\nIt needs a library: {installed.missing_library(name)}" for name in missing)
    raise InputError(f"OpenModelica refuses {subject}:\n{reasons}{advice}")


def warnings(subject: str, reply: Reply) -> list[str]:
    """What omc warned of in a build that succeeded. A start value that it takes as fixed is no cause to warn."""
    found = []
    for message in reply.messages:
        if message.text.startswith(_ASSUMED_STARTS):
            if names := _STATE_WITHOUT_START.findall(message.text):
                found.append(
                    f"{subject} gives no initial value for {', '.join(names)}, so OpenModelica starts from zero. "
                    "Add (start = ..., fixed = true) to the declaration."
                )
        elif message.level == "warning":
            found.append(f"OpenModelica warns of {subject}: {_short(str(message))}")
    return list(dict.fromkeys(found))[:_MAX_MESSAGES]


def _short(message: str) -> str:
    """A build's log is long, and what went wrong is in its lines about errors, or else at its end."""
    message = message.replace(WRAPPER_SUFFIX, "")
    if len(message) <= _MAX_MESSAGE_LENGTH:
        return message
    errors = [line for line in message.splitlines() if re.search("error|not found", line, re.IGNORECASE)]
    return "\n  ".join(errors)[:_MAX_MESSAGE_LENGTH] or message[-_MAX_MESSAGE_LENGTH:]
