"""FMUs and Modelica files to hand on, and the checks that an FMU has to pass."""

from battherm.exporting.checking import Check, check_fmu
from battherm.exporting.page import Pedigree
from battherm.exporting.writing import Export, export_fmu, export_modelica

__all__ = ["Check", "Export", "Pedigree", "check_fmu", "export_fmu", "export_modelica"]
