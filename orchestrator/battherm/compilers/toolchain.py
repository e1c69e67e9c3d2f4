"""Compiles C to a shared library for any platform, with Zig's compiler."""

import os
import platform
import subprocess
import sys
from collections.abc import Sequence
from dataclasses import dataclass
from importlib.util import find_spec
from pathlib import Path

from battherm.errors import RunError
from battherm.files.locations import cache_folder


@dataclass(frozen=True)
class Platform:
    """FMI 2 has no folder name for `aarch64`."""

    zig_target: str
    suffix: str
    fmi2_folder: str | None
    fmi3_folder: str


PLATFORMS = {
    "linux64": Platform("x86_64-linux-gnu.2.17", ".so", "linux64", "x86_64-linux"),
    "win64": Platform("x86_64-windows-gnu", ".dll", "win64", "x86_64-windows"),
    "darwin64": Platform("x86_64-macos", ".dylib", "darwin64", "x86_64-darwin"),
    "aarch64-linux": Platform("aarch64-linux-gnu.2.17", ".so", None, "aarch64-linux"),
    "aarch64-darwin": Platform("aarch64-macos", ".dylib", None, "aarch64-darwin"),
}
_WINDOWS_RUNTIME = Path(__file__).with_name("windows")
# Contraction is off, so that every platform rounds alike.
_FLAGS = ("-std=c99", "-s", "-fvisibility=hidden", "-fno-math-errno", "-ffp-contract=off")


def package_folder(name: str) -> Path:
    """Where a dependency is installed, without the time that importing it takes."""
    spec = find_spec(name)
    if spec is None or spec.origin is None:
        raise RunError(f"The Python package {name} is missing. Install battherm again.")
    return Path(spec.origin).parent


def host() -> str:
    """The name of this machine in `PLATFORMS`."""
    system = {"win32": "win", "darwin": "darwin"}.get(sys.platform, "linux")
    is_arm = platform.machine().lower() in ("arm64", "aarch64") and system != "win"
    return f"aarch64-{system}" if is_arm else f"{system}64"


def compile_library(
    source: Path, target: Path, platform_name: str, flags: Sequence[str] = (), objects: Sequence[Path] = ()
) -> None:
    """Compile `source`, which may include the FMI headers, and link it with any `objects`.

    The folder of `target` gets by-products too.
    """
    runtime = _runtime(platform_name, target.parent)
    _zig([*_cc(platform_name), "-shared", *flags, source, *objects, *runtime, "-o", target], target.parent)


def compile_object(source: Path, target: Path, platform_name: str, flags: Sequence[str] = ()) -> None:
    """Compile `source` to an object file, which `compile_library` can link any number of times."""
    _zig([*_cc(platform_name), "-c", "-fPIC", *flags, source, "-o", target], target.parent)


def _cc(platform_name: str) -> list[str]:
    headers = package_folder("fmpy") / "c-code"
    return ["cc", "-target", PLATFORMS[platform_name].zig_target, "-O2", *_FLAGS, f"-I{headers}"]


def _runtime(platform_name: str, folder: Path) -> list[str | Path]:
    """The system's C library alone. Zig would spend seconds on building helper routines that nothing calls."""
    if platform_name == "win64":
        return _windows_runtime(folder)
    # On Linux, a missing routine would otherwise show only when the library is loaded.
    return ["-rtlib=none", "-lm", *(["-Wl,-z,defs"] if "linux" in platform_name else [])]


def _windows_runtime(folder: Path) -> list[str | Path]:
    """Links to the msvcrt.dll of every Windows. Building MinGW's own runtime would take minutes."""
    imports = folder / "msvcrt-imports.lib"
    _zig(["dlltool", "-m", "i386:x86-64", "-d", _WINDOWS_RUNTIME / "msvcrt.def", "-l", imports], folder)
    headers = package_folder("ziglang") / "lib" / "libc" / "include" / "any-windows-any"
    return ["-nostdlib", "-isystem", headers, _WINDOWS_RUNTIME / "entry.c", imports]


def _zig(arguments: Sequence[str | Path], folder: Path) -> None:
    zig = package_folder("ziglang") / ("zig.exe" if sys.platform == "win32" else "zig")
    caches = {"ZIG_GLOBAL_CACHE_DIR": str(cache_folder() / "zig"), "ZIG_LOCAL_CACHE_DIR": str(folder / "zig")}
    done = subprocess.run(
        [zig, *arguments],
        cwd=folder,
        env=os.environ | caches,
        capture_output=True,
        encoding="utf-8",
        errors="replace",
        check=False,
    )
    if done.returncode:
        raise RunError(
            f"The C compiler failed. Check the free space, or delete {cache_folder()} and try again. "
            f"It said:\n{done.stderr.strip()[:2000]}"
        )
