"""Compiles a model's C for each platform, and packs the FMU."""

import re
import shutil
import tempfile
import zipfile
from concurrent.futures import ThreadPoolExecutor
from functools import partial
from pathlib import Path

from battherm.compilers import cache, toolchain
from battherm.compilers.embedded.generation.layout import VariableLayout, token
from battherm.compilers.embedded.generation.model_code import model_texts, start_values
from battherm.compilers.embedded.generation.model_description import description_text
from battherm.compilers.embedded.solving.explicit_model import ExplicitModel
from battherm.compilers.interface import BATCHED_FOLDER, BuildOptions

_SHELL = Path(__file__).with_name("c")
_BUILD_DESCRIPTION = """<?xml version="1.0" encoding="UTF-8"?>
<fmiBuildDescription fmiVersion="3.0">
 <BuildConfiguration modelIdentifier="{identifier}">
  <SourceFileSet language="C99"><SourceFile name="fmi3.c"/></SourceFileSet>
 </BuildConfiguration>
</fmiBuildDescription>
"""
_START_FILE = "start_values.c"
_START_VALUES = """#ifdef START_VALUES_ARE_LINKED
extern const double value_start[];
extern const char MODEL_GUID[{guid_size}];
#else
static {0}
static {1}
#endif
"""
_PREFIX = """/* Lets several FMUs be linked into one program. A shared library needs plain names: define
   FMI{fmi}_OVERRIDE_FUNCTION_PREFIX for one. CMake says so itself, by {identifier}_EXPORTS. */
#if !defined FMI{fmi}_FUNCTION_PREFIX && !defined FMI{fmi}_OVERRIDE_FUNCTION_PREFIX && !defined {identifier}_EXPORTS
#define FMI{fmi}_FUNCTION_PREFIX {identifier}_
#endif
"""


def write_fmu(model: ExplicitModel, options: BuildOptions, target: Path, fingerprint: str) -> None:
    """Write the FMU to `target`, whose folder holds the by-products meanwhile. `fingerprint` is the compiler's."""
    identifier = re.sub(r"\W", "_", model.name.rpartition(".")[2])
    layout = VariableLayout(model, {**options.values, **options.inputs})
    code, batched = model_texts(layout, with_batched_form=options == BuildOptions())
    starts = ", ".join(start_values(layout))
    guid = token(code, starts, str(options.fmi))
    definitions = f"const double value_start[] = {{{starts}}};", f'const char MODEL_GUID[] = "{guid}";'
    texts = {
        "modelDescription.xml": description_text(layout, options.fmi, identifier, guid),
        "sources/model.h": code + _START_VALUES.format(*definitions, guid_size=len(guid) + 1),
        "sources/prefix.h": _PREFIX.format(fmi=options.fmi, identifier=identifier),
        **{f"{BATCHED_FOLDER}/{name}": text for name, text in batched.items()},
    }
    if options.fmi == 3:
        texts["sources/buildDescription.xml"] = _BUILD_DESCRIPTION.format(identifier=identifier)
    if options.page:
        texts["documentation/index.html"] = options.page
    with tempfile.TemporaryDirectory(dir=target.parent) as scratch:
        root = Path(scratch, "fmu")
        for name, text in texts.items():
            (root / name).parent.mkdir(parents=True, exist_ok=True)
            (root / name).write_text(text, encoding="utf-8", newline="\n")
        for file in [*_SHELL.glob("*.h"), _SHELL / f"fmi{options.fmi}.c"]:
            shutil.copyfile(file, root / "sources" / file.name)
        # A parameter with no value starts as NAN.
        (root.parent / _START_FILE).write_text("\n".join(["#include <math.h>", *definitions, ""]), "utf-8")
        code_key = cache.key(fingerprint, code, options.fmi)
        compile_for = partial(_compile, root, identifier, options.fmi, code_key)
        with ThreadPoolExecutor() as threads:
            platforms = dict.fromkeys(options.platforms or [toolchain.host()])
            list(threads.map(compile_for, platforms))
        _zip(root, target)


def _compile(root: Path, identifier: str, fmi: int, code_key: str, platform_name: str) -> None:
    """The code is compiled once for each platform, and kept. Only the start values are compiled each time."""

    def write(target: Path) -> None:
        flags = [f"-DFMI{fmi}_OVERRIDE_FUNCTION_PREFIX", "-DSTART_VALUES_ARE_LINKED"]
        toolchain.compile_object(root / "sources" / f"fmi{fmi}.c", target, platform_name, flags)

    code = cache.entry(cache.key(code_key, platform_name), "code.o", write)
    platform = toolchain.PLATFORMS[platform_name]
    built = root.parent / platform_name / f"{identifier}{platform.suffix}"
    built.parent.mkdir()
    toolchain.compile_library(root.parent / _START_FILE, built, platform_name, objects=[code])
    # On an ARM machine, FMPy looks for an FMI 2 binary in the folder of the same system.
    fmi2_folder = platform.fmi2_folder or f"{platform_name.removeprefix('aarch64-')}64"
    folder = root / "binaries" / (fmi2_folder if fmi == 2 else platform.fmi3_folder)
    folder.mkdir(parents=True)
    built.replace(folder / built.name)


def _zip(root: Path, target: Path) -> None:
    """With no dates, so that the same model gives the same bytes."""
    with zipfile.ZipFile(target, "w") as archive:
        for file in sorted(path for path in root.rglob("*") if path.is_file()):
            entry = zipfile.ZipInfo(file.relative_to(root).as_posix())
            entry.external_attr = 0o644 << 16
            archive.writestr(entry, file.read_bytes(), zipfile.ZIP_DEFLATED, compresslevel=4)
