"""The subset of Modelica that the embedded compiler covers, against closed forms."""

import numpy as np
import pytest
from own_models import at_times, own_model

from battherm.errors import InputError
from battherm.runtime import SimulationError

HELPERS = """
record Pair Real a; Real b; end Pair;
function split input Real u; output Pair p; algorithm p.a := u; p.b := 2*u; end split;
function lastAbove
  input Real table[:]; input Real u; output Real found; protected Integer i;
algorithm
  i := 1;
  for j in 2:size(table, 1) loop if u >= table[j] then i := j; end if; end for;
  found := 100*i + table[i];
end lastAbove;
function running
  input Real x[:]; input Real u; output Real sums[size(x, 1)]; protected Real total;
algorithm
  total := 0;
  for i in 1:size(x, 1) loop
    if x[i] > u then total := total + x[i]; elseif x[i] < 0 then total := total - 1; end if;
    sums[i] := total;
  end for;
end running;
function wrap input Real u; output Real y; algorithm y := mod(u, 3) + 1; end wrap;
function root input Real u; output Real y;
algorithm assert(u >= 0, "no root of a negative number"); y := sqrt(u); end root;
"""
ALGEBRA = """
parameter Real table[5] = {0, 1, 4, 2, 5}; parameter Real A[2, 2] = [1, 2; 3, 4];
parameter Real twice = 2*A[1, 2]; parameter Real count = 3; parameter Boolean flip = false;
input Real u(start = 1); input Integer k(start = 2);
output Real searched = lastAbove(table, u); output Real sums[3] = running({u, -1, 3}, 2);
output Real product[2] = A*{u, 1} + {u, 1}*transpose(A);
output Real rounded[5] = noEvent({floor(u), ceil(u), mod(u, 2), rem(u, 2), div(u, 2)});
output Real named[4] = {atan2(u, 2), log10(abs(u) + 1), max({u, 0, -u}), sum(A[:, 1])*sign(u)};
output Real wrapped = 2*wrap(u); output Real picked = table[k]; output Real guarded = if u > 0 then root(u) else 0;
output Real x; output Real y; output Boolean positive = u > 0; output Real scaled = twice*count;
output Real flipped = if flip then -u else u; output Real field = p.b; Pair p;
equation p = split(u); A[1, 1]*x + A[1, 2]*y = u; A[2, 1]*x + A[2, 2]*y = 1;
"""


@pytest.fixture(scope="module")
def algebra(tmp_path_factory):
    return own_model(tmp_path_factory.mktemp("algebra"), ALGEBRA, HELPERS)


def test_functions_arrays_records_and_loops_give_what_numpy_gives(algebra):
    u = np.array([3.5, -2.5, 1.0, 4.0, 0.25, 7.0])
    found = at_times(algebra, range(6), {"u": u, "k": np.array([1, 2, 3, 4, 5, 1])})
    a = np.array([[1, 2], [3, 4]])
    expected = {
        "searched": [402, 100, 201, 402, 100, 505],  # the table does not rise throughout
        "sums": [[3.5, 2.5, 5.5], [-1, -2, 1], [0, -1, 2], [4, 3, 6], [0, -1, 2], [7, 6, 9]],
        "product": 2 * np.c_[u, np.ones(6)] @ a.T,
        "rounded": np.c_[np.floor(u), np.ceil(u), u % 2, np.fmod(u, 2), np.trunc(u / 2)],
        "named": np.c_[np.arctan2(u, 2), np.log10(abs(u) + 1), abs(u), 4 * np.sign(u)],
        "wrapped": 2 * (u % 3 + 1),
        "picked": [0, 1, 4, 2, 5, 0],
        "guarded": np.sqrt(np.maximum(u, 0)),
        "x": np.linalg.solve(a, [u, np.ones(6)])[0],
        "positive": u > 0,
        "field": 2 * u,
    }
    for name, values in expected.items():
        np.testing.assert_allclose(found[name], values, atol=1e-12, err_msg=name)


