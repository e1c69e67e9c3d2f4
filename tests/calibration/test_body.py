import pytest

from battherm import InputError
from battherm.calibration.body import cell_body


@pytest.mark.parametrize(
    ("mass", "size", "millimetres"),
    [
        ("46 g", 18650, (18, 65)),
        ("70g", "21700", (21, 70)),
        (0.355, "4680", (46, 80)),
        ("295 g", "32140", (32, 140)),
        ("76 g", "26 x 65 mm", (26, 65)),
        ("76 g", "2.6cm×65mm", (26, 65)),
        ("0.78 kg", "148 x 91 x 27 mm", (148, 91, 27)),
    ],
)
def test_a_size_is_a_format_a_cylinder_or_a_box(mass, size, millimetres):
    assert cell_body(mass, size).lengths == pytest.approx([each / 1000 for each in millimetres])


def test_a_mass_that_few_cells_of_this_energy_have_gets_a_warning():
    assert cell_body("46 g", 18650).notices(10.8) == []
    assert "360 Wh/kg" in cell_body("30 g", 18650).notices(10.8)[0].message
    assert "4232 kg/m³" in cell_body("70 g", 18650).notices(10.8)[0].message


def test_the_surface_includes_the_ends():
    assert cell_body("46 g", 18650).area == pytest.approx(36.757e-4 + 2 * 2.5447e-4, rel=1e-4)
    assert cell_body("200 g", "100 x 50 x 20 mm").area == pytest.approx(0.016)


@pytest.mark.parametrize(
    ("mass", "size", "message"),
    [
        ("46", "18650", "--mass.*with a unit"),
        ("46 kg", "18650", "kg/m³"),
        ("46 g", "18 x 65 cm", "kg/m³"),
        ("-46 g", "18650", "kg/m³"),
        ("46 g", "18 x 65", "--size.*with a unit"),
        ("46 g", "AA", "--size.*18650"),
        ("46 g", "18 x 65 kg", "--size"),
        ("46 g", "0 x 65 mm", "above zero"),
    ],
)
def test_what_no_cell_has_is_refused(mass, size, message):
    with pytest.raises(InputError, match=message):
        cell_body(mass, size)
