import pytest

from battherm.exporting import export_fmu
from battherm.model import Model


@pytest.fixture(scope="session")
def pack():
    """With a thermostat, so that events are tried too."""
    values = {"Cth": 5000.0, "thermostat": True, "T_fanOn": 303.0, "T_fanOff": 301.0, "ocv": [3.0, 4.0]}
    return Model("ZonePack", compiler="embedded").with_values(values)


@pytest.fixture(scope="session")
def exported(pack, tmp_path_factory):
    """By FMI version."""
    folder = tmp_path_factory.mktemp("exported é")
    for fmi in (2, 3):
        export_fmu(pack, folder / f"pack{fmi}.fmu", fmi=fmi)
    return {fmi: folder / f"pack{fmi}.fmu" for fmi in (2, 3)}
