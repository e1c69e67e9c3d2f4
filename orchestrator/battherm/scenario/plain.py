"""Results as the plain data that JSON and YAML hold. What is not finite becomes null."""

import math
from collections.abc import Mapping
from typing import Any

import numpy as np

from battherm.quantities.estimates import Estimate


def plain(value: Any) -> Any:
    """Convert arrays, estimates and nested containers to lists, dicts and numbers."""
    if isinstance(value, Estimate):
        return estimate_as_plain(value)
    if isinstance(value, np.ndarray | np.generic):
        return plain(value.tolist())
    if isinstance(value, Mapping):
        return {str(key): plain(item) for key, item in value.items()}
    if isinstance(value, list | tuple):
        return [plain(item) for item in value]
    return None if isinstance(value, float) and not math.isfinite(value) else value


def estimate_as_plain(estimate: Estimate) -> dict[str, Any]:
    """Convert an estimate to its entry in `results.json` and `parameters.yaml`."""
    entry: dict[str, Any] = {"value": estimate.value, "unit": estimate.unit, "source": estimate.source}
    if estimate.ci95 is not None:
        entry["ci95"] = estimate.ci95
    if estimate.prior is not None:
        entry["prior"] = estimate.prior
    if not np.all(estimate.determined):
        entry["determined"] = np.ravel(estimate.determined) if np.ndim(estimate.determined) else False
    if estimate.simulated:
        entry["simulated"] = True
    if estimate.note:
        entry["note"] = estimate.note
    return dict(plain(entry))
