"""Evaluates the equations of an instance tree into scalar CasADi expressions."""
