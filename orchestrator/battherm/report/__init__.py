"""One self-contained HTML file from what a run found."""

from battherm.report.contents import Chapter, Report
from battherm.report.page import render

__all__ = ["Chapter", "Report", "render"]
