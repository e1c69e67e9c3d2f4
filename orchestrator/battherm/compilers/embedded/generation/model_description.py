"""Writes modelDescription.xml for FMI 2 or 3. Arrays are written element by element in both."""

import math
import re
from collections.abc import Iterator
from dataclasses import dataclass
from importlib.metadata import version
from xml.etree import ElementTree
from xml.etree.ElementTree import Element, SubElement

from battherm.compilers.embedded.generation.dependencies import Dependencies
from battherm.compilers.embedded.generation.layout import FmuVariable, VariableLayout
from battherm.compilers.interface import GENERATION_TOOL, SWITCHED_TAG, Variable
from battherm.quantities import units

_FMI3_TYPES = {"Real": "Float64", "Integer": "Int32", "Boolean": "Boolean"}
_CAPABILITIES = {
    2: "canNotUseMemoryManagementFunctions canGetAndSetFMUstate canSerializeFMUstate providesDirectionalDerivative",
    3: "canGetAndSetFMUState canSerializeFMUState providesDirectionalDerivatives",
}


@dataclass(frozen=True)
class _Entry:
    """`typed` are the attributes that FMI 2 keeps in an inner element."""

    reference: int
    type: str
    general: dict[str, str]
    typed: dict[str, str]


def description_text(layout: VariableLayout, fmi: int, identifier: str, guid: str) -> str:
    """The XML for version `fmi`. `identifier` names the binaries, and `guid` ties them to it."""
    model = layout.model
    root = Element(
        "fmiModelDescription",
        {
            "fmiVersion": f"{fmi}.0",
            "modelName": model.name,
            "guid" if fmi == 2 else "instantiationToken": guid,
        },
        description=_printable(model.description),
        generationTool=f"{GENERATION_TOOL} {version('battherm')}",
        variableNamingConvention="structured",
    )
    if fmi == 2:
        root.set("numberOfEventIndicators", str(layout.counts["indicators"]))
    _interfaces(root, fmi, identifier)
    entries = list(_entries(layout, fmi))
    _units(root, sorted({entry.typed["unit"] for entry in entries if "unit" in entry.typed}))
    SubElement(root, "DefaultExperiment", startTime="0", stopTime="3600", tolerance="1e-06", stepSize="1")
    dependencies = Dependencies(model)
    # The two versions want their annotations in different places.
    annotation = _switched(layout, dependencies, fmi)
    root.extend(annotation if fmi == 2 else [])
    listed = SubElement(root, "ModelVariables")
    for entry in entries:
        general = {**entry.general, "valueReference": str(entry.reference)}
        if fmi == 2:
            SubElement(SubElement(listed, "ScalarVariable", general), entry.type, entry.typed)
        else:
            SubElement(listed, _FMI3_TYPES[entry.type], general | entry.typed)
    _structure(SubElement(root, "ModelStructure"), layout, dependencies, fmi)
    root.extend(annotation if fmi == 3 else [])
    ElementTree.indent(root, " ")
    return '<?xml version="1.0" encoding="UTF-8"?>\n' + ElementTree.tostring(root, "unicode") + "\n"


def _interfaces(root: Element, fmi: int, identifier: str) -> None:
    shared = {"modelIdentifier": identifier, **dict.fromkeys(_CAPABILITIES[fmi].split(), "true")}
    exchange = SubElement(root, "ModelExchange", shared)
    simulation = SubElement(root, "CoSimulation", shared, canHandleVariableCommunicationStepSize="true")
    if fmi == 3:
        exchange.set("needsCompletedIntegratorStep", "true")
        return
    for interface in (exchange, simulation):
        SubElement(SubElement(interface, "SourceFiles"), "File", name="fmi2.c")


def _units(root: Element, names: list[str]) -> None:
    definitions = SubElement(root, "UnitDefinitions") if names else root
    for name in names:
        unit = SubElement(definitions, "Unit", name=name)
        if (base := units.in_base_units(name)) is not None:
            SubElement(unit, "BaseUnit", {key: f"{value:.15g}" for key, value in base.items()})
        if name == "K":
            SubElement(unit, "DisplayUnit", name="degC", offset="-273.15")


