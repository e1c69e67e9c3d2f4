"""The stages from Modelica text to explicit functions, each run once for a model."""

import sys
from collections.abc import Iterator, Mapping
from contextlib import contextmanager
from functools import cached_property, lru_cache

from battherm.compilers.embedded.faults import ModelFault, Place, Unsupported
from battherm.compilers.embedded.frontend.parsing import parse
from battherm.compilers.embedded.frontend.sources import Library, read_libraries
from battherm.compilers.embedded.frontend.syntax import ClassDefinition
from battherm.compilers.embedded.interface import model_info
from battherm.compilers.embedded.solving.explicit_model import ExplicitModel, make_explicit
from battherm.compilers.embedded.symbolic.flat_model import flatten
from battherm.compilers.interface import ModelInfo, ModelSource
from battherm.errors import InputError

_DEEPEST_NESTING = 10_000


class Translation:
    def __init__(
        self,
        classes: Mapping[str, ClassDefinition],
        name: str,
        structure: Mapping[str, object],
        library: Place,
    ) -> None:
        self._name, self._library = name, library
        with _as_input_error(name, library):
            self._flat = flatten(classes, name, structure)
            self.info: ModelInfo = model_info(self._flat)

    @cached_property
    def explicit(self) -> ExplicitModel:
        with _as_input_error(self._name, self._flat.definition.place or self._library):
            return make_explicit(self._flat)


def translate(source: ModelSource) -> Translation:
    libraries = read_libraries(source.libraries, source.name)
    return _translated(
        source.name, tuple(source.structure.items()), libraries, Place(str(source.libraries[-1]))
    )


@lru_cache(maxsize=4)  # a model is described first, and built later
def _translated(
    name: str, structure: tuple[tuple[str, object], ...], libraries: tuple[Library, ...], own: Place
) -> Translation:
    with _as_input_error(name, own):
        classes = parse(name, libraries, own)
    return Translation(classes, name, dict(structure), own)


@contextmanager
def _as_input_error(name: str, place: Place) -> Iterator[None]:
    """Types are not checked, so a text where a number belongs, say, shows as one of Python's or CasADi's errors."""
    sys.setrecursionlimit(max(sys.getrecursionlimit(), _DEEPEST_NESTING))
    try:
        yield
    except ModelFault as fault:
        raise InputError(str(fault.at(place))) from fault
    except (ArithmeticError, AttributeError, LookupError, RuntimeError, TypeError, ValueError) as error:
        cause = " ".join(str(error).split())[:200]
        raise InputError(
            str(Unsupported(f"something in {name}, or it is not valid Modelica ({cause})", place))
        ) from error
