"""A sweep's cases as a scenario writes them."""

import csv
import hashlib
from types import SimpleNamespace
from typing import Annotated, Any, Self

import numpy as np
from pydantic import Field, model_validator

from battherm.compilers.interface import Variable
from battherm.errors import InputError, did_you_mean
from battherm.files.decoding import read_text
from battherm.model import Model, parameters
from battherm.quantities.values import Value
from battherm.step_support.context import StepContext, StepOptions, at
from battherm.step_support.options.types import (
    Count,
    DataFile,
    NamedPath,
    RawValues,
    Section,
    Seed,
    Switch,
    Text,
)
from battherm.sweeping.cases import CONDITIONS
from battherm.sweeping.designs import Design, Span, Values, latin_hypercube

MOST_CASES = 1_000_000
MOST_SAMPLES = 100_000


class RangeOptions(Section):
    """A range to sample from."""

    low: str | float = Field(alias="from")
    high: str | float = Field(alias="to")
    log: Switch = Field(False, description="Space the values logarithmically.")


class AxisOptions(Section):
    """Either `values`, for which a bare list may stand, or `from`, `to` and `count`."""

    values: list[Any] | None = Field(None, min_length=1)
    low: str | float | None = Field(None, alias="from")
    high: str | float | None = Field(None, alias="to")
    count: Annotated[Count, Field(ge=2, le=MOST_SAMPLES)] | None = None
    log: Switch = Field(False, description="Space the values logarithmically.")

    @model_validator(mode="before")
    @classmethod
    def _bare_list(cls, raw: Any) -> Any:
        return raw if isinstance(raw, dict | cls) else {"values": raw if isinstance(raw, list) else [raw]}

    @model_validator(mode="after")
    def _list_or_range(self) -> Self:
        given = {name for name in self.model_fields_set if getattr(self, name) is not None}
        if given != {"values"} and given - {"log"} != {"low", "high", "count"}:
            raise ValueError("an axis is a list of values, or has `from`, `to` and `count`.")
        return self

    @classmethod
    def __get_pydantic_json_schema__(cls, schema: Any, handler: Any) -> Any:
        return {"anyOf": [handler(schema), {"type": ["array", "string", "number", "boolean"]}]}


class DesignOptions(StepOptions):
    """The options that choose the cases of a sweep."""

    grid: dict[str, AxisOptions] = Field(
        {}, description="Parameters, `T_ambient`, `T_coolant`, `massFlow` or `scale`, and their values."
    )
    latin_hypercube: dict[str, RangeOptions] = Field({}, description="The same, with the ranges to sample.")
    draw_from: Text | None = Field(None, description="An earlier fit, from whose uncertainty to draw.")
    samples: Annotated[Count, Field(ge=2, le=MOST_SAMPLES)] = Field(
        1000, description="For `latin_hypercube` and `draw_from`."
    )
    seed: Seed = 0
    cells: dict[Text, RawValues] = Field({}, description="A batch: each cell's name and its own parameters.")
    cells_from: DataFile | None = Field(None, description="The same from a CSV file, a row a cell.")

    @model_validator(mode="after")
    def _varies_something(self) -> Self:
        is_sampled = self.latin_hypercube or self.draw_from
        if not (is_sampled or self.grid or self.cells or self.cells_from):
            raise ValueError("nothing varies. Give `grid`, `latin_hypercube`, `draw_from` or `cells`.")
        if "samples" in self.model_fields_set and not is_sampled:
            raise ValueError("`samples` goes with `latin_hypercube` or `draw_from`.")
        if self.cells and self.cells_from:
            raise ValueError("give `cells` or `cells_from`, not both.")
        return self

    def design(self, model: Model, context: StepContext) -> Design:
        """All but the draws, which only a finished fit can give."""
        cells = {}
        for cell, written in self.cells.items():
            with at("cells", cell):
                cells[cell] = _values(written, model)
        if self.cells_from:
            with at("cells_from"):
                cells = _read_cells(self.cells_from, model, context)
        taken = {name for values in cells.values() for name in values}
        grid, spans = {}, {}
        for name, axis in self.grid.items():
            with at("grid", name):
                grid[name] = _axis_values(axis, _not_yet_varied(name, model, taken))
        for name, written_range in self.latin_hypercube.items():
            with at("latin_hypercube", name):
                spans[name] = _span(
                    written_range, _not_yet_varied(name, model, taken | set(grid)), sampled=True
                )
        design = Design(cells, grid, latin_hypercube(spans, self.samples, self.seed))
        count = design.group_count * (self.samples if spans or self.draw_from else 1)
        if count > MOST_CASES:
            raise InputError(
                f"these are {count:,} cases; {MOST_CASES:,} can be run. Use a `latin_hypercube`."
            )
        return design


