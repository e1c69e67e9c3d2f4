"""The two ways in which a model fails to compile: it is wrong, or it is beyond this compiler."""

from dataclasses import dataclass
from pathlib import PurePath

from battherm.errors import InputError


@dataclass(frozen=True, slots=True, order=True)
class Place:
    """A position in a Modelica file. Lines count from 1, and 0 stands for the whole file."""

    file: str
    line: int = 0
    column: int = 0

    def __str__(self) -> str:
        return f"{self.file}:{self.line}" if self.line else self.file

    def short(self) -> str:
        """With no folders, for text that goes into an FMU."""
        return str(Place(PurePath(self.file).name, self.line))


class ModelFault(InputError):
    """Code that does not know the place leaves it out. The nearest equation or declaration adds it."""

    def __init__(self, cause: str, place: Place | None = None) -> None:
        super().__init__(cause)
        self.place = place

    def at(self, place: Place | None) -> "ModelFault":
        """The same fault, with `place` unless it has a nearer one."""
        self.place = self.place or place
        return self

    def explanation(self) -> str:
        """The cause and the remedy, without the place."""
        return str(self.args[0])

    def __str__(self) -> str:
        return f"{self.place}: {self.explanation()}" if self.place else self.explanation()


class Mistake(ModelFault):
    """Modelica that no compiler should take. The cause is whole sentences, with the remedy."""


class Unsupported(ModelFault):
    """Modelica that may be valid. The cause names the construct."""

    def explanation(self) -> str:
        """The construct, and the advice to use OpenModelica."""
        return (
            f"the embedded compiler does not handle {self.args[0]}. "
            "Install OpenModelica, and run with --compiler openmodelica."
        )
