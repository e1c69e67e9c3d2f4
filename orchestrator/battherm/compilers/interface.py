"""What is asked of a compiler, and what it tells about a model."""

from collections.abc import Mapping
from dataclasses import dataclass, field
from pathlib import Path
from typing import Literal, Protocol

from battherm.quantities.values import Value

GENERATION_TOOL = "battherm"
"""How the embedded compiler signs its FMUs."""
ADAPTED_MARK = "solver steps by battherm"
"""Ends the signature of another compiler's FMU whose results do not depend on the communication step."""


@dataclass(frozen=True)
class ModelSource:
    """A Modelica class with its structural parameters fixed.

    `libraries` are `.mo` files or package folders, in load order.
    """

    name: str
    libraries: tuple[Path, ...]
    structure: Mapping[str, int | bool] = field(default_factory=dict)


@dataclass(frozen=True)
class Variable:
    """A parameter, input or output. An array is one variable, named without subscripts.

    `sizes` gives, for each dimension, the Integer parameter that it is declared with, or None where it
    is a literal or an expression. A `structural` parameter changes the equations, so it needs a build.
    One that is not `settable` is final, or computed from others.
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
    name: str
    description: str
    parameters: Mapping[str, Variable]
    inputs: Mapping[str, Variable]
    outputs: Mapping[str, Variable]


@dataclass(frozen=True)
class BuildOptions:
    """`values` and `inputs` become start values, and `page` the HTML inside the FMU: all for exports only.

    `platforms` are linux64, win64, darwin64 and their like; empty means this machine.
    """

    fmi: Literal[2, 3] = 2
    platforms: tuple[str, ...] = ()
    values: Mapping[str, Value] = field(default_factory=dict)
    page: str = ""
    inputs: Mapping[str, float] = field(default_factory=dict)


class Compiler(Protocol):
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
