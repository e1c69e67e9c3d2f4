"""A lab file as a scenario names it."""

from typing import Annotated, Any, Literal, Self

from pydantic import BeforeValidator, Field, GetJsonSchemaHandler, model_validator

from battherm.labdata.source import Column, Source
from battherm.quantities import units
from battherm.step_support.options.types import (
    Count,
    DataFile,
    Duration,
    Fraction,
    OneOrMore,
    Section,
    Time,
    reading,
)

_COLDEST_AIR = 100.0


def _ambient(raw: Any) -> Any:
    if raw == "initial":
        return raw
    kelvin = units.to_si(raw, "K")
    if kelvin < _COLDEST_AIR:
        raise ValueError(f"{raw} is colder than any chamber. Did you mean degC?")
    return kelvin


def _drives(raw: Any) -> Any:
    if raw == "all":
        return raw
    numbers = tuple(raw) if isinstance(raw, list) else (raw,)
    if not numbers or not all(type(number) is int and number > 0 for number in numbers):
        raise ValueError("is `all`, a drive's number from 1, or a list of such numbers.")
    return numbers


class _WithShortForm(Section):
    """A mapping whose first key's value may stand for all of it."""

    @model_validator(mode="before")
    @classmethod
    def _expand(cls, raw: Any) -> Any:
        return raw if isinstance(raw, dict | cls) else {next(iter(cls.model_fields)): raw}

    @classmethod
    def __get_pydantic_json_schema__(cls, schema: Any, handler: GetJsonSchemaHandler) -> Any:
        return {
            "anyOf": [
                handler(schema),
                {"type": ["string", "integer"]},
                {"type": "array", "items": {"type": ["string", "integer"]}},
            ]
        }


class ColumnEntry(_WithShortForm):
    """The column of a lab file that holds a channel, and its unit."""

    column: OneOrMore[str | int] = Field(description="A header, or a number from 1. Several are averaged.")
    unit: str | None = None


class DataEntry(_WithShortForm):
    """A lab file, and how to read it."""

    file: DataFile
    table: str | int | None = Field(None, description="The sheet or MAT variable.")
    columns: dict[str, ColumnEntry] = Field({}, description="For each channel, its column.")
    discharge: Literal["negative", "positive"] | None = Field(None, description="The sign of a discharge.")
    window: tuple[Time, Time] | None = Field(None, description="Start and end, from the first sample.")
    soc: Fraction | None = Field(None, description="The state of charge at the first sample.")
    T_ambient: Annotated[Any, BeforeValidator(reading(_ambient).func, json_schema_input_type=str)] = Field(
        None, description="A temperature, or `initial` for the cell's first reading."
    )
    joined: OneOrMore["DataEntry"] = Field([], alias="with", description="Files on their own clocks.")
    clock: str | None = Field(None, description='The format of the times, such as "%m%d%H%M%S".')
    interval: Duration | None = Field(None, description="A fixed time between rows.")
    gaps: Literal["unknown", "rests"] = Field("unknown", description="`rests`: no current flows in a gap.")
    drives: Annotated[
        Any, BeforeValidator(_drives, json_schema_input_type=Literal["all"] | Count | list[Count])
    ] = Field((), description="Split the log into drives, and keep `all`, or those with these numbers.")
    drive_gap: Duration | None = Field(None, description="The shortest gap that ends a drive: 10 min.")
    dbc: DataFile | None = Field(None, description="The DBC file that decodes a CAN log.")

    @model_validator(mode="after")
    def _window_runs_forward(self) -> Self:
        if self.window and self.window[0] >= self.window[1]:
            raise ValueError("`window` is [start, end], and must end after it starts.")
        if any(entry.drives for entry in self.joined):
            raise ValueError("`drives` belongs to the first file, not to one under `with`.")
        return self

    def source(self) -> Source:
        """Return the entry as the `Source` that `labdata.read` takes."""
        return Source(
            file=self.file.path,
            name=self.file.name,
            table=self.table,
            columns={
                channel: Column(tuple(entry.column), entry.unit) for channel, entry in self.columns.items()
            },
            discharge=self.discharge,
            window=self.window,
            soc=self.soc,
            T_ambient=self.T_ambient,
            joined=tuple(entry.source() for entry in self.joined),
            clock=self.clock,
            interval=self.interval,
            gaps=self.gaps,
            drives=self.drives,
            drive_gap=self.drive_gap or Source.drive_gap,
            dbc=self.dbc.path if self.dbc else None,
        )
