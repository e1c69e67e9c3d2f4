import json
import os
import secrets
import sys
from pathlib import Path

import pytest

from battherm.compilers.interface import BuildOptions, ModelSource
from battherm.compilers.openmodelica import OpenModelicaCompiler, session

ALL_WELL = {
    "cd": "<dir>/b",
    "loadFile": "Probe.mo",
    "setCommandLineOptions": "cvode",
    "loadString": "model Sized",
    "checkModel": "checkModel(Probe.Cell)",
    "getModelInstance": {"elements": [{"$kind": "extends", "baseClass": {"comment": "A probe"}}]},
    "buildModelFMU": "Cvode",
}


class StandIn:
    def __init__(self, home, recordings):
        self.home, self.recordings = home, recordings
        self.source = ModelSource("Probe.Cell", (recordings / "Probe.mo",), {"n": 4})
        self.target = home / "built.fmu"
        program = home / "bin" / "omc"
        program.parent.mkdir()
        program.write_text(f"#!{sys.executable}\n{Path(__file__).with_name('stand_in.py').read_text()}")
        program.chmod(0o755)
        for tool in ("cc", "cmake", "make", "zip"):
            (program.parent / tool).touch(0o755)
        self.plan()

    def plan(self, files=None, blame="<interactive>", fmu=None, warnings=(), **replay):
        plan = {"recordings": str(self.recordings), "files": files or {}, "blame": blame}
        plan |= {"fmu": fmu and str(fmu), "warnings": warnings}
        (self.home / "plan.json").write_text(json.dumps(plan | {"replay": ALL_WELL | replay}))

    def build(self, **options):
        OpenModelicaCompiler().build(self.source, BuildOptions(**options), self.target)

    @property
    def calls(self):
        return json.loads((self.home / "calls.json").read_text())


@pytest.fixture
def omc(request, shared, tmp_path, monkeypatch):
    """The stand-in, on a PATH of its own, so that no real omc or tool is found."""
    if os.name != "posix":
        pytest.skip("the stand-in is a script with a #! line")
    monkeypatch.setenv("OPENMODELICAHOME", str(tmp_path))
    monkeypatch.setenv("PATH", str(tmp_path / "bin"))
    # What the stand-in makes must never be found by a real omc of the same version.
    unique = secrets.token_hex(8)
    monkeypatch.setattr(OpenModelicaCompiler, "fingerprint", lambda self: f"stand-in at {tmp_path} {unique}")
    route = getattr(request, "param", "script")
    monkeypatch.setattr(session, "is_root", lambda: route == "script")
    return StandIn(tmp_path, shared / "openmodelica")
