"""`battherm models`."""

from typing import TYPE_CHECKING, Annotated

import typer

from battherm.cli.options import CompilerName, CompilerOption, LibraryOption
from battherm.cli.terminal import aligned

if TYPE_CHECKING:
    from battherm.compilers.interface import Variable

_LONGEST_LIST = 4


def models(
    name: Annotated[str | None, typer.Argument(help="A model's name, or the path of an .fmu file.")] = None,
    library: LibraryOption = None,
    compiler: CompilerOption = CompilerName.auto,
) -> None:
    """List the models, or show one's parameters, inputs and outputs."""
    from battherm.model.catalogue import model_descriptions

    if name is None:
        print(aligned(list(model_descriptions(library).items()), indent=""))
        print("\n`battherm models NAME` shows a model's parameters, inputs and outputs.")
        return
    from battherm.model import Model

    info = Model(name, library, compiler.value).info
    print(f"{info.name}: {info.description}")
    settable = {n: p for n, p in info.parameters.items() if p.settable or p.structural}
    for title, variables in (("Parameters", settable), ("Inputs", info.inputs), ("Outputs", info.outputs)):
        rows = [_row(variable, with_default=title != "Outputs") for variable in variables.values()]
        print(f"\n{title}\n{aligned(rows) if rows else '  none'}")


def _row(variable: "Variable", with_default: bool) -> tuple[str, ...]:
    sizes = variable.sizes or (None,) * len(variable.shape)
    shape = ", ".join(size or str(length) for size, length in zip(sizes, variable.shape, strict=True))
    unit = "" if variable.unit == "1" else variable.unit
    is_capacity = variable.name.startswith("capacity") and unit in ("C", "A.s")
    default = _default(variable, 1 / 3600 if is_capacity else 1.0) if with_default else ""
    unit = "Ah" if is_capacity and default else unit
    note = " (changing it rebuilds)" if variable.structural else ""
    return (
        f"{variable.name}[{shape}]" if shape else variable.name,
        f"{default} {unit}".strip(),
        variable.description + note,
    )


def _default(variable: "Variable", scale: float) -> str:
    import numpy as np

    if variable.default is None:
        return ""
    if variable.type == "Boolean":
        return str(variable.default).lower()
    values = np.ravel(variable.default) * scale
    if len(values) > _LONGEST_LIST and np.ptp(values):
        return f"{values.min():.5g} to {values.max():.5g}"
    return ", ".join(f"{value:.6g}" for value in (values if len(values) and np.ptp(values) else values[:1]))
