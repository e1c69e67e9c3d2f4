"""A lab file as a scenario names it."""

from typing import Annotated, Any, Literal, Self

from pydantic import BeforeValidator, Field, GetJsonSchemaHandler, model_validator

from battherm.labdata.source import Column, Source
from battherm.quantities import units
from battherm.step_support.options.types import DataFile, Fraction, OneOrMore, Section, Time, reading

_COLDEST_AIR = 100.0


def _ambient(raw: Any) -> Any:
    if raw == "initial":
        return raw
    kelvin = units.to_si(raw, "K")
    if kelvin < _COLDEST_AIR:
        raise ValueError(f"{raw} is colder than any chamber. Did you mean degC?")
    return kelvin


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
    column: OneOrMore[str | int] = Field(description="A header, or a number from 1. Several are averaged.")
    unit: str | None = None


class DataEntry(_WithShortForm):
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

    @model_validator(mode="after")
    def _window_runs_forward(self) -> Self:
        if self.window and self.window[0] >= self.window[1]:
            raise ValueError("`window` is [start, end], and must end after it starts.")
        return self

    def source(self) -> Source:
        return Source(
            self.file.path,
            self.file.name,
            self.table,
            {channel: Column(tuple(entry.column), entry.unit) for channel, entry in self.columns.items()},
            self.discharge,
            self.window,
            self.soc,
            self.T_ambient,
            tuple(entry.source() for entry in self.joined),
        )
