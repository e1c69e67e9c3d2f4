import pytest

from battherm.compilers import installed


@pytest.fixture
def no_libraries(monkeypatch):
    """Hides the Modelica libraries of this machine."""
    monkeypatch.setattr(installed, "search_path", list)
