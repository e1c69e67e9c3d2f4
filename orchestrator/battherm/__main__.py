"""Runs the command line as `python -m battherm`."""

from battherm.cli import main

if __name__ == "__main__":
    main()
