"""Replays recordings on a model, and estimates its parameters from them."""

from battherm.fitting.comparison import Comparison, Error
from battherm.fitting.estimation import fit
from battherm.fitting.result import FitResult
from battherm.fitting.validation import compare

__all__ = ["Comparison", "Error", "FitResult", "compare", "fit"]
