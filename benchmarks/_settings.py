"""The options of `run.py`, which reach topics and peers as environment variables, and how a part is skipped."""

import os
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import TypeVar

PEERS = "BATTHERM_BENCHMARK_PEERS"
DATA = "BATTHERM_BENCHMARK_DATA"
PROCESSOR_TIME = "BATTHERM_BENCHMARK_PROCESSOR_TIME"
QUICK = "BATTHERM_BENCHMARK_QUICK"
TINY = "BATTHERM_BENCHMARK_TINY"

Size = TypeVar("Size")

skipped: list[str] = []
"""Why parts of this process's topic were left out."""


class Unavailable(Exception):
    """Something that this machine lacks. The message says what, and how to supply it."""


@contextmanager
def optional() -> Iterator[None]:
    """The rest of the block is skipped if it needs something that is `Unavailable`."""
    try:
        yield
    except Unavailable as reason:
        if str(reason) not in skipped:
            skipped.append(str(reason))


def is_set(option: str) -> bool:
    return bool(os.environ.get(option))


def sized(full: Size, *, tiny: Size) -> Size:
    return tiny if is_set(TINY) else full


def data_folder(*needed: str) -> Path:
    """The folder of measured data sets, if it holds these."""
    if not is_set(DATA) or not all(Path(os.environ[DATA], name).is_dir() for name in needed):
        raise Unavailable(f"it needs --data, with a folder that holds {', '.join(needed)}")
    return Path(os.environ[DATA])