def _entries(layout: VariableLayout, fmi: int) -> Iterator[_Entry]:
    """In the order of their value references. FMI 2 lists no time, so its indices equal those too."""
    first = layout.first
    if fmi == 3:
        yield _Entry(0, "Real", {"name": "time", "causality": "independent"}, {"unit": "s"})
    shown = layout.model.states_shown
    for i, scalar in enumerate(layout.parameters):
        yield _entry(first["parameters"] + i, scalar, "parameter")
    for i, scalar in enumerate(layout.inputs):
        yield _entry(first["inputs"] + i, scalar, "input")
    for i, scalar in enumerate(layout.states):
        yield _entry(first["states"] + i, scalar, "output" if scalar.variable.name in shown else "local")
    for i, scalar in enumerate(layout.states):
        general = {"name": f"der({scalar.name})", "causality": "local"}
        yield _Entry(first["rates"] + i, "Real", general, {"derivative": str(first["states"] + i)})
    for i, scalar in enumerate(layout.outputs):
        yield _entry(first["outputs"] + i, scalar, "output")
    for i in range(layout.counts["indicators"] if fmi == 3 else 0):
        yield _Entry(first["indicators"] + i, "Real", {"name": f"_indicator[{i + 1}]"}, {})


def _entry(reference: int, scalar: FmuVariable, causality: str) -> _Entry:
    variable = scalar.variable
    changing = "continuous" if variable.type == "Real" else "discrete"
    general = {
        "name": scalar.name,
        "causality": causality,
        "variability": "fixed" if causality == "parameter" else changing,
    }
    if variable.description:
        general["description"] = _printable(variable.description)
    # FMI wants a start even where the model has none. The binary refuses to run until one is set.
    start = variable.minimum or 0.0 if scalar.start is not None and math.isnan(scalar.start) else scalar.start
    numbers = {"start": start, "min": variable.minimum, "max": variable.maximum}
    typed = {name: _number(value, variable) for name, value in numbers.items() if value is not None}
    if variable.unit and variable.type == "Real":
        typed["unit"] = _printable(variable.unit)
    return _Entry(reference, variable.type, general, typed)


def _number(value: float, variable: Variable) -> str:
    if variable.type == "Boolean":
        return "true" if value else "false"
    return str(int(value)) if variable.type == "Integer" else repr(float(value))


def _printable(text: str) -> str:
    return re.sub(r"[\x00-\x1f]+", " ", text)


def _switched(layout: VariableLayout, dependencies: Dependencies, fmi: int) -> list[Element]:
    """Names the inputs that move an output only by way of a switch, which the standard has no word for."""
    outer = Element("VendorAnnotations" if fmi == 2 else "Annotations")
    tag, key = ("Tool", "name") if fmi == 2 else ("Annotation", "type")
    own = SubElement(outer, tag, {key: GENERATION_TOOL})
    parent = SubElement(own, "Dependencies")
    every, direct = (dependencies.of("outputs", through_switches=switches) for switches in (True, False))
    for output, used, used_directly in zip(layout.outputs, every, direct, strict=True):
        for place in used:
            if place < len(layout.inputs) and place not in used_directly:
                SubElement(parent, SWITCHED_TAG, output=output.name, input=layout.inputs[place].name)
    return [outer] if len(parent) else []


def _structure(structure: Element, layout: VariableLayout, dependencies: Dependencies, fmi: int) -> None:
    model, first = layout.model, layout.first
    # Switches stand still while a solver integrates, so only outputs depend on what moves them.
    uses = {
        name: {
            first[name] + i: [first["inputs"] + place for place in used]
            for i, used in enumerate(dependencies.of(name, through_switches=name == "outputs"))
        }
        for name in ("outputs", "rates", "indicators")
    }
    shown = model.states_shown
    states = {first["states"] + i: scalar for i, scalar in enumerate(layout.states)}
    outputs = {at: [at] for at, scalar in states.items() if scalar.variable.name in shown} | uses["outputs"]
    initial = dict.fromkeys([*states, *uses["rates"], *uses["outputs"]])
    sections: list[tuple[str, str, dict[int, list[int]] | dict[int, None]]] = [
        ("Outputs", "Output", outputs),
        ("Derivatives", "ContinuousStateDerivative", uses["rates"]),
        ("InitialUnknowns", "InitialUnknown", initial),
        ("", "EventIndicator", uses["indicators"] if fmi == 3 else {}),
    ]
    for fmi2_list, fmi3_item, unknowns in sections:
        parent = SubElement(structure, fmi2_list) if fmi == 2 and unknowns else structure
        for reference, used in unknowns.items():
            item = SubElement(parent, "Unknown" if fmi == 2 else fmi3_item)
            item.set("index" if fmi == 2 else "valueReference", str(reference))
            if used is not None:
                item.set("dependencies", " ".join(map(str, used)))
