"""The outputs of `CoreInShell` as a field over the whole body."""

from collections.abc import Mapping
from dataclasses import dataclass
from typing import Any

import numpy as np

from battherm.quantities.values import Array

_OUTPUTS = ("T", "T_outerX", "T_outerY", "T_outerZ", "T_innerX", "T_innerY", "xCell", "yCell", "zCell")


@dataclass(frozen=True)
class Field:
    """`x`, `y` and `z` are the mesh faces in metres. Each of `planes` is spanned by the two other axes."""

    x: Array
    y: Array
    z: Array
    cells: Array
    planes: Mapping[str, Array]


def centres(faces: Array) -> Array:
    """Return the centres of the mesh cells between these faces."""
    return (faces[1:] + faces[:-1]) / 2


def field_of(outputs: Mapping[str, Any]) -> Field | None:
    """None for a model that has no field. A quarter model is mirrored."""
    if not set(_OUTPUTS) <= set(outputs):
        return None
    x, y, z = (np.append(outputs[name][:, 0], outputs[name][-1, 1]) for name in ("xCell", "yCell", "zCell"))
    is_quarter = y[0] == 0

    def whole(values: Array, *axes: int) -> Array:
        for axis in axes if is_quarter else ():
            values = np.concatenate([np.flip(values, axis), values], axis)
        return values

    if is_quarter:
        y, z = (np.concatenate([-faces[:0:-1], faces]) for faces in (y, z))
    planes = {
        "shell -x": whole(outputs["T_outerX"][0], 0, 1),
        "shell +x": whole(outputs["T_outerX"][1], 0, 1),
        "core -x": whole(outputs["T_innerX"][0], 0, 1),
        "core +x": whole(outputs["T_innerX"][1], 0, 1),
        "shell +y": whole(outputs["T_outerY"][:, 1], 1),
        "core +y": whole(outputs["T_innerY"], 1),
        "shell +z": whole(outputs["T_outerZ"][:, :, 1], 1),
    }
    return Field(x=x, y=y, z=z, cells=whole(outputs["T"], 1, 2), planes=planes)
