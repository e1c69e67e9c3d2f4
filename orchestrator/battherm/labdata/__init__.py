"""Lab files, read as cyclers and spreadsheets write them."""

from battherm.labdata.reading import read, read_drives
from battherm.labdata.recording import Recording
from battherm.labdata.source import Column, Source
from battherm.labdata.spectra import Spectrum
from battherm.labdata.spectrum_reading import read_spectra
from battherm.labdata.writing import display, write_csv

__all__ = [
    "Column",
    "Recording",
    "Source",
    "Spectrum",
    "display",
    "read",
    "read_drives",
    "read_spectra",
    "write_csv",
]
