"""The stages from Modelica text to explicit functions, each run once for a model."""

import sys
import threading
from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import dataclass
from functools import lru_cache

from battherm.compilers.embedded.faults import ModelFault, Place, Unsupported
from battherm.compilers.embedded.frontend.parsing import parse
from battherm.compilers.embedded.frontend.sources import Library, read_libraries
from battherm.compilers.embedded.interface import model_info
from battherm.compilers.embedded.solving.explicit_model import ExplicitModel, make_explicit
from battherm.compilers.embedded.symbolic.flat_model import FlatModel, flatten
from battherm.compilers.interface import ModelInfo, ModelSource
from battherm.errors import InputError

_DEEPEST_NESTING = 10_000
# A scenario describes all its models before it builds the first. An equation takes about 2 kB.
_MOST_EQUATIONS_KEPT = 200_000
_MOST_MODELS_KEPT = 32


@dataclass(frozen=True)
class _Request:
    """All that a translation depends on. `own` is the user's library."""

    name: str
    structure: tuple[tuple[str, object], ...]
    libraries: tuple[Library, ...]
    own: Place


_awaiting_build: dict[_Request, FlatModel] = {}
_TRANSLATING = threading.RLock()


def describe(source: ModelSource) -> ModelInfo:
    """The model's interface. Its equations are kept for the build that usually follows."""
    request = _request(source)
    with _translating(request.name, request.own):
        flat = _flattened(request)
        _awaiting_build[request] = flat
        while len(_awaiting_build) > 1 and _keeps_too_much():
            del _awaiting_build[next(iter(_awaiting_build))]
        return model_info(flat)


def explicit_model(source: ModelSource) -> ExplicitModel:
    """The model with its equations solved."""
    return _solved(_request(source))


def _request(source: ModelSource) -> _Request:
    libraries = read_libraries(source.libraries, source.name)
    return _Request(
        source.name, tuple(sorted(source.structure.items())), libraries, Place(str(source.libraries[-1]))
    )


def _flattened(request: _Request) -> FlatModel:
    return _awaiting_build.pop(request, None) or flatten(
        parse(request.name, request.libraries, request.own), request.name, dict(request.structure)
    )


def _keeps_too_much() -> bool:
    equations = sum(len(flat.equations) for flat in _awaiting_build.values())
    return equations > _MOST_EQUATIONS_KEPT or len(_awaiting_build) > _MOST_MODELS_KEPT


@lru_cache(maxsize=2)  # an export follows the build that is simulated
def _solved(request: _Request) -> ExplicitModel:
    with _translating(request.name, request.own):
        flat = _flattened(request)
        model_info(flat)  # refuses defaults that are not finite
    with _translating(request.name, flat.definition.place or request.own):
        return make_explicit(flat)


@contextmanager
def _translating(name: str, place: Place) -> Iterator[None]:
    """Types are not checked, so a text where a number belongs, say, shows as one of Python's or CasADi's errors."""
    sys.setrecursionlimit(max(sys.getrecursionlimit(), _DEEPEST_NESTING))
    try:
        with _TRANSLATING:
            yield
    except ModelFault as fault:
        raise InputError(str(fault.at(place))) from fault
    except (ArithmeticError, AttributeError, LookupError, RuntimeError, TypeError, ValueError) as error:
        cause = " ".join(str(error).split())[:200]
        raise InputError(
            str(Unsupported(f"something in {name}, or it is not valid Modelica ({cause})", place))
        ) from error
