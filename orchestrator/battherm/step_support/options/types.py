"""The kinds of value that a step's options are declared with. Quantities arrive in SI units."""

import re
from dataclasses import dataclass, field
from pathlib import Path
from typing import Annotated, Any, TypeVar

from pydantic import (
    AfterValidator,
    BaseModel,
    BeforeValidator,
    ConfigDict,
    Field,
    PlainValidator,
    ValidationInfo,
    WithJsonSchema,
    model_validator,
)
from pydantic_core import PydanticCustomError

from battherm.errors import InputError, did_you_mean
from battherm.model.parameters import switch
from battherm.quantities import units

_Item = TypeVar("_Item")
_PORTABLE_FILE_NAME = re.compile(
    r"(?![. ]|(?i:con|prn|aux|nul|com\d|lpt\d)(\.|$))[\w .,+()°%=-]{1,100}(?<![. ])"
)


@dataclass
class Files:
    """Where a scenario's relative paths start, and the files that it has named so far."""

    folder: Path
    data_folder: Path
    inputs: list[Path] = field(default_factory=list)
    outputs: list[str] = field(default_factory=list)

    def find(self, written: str, *, is_data: bool = False) -> Path:
        """Return the path of an existing file and record it as an input, or raise `InputError`."""
        folder = self.data_folder if is_data else self.folder
        path = folder / Path(written.replace("\\", "/")).expanduser()
        try:
            exists = path.exists()
            beside = [p.name for p in path.parent.iterdir()] if not exists and path.parent.is_dir() else []
        except (OSError, ValueError) as error:
            raise InputError(f"'{written[:200]}' cannot be opened: {error}.") from error
        if not exists:
            nearest = did_you_mean(path.name, beside)
            hint = nearest if "mean" in nearest else " Data paths start at --data." if is_data else ""
            raise InputError(f"There is no file '{written}' in {folder.absolute()}.{hint}")
        self.inputs.append(path)
        return path


class Section(BaseModel):
    """A mapping in a scenario. An unknown key is an error."""

    model_config = ConfigDict(extra="forbid", frozen=True, defer_build=True, arbitrary_types_allowed=True)

    @model_validator(mode="before")
    @classmethod
    def _known_keys(cls, raw: Any) -> Any:
        keys = [info.alias or name for name, info in cls.model_fields.items()]
        for key in raw if isinstance(raw, dict) else ():
            if key not in keys:
                message = f"unknown key '{key}'.{did_you_mean(str(key), keys)}"
                raise PydanticCustomError("unknown_key", "{message}", {"message": message, "key": key})
        return raw


def reading(convert: Any) -> BeforeValidator:
    """A validator from a function of the raw value that may raise `InputError`."""

    def validate(raw: Any) -> Any:
        try:
            return convert(raw)
        except InputError as error:
            raise ValueError(str(error)) from error

    return BeforeValidator(validate)


def quantity(unit: str, *, difference: bool = False) -> Any:
    """For `Annotated[float, quantity("W")]`: written with any unit of that kind, held in `unit`."""
    validator = reading(lambda raw: units.to_si(raw, unit, difference=difference))
    return BeforeValidator(validator.func, json_schema_input_type=float | str if unit == "1" else str)


@dataclass(frozen=True)
class Current:
    """Written in amperes or as a C-rate; the other is zero."""

    amperes: float = 0.0
    c_rate: float = 0.0

    def at(self, one_c: float) -> float:
        """Return the current in A, given the current of 1C."""
        return self.amperes + self.c_rate * one_c


@dataclass(frozen=True)
class NamedPath:
    """A file that exists, and how the scenario spells it."""

    path: Path
    name: str


def _current(raw: Any) -> Current:
    if isinstance(raw, Current):
        return raw
    rate = units.c_rate(raw)
    return Current(amperes=units.to_si(raw, "A")) if rate is None else Current(c_rate=rate)


def _existing(is_data: bool) -> PlainValidator:
    def validate(raw: Any, info: ValidationInfo) -> NamedPath:
        if not isinstance(raw, str) or not raw:
            raise ValueError("needs the path of a file.")
        files = info.context or Files(Path(), Path())
        return NamedPath(reading(lambda _: files.find(raw, is_data=is_data)).func(raw), raw)  # type: ignore[call-arg]

    return PlainValidator(validate, json_schema_input_type=str)


def _file_name(name: str) -> str:
    if not _PORTABLE_FILE_NAME.fullmatch(name):
        raise ValueError(
            f"'{name[:100]}' cannot name a file in the output folder. "
            "Use up to 100 letters, digits, spaces and . , + - _ ( ), with no folders."
        )
    return name


def _output_file(name: str, info: ValidationInfo) -> str:
    if info.context:
        info.context.outputs.append(name)
    return name


def _as_list(raw: Any) -> Any:
    return raw if isinstance(raw, list) else [raw]


def _as_text(raw: Any) -> Any:
    return str(raw) if isinstance(raw, int | float) and not isinstance(raw, bool) else raw


class _OrItem:
    """Tells editors that one item may stand for the list."""

    @staticmethod
    def __get_pydantic_json_schema__(schema: Any, handler: Any) -> Any:
        listed = handler(schema)
        return {"anyOf": [listed, listed["items"]]}


OneOrMore = Annotated[list[_Item], Field(min_length=1), BeforeValidator(_as_list), _OrItem]
Text = Annotated[str, BeforeValidator(_as_text, json_schema_input_type=str | float)]
Count = Annotated[int, Field(strict=True, ge=1)]
Seed = Annotated[int, Field(strict=True, ge=0)]
Switch = Annotated[bool, reading(switch), WithJsonSchema({"enum": [True, False, "on", "off", 0, 1]})]
Fraction = Annotated[float, Field(ge=0, le=1), quantity("1")]
Time = Annotated[float, Field(ge=0), quantity("s")]
Duration = Annotated[float, Field(ge=1e-6), quantity("s")]
Temperature = Annotated[float, Field(ge=100, le=2000), quantity("K")]
TemperatureStep = Annotated[float, Field(ge=0), quantity("K", difference=True)]
Power = Annotated[float, quantity("W")]
Voltage = Annotated[float, Field(ge=0), quantity("V")]
CurrentOrRate = Annotated[Current, PlainValidator(reading(_current).func, json_schema_input_type=str)]
DataFile = Annotated[NamedPath, _existing(is_data=True)]
InputFile = Annotated[NamedPath, _existing(is_data=False)]
FileName = Annotated[Text, AfterValidator(_file_name)]
OutputFile = Annotated[FileName, AfterValidator(_output_file)]
RawValues = dict[str, Any]
"""Names and quantities as written. Only a model can say what they mean: see `StepContext.with_parameters`."""
