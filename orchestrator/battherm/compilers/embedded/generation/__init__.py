"""Writes the C code and the description of an FMU, compiles it and packs it."""
