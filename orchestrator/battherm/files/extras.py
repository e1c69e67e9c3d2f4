"""Libraries that come with an extra, and how to install one that is missing."""

import importlib
import os
import shlex
import subprocess
import sys
from typing import Any

from battherm.errors import InputError


def install_advice(package: str, extra: str) -> str:
    """Commands that work however battherm was installed. `battherm[extra]` would ask a registry for battherm."""
    words = [sys.executable, "-m", "pip", "install", package]
    command = subprocess.list2cmdline(words) if os.name == "nt" else shlex.join(words)
    return f'Install it with `{command}`, or in a checkout of battherm with `pip install ".[{extra}]"`.'


def optional_module(module: str, package: str, extra: str, needed_for: str) -> Any:
    """Import a module, or raise `InputError` with the command that installs its package."""
    try:
        return importlib.import_module(module)
    except ImportError as error:
        raise InputError(f"{needed_for} needs {package}. {install_advice(package, extra)}") from error
