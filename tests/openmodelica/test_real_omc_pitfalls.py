"""Small models that a real OpenModelica gets wrong, or fails on, unless guarded. Skipped where there is no omc."""

import numpy as np
import pytest

from battherm.compilers import installed, usage
from battherm.compilers.openmodelica.installation import find_omc
from battherm.compilers.openmodelica.session import run_calls
from battherm.errors import InputError, RunError
from battherm.model import Model

pytestmark = pytest.mark.openmodelica

TEMPERATURE = 'output Real T(unit = "K", start = 300, fixed = true);'


@pytest.fixture
def model(tmp_path):
    def written(text, compiler="openmodelica"):
        (tmp_path / "M.mo").write_text(f"model M\n{text}\nend M;\n")
        return Model("M", tmp_path / "M.mo", compiler)

    return written


def final(model, end, rows=2, **inputs):
    return model.simulate(np.linspace(0, end, rows), inputs)["T"][-1]


def test_one_long_step_matches_the_closed_form():
    values = {"mass": 0.05, "cp": 1000.0, "h": 10.0, "area": 0.005, "T_start": 300.0}
    cell = Model("LumpedCell", compiler="openmodelica").with_values(values)
    found = cell.simulate(np.array([0.0, 3600.0]), {"Q_extra": 1.0, "T_ambient": 300.0})["T_surface"]
    assert found[-1] == pytest.approx(300 + 20 * (1 - np.exp(-3.6)), abs=1e-3)


def test_a_narrow_latent_heat_and_a_short_pulse_count_at_any_step(model):
    """7 kJ into 100 J/K with 5 kJ of latent heat, and a triangular pulse of 200 J into the same capacity."""
    both = model(
        f"""{TEMPERATURE} output Real pulsed(start = 300, fixed = true);
        equation (100 + 5000*exp(-((T - 310)/0.2)^2)/(0.2*sqrt(3.14159265358979)))*der(T) = 10;
        100*der(pulsed) = 100*max(0, 1 - abs(time - 333)/2);"""
    )
    for rows in (2, 8, 71, 701):
        found = both.simulate(np.linspace(0, 700, rows), {})
        assert (found["T"][-1], found["pulsed"][-1]) == pytest.approx((320, 302), abs=1e-3)


def test_a_pulse_between_two_comparisons_counts_at_any_step(model):
    pulsed = model(f"{TEMPERATURE} equation der(T) = if time > 42.2 and time < 42.3 then 50 else 0;")
    assert [final(pulsed, 100, rows) for rows in (2, 11, 101)] == pytest.approx([305] * 3, abs=1e-3)


def test_a_thermostat_switches_inside_a_long_step(model):
    """It rises and falls at 0.1 K/s between 300 and 310 K, so after 250 s it is half way up."""
    heater = model(
        f"""{TEMPERATURE} Boolean off(start = false, fixed = true);
        equation off = T > 310 or (pre(off) and T > 300); der(T) = if off then -0.1 else 0.1;"""
    )
    assert final(heater, 250) == pytest.approx(305, abs=1e-3)


def test_a_switch_with_no_state_runs(model):
    switch = model("input Real u; output Real T; equation T = if u > 1 then 310 else 300;")
    found = switch.simulate(np.arange(4.0), {"u": np.array([0.0, 2, 2, 0])})
    assert list(found["T"]) == [300, 310, 310, 300]


def test_a_reinit_that_an_input_causes_holds(model):
    reset = model(
        f"{TEMPERATURE} input Real u; equation der(T) = 1; when u > 1 then reinit(T, 280); end when;"
    )
    found = reset.simulate(np.arange(4.0), {"u": np.array([0.0, 2, 2, 2])})
    assert found["T"] == pytest.approx([300, 280, 281, 282])


def test_an_input_keeps_its_binding(model):
    body = model(f"{TEMPERATURE} input Real air = 320; equation 100*der(T) = air - T;")
    assert final(body, 100) == pytest.approx(320 - 20 / np.e, abs=1e-3)


def test_a_computed_parameter_follows_its_source_and_cannot_be_set(model):
    body = model(f"parameter Real a = 1; parameter Real b = 2*a; {TEMPERATURE} equation der(T) = b;")
    assert final(body.with_values({"a": 3.0}), 1) == pytest.approx(306)
    with pytest.raises(InputError, match="'b'"):
        final(body.with_values({"b": 3.0}), 1)


