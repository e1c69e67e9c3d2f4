"""What whoever gets an exported model has to be told: defaults, implausible values, failed validations."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from battherm.compilers.interface import Variable
from battherm.exporting.page import Pedigree
from battherm.messages.notices import Notice
from battherm.model import Model
from battherm.model.counts import cell_counts
from battherm.model.defaults import default_parameters, influential, is_too_large_to_probe, listing
from battherm.model.plausibility import implausible_values
from battherm.protocols.playing import one_c
from battherm.quantities.estimates import placeholder_notices

_TRIAL_SECONDS = 600.0
_CIRCUIT = ("capacity", "ocv", "Rdischarge", "Rcharge")
_FACTOR_OF = {"mass": "cp", "area": "h"}
# Their defaults are near those of any cell, and few tests could improve on them.
_TYPICAL = ("kAxial", "hysteresisSpan")
_UNMOVED = 0.05  # a placeholder this near its default is still that default


@dataclass(frozen=True)
class Review:
    """An export's warnings, and a phrase for each kind of serious one."""

    notices: Sequence[Notice]
    faults: Sequence[str]


def verdict(faults: Sequence[str]) -> str:
    """Return the sentence that ends an export's line, with its leading space. Empty if nothing is serious."""
    return f" Do not rely on it: {'; '.join(faults)}." if faults else ""


def review(model: Model, pedigree: Pedigree, *, probe: bool = True) -> Review:
    """Review a model before it is exported. Without `probe` nothing is built, and only its circuit is checked."""
    notices, faults = [], []
    defaults, uncertain = _defaults(model, pedigree, probe)
    uncertain += [p for p in defaults if p.name in _TYPICAL]
    if wrong := [p for p in defaults if not _is_harmless(p, model, pedigree)]:
        faults.append(f"it has the default {', '.join(p.name for p in wrong)}")
        notices.append(Notice("default_parameter", _defaults_message(wrong, model), "serious"))
    if any(p.name == "dOCVdT" for p in defaults):
        message = "The exported model has no reversible heat, as dOCVdT is not given. Measure or estimate it."
        notices.append(Notice("default_parameter", message))
    if uncertain:
        names = ", ".join(p.name for p in uncertain)
        message = f"These have the defaults of {model.name}, and may shape the exported model: {names}."
        notices.append(Notice("default_parameter", message))
    held = {name: e for name, e in pedigree.estimates.items() if name in model.values or name == "mass"}
    if implausible := implausible_values(model, held):
        faults.append(f"no battery has its {', '.join(implausible)}")
        notices += [
            Notice("implausible", f"In the exported model, {notice.message}", "serious")
            for notice in implausible.values()
        ]
    if pedigree.failed_validations:
        faults.append("it failed its validation")
        missed = " ".join(pedigree.failed_validations)
        message = f"The exported model failed its validation. {missed} Find the cause, and export it again."
        notices.append(Notice("failed_validation", message))
    return Review([*notices, *placeholder_notices(pedigree.estimates, model.values)], faults)


def _defaults(model: Model, pedigree: Pedigree, probe: bool) -> tuple[list[Variable], list[Variable]]:
    """The defaults that shape the temperatures under load, and those that could not be tried.

    A fit on the measured voltage never uses the circuit, but whoever gets the FMU will.
    """
    if "current" not in model.info.inputs or "capacity" not in model.info.parameters:
        return [], []
    candidates = [*default_parameters(model), *_unmoved_placeholders(model, pedigree)]
    if not probe or is_too_large_to_probe(model):
        others = [p for p in candidates if np.any(p.default) and not p.name.endswith((*_CIRCUIT, "Aged"))]
        return [p for p in candidates if p.name in _CIRCUIT], others if probe else []
    # Half of the load is a power, whose heat also depends on the voltage.
    current = one_c(model) * np.array([0.5, -0.5])
    loads = {"current": 2 * current}
    if "power" in model.info.inputs and "ocv" in model.info.parameters:
        volts = float(np.mean(model.value("ocv")) * cell_counts(model)[0])
        loads = {"current": current, "power": current * volts}
    return influential(model, candidates, loads, _TRIAL_SECONDS), []


def _unmoved_placeholders(model: Model, pedigree: Pedigree) -> list[Variable]:
    """Such as `Rcharge`, after a fit to runs that never charge the cell."""
    undetermined = [
        model.info.parameters[name]
        for name, estimate in pedigree.estimates.items()
        if name in model.values and name in _CIRCUIT and not np.any(estimate.determined)
    ]
    return [
        parameter
        for parameter in undetermined
        if parameter.default is not None
        if np.allclose(model.value(parameter.name), parameter.default, rtol=_UNMOVED, atol=0)
    ]


def _is_harmless(default: Variable, model: Model, pedigree: Pedigree) -> bool:
    """An effect that is off, a typical value, or a size whose product with a found value is right anyway."""
    if default.name == "area" and any(model.values.get(name) for name in ("hNatural", "emissivity")):
        return False
    factor = _FACTOR_OF.get(default.name, "")
    is_found = pedigree.estimates[factor].is_found if factor in pedigree.estimates else factor in model.values
    return is_found or not np.any(default.default) or default.name in _TYPICAL


def _defaults_message(defaults: Sequence[Variable], model: Model) -> str:
    message = (
        f"The exported model has defaults of {model.name} that do not describe your battery, so its "
        f"temperatures will be wrong: {listing(defaults)}. Give them under `parameters`, or estimate them."
    )
    if any(p.name in ("Rdischarge", "Rcharge") for p in defaults):
        message += (
            " It makes its heat from these resistances, not from a logged voltage: "
            "`hppc` finds them, and so does `fit` with `voltage: predicted`."
        )
    return message
