"""Sorts and solves the equations, so that rates and outputs follow from the states."""
