"""Analyses of cell tests: each takes recordings and returns a typed result."""
