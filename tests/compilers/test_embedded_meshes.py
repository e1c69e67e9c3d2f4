"""What makes a large model quick to build: loops evaluated at once, interpreted programs, and their derivatives."""

import fmpy
import numpy as np
import pytest
from own_models import at_times, own_model

from battherm import compilers
from battherm.compilers import toolchain
from battherm.compilers.embedded import translation
from battherm.compilers.interface import BuildOptions
from battherm.errors import InputError

PLAIN = ("sin", "cos", "tan", "exp", "sinh", "cosh", "tanh", "log", "sqrt")
FUNCTIONS = {
    **{f"{name}(a*u)": lambda a, b, u, name=name: getattr(np, name)(a * u) for name in PLAIN},
    "asin(a) + 3*acos(b) + atan(u)": lambda a, b, u: np.arcsin(a) + 3 * np.arccos(b) + np.arctan(u),
    "atan2(a, b)": lambda a, b, u: np.arctan2(a, b),
    "a^b + (-b)^3*u^2.5": lambda a, b, u: a**b - b**3 * u**2.5,
    "a/b - 1/u + 2*a + b*b": lambda a, b, u: a / b - 1 / u + 2 * a + b * b,
    "abs(a - b) + min(a, u) - 5*max(a, b)": lambda a, b, u: abs(a - b) + min(a, u) - 5 * max(a, b),
    "noEvent(if a < b then a*u else sqrt(a - b))": lambda a, b, u: a * u,
    "sqrt(0*u + idle) + a + noEvent(floor(u))": lambda a, b, u: a + np.floor(u),
}


def test_directional_derivatives_of_every_function_match_central_differences(tmp_path):
    model = own_model(
        tmp_path,
        "input Real u(start = 1.3); input Real idle; Real a(start = 0.3, fixed = true);"
        f"Real b(start = 0.7, fixed = true); output Real y[:] = {{{', '.join(FUNCTIONS)}}};"
        "equation der(a) = 0; der(b) = 0;",
    )
    description = fmpy.read_model_description(model.fmu_path())
    references = {v.name: v.valueReference for v in description.modelVariables}
    fmu = fmpy.instantiate_fmu(fmpy.extract(model.fmu_path(), tmp_path / "fmu"), description, "ModelExchange")
    fmu.enterInitializationMode()
    fmu.exitInitializationMode()
    point, seeds = np.array([0.3, 0.7, 1.3]), np.array([1.0, -2.0, 0.5])
    found = fmu.getDirectionalDerivative(
        [references[f"y[{i + 1}]"] for i in range(len(FUNCTIONS))],
        [references[n] for n in "abu"],
        list(seeds),
    )
    fmu.freeInstance()
    expected = [(f(*point + 1e-6 * seeds) - f(*point - 1e-6 * seeds)) / 2e-6 for f in FUNCTIONS.values()]
    assert found == pytest.approx(expected, abs=1e-7)


def test_an_interpreted_rod_cools_in_its_slowest_mode(tmp_path):
    cells, rate = 700, 5000.0
    rod = own_model(
        tmp_path,
        f"constant Integer n = {cells}; parameter Real rate = 1; constant Real pi = {np.pi};"
        "output Real T[n](start = {sin(pi*i/(n + 1)) for i in 1:n}, each fixed = true);"
        "equation for i in 1:n loop "
        "der(T[i]) = rate*((if i > 1 then T[i - 1] else 0) - 2*T[i] + (if i < n then T[i + 1] else 0)); end for;",
    )
    angle = np.pi / (cells + 1)
    expected = np.sin(angle * np.arange(1, cells + 1)) * np.exp(-10 * rate * 2 * (1 - np.cos(angle)))
    np.testing.assert_allclose(at_times(rod, [0, 10], rate=rate)["T"][-1], expected, atol=1e-5)


def test_a_loop_may_mix_plain_equations_with_events_slices_and_calls(tmp_path):
    model = own_model(
        tmp_path,
        "parameter Real w[12] = 1:12; parameter Boolean doubled = false; constant Integer back[12] = 12:-1:1;"
        "output Real plain[12], switched[12], summed[12], chosen[12], last[12];"
        "equation for i in 1:12 loop plain[i] = -w[back[i]]^2/i + time; switched[i] = if time > i then 1 else 0;"
        "summed[i] = sum(w[1:i]); chosen[i] = if doubled then 2*w[i] else w[i]; last[i] = w[end + 1 - i]; end for;",
    )
    found, i = at_times(model, [0, 4.5], doubled=True), np.arange(1, 13)
    expected = {
        "plain": 4.5 - (13 - i) ** 2 / i,
        "switched": i < 4.5,
        "summed": i * (i + 1) / 2,
        "chosen": 2 * i,
        "last": 13 - i,
    }
    for name, values in expected.items():
        np.testing.assert_allclose(found[name][-1], values, err_msg=name)


@pytest.mark.parametrize(("subscript", "wrong"), [("i - 1", 0), ("i + 1", 21)])
def test_a_subscript_beyond_either_end_of_an_array_is_refused_in_a_long_loop(tmp_path, subscript, wrong):
    loop = f"for i in 1:20 loop y[i] = w[{subscript}]; end for;"
    body = f"parameter Real w[20] = 1:20; output Real y[20]; equation {loop}"
    with pytest.raises(InputError, match=f"subscript {wrong} is outside 1 to 20"):
        own_model(tmp_path, body).fmu_path()


def test_models_that_are_all_described_before_the_first_build_are_flattened_once(tmp_path, monkeypatch):
    monkeypatch.setenv("BATTHERM_CACHE", str(tmp_path / "cache"))
    flattened, flatten = [], translation.flatten
    monkeypatch.setattr(translation, "flatten", lambda *given: flattened.append(given[2]) or flatten(*given))
    model = own_model(tmp_path, "parameter Integer n = 1; output Real y[n] = fill(time, n);")
    sized = [model.with_values({"n": n}) for n in range(1, 8)]
    assert [
        len(translation.explicit_model(each.source).expressions["outputs"].elements()) for each in sized
    ] == [*range(1, 8)]
    assert len(flattened) == len(sized)


def test_a_build_with_other_start_values_compiles_no_code_again(tmp_path, monkeypatch):
    model = own_model(tmp_path, "parameter Real gain = 2; input Real u; output Real y = gain*u;")
    assert at_times(model, [0], {"u": 1})["y"] == [2]
    monkeypatch.delattr(toolchain, "compile_object")
    options = BuildOptions(values={"gain": 7}, inputs={"u": 3})
    exported = compilers.build(model.compiler, model.source, options)
    assert fmpy.simulate_fmu(exported, stop_time=1)["y"][-1] == 21
    guids = {fmpy.read_model_description(each).guid for each in (exported, model.fmu_path())}
    assert len(guids) == 2