def variable(name: str, model: Model) -> Variable:
    """The parameter or condition that a case may vary under this name."""
    if name in model.info.parameters:
        return parameters.declared(model.info, name, model.name)
    if name == "scale" or (name in CONDITIONS and name in model.info.inputs):
        return CONDITIONS[name]
    if name in model.info.inputs:
        raise InputError(
            f"'{name}' is an input. A sweep varies `T_ambient`, `T_coolant` and `massFlow`, "
            "and current and power by `scale`."
        )
    known = [*(n for n, p in model.info.parameters.items() if p.settable or p.structural), *CONDITIONS]
    raise InputError(f"{model.name} has no parameter '{name}'.{did_you_mean(name, known)}")


def _not_yet_varied(name: str, model: Model, taken: set[str]) -> Variable:
    if name in taken:
        raise InputError(
            f"'{name}' is varied twice. Keep it in one of `cells`, `grid` and `latin_hypercube`."
        )
    return variable(name, model)


def _converted(raw: Any, declared: Variable) -> Value:
    try:
        return parameters.convert(raw, declared, bare_is_si=False)
    except parameters.ParameterError as error:  # its own place is under `parameters`, which this is not
        raise InputError(str(error)) from error


def _values(written: RawValues, model: Model) -> Values:
    return {name: _converted(raw, variable(name, model)) for name, raw in written.items()}


def _span(written: RangeOptions | AxisOptions, declared: Variable, *, sampled: bool = False) -> Span:
    if declared.type == "Boolean" or (sampled and declared.type == "Integer"):
        raise InputError(f"{declared.name} takes only some values. List them under `grid`.")
    low, high = (float(_converted(end, declared)) for end in (written.low, written.high))
    if not low < high:
        raise InputError("`to` must be above `from`.")
    if written.log and low <= 0:
        raise InputError("a `log` range must start above zero.")
    return Span(low, high, written.log)


def _axis_values(axis: AxisOptions, declared: Variable) -> list[Value]:
    if axis.values is not None:
        return [_converted(raw, declared) for raw in axis.values]
    points = _span(axis, declared).at(np.linspace(0, 1, axis.count or 2))
    if declared.type == "Real":
        return points.tolist()
    if not np.allclose(points, points.round()):
        raise InputError(f"{declared.name} is a whole number, and this range is not. List the values.")
    return points.round().astype(int).tolist()


def _name_and_unit(heading: str) -> tuple[str, str]:
    name, _, unit = heading.strip().removesuffix("]").partition("[")
    return name.strip(), unit


def _read_cells(file: NamedPath, model: Model, context: StepContext) -> dict[str, Values]:
    """The first column names the cell. The others have headers such as `capacity [Ah]`."""
    lines = read_text(file.path).splitlines()
    checksum = f"sha256:{hashlib.sha256(file.path.read_bytes()).hexdigest()}"
    context.note(SimpleNamespace(checksums={file.name: checksum}))
    reader = csv.reader(lines, delimiter=max(",;\t", key=(lines or [""])[0].count))
    cells: dict[str, Values] = {}
    try:
        header = [_name_and_unit(heading) for heading in next(reader, [])[1:]]
        for name, _ in header:
            _not_yet_varied(name, model, {name} if [other for other, _ in header].count(name) > 1 else set())
        for row in (row for row in reader if any(map(str.strip, row))):
            cell, *texts = map(str.strip, row)
            if len(texts) != len(header) or cell in cells:
                raise InputError("each row needs a name of its own, and as many entries as the header.")
            if reader.dialect.delimiter == ";":  # as spreadsheets write where the decimal mark is a comma
                texts = [text.replace(",", ".") for text in texts]
            written = zip(header, texts, strict=True)
            cells[cell] = _values(
                {name: f"{text} {unit}".strip() for (name, unit), text in written if text}, model
            )
    except (InputError, csv.Error) as error:
        raise InputError(f"{file.name}:{reader.line_num}: {error}") from error
    if not cells or not header:
        raise InputError(f"{file.name} lists no cells. Start it with a header such as `cell,capacity [Ah]`.")
    return cells
