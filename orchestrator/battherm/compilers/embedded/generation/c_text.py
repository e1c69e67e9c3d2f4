"""Numbers, strings and arrays as C writes them."""

import math
from collections.abc import Iterable


def array_text(c_type: str, name: str, items: Iterable[object]) -> str:
    """With a spare last element, because C has no empty arrays."""
    listed = [*map(str, items), "0"]
    lines = (",".join(listed[start : start + 8]) for start in range(0, len(listed), 8))
    return f"static {c_type} const {name}[] = {{\n" + ",\n".join(lines) + "};"


def number(value: float) -> str:
    """A C constant that reads back as exactly this double."""
    if math.isfinite(value):
        return repr(float(value))
    return "NAN" if math.isnan(value) else "INFINITY" if value > 0 else "-INFINITY"


def text(value: str) -> str:
    """A C string in which nothing but plain characters stands for itself."""
    plain = b" _.,:()[]-"
    return (
        '"'
        + "".join(chr(b) if bytes([b]).isalnum() or b in plain else f"\\{b:03o}" for b in value.encode())
        + '"'
    )
