"""Cell parameters from and for other tools."""
