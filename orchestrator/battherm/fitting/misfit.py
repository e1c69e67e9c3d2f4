"""Warns of residuals that have a structure and are large enough to change a conclusion."""

from collections.abc import Collection, Iterator, Sequence

import numpy as np

from battherm.fitting.anchoring import LARGEST_OFFSET
from battherm.fitting.comparison import Comparison
from battherm.fitting.uncertainty import sensor_errors
from battherm.fitting.uncertainty.bands import CORE
from battherm.messages.notices import Notice

_OVER_NOISE = 3.0
_SHARE_OF_RANGE = 0.1
_TEMPERATURE_RMS_OF_RANGE = 0.05
_LEAST_RMS = {"K": 0.3, "V": 0.01}
_LEAST_PEAK = 1.0  # K
_MOSTLY_BIAS = 0.8  # of the RMSE
_HELD_BY_BAND = 0.85  # a core that lies in its band is no surprise, however wide that is
_WIDE_SOC = 0.3
_LARGE_RISE = 15.0  # K


def misfit_notices(comparisons: Sequence[Comparison], estimated: Collection[str] = ()) -> Iterator[Notice]:
    """Warn once for each channel that is missed, with the worst recording and the likely cause.

    A recording whose air is in doubt is left out, since that warning names the cause.
    """
    trusted = [c for c in comparisons if all(notice.code != "ambient" for notice in c.notices)]
    for channel in dict.fromkeys(channel for comparison in trusted for channel in comparison.errors):
        missed = [(c, found) for c in trusted if channel in c.errors and (found := _finding(c, channel))]
        if missed:
            worst, finding = max(missed, key=lambda pair: pair[0].errors[channel].rmse)
            others = f" It misses {len(missed) - 1} more of the recordings." if len(missed) > 1 else ""
            yield Notice("misfit", f"{worst.label}: {finding}{others} {_cause(worst, channel, estimated)}")


def _finding(comparison: Comparison, channel: str) -> str | None:
    readings, predicted = comparison.measured[channel], comparison.predicted[channel]
    error, unit = comparison.errors[channel], comparison.model.info.outputs[channel].unit
    if channel == CORE and channel in comparison.bands and (error.coverage or 0.0) >= _HELD_BY_BAND:
        return None
    noise, span = sensor_errors.noise(readings, predicted), float(np.nanmax(readings) - np.nanmin(readings))
    rmse = max(error.rmse, error.rmse_loaded or 0.0)
    share = _TEMPERATURE_RMS_OF_RANGE if unit == "K" else _SHARE_OF_RANGE
    if rmse > max(_OVER_NOISE * noise, share * span, _LEAST_RMS.get(unit, 1e-3)):
        return (
            f"the model misses {channel} by {rmse:.2g} {unit} RMS{' under load' * (rmse > error.rmse)}, in a "
            f"range of {span:.3g} {unit}. The sensor explains {noise:.2g} {unit}."
        )
    peak = float(predicted[np.isfinite(readings)].max() - np.nanmax(readings))
    if unit == "K" and abs(peak) > max(_SHARE_OF_RANGE * span, _LEAST_PEAK) + _OVER_NOISE * noise:
        side = "high" if peak > 0 else "low"
        return f"the model's peak of {channel} is {abs(peak):.2g} K too {side}, in a range of {span:.3g} K."
    return None


def _cause(comparison: Comparison, channel: str, estimated: Collection[str]) -> str:
    model, error = comparison.model, comparison.errors[channel]

    def lacks(name: str) -> bool:
        return name in model.info.parameters and name not in estimated and not np.any(model.value(name))

    if model.info.outputs[channel].unit != "K":
        return (
            "The circuit is probably off. Check `ocv` and the starting `soc`, and estimate the resistances."
        )
    is_level = abs(error.bias) > _MOSTLY_BIAS * error.rmse
    start_gap = abs(comparison.measured[channel][0] - comparison.inputs.get("T_ambient", [np.nan])[0])
    if is_level and abs(error.bias) / 2 < start_gap < LARGEST_OFFSET and not comparison.conditions.offsets:
        return (
            "The error is mostly a constant, so the sensor and the air probably differ by an offset. "
            "Add `per_recording: sensor_offset`, or check `T_ambient`."
        )
    if is_level:
        heat = "the resistances" if comparison.voltage == "predicted" else "`ocv` and the starting `soc`"
        return (
            f"The model is too {'warm' if error.bias > 0 else 'cold'} throughout, so the heat or the cooling "
            f"is probably off. Check {heat}, and that the rig cools this run as it did the others."
        )
    if lacks("dOCVdT") and np.ptp(comparison.state.get("soc", 0.0)) > _WIDE_SOC:
        return (
            "The reaction heat is probably missing. Estimate `dOCVdT`, or measure it in an `entropic` step."
        )
    if lacks("hNatural") and np.ptp(comparison.predicted[channel]) > _LARGE_RISE:
        return "The cooling probably grows with the temperature. Give `emissivity`, and estimate `hNatural`."
    return (
        "The model probably lacks a time constant, or a value that is held is wrong. Estimate more of them, "
        "such as `sensorLag`, or choose a model with more nodes."
    )
