"""What steps share: the context they run in, their options, and their outcomes."""