def test_values_are_set_without_a_new_build(algebra):
    changed = algebra.with_values({"table": [0, 2, 3, 6, 9], "A": [[2, 5], [1, 1]], "count": 4, "flip": True})
    assert changed.fmu_path() == algebra.fmu_path()
    found = at_times(changed, [0], {"u": 3.5})
    assert [found[name][0] for name in ("searched", "scaled", "flipped")] == [303, 40, -3.5]


def test_a_parameter_that_follows_from_others_is_refused(algebra):
    with pytest.raises(InputError, match="computes 'twice' itself"):
        algebra.with_values({"twice": 3})


def test_a_subscript_outside_its_table_is_an_error(algebra):
    with pytest.raises(SimulationError, match="not a finite number"):
        at_times(algebra, [0], {"k": 6})


SWITCHING = """
parameter Real high = 3; output Real x(start = 0, fixed = true); output Real pulses(start = 0, fixed = true);
output Real held(start = 1); output Real edges = n; input Real u(start = 5);
Boolean falling(start = false, fixed = true); Integer n(start = 0, fixed = true);
initial equation der(held) = 0;
equation
  falling = x > high or (pre(falling) and x > 1);
  der(x) = if falling then -2 else 1;
  when falling then n = pre(n) + 1; end when;
  der(pulses) = if mod(time, 10) < 1 then 1 else 0;
  der(held) = u - 2*held;
  assert(x < 50, "x is too high");
"""


@pytest.fixture(scope="module")
def switching(tmp_path_factory):
    return own_model(tmp_path_factory.mktemp("switching"), SWITCHING)


@pytest.mark.parametrize("step", [0.01, 0.7, 35])
def test_events_fall_at_their_instants_whatever_the_step(switching, step):
    found = at_times(switching, np.arange(0, 35 + step / 2, step))
    # It rises for 3 s, then falls for 1 s and rises for 2 s in turn.
    assert [found[name][-1] for name in ("x", "edges", "pulses")] == pytest.approx([2, 11, 4], abs=1e-6)


def test_an_initial_equation_sets_a_free_state(switching):
    assert at_times(switching, [0, 10], {"u": 8.0})["held"] == pytest.approx([4, 4])


def test_a_broken_assertion_gives_its_message_and_line(switching):
    with pytest.raises(SimulationError, match=r"x is too high \(Own.mo:\d+\)"):
        at_times(switching, [0, 100], high=80.0)


def test_a_switch_that_chatters_is_an_error_and_no_hang(tmp_path):
    model = own_model(
        tmp_path, "output Real x(start = 1, fixed = true); equation der(x) = if x > 0 then -1 else 1;"
    )
    with pytest.raises(SimulationError, match="chatters"):
        at_times(model, [0, 5])


@pytest.mark.parametrize(
    ("body", "words"),
    [
        ("Real x; output Real y;\nequation der(x) = 1; y = delay(x, 1);", ["delay"]),
        ("Real x;\nequation der(x) = 1; when x > 1 then reinit(x, 0); end when;", ["reinit"]),
        ("Modelica.Units.SI.Temperature T = 1;", ["Own.mo:4", "Standard Library"]),
        ("expandable connector Bus end Bus;\nBus bus; Real x = 1;", ["Own.mo:4", "expandable"]),
        ('function f input Real u; output Real y;\nexternal "C"; end f;\nReal x = f(time);', ["external"]),
        (
            "function f input Real u; output Real y; algorithm y := u^2; end f;\nfunction g = der(f, u);"
            "Real x = g(time);",
            ["Own.mo:5", "derivative"],
        ),
        (
            "model A replaceable parameter Real p = 1; Real x = p; end A;\n"
            "A a(redeclare parameter Real p(min = 0) = 2);",
            ["Own.mo:5", "both modifiers and a value"],
        ),
        ('Real x = if String(time) == "0" then 1 else 2;', ["String()"]),
        (
            "connector C Real x; flow Real f; end C; C c;\nequation Connections.root(c.x); c.x = 1;",
            ["overconstrained"],
        ),
    ],
)
def test_what_is_beyond_the_subset_is_named(tmp_path, no_libraries, body, words):
    with pytest.raises(InputError) as refusal:
        own_model(tmp_path, body).fmu_path()
    assert all(word in str(refusal.value) for word in [*words, "OpenModelica"]), refusal.value


