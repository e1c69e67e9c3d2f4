"""Turns classes into a tree of instances: name lookup, inheritance, modifiers and redeclarations."""
