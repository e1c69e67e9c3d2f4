"""What any layer can tell the user: progress, warnings and figures."""
