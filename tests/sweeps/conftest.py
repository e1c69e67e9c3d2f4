import pytest

# Cth = 100 J/K, and the conductance to the air is h / 10.
CELL = """\
version: 1
model: LumpedCell
parameters: {mass: 0.1 kg, cp: 1000 J/(kg.K), h: 10 W/(m2.K), area: 0.1 m2}
steps:
"""
HEATING = "[{heat: 2 W, T_ambient: 20 degC, for: 200 s}]"


@pytest.fixture
def scenario(tmp_path):
    """Writes a scenario whose last step is a sweep with these options."""

    def write(options, protocol=HEATING, before=""):
        text = f"{CELL}{before}  - sweep: {{protocol: {protocol}, {options}}}\n"
        (tmp_path / "sweep.yaml").write_text(text, encoding="utf-8")
        return tmp_path / "sweep.yaml"

    return write


@pytest.fixture(autouse=True)
def two_workers(monkeypatch):
    monkeypatch.setenv("BATTHERM_WORKERS", "2")
