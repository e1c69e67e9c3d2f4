"""Writing files so that a kill or a full disk leaves the old one whole."""

import secrets
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from pathlib import Path

from battherm.errors import RunError


@contextmanager
def replacing(target: Path) -> Iterator[Path]:
    """Yield a path to write to; it takes the place of `target` only if the block succeeds."""
    draft = target.with_name(f".{secrets.token_hex(6)}.partial")
    try:
        target.parent.mkdir(parents=True, exist_ok=True)
        yield draft
        draft.replace(target)
    except OSError as error:
        raise RunError(
            f"{target}: cannot be written: {error.strerror or error}. "
            "Check the free space and the folder's permissions."
        ) from error
    finally:
        with suppress(OSError):
            draft.unlink()


def write_text(target: Path, text: str) -> None:
    """Write UTF-8 text, and replace an old file only once the new one is whole."""
    with replacing(target) as draft:
        draft.write_text(text, encoding="utf-8", newline="\n")
