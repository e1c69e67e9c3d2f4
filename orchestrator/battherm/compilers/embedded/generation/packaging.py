"""Compiles a model's C for each platform, and packs the FMU."""

import re
import shutil
import tempfile
import zipfile
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path

from battherm.compilers import toolchain
from battherm.compilers.embedded.generation.layout import VariableLayout, token
from battherm.compilers.embedded.generation.model_code import model_texts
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
_PREFIX = """/* Lets several FMUs be linked into one program. A shared library needs plain names: define
   FMI{fmi}_OVERRIDE_FUNCTION_PREFIX for one. CMake says so itself, by {identifier}_EXPORTS. */
#if !defined FMI{fmi}_FUNCTION_PREFIX && !defined FMI{fmi}_OVERRIDE_FUNCTION_PREFIX && !defined {identifier}_EXPORTS
#define FMI{fmi}_FUNCTION_PREFIX {identifier}_
#endif
"""


def write_fmu(model: ExplicitModel, options: BuildOptions, target: Path) -> None:
    """Write the FMU to `target`. Its folder holds the by-products meanwhile."""
    identifier = re.sub(r"\W", "_", model.name.rpartition(".")[2])
    layout = VariableLayout(model, {**options.values, **options.inputs})
    code, batched = model_texts(layout, with_batched_form=options == BuildOptions())
    guid = token(code, str(options.fmi))
    texts = {
        "modelDescription.xml": description_text(layout, options.fmi, identifier, guid),
        "sources/model.h": f'{code}#define MODEL_GUID "{guid}"\n',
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
        with ThreadPoolExecutor() as threads:
            platforms = dict.fromkeys(options.platforms or [toolchain.host()])
            list(threads.map(lambda name: _compile(root, identifier, options.fmi, name), platforms))
        _zip(root, target)


def _compile(root: Path, identifier: str, fmi: int, platform_name: str) -> None:
    platform = toolchain.PLATFORMS[platform_name]
    built = root.parent / platform_name / f"{identifier}{platform.suffix}"
    built.parent.mkdir()
    plain_names = [f"-DFMI{fmi}_OVERRIDE_FUNCTION_PREFIX"]
    toolchain.compile_library(root / "sources" / f"fmi{fmi}.c", built, platform_name, plain_names)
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
