"""An FMU made by another tool, pythonfmu."""

import subprocess
import sys

import pytest

SCRIPT = '''
import ctypes, time
from pythonfmu import Boolean, Fmi2Causality as Causality, Fmi2Slave, Fmi2Variability, Real


class Heater(Fmi2Slave):
    """Heats in proportion to how far it is below 310 K. It can be told to crash or to hang."""

    def __init__(self, **settings):
        super().__init__(**settings)
        self.gain, self.T, self.heat, self.crash, self.hang = 1.0, 300.0, 0.0, False, False
        fixed = {"causality": Causality.parameter, "variability": Fmi2Variability.fixed}
        for variable in (Real("gain", **fixed), Boolean("crash", **fixed), Boolean("hang", **fixed)):
            self.register_variable(variable)
        self.register_variable(Real("T", causality=Causality.input))
        self.register_variable(Real("heat", causality=Causality.output))

    def do_step(self, now, step):
        if self.crash:
            ctypes.string_at(0)
        time.sleep(1000 * self.hang)
        self.heat = self.gain * (310 - self.T)
        return True
'''


def heater_fmu(folder):
    pytest.importorskip("pythonfmu")
    (folder / "heater.py").write_text(SCRIPT)
    subprocess.run([sys.executable, "-m", "pythonfmu", "build", "-f", "heater.py"], cwd=folder, check=True)
    return folder / "Heater.fmu"
