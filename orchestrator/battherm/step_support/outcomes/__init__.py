"""Turns what a step found into parameters, tables, figures and warnings."""
