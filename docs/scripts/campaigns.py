"""The measured data sets: what is fitted, what is predicted, and the one-node baseline of each.

A baseline has one temperature, and fits only its heat capacity and its cooling. It gets the same fitted runs, the
same source of heat and the same air as the model beside it.
"""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from typing import Any

from battherm.files.locations import SCENARIOS
from battherm.scenario.document import parse

Scenario = dict[str, Any]
MEASURED, PREDICTED = "Voltage", "Current"


@dataclass(frozen=True)
class Row:
    """A row of the table: the errors of one channel in these `validate` steps."""

    label: str
    heat: str
    steps: Sequence[str]
    channel: str = "T_surface"


@dataclass(frozen=True)
class Campaign:
    """The baseline runs after the scenario, and may start from its `../model/parameters.yaml`."""

    scenario: Scenario
    baseline: Scenario
    rows: Sequence[Row]


def _shipped(name: str) -> Scenario:
    return dict(parse((SCENARIOS / f"{name}.yaml").read_text(encoding="utf-8"), name).data)


def _step(scenario: Scenario, name: str) -> dict[str, Any]:
    steps = {body.get("name", kind): body for step in scenario["steps"] for kind, body in step.items()}
    return dict(steps[name])


def _one_node(parameters: Mapping[str, Any], steps: Sequence[Scenario]) -> Scenario:
    """Its fits take `cp` and `h` alone, without priors."""
    kept = ("name", "data", "voltage", "per_recording")
    return {
        "version": 1,
        "model": "LumpedCell",
        "parameters": parameters,
        "steps": [
            {"fit": {k: v for k, v in step["fit"].items() if k in kept} | {"estimate": ["cp", "h"]}}
            if "fit" in step
            else step
            for step in steps
        ],
    }


def _panasonic() -> Campaign:
    shipped = _shipped("panasonic_18650pf")

    def run(name: str, **options: Any) -> dict[str, Any]:
        return {"file": f"panasonic_18650pf/{name}.mat", "soc": 1} | options

    soaked = ("25degC_1c", "10degC_mixed", "n10degC_mixed", "n20degC_us06")
    unseen = [
        *_step(shipped, "measured_voltage")["data"],
        *(run(name, T_ambient="initial") for name in soaked),
        run("10degC_hwfet_from_warm", T_ambient="10 degC"),
        run("n20degC_mixed_rising"),
    ]
    checks = [{"validate": {"name": v, "voltage": v, "data": unseen}} for v in ("measured", "predicted")]
    fits = [step for step in shipped["steps"] if step.keys() & {"ocv", "hppc", "fit"}]
    plain = {"sensorLag": ["0.01 s"], "dOCVdT": "0 V/K"}
    return Campaign(
        shipped | {"steps": [*fits, *checks]},
        _one_node(plain, [{"fit": _step(shipped, "thermal")}, *checks])
        | {"parameters_from": "../model/parameters.yaml"},
        [
            Row("Panasonic 18650PF", MEASURED, ["measured"]),
            Row("Panasonic 18650PF", PREDICTED, ["predicted"]),
        ],
    )


def _samsung() -> Campaign:
    shipped = _shipped("samsung_30q")
    steps = shipped["steps"][:-1]
    return Campaign(
        shipped | {"steps": steps},
        _one_node({"mass": "46 g", "area": "42 cm^2", "dOCVdT": "0 V/K"}, steps),
        [Row("Samsung 30Q", MEASURED, [f"unseen_{rate}C" for rate in (1, 2, 3, 4)])],
    )


def _a123() -> Campaign:
    shipped = _shipped("a123_26650")
    cell = {name: shipped["parameters"][name] for name in ("mass", "capacity", "ocv", "dOCVdT")}
    return Campaign(
        shipped,
        _one_node(cell | {"area": "53 cm^2"}, shipped["steps"]),
        [
            Row("A123 26650, surface", MEASURED, ["core_from_surface"]),
            Row("A123 26650, core, fitted to the surface", MEASURED, ["core_from_surface"], "T_core"),
            Row("A123 26650, core, fitted to both", MEASURED, ["validate"], "T_core"),
        ],
    )


