import numpy as np
import pytest
from scipy.optimize import brentq

from battherm.characterisation.impedance import ohmic_point
from battherm.errors import InputError
from battherm.labdata.spectra import Spectrum


def randles(hertz):
    s = 2j * np.pi * hertz
    return 0.02 + 2e-7 * s + 0.01 / (1 + 0.003 * s)


def spectrum(highest, lowest, change=lambda z: z):
    hertz = np.geomspace(highest, lowest, 30)
    return Spectrum("sweep", hertz, change(randles(hertz)))


def test_the_crossing_of_a_randles_circuit_lies_in_its_interval():
    f0 = brentq(lambda hertz: randles(hertz).imag, 10, 6000)
    point = ohmic_point(spectrum(6500, 1))
    assert point.frequency.value == pytest.approx(f0, rel=0.01)
    assert point.resistance.value == pytest.approx(randles(f0).real, rel=1e-3)
    assert point.resistance.ci95[0] < randles(f0).real < point.resistance.ci95[1]


@pytest.mark.parametrize(
    ("sweep", "words"),
    [
        (spectrum(100, 1), "never crosses.*higher"),
        (spectrum(6500, 2000), "never crosses.*lower"),
        (spectrum(6500, 1, np.conj), "sign"),
    ],
)
def test_a_spectrum_without_an_ohmic_point_is_refused(sweep, words):
    with pytest.raises(InputError, match=words):
        ohmic_point(sweep)
