"""Scenario files: reading, checking and running them, and storing what they find."""
