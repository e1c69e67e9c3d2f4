"""Parses Modelica with Rumoca, and gives its classes as a syntax tree."""
