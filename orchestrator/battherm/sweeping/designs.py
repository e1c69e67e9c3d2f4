"""Which values each case of a sweep gets. All values are SI."""

import math
from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, field
from functools import cached_property
from typing import TypeAlias

import numpy as np

from battherm.quantities.values import Array, Value

Values: TypeAlias = Mapping[str, Value]

_DRAWS_AT_ONCE = 1_000


@dataclass(frozen=True)
class Span:
    """A range of values, on a linear or a logarithmic scale."""

    low: float
    high: float
    log: bool = False

    def at(self, fractions: Array) -> Array:
        """Return the values at these fractions of the range."""
        if self.log:
            return np.clip(self.low * (self.high / self.low) ** fractions, self.low, self.high)
        return np.clip(self.low + (self.high - self.low) * fractions, self.low, self.high)


@dataclass(frozen=True)
class Design:
    """Every combination of one cell, one value from each axis of `grid`, and one row of `samples`.

    The cases of a group share their cell and grid point, and have consecutive numbers.
    """

    cells: Mapping[str, Values] = field(default_factory=dict)
    grid: Mapping[str, Sequence[Value]] = field(default_factory=dict)
    samples: Mapping[str, Array] = field(default_factory=dict)

    @property
    def shape(self) -> tuple[int, ...]:
        """The numbers of cells, of values on each grid axis, and of samples."""
        rows = len(next(iter(self.samples.values()))) if self.samples else 1
        return (len(self.cells) or 1, *map(len, self.grid.values()), rows)

    @property
    def count(self) -> int:
        """The number of cases."""
        return math.prod(self.shape)

    @property
    def group_size(self) -> int:
        """The number of cases that share a cell and a grid point."""
        return self.shape[-1]

    @property
    def group_count(self) -> int:
        """The number of groups."""
        return self.count // self.group_size

    @cached_property
    def _cell_values(self) -> list[Values]:
        return list(self.cells.values()) or [{}]

    def case(self, number: int) -> dict[str, Value]:
        """Return the values of one case, counted from 0."""
        cell, *points, row = map(int, np.unravel_index(number, self.shape))
        return {
            **self._cell_values[cell],
            **{name: values[point] for (name, values), point in zip(self.grid.items(), points, strict=True)},
            **{name: values[row] for name, values in self.samples.items()},
        }


def latin_hypercube(spans: Mapping[str, Span], count: int, seed: int) -> dict[str, Array]:
    """Each span is cut into `count` equal slices, and each slice is drawn from once."""
    # SciPy's sampler would cost most of a second to import.
    random = np.random.default_rng(seed)
    return {
        name: span.at((random.permutation(count) + random.random(count)) / count)
        for name, span in spans.items()
    }


def stacked_draws(sample: Callable[[int, int], Sequence[Values]], count: int, seed: int) -> dict[str, Array]:
    """Draws of `sample(count, seed)` as one array a parameter, which is far smaller than the mappings."""
    starts = range(0, count, _DRAWS_AT_ONCE)
    seeds = np.random.SeedSequence([seed, 1]).generate_state(len(starts))
    blocks: dict[str, list[Array]] = {}
    for start, block_seed in zip(starts, seeds.tolist(), strict=True):
        draws = sample(min(_DRAWS_AT_ONCE, count - start), block_seed)
        for name in draws[0]:
            blocks.setdefault(name, []).append(np.array([draw[name] for draw in draws], float))
    return {name: np.concatenate(arrays) for name, arrays in blocks.items()}