def _in_a_chamber(
    label: str, cell: Mapping[str, str], area: str, pattern: str, runs: Sequence[Sequence[str]]
) -> Campaign:
    """`runs` are the slow discharge, the fitted runs and the unseen ones. The priors are the Samsung's."""
    [slow], fitted, unseen = ([pattern.format(name) for name in names] for names in runs)
    own = {"per_recording": ["sensor_offset", "T_ambient"]}
    priors = _step(_shipped("samsung_30q"), "all_rates")["priors"]
    priors = {name: priors[name] for name in ("cp", "kRadial", "sensorCoupling")}
    steps = [
        {"ocv": {"data": slow, "branch": "discharge"}},
        {"fit": own | {"data": fitted, "estimate": [*priors, "sensorLag", "h", "dOCVdT"], "priors": priors}},
        {"validate": own | {"data": unseen}},
    ]
    parameters = {**cell, "hEnds": "10 W/(m2 K)", "sensorLag": "10 s"}
    return Campaign(
        {"version": 1, "model": "CylindricalCell", "parameters": parameters, "steps": steps},
        _one_node({"mass": cell["mass"], "area": area}, steps),
        [Row(label, MEASURED, ["validate"])],
    )


def _lg_hg2() -> Campaign:
    runs = (
        ["25degC/549_C20DisCh"],
        ["25degC/551_Cap_1C", "0degC/589_Cap_1C", "n10degC/596_Cap_1C"],
        [
            "25degC/549_Dis_2C",
            "10degC/576_Cap_1C",
            "n10degC/602_Cap_1C",
            "n10degC/601_US06",
            "40degC/562_Mixed6",
        ],
    )
    cell = {"mass": "46 g", "diameter": "18 mm", "height": "65 mm"}
    return _in_a_chamber("LG HG2", cell, "42 cm^2", "lg_hg2/{}.csv", runs)


def _lg_m50() -> Campaign:
    runs = (["Cell782_0p1C_25degC"], ["Cell785_0p5C_25degC"], ["Cell786_0p5C_25degC", "Cell786_0p5C_0degC"])
    cell = {"mass": "69 g", "diameter": "21 mm", "height": "70 mm"}
    return _in_a_chamber("LG M50", cell, "53 cm^2", "lg_m50/{}.csv", runs)


def _one_zone(scenario: Scenario, parameters: Mapping[str, Any], estimate: Sequence[str]) -> Scenario:
    electrical, thermal, check = scenario["steps"]
    kept = {k: v for k, v in scenario["parameters"].items() if not k.startswith(("kZone", "Rbusbar"))}
    return scenario | {
        "parameters": kept | {"massShare": [1], **parameters},
        "steps": [electrical, {"fit": thermal["fit"] | {"estimate": estimate}}, check],
    }


def _leaf() -> Campaign:
    shipped = _shipped("pack_leaf_module")
    return Campaign(
        shipped,
        _one_zone(shipped, {"kAmbient": ["2 W/K"]}, ["Cth", "kAmbient"]),
        [
            Row("Leaf modules, hottest sensor", MEASURED, ["validate"], "T_max"),
            Row("Leaf modules, coldest sensor", MEASURED, ["validate"], "T_min"),
        ],
    )


def _bmw() -> Campaign:
    shipped = _shipped("pack_bmw_i3")
    scenario = shipped | {"steps": shipped["steps"][:-1]}
    return Campaign(
        scenario,
        _one_zone(scenario, {"kAmbient": ["10 W/K"], "kAmbientFan": ["10 W/K"]}, ["Cth", "kChiller"]),
        [Row("BMW i3, hottest cell", PREDICTED, ["validate"], "T_max")],
    )


CAMPAIGNS = {
    "panasonic_18650pf": _panasonic,
    "samsung_30q": _samsung,
    "a123_26650": _a123,
    "lg_hg2": _lg_hg2,
    "lg_m50": _lg_m50,
    "leaf_module": _leaf,
    "bmw_i3": _bmw,
}
