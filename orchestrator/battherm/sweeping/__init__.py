"""Runs many cases, on this machine's cores or on a Dask cluster."""

from battherm.sweeping.batches import Failed
from battherm.sweeping.execution import map_each, run_each

__all__ = ["Failed", "map_each", "run_each"]
