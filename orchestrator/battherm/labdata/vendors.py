"""What each cycler calls its columns. A new format is one more entry in `VENDORS`.

Patterns match a whole header key: lower case, without its unit, spaces or punctuation.
"""

import re
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from typing import Literal

from battherm.labdata.headers import Header

# Role -> patterns, the best first.
COMMON_NAMES: Mapping[str, Sequence[str]] = {
    "time": (
        "(test|total|cumulative|prog|program|run|elapsed)time|timeelapsed|elapsed|testzeit|laufzeit",
        "time|zeit|temps|tiempo|cycsecs|seconds|secs|minutes|hours|millis|rel(ative)?time",
        "t",
    ),
    "clock": (
        "date(and)?time|timestamp|(dpt|real|absolute|abs|unix|system|local|utc)time|epoch(time)?|zeitstempel",
        "date|datum",
    ),
    "step_time": ("steptime|tstep",),
    "current": ("current|amps|strom|courant|corriente", "i|cur|curr"),
    "voltage": ("voltage|volts|potential|spannung|tension|terminalvoltage", "ecell|u|v|vol|volt", "ewe"),
    "charge": ("netcapacity|ahaccu|ah|amphours|qqo|charge", "capacity|cap|amphr"),
    "charged": ("(charge|charging|chg)(capacity|cap)|qcharge|amphourscharge",),
    "discharged": ("(discharge|discharging|dchg)(capacity|cap)|qdischarge|amphoursdischarge",),
    "state": ("md|steptype|command", "status|mode|state"),
    "power": ("power|leistung",),
    "heat": ("heat|heater|heat(er|ing)power|qextra",),
    "fan": ("fan|fanon",),
    "solar": ("solar|irradiance",),
    "speed": ("(vehicle)?speed|velocity|cycmps",),
    "soc": (),
    "frequency": ("actfreq", "freq|frequency|frequenz|f"),
    "Z_real": ("zreal1?|zre|rez|realz?|re|z'|realimpedance|impedancereal",),
    "Z_imag": ("-?(zimag1?|zimg1?|zim|imz|imagz?|imaginary|im|z''|imaginaryimpedance|impedanceimag)",),
    "Z_abs": (r"\|z\||zmod|zabs|z|magnitude|modulus|impedance|absoluteimpedance",),
    "phase": ("-?(phasez?|zphz|zphase|phaseangle)",),
}
UNIT_IN_NAME = {
    "cycsecs": "s",
    "seconds": "s",
    "secs": "s",
    "millis": "ms",
    "minutes": "min",
    "hours": "h",
    "cycmps": "m/s",
    "amps": "A",
    "volts": "V",
    "ah": "Ah",
    "amphours": "Ah",
    "amphr": "Ah",
}


@dataclass(frozen=True)
class Vendor:
    """A file is this vendor's if each pattern of one of its `marks` matches a header.

    `units` are for headers that have none. `names` replace the common ones.
    `air_beside` is a sensor that measures the air if the file also has a named cell sensor.
    """

    name: str
    marks: Sequence[str] = ()
    discharge: Literal["negative", "positive"] | None = "negative"
    units: Mapping[str, str] = field(default_factory=dict)
    names: Mapping[str, Sequence[str]] = field(default_factory=dict)
    air_beside: str | None = None

    def patterns(self, role: str) -> Sequence[str]:
        return self.names.get(role, COMMON_NAMES[role])


_USUAL = {"current": "A", "voltage": "V", "charge": "Ah", "charged": "Ah", "discharged": "Ah", "T": "degC"}
_IN_SECONDS = {**_USUAL, "time": "s"}

OURS = Vendor("battherm CSV", discharge="positive", names={"soc": ("soc",)})
PLAIN = Vendor("plain table", discharge=None)
VENDORS = (
    Vendor("Maccor", ["dpttime", "rec testtime|test md|state|es"], units=_USUAL,
           names={"time": ("testtime|test|totaltime",)}),
    Vendor("Neware", ["datapoint cumulativetime|totaltime", "steptype totaltime|cumulativetime",
                      "record(index|number|id|serialnumber) relativetime|time", "datapoint steptype time"],
           units={"T": "degC"},
           names={"time": ("totaltime|cumulativetime",), "step_time": ("steptime|time|relativetime",)}),
    Vendor("Arbin", ["datapoint testtime", "testtime stepindex cycleindex"], units=_IN_SECONDS),
    Vendor("BioLogic", ["ecell|ewe ns|nschanges|oxred|irange|qqo|cyclenumber", "freq rez -imz"],
           units={"T": "degC"}, names={"state": (), "voltage": ("ecell", "eweece", "ewe")}),
    Vendor("BaSyTec", ["dataset command", "line command u i"], units=_USUAL),
    Vendor("Novonix", ["runtime potential steptime"], units=_USUAL),
    Vendor("Digatron", ["progtime", "timestamp ah wh batterytemp"], air_beside=r"logtemp\d+",
           units={**_IN_SECONDS, "frequency": "Hz", "Z_real": "mOhm", "Z_imag": "mOhm"}),
    Vendor("Bitrode", ["totaltime amphours", "totaltime loopcounter1"], units=_IN_SECONDS),
)  # fmt: skip
BDF = Vendor("Battery Data Format", units=_USUAL)

_BDF_TIME = re.compile(r"test time / \w+|test_time_(milli)?second")
_OUR_OWN_KEYS = {"tsurface", "tcore", "tmin", "tmax", "tambient"}


def identify(headers: Sequence[Header]) -> Vendor:
    keys = {header.key for header in headers}
    if any(_BDF_TIME.fullmatch(header.text.lower()) for header in headers):
        return BDF
    for vendor in VENDORS:
        for mark in vendor.marks:
            if all(any(re.fullmatch(pattern, key) for key in keys) for pattern in mark.split()):
                return vendor
    bracketed = any(header.key == "time" and header.text.endswith("]") for header in headers)
    named = any(header.key in _OUR_OWN_KEYS and "_" in header.name for header in headers)
    return OURS if bracketed or named else PLAIN


_MAIN_ROLES = ("time", "clock", "current", "voltage", "speed", "heat", "frequency", "Z_real", "Z_imag")
_MAIN = {role: re.compile("|".join(COMMON_NAMES[role])) for role in _MAIN_ROLES}


def main_roles(headers: Sequence[Header]) -> set[str]:
    """The main roles among these headers. They show which row is the header, and which sheet the log."""
    return {role for role, names in _MAIN.items() if any(names.fullmatch(h.key) for h in headers)}