@pytest.mark.parametrize(
    "text",
    [
        "parameter Real q = 1 annotation (Evaluate = true); {} equation der(T) = q;",
        "parameter Real q = 1; {} equation if q > 2 then der(T) = q; else der(T) = 1; end if;",
    ],
)
def test_a_parameter_that_omc_builds_in_still_takes_its_value(model, text):
    assert final(model(text.format(TEMPERATURE)).with_values({"q": 3.0}), 1) == pytest.approx(303)


def test_a_state_with_no_start_value_is_not_passed_in_silence(model):
    for _ in ("built", "from the cache"):
        with usage.collecting() as used:
            model("output Real T; Real U(start = 3); equation der(T) = delay(U, 1); der(U) = 1;").fmu_path()
        [notice] = used.notices
        assert "no initial value for T, so" in notice.message


def test_a_modifier_before_a_redeclaration_is_not_dropped_in_silence(model):
    with usage.collecting() as used:
        body = model(
            f"""model Link parameter Real G = 1; end Link; model Other extends Link; end Other;
            model Part replaceable Link link; end Part; model Cooled extends Part(link(G = 4)); end Cooled;
            Cooled part(redeclare Other link); {TEMPERATURE} equation der(T) = part.link.G;"""
        )
        final(body, 1)
    assert "drop the modifier of part.link.G" in used.notices[0].message


def test_a_failed_assert_gives_its_message(model):
    with pytest.raises(RunError, match="The cell is too hot"):
        final(model(f'{TEMPERATURE} equation der(T) = 1; assert(T < 305, "The cell is too hot");'), 10)


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("Real x;\nequation\nder(x) = y;", r"M\.mo:4: .*y"),
        ("Real x\nequation", r"M\.mo:\d: "),
        ("Real x; Real y; equation der(x) = y;", "M has 1 equations for 2 variables"),
        ("model Part Real Rcond = 1; end Part; Part part(Rcnod = 2);", "Modified element Rcnod not found"),
        (
            "input Real air = time; Real T; equation der(T) = air;",
            "input air is declared equal to an expression",
        ),
    ],
)
def test_a_faulty_model_gets_the_message_that_the_stand_in_gives(model, text, message):
    with pytest.raises(InputError, match=message):
        model(text).fmu_path()


def test_an_empty_list_of_platforms_is_refused_as_the_stand_in_refuses_it(tmp_path):
    calls = ['loadString("model M end M;")', "buildModelFMU(M, platforms={})"]
    reply = run_calls(find_omc(), calls, tmp_path, {})[-1]
    assert "Class buildModelFMU not found in scope" in reply.messages[0].text


def test_a_parameter_that_only_omc_reads_and_builds_in_is_refused(model):
    text = f"parameter Real q = 1 annotation (Evaluate = true); {TEMPERATURE} equation der(T) = q*delay(time, 1);"
    with pytest.raises(InputError, match="'q'"):
        final(model(text).with_values({"q": 3.0}), 1)


def test_a_delay_runs_under_auto(model):
    """The heat ramps up from 2 s, so 10 s give 32 K."""
    late = model(f"{TEMPERATURE} equation der(T) = delay(time, 2);", "auto")
    assert [final(late, 10, rows) for rows in (101, 2)] == pytest.approx([332, 332], abs=1e-2)


def test_an_edit_to_an_external_function_rebuilds_the_fmu(model, tmp_path):
    source = tmp_path / "Resources" / "Include" / "heat.c"
    source.parent.mkdir(parents=True)
    text = rf"""function heat input Real t; output Real q;
        external "C" annotation (Include = "#include \"heat.c\""); end heat;
        {TEMPERATURE} equation der(T) = heat(time);"""
    for watts in (1, 20):
        source.write_text(f"double heat(double t) {{ return {watts}; }}\n")
        assert final(model(text, "auto"), 2) == pytest.approx(300 + 2 * watts)


def test_a_standard_block_with_an_enumeration_is_described(model):
    if not installed.find_library("Modelica"):
        pytest.skip("needs the Modelica Standard Library")
    lag = model(
        """parameter Real tau = 10; output Real T = 300 + delay(lag.y, 0);
        Modelica.Blocks.Continuous.FirstOrder lag(T = tau, initType = Modelica.Blocks.Types.Init.InitialState);
        equation lag.u = 1;"""
    )
    assert final(lag.with_values({"tau": 5.0}), 5, 51) == pytest.approx(301 - 1 / np.e, abs=1e-3)


def test_a_missing_library_is_named(model, monkeypatch):
    monkeypatch.setattr(installed, "search_path", list)
    with pytest.raises(InputError, match="Modelica Standard Library is not installed"):
        model("Modelica.Units.SI.Time t = time;").fmu_path()
