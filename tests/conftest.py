import shutil
from pathlib import Path

import pytest
from hypothesis import settings

settings.register_profile("seeded", derandomize=True, deadline=None, max_examples=40, database=None)
settings.load_profile("seeded")

SHARED = Path(__file__).resolve().parents[2] / "shared"


@pytest.fixture(scope="session")
def shared():
    """The folder of public measurements and recorded replies beside the checkout."""
    if not SHARED.is_dir():
        pytest.skip("needs ../shared beside the checkout")
    return SHARED


def pytest_runtest_setup(item):
    if item.get_closest_marker("openmodelica") and not shutil.which("omc"):
        pytest.skip("needs OpenModelica: omc is not on PATH")
