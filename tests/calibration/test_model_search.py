import numpy as np
import pytest

from battherm.calibration.cross_validation import CrossValidation
from battherm.calibration.effects import Effect
from battherm.calibration.model_search import ModelSearch

HEAT, LAG, SHAPE, AIR = Effect.reaction_heat, Effect.sensor_lag, Effect.shape, Effect.natural_convection


def search_of(errors, hNatural=3.0, is_plausible=lambda effects: True):
    def evaluate(effects, start):
        found = np.broadcast_to(errors(effects), 3).astype(float)
        return CrossValidation(None, {"hNatural": hNatural}, [], found, found, is_plausible(effects), {})

    return ModelSearch(evaluate, frozenset())


def test_only_an_effect_that_helps_is_kept():
    search = search_of(lambda e: 1 - 0.5 * (HEAT in e) - 0.001 * (LAG in e) + 0.1 * (SHAPE in e))
    search.add_each([HEAT, LAG, SHAPE])
    assert search.chosen == {HEAT}
    assert (search.trials[SHAPE].without, search.trials[SHAPE].error) == pytest.approx((0.5, 0.6))


def test_effects_that_help_only_together_are_found_and_idle_ones_dropped():
    search = search_of(lambda e: 1 - 0.5 * ({LAG, SHAPE} <= e))
    search.add_each([HEAT, LAG, SHAPE])
    assert search.chosen == set()
    search.add_all([HEAT, LAG, SHAPE])
    assert search.chosen == {LAG, SHAPE}


def test_an_effect_that_the_fit_turns_off_is_not_kept():
    search = search_of(lambda e: 1 - 0.2 * (AIR in e), hNatural=0.01)
    search.add_each([AIR])
    assert search.chosen == set()


def test_a_plausible_heat_capacity_is_worth_a_slightly_larger_error():
    search = search_of(lambda e: 1 + 0.05 * (SHAPE in e), is_plausible=lambda e: SHAPE in e)
    search.add_each([SHAPE])
    assert search.chosen == {SHAPE}


def test_a_run_has_no_say_in_the_choice_that_it_is_judged_by():
    """The lag helps the first run alone, so that run is judged without it."""
    search = search_of(lambda e: [0.2, 1.05, 1.05] if e else 1.0)
    search.add_each([LAG])
    assert search.chosen == {LAG}
    assert [search.choice_without(run).errors[run] for run in range(3)] == [1.0, 1.05, 1.05]
