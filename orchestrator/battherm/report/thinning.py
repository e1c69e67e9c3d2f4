"""Picks the samples that make a long curve look as it would with all of them."""

from collections.abc import Sequence

import numpy as np
from numpy.typing import NDArray

from battherm.quantities.values import Array


def kept_samples(x: Array, curves: Sequence[Array], most: int) -> NDArray[np.intp]:
    """About `most` rising indices: each curve's lowest and highest sample in each bin, and the gaps."""
    if len(x) <= most:
        return np.arange(len(x))
    edges = _bin_edges(x, most // (4 * len(curves)))
    kept = {0, len(x) - 1}
    for curve in curves:
        known = np.isfinite(curve)
        # A bin with nothing known gives its first NaN, which breaks the line.
        for side in (curve, -curve):
            kept.update(_first_lowest(np.where(known, side, np.inf), edges).tolist())
        kept |= _around_wide_gaps(x, known, most)
    return np.array(sorted(kept))


def _first_lowest(values: Array, edges: NDArray[np.intp]) -> NDArray[np.intp]:
    lowest = np.flatnonzero(values == np.repeat(np.minimum.reduceat(values, edges[:-1]), np.diff(edges)))
    return lowest[np.searchsorted(lowest, edges[:-1])]


def _bin_edges(x: Array, bins: int) -> NDArray[np.intp]:
    """Even in x, for the full view, and even in samples, for zooming in where the log is dense."""
    filled = np.fmax.accumulate(x)
    rising = np.isfinite(filled[[0, -1]]).all() and not (x < filled).any()
    by_count = np.linspace(0, len(x), (bins if rising else 2 * bins) + 1).astype(np.intp)
    if not rising:
        return np.unique(by_count)
    return np.union1d(by_count, np.searchsorted(filled, np.linspace(filled[0], filled[-1], bins)))


def _around_wide_gaps(x: Array, known: NDArray[np.bool_], most: int) -> set[int]:
    """A pause in the log is one NaN between distant samples, so no bin is sure to hold it alone."""
    rows = np.flatnonzero(known)
    broken = np.flatnonzero(np.diff(rows) > 1)
    if not len(broken):
        return set()
    before, after = rows[broken], rows[broken + 1]
    widths = np.abs(x[after] - x[before])
    widest = np.argsort(-widths)[: most // 10]
    wide = widest[widths[widest] > np.ptp(x[rows]) / most]
    return set(np.r_[before[wide], before[wide] + 1, after[wide]].tolist())
