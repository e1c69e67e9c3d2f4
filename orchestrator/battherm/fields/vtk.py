"""A field as a legacy VTK file, which ParaView opens."""

from pathlib import Path

from battherm.fields.field import Field
from battherm.files.atomic import write_text
from battherm.quantities.values import Array


def write_vtk(target: Path, field: Field) -> None:
    """Lengths are in metres and temperatures in kelvin."""
    axes = {"X": field.x, "Y": field.y, "Z": field.z}
    lines = [
        "# vtk DataFile Version 3.0",
        "Simulated temperature field from battherm",
        "ASCII",
        "DATASET RECTILINEAR_GRID",
        "DIMENSIONS " + " ".join(str(len(faces)) for faces in axes.values()),
        *(f"{name}_COORDINATES {len(faces)} double\n{_numbers(faces)}" for name, faces in axes.items()),
        f"CELL_DATA {field.cells.size}",
        "SCALARS temperature_K double 1",
        "LOOKUP_TABLE default",
        _numbers(field.cells.ravel("F")),
    ]
    write_text(target, "\n".join(lines) + "\n")


def _numbers(values: Array) -> str:
    return "\n".join(f"{value:.9g}" for value in values)
