"""What is asked of a compiler, and what it tells about a model."""

from collections.abc import Mapping
from dataclasses import dataclass, field
from pathlib import Path
from typing import Literal, Protocol

from battherm.quantities.values import Value

GENERATION_TOOL = "battherm"
"""How the embedded compiler signs its FMUs."""
SWITCHED_TAG = "ThroughSwitch"
"""An annotation of the embedded compiler: this `input` moves that `output` only by way of a switch."""
BATCHED_FOLDER = "extra/battherm"
"""Where the FMU that battherm simulates keeps the C of its batched form, if it has one."""
ADAPTED_MARK = "solver steps by battherm"
"""Ends the signature of another compiler's FMU whose results do not depend on the communication step."""


@dataclass(frozen=True)
class ModelSource:
    """A Modelica class with its structural parameters fixed.

    Attributes
    ----------
    name : str
        The class's full name.
    libraries : tuple of Path
        `.mo` files or package folders, in load order. Installed libraries are found from these.
    structure : mapping of str to int or bool
        The structural parameters that differ from their defaults.
    """

    name: str
    libraries: tuple[Path, ...]
    structure: Mapping[str, int | bool] = field(default_factory=dict)


@dataclass(frozen=True)
class Variable:
    """A parameter, input or output. An array is one variable, named without subscripts.

    Attributes
    ----------
    name, type, unit, description : str
        As declared in the model.
    default : float, int, bool, array or None
        In `unit`. None if the model gives none, or computes it.
    minimum, maximum : float or None
        The declared bounds, in `unit`.
    shape : tuple of int
        Empty for a scalar.
    sizes : tuple of str or None
        For each dimension, the Integer parameter that it is declared with, or None for any other size.
    structural : bool
        Whether it changes the equations, so that a new value needs a new build.
    settable : bool
        False if it is final, or computed from others.
    """

    name: str
    type: Literal["Real", "Integer", "Boolean"] = "Real"
    unit: str = ""
    description: str = ""
    default: Value | None = None
    minimum: float | None = None
    maximum: float | None = None
    shape: tuple[int, ...] = ()
    sizes: tuple[str | None, ...] = ()
    structural: bool = False
    settable: bool = True


@dataclass(frozen=True)
class ModelInfo:
    """A model's interface.

    Attributes
    ----------
    name : str
        The class's full name, or an FMU's model name.
    description : str
        Its description string.
    parameters, inputs, outputs : mapping of str to Variable
        By name.
    kept_through_redeclaration : tuple of str
        What is modified in a component that is then redeclared further out. Modelica keeps such a modifier.
    """

    name: str
    description: str
    parameters: Mapping[str, Variable]
    inputs: Mapping[str, Variable]
    outputs: Mapping[str, Variable]
    kept_through_redeclaration: tuple[str, ...] = ()


@dataclass(frozen=True)
class BuildOptions:
    """What an FMU is built with. The defaults give the one that battherm simulates.

    Attributes
    ----------
    fmi : {2, 3}
        The FMI version.
    platforms : tuple of str
        linux64, win64, darwin64 and their like. Empty means this machine.
    values, inputs : mapping
        Start values of parameters and of inputs, in SI units.
    page : str
        The HTML documentation inside the FMU.
    """

    fmi: Literal[2, 3] = 2
    platforms: tuple[str, ...] = ()
    values: Mapping[str, Value] = field(default_factory=dict)
    page: str = ""
    inputs: Mapping[str, float] = field(default_factory=dict)


class Compiler(Protocol):
    """Translates Modelica to FMUs. `name` is "embedded" or "openmodelica"."""

    name: str

    def version(self) -> str:
        """Name and version as the results show them. Cheap: asked on every run."""

    def fingerprint(self) -> str:
        """Changes whenever the same sources could give another FMU. Cheap: asked on every run."""

    def refusal(self, options: BuildOptions) -> str | None:
        """Why it cannot build with these options, or None if it can."""

    def describe(self, source: ModelSource) -> ModelInfo:
        """The model's interface, without compiling any C."""

    def build(self, source: ModelSource, options: BuildOptions, target: Path) -> None:
        """Write an FMU for model exchange and co-simulation to `target`."""
