"""The JSON Schema of scenario files, for editors. It is made from the classes that check them."""

from typing import Any

from pydantic import Field, create_model
from pydantic.json_schema import GenerateJsonSchema

from battherm import steps
from battherm.scenario.plan import Scenario
from battherm.step_support.options.types import Section


class _WithoutDefaults(GenerateJsonSchema):
    """Defaults are held as bare SI numbers, which a scenario must not contain."""

    def default_schema(self, schema: Any) -> Any:
        return self.generate_inner(schema["schema"])


def json_schema() -> dict[str, Any]:
    """Return the JSON Schema of a scenario, with the options of every kind of step."""
    modules = {kind: steps.module(kind) for kind in steps.kinds()}
    kinds: dict[str, Any] = {
        f"{kind}_step": (steps.options_class(kind) | None, Field(None, alias=kind)) for kind in modules
    }
    step = create_model("Step", __base__=Section, **kinds)
    whole = create_model("Scenario", __base__=Scenario, steps=(list[step], ...))
    schema = whole.model_json_schema(schema_generator=_WithoutDefaults)
    entry = schema["$defs"]["Step"]
    entry |= {"minProperties": 1, "maxProperties": 1}
    for kind, module in modules.items():
        entry["properties"][kind]["description"] = (module.__doc__ or "").partition("\n")[0]
    schema["properties"]["steps"]["items"] = {"anyOf": [{"$ref": "#/$defs/Step"}, {"enum": list(modules)}]}
    return {"$schema": _WithoutDefaults.schema_dialect, **schema}
