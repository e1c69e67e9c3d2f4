"""A model with its parameter values: how it is found, and how those values are checked."""

from battherm.model.model import Model

__all__ = ["Model"]
