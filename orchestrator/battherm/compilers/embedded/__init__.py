"""The embedded compiler: Rumoca parses, CasADi solves and differentiates, and Zig compiles."""

import gc
from collections.abc import Iterator
from contextlib import contextmanager
from functools import cache as memoised
from importlib.metadata import version
from pathlib import Path

from battherm.compilers import cache, toolchain
from battherm.compilers.interface import BuildOptions, ModelInfo, ModelSource
from battherm.errors import did_you_mean


class EmbeddedCompiler:
    """The `Compiler` that needs nothing but Python packages."""

    name = "embedded"

    def version(self) -> str:
        """Its name, with the versions of the three packages."""
        return _version()

    def fingerprint(self) -> str:
        """A hash of those versions, the platform and its own sources."""
        return _fingerprint()

    def refusal(self, options: BuildOptions) -> str | None:
        """Why it cannot build for these platforms, or None if it can."""
        for name in options.platforms:
            if name not in toolchain.PLATFORMS:
                return f"There is no platform '{name}'.{did_you_mean(name, toolchain.PLATFORMS)}"
            if options.fmi == 2 and toolchain.PLATFORMS[name].fmi2_folder is None:
                return f"FMI 2 has no place for {name} binaries. Ask for FMI 3."
        return None

    def describe(self, source: ModelSource) -> ModelInfo:
        """The model's interface. Raises `InputError` if the model is wrong, or beyond this compiler."""
        from battherm.compilers.embedded.translation import describe

        with _without_cycle_collection():
            return describe(source)

    def build(self, source: ModelSource, options: BuildOptions, target: Path) -> None:
        """Write the FMU to `target`. Raises as `describe` does, and `RunError` if the C compiler fails."""
        from battherm.compilers.embedded.generation.packaging import write_fmu
        from battherm.compilers.embedded.translation import explicit_model

        with _without_cycle_collection():
            write_fmu(explicit_model(source), options, target, self.fingerprint())


@contextmanager
def _without_cycle_collection() -> Iterator[None]:
    """A mesh makes millions of objects that all stay alive, which Python would search again and again."""
    was_enabled = gc.isenabled()
    gc.disable()
    try:
        yield
    finally:
        if was_enabled:
            gc.enable()


@memoised
def _version() -> str:
    return f"embedded (Rumoca {version('rumoca')}, CasADi {version('casadi')}, Zig {version('ziglang')})"


@memoised
def _fingerprint() -> str:
    own = cache.digest(Path(__file__).parent), cache.digest(Path(toolchain.__file__))
    return cache.key(_version(), version("battherm"), toolchain.host(), own)
