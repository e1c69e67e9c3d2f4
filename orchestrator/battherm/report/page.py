"""Fills the HTML template. Everything but our own script and style sheet is escaped on its way in."""

from collections.abc import Mapping
from functools import cache
from importlib.util import find_spec
from pathlib import Path
from typing import TYPE_CHECKING, Any

from battherm.errors import RunError
from battherm.messages.figures import ColourMap, PackMap, Plot, Table
from battherm.messages.ranking import ranked
from battherm.quantities.display import number
from battherm.quantities.estimates import Estimate
from battherm.report import parameter_rows
from battherm.report.charts import Chart, chart
from battherm.report.contents import Report

if TYPE_CHECKING:
    from jinja2 import Template

_HERE = Path(__file__).parent
_MOST_TABLE_ROWS = 1_000
_ROUNDING_ERROR = 1e-10  # tables are in display units, in which nothing real is this small


def render(report: Report) -> str:
    """The whole report as one HTML text, which needs no other file and no network."""
    charts: list[Chart] = []

    def add_chart(figure: Plot | ColourMap | PackMap) -> Chart:
        charts.append(chart(figure))
        return charts[-1]

    def rows(estimates: Mapping[str, Estimate], detailed: bool = False) -> list[parameter_rows.Row]:
        return parameter_rows.rows(estimates, report, detailed=detailed)

    chapters = [*([report.verdict] if report.verdict else []), *report.chapters]
    defaults = {name: e for name, e in report.parameters.items() if e.source == "default"}
    return _template().render(
        report=report,
        warnings=ranked({chapter.name: chapter.notices for chapter in chapters}),
        place={
            chapter.name: number for number, chapter in enumerate(chapters, start=0 if report.verdict else 1)
        },
        stated={name: e for name, e in report.parameters.items() if name not in defaults},
        defaults=defaults,
        illustrative=[name for name, e in report.parameters.items() if e.source == "illustrative"],
        from_simulation=[name for name, e in report.parameters.items() if e.simulated],
        parameter_rows=rows,
        add_chart=add_chart,
        charts=charts,
        most_rows=_MOST_TABLE_ROWS,
        style=(_HERE / "report.css").read_text(encoding="utf-8"),
        script=(_HERE / "report.js").read_text(encoding="utf-8"),
        plotly=_plotly_script,
    )


@cache
def _template() -> "Template":
    from jinja2 import Environment, StrictUndefined

    environment = Environment(
        autoescape=True, undefined=StrictUndefined, trim_blocks=True, lstrip_blocks=True
    )
    environment.filters["cell"] = _cell
    environment.tests["table"] = lambda figure: isinstance(figure, Table)
    return environment.from_string((_HERE / "report.html.j2").read_text(encoding="utf-8"))


def _cell(value: Any) -> str:
    if isinstance(value, str):
        return value.replace("[degC]", "[°C]")
    if value is None:
        return "–"
    return number(0.0 if 0 < abs(value) < _ROUNDING_ERROR else value)


def _plotly_script() -> str:
    package = find_spec("plotly")
    script = (
        Path(package.origin).parent / "package_data/plotly.min.js" if package and package.origin else None
    )
    if script is None or not script.is_file():
        raise RunError("The report needs plotly.min.js from the plotly package. Reinstall plotly.")
    return script.read_text(encoding="utf-8")
