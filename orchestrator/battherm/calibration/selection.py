"""Chooses the model: first its thermal effects with the measured voltage, and then its circuit.

All candidates of a stage run on one batched build that has every effect, and values turn them off. A build
takes longer than a candidate's whole cross-validation.
"""

from collections.abc import Mapping, Sequence
from dataclasses import replace
from functools import cache

import numpy as np

from battherm.calibration import advice, effects, starting_values
from battherm.calibration.body import CellBody
from battherm.calibration.campaign import Campaign
from battherm.calibration.cross_validation import NO_RESISTANCE, CrossValidation, CrossValidator
from battherm.calibration.effects import Effect, Effects, FitRecipe, model_name, pair_times, thermal_recipe
from battherm.calibration.model_search import ModelSearch
from battherm.calibration.outliers import outliers
from battherm.fitting import Comparison, compare
from battherm.fitting.problem import Mapper
from battherm.fitting.replay import Replay, VoltageMode
from battherm.messages import progress
from battherm.model import Model
from battherm.quantities.values import Value

_Values = Mapping[str, Value]

_NO_LAG = np.array([1e-3])  # s
_THERMAL_OFF: _Values = {"sensorLag": _NO_LAG, "sensorCoupling": 1.0, "hNatural": 0.0, "emissivity": 0.0}
_CIRCUIT_OFF: _Values = {"use_tafelVoltage": True, "tafelVoltage": 0.0, "diffusionTime": _NO_LAG}
_SCREENING = frozenset(
    {Effect.reaction_heat, Effect.sensor_coupling, Effect.sensor_lag, Effect.natural_convection}
)


