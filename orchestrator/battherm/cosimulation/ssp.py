"""A coupled system as an SSP 1.0 archive."""

import tempfile
import zipfile
from collections.abc import Iterable, Mapping
from pathlib import Path
from xml.etree import ElementTree
from xml.etree.ElementTree import Element, SubElement

import numpy as np

from battherm import exporting
from battherm.compilers.interface import Variable
from battherm.cosimulation.system import System
from battherm.errors import InputError
from battherm.files.atomic import replacing
from battherm.messages.notices import Notice
from battherm.model import Model
from battherm.quantities import units
from battherm.quantities.values import Value

_NAMESPACES = {
    f"xmlns:{prefix}": f"http://ssp-standard.org/SSP1/SystemStructure{name}"
    for prefix, name in (("ssd", "Description"), ("ssc", "Common"), ("ssv", "ParameterValues"))
}


def check_ssp(system: System) -> None:
    """Raise `InputError` if the system feeds or connects an array, which SSP 1.0 cannot state."""
    ends = dict.fromkeys([*system.inputs, *system.connections], "inputs")
    for name, role in (ends | dict.fromkeys(system.connections.values(), "outputs")).items():
        owner, _, own = name.partition(".")
        variable = getattr(system.components[owner].info, role).get(own)
        if variable is None or variable.shape:
            raise InputError(f"SSP 1.0 has no arrays, so it cannot hold {name}. Leave `ssp` out.")


def write_ssp(system: System, target: Path, duration: float) -> list[Notice]:
    """Our models go in with their values and constant inputs as start values. A profile becomes an input."""
    root = Element("ssd:SystemStructureDescription", _NAMESPACES, version="1.0", name="System")
    top = SubElement(root, "ssd:System", name="System")
    driven = [name for name, given in system.inputs.items() if isinstance(given, tuple)]
    if driven:
        _connectors(
            top, [(name.replace(".", "_"), "input", system.variable(name, "input")) for name in driven]
        )
    elements = SubElement(top, "ssd:Elements")
    notices: list[Notice] = []
    with (
        tempfile.TemporaryDirectory() as scratch,
        replacing(target) as draft,
        zipfile.ZipFile(draft, "w") as archive,
    ):
        for name, model in system.components.items():
            constants = {
                full.partition(".")[2]: float(given)
                for full, given in system.inputs.items()
                if full.partition(".")[0] == name and not isinstance(given, tuple)
            }
            element = SubElement(elements, "ssd:Component", name=name, source=f"resources/{name}.fmu")
            fed = [full.partition(".") for full in (*system.connections, *driven)]
            _connectors(
                element,
                [(own, "input", model.info.inputs[own]) for owner, _, own in fed if owner == name]
                + [(own, "output", output) for own, output in model.info.outputs.items() if not output.shape],
            )
            fmu = model.file or Path(scratch, f"{name}.fmu")
            if not model.file:
                notices += exporting.export_fmu(model, fmu, inputs=constants).notices
            elif model.values or constants:
                _bindings(element, model, {**model.values, **constants})
                notices.append(_ignored(f"the values for {name}"))
            archive.writestr(zipfile.ZipInfo(f"resources/{name}.fmu"), fmu.read_bytes())
        notices += _connections(top, system, driven)
        _units(root, {unit for element in root.iter() if (unit := element.get("unit"))})
        SubElement(root, "ssd:DefaultExperiment", startTime="0", stopTime=repr(float(duration)))
        ElementTree.indent(root)
        archive.writestr(
            zipfile.ZipInfo("SystemStructure.ssd"), ElementTree.tostring(root, "UTF-8", xml_declaration=True)
        )
    return notices


def _connectors(parent: Element, listed: Iterable[tuple[str, str, Variable]]) -> None:
    connectors = SubElement(parent, "ssd:Connectors")
    for name, kind, variable in listed:
        has_unit = (
            variable.type == "Real" and variable.unit and units.in_base_units(variable.unit) is not None
        )
        connector = SubElement(connectors, "ssd:Connector", name=name, kind=kind)
        SubElement(connector, f"ssc:{variable.type}", {"unit": variable.unit} if has_unit else {})


def _connections(top: Element, system: System, driven: list[str]) -> list[Notice]:
    """SSP has the importer convert between the connectors' units."""
    ends = {name: {"startConnector": name.replace(".", "_")} for name in driven}
    for target, source in system.connections.items():
        ends[target] = dict(zip(("startElement", "startConnector"), source.split(".", 1), strict=True))
    connections = SubElement(top, "ssd:Connections") if ends else top
    for target, start in ends.items():
        component, _, own = target.partition(".")
        SubElement(connections, "ssd:Connection", start, endElement=component, endConnector=own)
    converted = [
        name for name in system.connections if (system.link(name).scale, system.link(name).offset) != (1, 0)
    ]
    return [_ignored(f"the change of unit into {name}") for name in converted]


def _bindings(element: Element, model: Model, values: Mapping[str, Value]) -> None:
    for tag in ("ssd:ParameterBindings", "ssd:ParameterBinding", "ssd:ParameterValues"):
        element = SubElement(element, tag)
    listed = SubElement(
        SubElement(element, "ssv:ParameterSet", version="1.0", name="values"), "ssv:Parameters"
    )
    for name, value in values.items():
        kind = {**model.info.parameters, **model.info.inputs}[name].type
        for variable, number in zip(model.fmu.binary.elements(name), np.ravel(value), strict=False):
            text = repr(float(number)) if kind == "Real" else str(int(number))
            SubElement(SubElement(listed, "ssv:Parameter", name=variable.name), f"ssv:{kind}", value=text)


def _units(root: Element, names: set[str]) -> None:
    listed = SubElement(root, "ssd:Units") if names else root
    for name in sorted(names):
        base = {key: f"{value:.15g}" for key, value in (units.in_base_units(name) or {}).items()}
        SubElement(SubElement(listed, "ssc:Unit", name=name), "ssc:BaseUnit", base)


def _ignored(what: str) -> Notice:
    return Notice("ssp", f"The SSP file states {what}, but FMPy's SSP runner ignores that.")