@pytest.mark.parametrize(
    ("body", "words"),
    [
        ("Real x;\nequation\nx = ;", ["Own.mo:6"]),
        ("Real x;\nequation\nx = typo;", ["Own.mo:6", "typo"]),
        ("Real x; Real y;\nequation\nx = y;", ["Own.mo", "1 equations for 2 unknowns"]),
        ("extends Base(\ntypo = 1);", ["Own.mo:5", "typo"]),
        ("Base part(\ntypo = 1);", ["Own.mo:5", "typo"]),
        ("model Two Base part; end Two; Two two(part(\ntypo = 1));", ["Own.mo:5", "typo"]),
        ("Base part(z(\nstrat = 1));", ["Own.mo:5", "Did you mean 'start'"]),
        ("extends Base(p(min = 0) =\n-1);", ["Own.mo:4", "below its min"]),
        ("model Two Base part(final p = 2); end Two;\nTwo two(part.p = 3);", ["Own.mo:5", "final"]),
        ("model A outer Base b; end A; inner Base b;\nA a(b(p = 2));", ["Own.mo:5", "inner one"]),
    ],
)
def test_a_mistake_is_shown_with_its_line(tmp_path, body, words):
    with pytest.raises(InputError) as refusal:
        own_model(tmp_path, body, "model Base parameter Real p = 1; output Real z = p; end Base;").fmu_path()
    assert all(word in str(refusal.value) for word in words), refusal.value


def test_a_size_passed_between_heirs_of_one_class_is_never_ignored(tmp_path):
    shared = """
    partial model Sized parameter Integer n = 1; end Sized;
    model Part extends Sized; Real total = sum(i for i in 1:n); end Part;
    """
    model = own_model(tmp_path, "extends Sized; Part part(n = n); output Real y = part.total;", shared)
    assert [at_times(model.with_values({"n": n}), [0])["y"][0] for n in (1, 3)] == [1, 6]


def test_a_parameter_with_no_value_must_be_given_one(tmp_path):
    model = own_model(tmp_path, "parameter Real gain; output Real y = 2*gain;")
    with pytest.raises(InputError, match="no value for gain"):
        at_times(model, [0])
    assert at_times(model.with_values({"gain": 4}), [0])["y"][0] == 8


def test_every_value_that_is_taken_changes_the_result(tmp_path):
    parts = """
    connector Port Real T; flow Real Q; end Port;
    model Source outer parameter Real strength; Port port; equation port.Q = -strength; end Source;
    """
    body = """
    parameter Boolean present = true; parameter Boolean wired = true; parameter Integer terms = 2;
    inner parameter Real strength = 1; output Real y = sink.port.Q + sum(10*i for i in 1:terms);
    model Sink Port port; equation port.T = 0; end Sink;
    Sink sink; Source first; Source second if present; Source third; Sink spare;
    equation
      connect(first.port, sink.port); connect(second.port, sink.port);
      if wired then connect(third.port, sink.port); else connect(third.port, spare.port); end if;
    """
    model = own_model(tmp_path, body, parts)
    changes = [{"strength": 2.0}, {"present": False}, {"wired": False, "terms": 3}]
    assert [at_times(model.with_values(change), [0])["y"][0] for change in changes] == [36, 32, 62]
    with pytest.raises(InputError, match=r"first\.strength"):
        model.with_values({"first.strength": 2.0})


def test_a_count_that_shapes_a_loop_or_an_array_is_honoured(tmp_path):
    total = """function total input Integer n; output Real y;
    algorithm y := 0; for i in 1:n loop y := y + i; end for; end total;"""
    body = """
    parameter Integer a = 2; parameter Integer b = 2; parameter Real c = 2;
    output Real y = total(a) + 100*sum(fill(time + 1, b)) + 1000*total(if c > 2.5 then 3 else 2);
    """
    assert at_times(own_model(tmp_path, body, total).with_values({"a": 3, "b": 3, "c": 3}), [0])["y"] == 6306