class Selector:
    """Runs the candidates of one campaign. `known` holds what a parameter file or the entropic steps gave."""

    def __init__(self, campaign: Campaign, body: CellBody, known: _Values, mapper: Mapper) -> None:
        self.campaign, self._body, self._known, self._map = campaign, body, known, mapper
        self._thermal_validator = cache(self._new_thermal_validator)
        self._maps = cache(lambda taus, has_map: starting_values.maps(self.campaign, taus, has_map))

    def set_outliers_aside(self) -> int:
        """Take the runs that do not fit the others out of the campaign, and return how many they are."""
        progress.announce("Checking the runs against each other")
        validator, runs = self._thermal_validator("LumpedCell"), self.campaign.runs
        found = outliers(
            runs, lambda kept: self._thermal_candidate(_SCREENING, None, {}, validator.keeping(kept))
        )
        if found:
            self.campaign = replace(self.campaign, runs=[run for i, run in enumerate(runs) if i not in found])
            self._thermal_validator.cache_clear()
        return len(found)

    def thermal(self) -> ModelSearch:
        """Choose the thermal effects, with the heat from the measured voltage."""
        has_core = any("T_core" in run.recording for run in self.campaign.runs)
        tried = [each for each in effects.THERMAL if each != Effect.cp_slope or self._body.is_cylinder]
        search = ModelSearch(self._thermal_candidate, frozenset([Effect.shape] * has_core))
        search.add_each(tried)
        search.add_all(tried)
        return search

    def circuit(self, thermal: ModelSearch) -> tuple[ModelSearch, list[Comparison]]:
        """Choose the circuit's effects, by the temperature that they give from the current alone.

        Also returns each run against a model that was chosen and fitted without it.
        """
        curve = self.campaign.curve
        builds = cache(lambda has_map: self._circuit_build(thermal, has_map))
        validators = cache(
            lambda has_map: self._validator(builds(has_map).with_values(thermal.best.values), "predicted")
        )
        thermal_fits = cache(lambda is_mean_ocv: self._thermal_fits(thermal, builds(False), is_mean_ocv))

        def candidate(chosen: Effects, start: CrossValidation | None) -> CrossValidation:
            has_map, has_hysteresis = Effect.temperature_map in chosen, Effect.hysteresis in chosen
            build, recipe = builds(has_map), self.circuit_recipe(chosen)
            values, *values_without = thermal_fits(has_hysteresis)
            own = {**recipe.parameters, **_with_all_pairs(self.maps(chosen), build)}
            model = build.with_values({**values, **own, **(curve.with_hysteresis if has_hysteresis else {})})
            is_same_grid = start is not None and start.model.source == model.source
            return validators(has_map).run(
                model,
                recipe,
                start if is_same_grid else None,
                steps=6 if is_same_grid else 9,
                refits=2,
                fixed_without=values_without,
            )

        can_show = {
            Effect.temperature: self._can_fit_temperature(),
            Effect.temperature_map: advice.spans_air(self.campaign)
            and not starting_values.has_pulse_maps(self.campaign),
            Effect.charge: advice.has_charge(self.campaign),
            Effect.hysteresis: bool(curve.with_hysteresis),
        }
        search = ModelSearch(candidate, frozenset())
        search.add_each([effect for effect in effects.CIRCUIT if can_show.get(effect, True)])
        return search, self._unseen(search)

    def maps(self, chosen: Effects) -> _Values:
        """Return the resistance maps that the fit of these effects starts from."""
        return self._maps(pair_times(chosen), Effect.temperature_map in chosen)

    def circuit_recipe(self, chosen: Effects) -> FitRecipe:
        """Return the fit of the circuit with these effects."""
        least = float(np.min(self.maps(chosen)["Rdischarge"]))
        recipe = effects.circuit_recipe(chosen, self.campaign.curve.capacity / 3600, least)
        is_used = Effect.temperature_map in chosen or "activationEnergy" in recipe.estimate
        if self._can_fit_temperature() and not is_used:
            recipe.parameters["activationEnergy"] = 0.0
        return recipe

    def _can_fit_temperature(self) -> bool:
        """If not, the maps have temperatures of their own, or else a usual activation energy stays."""
        return np.size(self.maps(frozenset())["temperatureGrid"]) == 1 and advice.spans_temperatures(
            self.campaign
        )

    def _validator(self, model: Model, voltage: VoltageMode) -> CrossValidator:
        model.fmu  # noqa: B018  (built and loaded once, before threads ask for it)
        own = self.campaign.per_recording
        replays = [Replay(model, run.recording, voltage, per_recording=own) for run in self.campaign.runs]
        return CrossValidator(replays, self._map)

    def _new_thermal_validator(self, name: str) -> CrossValidator:
        recipe = thermal_recipe(self._body, [Effect.shape] * (name != "LumpedCell"), self._known)
        centres = {each: float(np.sqrt(low * high)) for each, (low, high) in recipe.priors.items()}
        entropic = {"dOCVdTGrid": effects.ENTROPIC_GRID, "dOCVdT": 0.0}
        entropic |= {each: self._known[each] for each in entropic if each in self._known}
        switches = ["use_cpSlope"] if name == "CylindricalCell" else ["use_hNatural", "use_emissivity"]
        values = {**self.campaign.curve.values, **entropic, **_THERMAL_OFF, **recipe.parameters, **centres}
        model = Model(name, compiler="embedded").with_values(values | dict.fromkeys(switches, True))
        return self._validator(model, "measured")

    def _thermal_candidate(
        self,
        chosen: Effects,
        start: CrossValidation | None,
        values: _Values | None = None,
        validator: CrossValidator | None = None,
    ) -> CrossValidation:
        recipe = thermal_recipe(self._body, chosen, self._known)
        validator = validator or self._thermal_validator(model_name(self._body, chosen))
        model = validator.replays[0].model.with_values({**recipe.parameters, **(values or {})})
        return validator.run(model, recipe, start, steps=20, refits=5)

    def _circuit_build(self, thermal: ModelSearch, has_map: bool) -> Model:
        model = self._thermal_validator(model_name(self._body, thermal.chosen)).replays[0].model
        values = {**self._maps(pair_times(effects.CIRCUIT), has_map), **_CIRCUIT_OFF}
        if gap := self.campaign.curve.with_hysteresis:
            values |= {"hysteresisGrid": gap["hysteresisGrid"], "hysteresis": 0 * gap["hysteresis"]}
        return model.with_values(values)

    def _thermal_fits(self, thermal: ModelSearch, build: Model, is_mean_ocv: bool) -> list[_Values]:
        """The thermal values from all runs, and then those that were chosen and fitted without each."""

        def is_same_model(chosen: Effects) -> bool:
            return model_name(self._body, chosen) == build.name

        fits: Sequence[_Values]
        if is_mean_ocv:
            ocv = {"ocv": self.campaign.curve.with_hysteresis["ocv"]}
            again = self._thermal_candidate(thermal.chosen, thermal.best, ocv)
            fits = [again.values, *again.values_without]
        else:
            runs = range(len(self.campaign.runs))
            fits = [
                thermal.best.values,
                *(thermal.choice_without(i, is_same_model).values_without[i] for i in runs),
            ]
        # The cases of one batch must all name the same parameters.
        off = {name: build.value(name) for values in fits for name in values}
        return [{**off, **values} for values in fits]

    def _unseen(self, search: ModelSearch) -> list[Comparison]:
        """These come from the FMU itself and the whole log, where the search used block means."""

        def unseen(index: int) -> Comparison:
            choice = search.choice_without(index)
            model = choice.model.with_values(choice.values_without[index])
            log = self.campaign.runs[index].recording
            return compare(model, log, "predicted", per_recording=self.campaign.per_recording)

        progress.announce("Predicting each run without it")
        return list(self._map(unseen, range(len(self.campaign.runs))))


def _with_all_pairs(maps: _Values, build: Model) -> dict[str, Value]:
    """The maps with as many RC pairs as the build has. Those that are added have no resistance."""
    pairs = np.full(np.shape(build.value("Rpair")), NO_RESISTANCE)
    pairs[: np.size(maps.get("tauPair", []))] = maps.get("Rpair", 0.0)
    return {**maps, "tauPair": build.value("tauPair"), "Rpair": pairs}
