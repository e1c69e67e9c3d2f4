"""The FMU's solver on random thermal networks, against the matrix exponential."""

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from own_models import own_model
from scipy.linalg import expm

PARTS = """
connector Port Real T; flow Real Q; end Port;
model Mass
  parameter Real C; Port port; Real T(start = 300, fixed = true);
equation port.T = T; C*der(T) = port.Q; end Mass;
model Link parameter Real G; Port a, b; equation a.Q = G*(a.T - b.T); a.Q + b.Q = 0; end Link;
model Heater input Real Q; Port port; equation port.Q = -Q; end Heater;
model Air Port port; equation port.T = 290; end Air;
"""


def network(folder, masses, junctions, seed):
    """Node 0 is the air. Junctions store no heat, so they make algebraic loops."""
    random = np.random.default_rng(seed)
    count = masses + junctions + 1
    order = random.permutation(count)
    links = [(order[i], order[random.integers(i)]) for i in range(1, count)]
    links += [random.choice(count, 2, replace=False) for _ in range(count // 2)]
    ports = ["air.port", *(f"mass[{i + 1}].port" for i in range(masses))]
    ports += [f"junction[{i + 1}].port" for i in range(junctions)]
    wiring = "".join(
        f"connect(link[{k + 1}].a, {ports[i]}); connect(link[{k + 1}].b, {ports[j]});\n"
        for k, (i, j) in enumerate(links)
    )
    body = f"""
    parameter Real C[{masses}] = ones({masses}); parameter Real G[{len(links)}] = ones({len(links)});
    input Real heat; output Real T[{masses}] = mass.T;
    Mass mass[{masses}](C = C); Link link[{len(links)}](G = G); Heater junction[{junctions}](each Q = 0);
    Air air; Heater heater(Q = heat);
    equation connect(heater.port, mass[1].port); {wiring}"""
    return own_model(folder, body, PARTS), links, count


@pytest.fixture(scope="module", params=[(3, 2, 1), (8, 5, 2), (80, 6, 3)], ids=["small", "medium", "sparse"])
def built(request, tmp_path_factory):
    return network(tmp_path_factory.mktemp("network"), *request.param)


def exact_rise(capacities, conductances, links, count, time, heat):
    laplacian = np.zeros((count, count))
    for (i, j), g in zip(links, conductances, strict=True):
        laplacian[np.ix_([i, j], [i, j])] += [[g, -g], [-g, g]]
    n = len(capacities)
    stored, free = slice(1, n + 1), slice(n + 1, None)
    k = laplacian[stored, stored] - laplacian[stored, free] @ np.linalg.solve(
        laplacian[free, free], laplacian[free, stored]
    )
    step = expm(-k / capacities[:, None] * time[1])
    rises = [np.full(n, 10.0)]
    for watts in heat[:-1]:
        final = np.linalg.solve(k, watts * np.eye(n)[0])
        rises.append(final + step @ (rises[-1] - final))
    return np.array(rises), final


@settings(max_examples=12)
@given(seed=st.integers(0, 10**6), step=st.sampled_from([0.01, 1.0, 60.0, 3600.0]))
def test_stiff_networks_follow_the_matrix_exponential_at_any_step(built, seed, step):
    model, links, count = built
    random = np.random.default_rng(seed)
    capacities = 10 ** random.uniform(-3, 4, model.info.parameters["C"].shape)
    conductances = 10 ** random.uniform(-1, 2, len(links))
    time, heat = step * np.arange(12), random.uniform(0, 5, 12)
    model = model.with_values({"C": capacities, "G": conductances})
    rises, final = exact_rise(capacities, conductances, links, count, time, heat)
    np.testing.assert_allclose(model.simulate(time, {"heat": heat})["T"], 290 + rises, rtol=0, atol=1e-4)
    np.testing.assert_allclose(model.steady({"heat": heat[-2]})["T"], 290 + final, rtol=0, atol=1e-6)


def test_a_stiff_state_follows_a_drive_that_moves_with_time(tmp_path):
    model = own_model(
        tmp_path, "output Real x(start = 0, fixed = true); equation der(x) = 1e4*(sin(time) - x);"
    )
    time = np.arange(0.0, 50, 7)
    exact = (np.sin(time) - 1e-4 * (np.cos(time) - np.exp(-1e4 * time))) / (1 + 1e-8)
    np.testing.assert_allclose(model.simulate(time, {})["x"], exact, atol=1e-5)


def test_no_step_length_slips_past_the_error_control(tmp_path):
    model = own_model(
        tmp_path, "input Real rate; output Real x(start = 1, fixed = true); equation der(x) = -rate*x;"
    )
    for rate in [1.0, *np.geomspace(0.01, 1e4, 200)]:
        found = model.simulate(np.arange(3.0), {"rate": np.array([0, rate, rate])})["x"]
        assert found[-1] == pytest.approx(np.exp(-rate), abs=1e-5), rate
