"""What each cycler calls its columns. A new format is one more entry in `VENDORS`.

Patterns match a whole header key: lower case, without its unit, spaces or punctuation.
"""

import re
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from typing import Literal

from battherm.labdata.headers import Header

_BATTERY = "(?:hv|batt?|battery|batterie|pack|bms|ess|module|total|sum|总|动力|电池组?)+"
# Role -> patterns, the best first.
COMMON_NAMES: Mapping[str, Sequence[str]] = {
    "time": (
        "(test|total|cumulative|prog|program|run|elapsed)time|timeelapsed|elapsed|(test|program)duration"
        "|(test|lauf|mess|versuchs|gesamt|progr?|programm)zeit|programmdauer|(总|测试|累计|运行)时间",
        "time|zeit|temps|tiempo|cycsecs|seconds|secs|minutes|hours|millis|rel(ative)?time"
        "|xvalue|uhrzeit|sekunden|(相对)?时间|時間|시간|time[mu]s",
        "t",
    ),
    "clock": (
        "date(and)?time(isostring)?|timestamp|(dpt|real|absolute|abs|unix|system|sys|local|utc)time"
        "|epoch(time)?|zeitstempel|datum(und)?(uhr)?zeit|(绝对|系统|日期|实际|采集|数据|记录)时间|时间戳|日付時間",
        "date|datum|日期|日付",
    ),
    "step_time": ("steptime|tstep|stepduration|schritt(zeit|dauer)|(工步|步骤)时间",),
    "milliseconds": ("ms",),
    "step": ("step(index|id|number|no)?|ns|schritt|工步(号|序号)",),
    "device": ("(channel|cell|battery|pack|veh|vehicle)(id|index|no|number)|channel|vin|通道号",),
    "record": ("rec|record(index|number|id|serialnumber)?|datapoint|(数据|记录)序号",),
    "current": ("current|m?amps|strom|stromstärke|courant|corriente|电流|電流|전류", "i|cur|curr"),
    "charging_current": (),
    "voltage": (
        "voltage|m?volts|potential|spannung|tension|terminalvoltage|电压|電壓|電圧|전압",
        "ecell|eweece|u|v|vol|volt",
        "ewe",
    ),
    "counter_electrode": ("ece",),
    "charge": (
        "netcapacity|ahaccu|ahakku|ah|amphours|qqo|charge|ladung",
        "capacity|cap|m?amphr|kapazität|容量",
    ),
    "charged": ("(charge|charging|chg)(capacity|cap)|qcharge|amphourscharge|ladekapazität|充电容量",),
    "discharged": (
        "(discharge|discharging|dchg)(capacity|cap)|qdischarge|amphoursdischarge|entladekapazität|放电容量",
    ),
    "state": (
        "md|step(type|name|status|mode|state)|command|instructionname|工步(类型|状态|名称|模式)|工作模式",
        "status|mode|state|zustand|状态",
        "(work|operating|operation|test|control)(mode|state|status)|operation|action|phase|modus|betriebsart"
        "|(工作|运行)状态",
    ),
    "power": ("power|leistung",),
    "heat": ("heat|heater|heat(er|ing)power|qextra",),
    "fan": ("fan|fanon",),
    "solar": ("solar|irradiance",),
    "massFlow": ("(coolant)?massflow",),
    "speed": ("(vehicle)?speed|velocity|cycmps",),
    "soc": (
        "soc|stateofcharge|ladezustand|荷电状态",
        rf"\d*(?:{_BATTERY}|b?cell)?(soc|stateofcharge)(?:{_BATTERY}|can)?",
        r"(?!.*(max|min|target|limit|12v|lv|aux))\w*(bms|batt|pack)\w*soc",
    ),
    "frequency": ("actfreq", "freq|frequency|frequenz|f"),
    "Z_real": ("zreal1?|zre|rez|realz?|re|z'|realimpedance|impedancereal",),
    "Z_imag": ("-?(zimag1?|zimg1?|zim|imz|imagz?|imaginary|im|z''|imaginaryimpedance|impedanceimag)",),
    "Z_abs": (r"\|z\||zmod|zabs|z|magnitude|modulus|impedance|absoluteimpedance",),
    "phase": ("-?(phasez?|zphz|zphase|phaseangle)",),
}
# Names that are taken only where no column has a common one.
BATTERY_NAMES = {
    role: (f"{_BATTERY}(?:{names})|(?:{names}){_BATTERY}", f"(?:cell|zell)(?:{names})|(?:{names})cell")
    for role, names in {
        "current": "current|curr?|strom|电流|i",
        "voltage": "voltage|volt?|spannung|电压|u|v",
    }.items()
}
ONE_WAY_CURRENTS = (
    "(discharge|discharging|dchg)current|entladestrom|放电电流",
    "(charge|charging|chg)current|ladestrom|充电电流",
)
UNIT_IN_NAME = {
    "timems": "ms",
    "timeus": "us",
    "mamps": "mA",
    "mvolts": "mV",
    "mamphr": "mAh",
    "sekunden": "s",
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
    """The conventions of one format.

    A file is this vendor's if each pattern of one of its `marks` matches a header, or if `preamble` matches
    the text above the header.

    `units` are for headers that have none. `names` replace the common ones.
    `discharge` is the format's sign. `usual_discharge` is only likely: the data overrule it.
    `air_beside` is a numbered sensor that may be in the air if the file also has a named cell sensor.
    With `own_channels`, each `T_...` header is a channel of that name.
    """

    name: str
    marks: Sequence[str] = ()
    discharge: Literal["negative", "positive"] | None = "negative"
    units: Mapping[str, str] = field(default_factory=dict)
    names: Mapping[str, Sequence[str]] = field(default_factory=dict)
    air_beside: str | None = None
    preamble: str | None = None
    usual_discharge: Literal["negative", "positive"] | None = None
    own_channels: bool = False

    def patterns(self, role: str) -> Sequence[str]:
        """The patterns for a role's header, the best first."""
        if role == "soc" and self.discharge == "negative":
            return ()  # a cycler's is its own counter over a nominal capacity, from an arbitrary start
        return self.names.get(role, COMMON_NAMES[role])


_USUAL = {"current": "A", "voltage": "V", "charge": "Ah", "charged": "Ah", "discharged": "Ah", "T": "degC"}
_IN_SECONDS = {**_USUAL, "time": "s"}

_LOGGER = {"time": "s", "T": "degC"}

OURS = Vendor("battherm CSV", discharge="positive", own_channels=True)
LIKE_OURS = Vendor("plain table", discharge=None, usual_discharge="positive", own_channels=True)
PLAIN = Vendor("plain table", discharge=None)
PICOLOG = Vendor("PicoLog", discharge=None, units=_LOGGER)
VENDORS = (
    Vendor("Maccor", ["dpttime", "rec testtime|test md|state|es"], units=_USUAL,
           names={"time": ("testtime|test|totaltime",), "step_time": ("steptime|step",)}),
    Vendor("Landt", ["datetimeisostring", "systime testtime", "系统时间 测试时间"], units={"T": "degC"}),
    Vendor("PEC", ["instructionname totaltime", "test step totaltime realtime"], units={"T": "degC"}),
    Vendor("Neware", ["datapoint cumulativetime|totaltime", "steptype totaltime|cumulativetime",
                      "record(index|number|id|serialnumber) relativetime|time", "datapoint steptype time",
                      "数据序号|工步类型 总时间", "记录序号 相对时间"],
           units={"T": "degC"},
           names={"time": ("totaltime|cumulativetime|总时间",),
                  "step_time": ("steptime|time|relativetime|(相对|工步)?时间",)}),
    Vendor("Arbin", ["datapoint testtime", "testtime stepindex cycleindex"], units=_IN_SECONDS),
    Vendor("BioLogic", ["ecell|ewe ns|nschanges|oxred|irange|qqo|cyclenumber", "freq rez -imz",
                        "eweece|ece time"], preamble="(ec|bt)-lab ascii",
           units={"T": "degC"},
           names={"state": (), "voltage": ("ecell", "eweece", "ewe"), "charge": (*COMMON_NAMES["charge"], "dq")}),
    Vendor("BaSyTec", ["dataset command", "line command u i"], units=_USUAL),
    Vendor("Novonix", ["runtime potential steptime"], units=_USUAL),
    # Which input is in the air differs between rigs, so the readings have to confirm `air_beside`.
    Vendor("Digatron", ["progtime|programduration|progr?zeit", "timestamp ah wh batterytemp"], air_beside=r"logtemp\d+",
           units={**_IN_SECONDS, "frequency": "Hz", "Z_real": "mOhm", "Z_imag": "mOhm"}),
    Vendor("Bitrode", ["totaltime amphours", "totaltime loopcounter1"], units=_IN_SECONDS),
    Vendor("NASA battery data", ["voltagemeasured currentmeasured temperaturemeasured"], units=_IN_SECONDS,
           names={"current": ("currentmeasured",), "voltage": ("voltagemeasured",), "charge": ()}),
    # The sign depends on which lead is on the positive terminal.
    Vendor("Gamry", ["pt t vf"], discharge=None, usual_discharge="negative", units=_IN_SECONDS,
           names={"current": ("im",), "voltage": ("vf",)}),
    Vendor("potentiostat", ["elapsedtime workingelectrode", "elapsedtime e eapplied"], discharge=None,
           names={"voltage": ("workingelectrode|e",)}),
    Vendor("LabVIEW", ["xvalue"], discharge=None, units={"time": "s"}),
    Vendor("Graphtec", preamble="graphtec|amp settings|アンプ設定", discharge=None),
    Vendor("Hioki", preamble="title comment.*trigger time", discharge=None, units={"time": "s"}),
)  # fmt: skip
BDF = Vendor("Battery Data Format", units=_USUAL)

_BDF_TIME = re.compile(r"test time / \w+|test_time_(milli)?second")
_OUR_OWN_KEYS = {"tsurface", "tcore", "tmin", "tmax", "tambient"}


PICOLOG_STATISTIC = re.compile(r"(.+) (Last|Ave\.|Min\.|Max\.)", re.IGNORECASE)


def identify(headers: Sequence[Header], preamble: str = "") -> Vendor:
    """The format that these headers, or else the text above them, belong to."""
    keys = {header.key for header in headers}
    if any(_BDF_TIME.fullmatch(header.text.lower()) for header in headers):
        return BDF
    for vendor in VENDORS:
        for mark in vendor.marks:
            if all(any(re.fullmatch(pattern, key) for key in keys) for pattern in mark.split()):
                return vendor
    for vendor in VENDORS:
        if vendor.preamble and re.search(vendor.preamble, preamble.lower(), re.DOTALL):
            return vendor
    if any(header.name.lower().endswith((" last", " ave.")) for header in headers):
        return PICOLOG
    # Loggers and vehicles also write `Time [s]`. Only our exact headers promise our sign.
    loads = {header.text for header in headers if header.key in ("current", "power")}
    if any(header.text == "time [s]" for header in headers) and loads & {"current [A]", "power [W]"}:
        return OURS
    bracketed = any(header.key == "time" and header.text.endswith("]") for header in headers)
    named = any(header.key in _OUR_OWN_KEYS and "_" in header.name for header in headers)
    if all(
        re.fullmatch(r"(time|heat|fan|soc|solar|speed|voltage|[TQ]_\w+)( \[.*\])?", h.text) for h in headers
    ):
        return OURS if bracketed else LIKE_OURS if named else PLAIN
    return LIKE_OURS if bracketed or named else PLAIN


_MAIN_ROLES = ("time", "clock", "current", "voltage", "speed", "heat", "frequency", "Z_real", "Z_imag")
_MAIN = {role: re.compile("|".join(COMMON_NAMES[role])) for role in _MAIN_ROLES}


def main_roles(headers: Sequence[Header]) -> set[str]:
    """The main roles among these headers. They show which row is the header, and which sheet the log."""
    return {role for role, names in _MAIN.items() if any(names.fullmatch(h.key) for h in headers)}
