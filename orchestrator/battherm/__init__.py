"""From cycler files to a validated battery thermal FMU."""
