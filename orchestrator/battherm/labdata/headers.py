"""A column's name and unit, from a header as instruments and people write it."""

import re
import unicodedata
from dataclasses import dataclass
from functools import lru_cache

from battherm.labdata.channels import ZERO_CELSIUS

# Headers come in any letter case, so `MA` is milliamperes here. A scenario's units are stricter.
# SI unit -> the unit as we show it -> (scale, offset, spellings)
_UNITS: dict[str, dict[str, tuple[float, float, str]]] = {
    "s": {
        "s": (1, 0, "s sec secs second seconds sek sekunden ss.xxx 秒"),
        "ms": (1e-3, 0, "ms msec millis millisecond milliseconds 毫秒"),
        "us": (1e-6, 0, "us"),
        "ns": (1e-9, 0, "ns"),
        "min": (60, 0, "min mins minute minutes minuten 分 分钟"),
        "h": (3600, 0, "h hr hrs hour hours decimalhours std stunden 小时"),
        "d": (86400, 0, "d day days"),
    },
    "A": {
        "A": (1, 0, "a amp amps ampere amperes adc 安 安培"),
        "mA": (1e-3, 0, "ma mamps milliamp milliamps milliampere 毫安"),
        "uA": (1e-6, 0, "ua"),
        "kA": (1e3, 0, "ka"),
    },
    "V": {
        "V": (1, 0, "v volt volts vdc vvsref 伏 伏特"),
        "mV": (1e-3, 0, "mv mvolts millivolt millivolts 毫伏"),
        "kV": (1e3, 0, "kv"),
    },
    "C": {
        "Ah": (3600, 0, "ah ahr amperehour 安时"),
        "mAh": (3.6, 0, "mah mahr 毫安时"),
        "As": (1, 0, "as coulomb"),
    },
    "W": {"W": (1, 0, "w watt watts"), "mW": (1e-3, 0, "mw"), "kW": (1e3, 0, "kw")},
    "K": {
        "degC": (
            1,
            ZERO_CELSIUS,
            "c cel degc celsius degreec degreesc degreecelsius degreescelsius oc gradc 摄氏度",
        ),
        "K": (1, 0, "k kelvin degk"),
        "degF": (5 / 9, ZERO_CELSIUS - 160 / 9, "f degf fahrenheit degreesf"),
    },
    "m/s": {
        "m/s": (1, 0, "m/s mps"),
        "km/h": (1 / 3.6, 0, "km/h kph kmh"),
        "mph": (0.44704, 0, "mph"),
    },
    "W/m2": {"W/m2": (1, 0, "w/m2 w/m^2")},
    "1": {"1": (1, 0, "1 -"), "%": (0.01, 0, "% percent pct perc per")},
    "Hz": {"Hz": (1, 0, "hz hertz"), "kHz": (1e3, 0, "khz")},
    "Ohm": {
        "Ohm": (1, 0, "ohm ohms ω"),
        "mOhm": (1e-3, 0, "mohm mohms mω milliohm"),
        "uOhm": (1e-6, 0, "uohm uω"),
        "kOhm": (1e3, 0, "kohm kω"),
    },
    "rad": {"deg": (0.017453292519943295, 0, "deg degree degrees °"), "rad": (1, 0, "rad")},
}
_BRACKETED = re.compile(r"(.+?)\s*(?:\[([^\[\]]*)\]|\(([^()]*)\)|[{<]([^{}<>]*)[}>])(_\d+)?")
_UNIT_INSIDE = re.compile(r"([^\[(]+?)\s*[\[(]([^\[\]()]+)[\])][\s#-]*([^\W_][\w .]*)")  # `Temp (C) 1`
_UNIT_JOINED = re.compile(  # `CurrentmA`
    r"(.*[Cc]urrent)(mA|A|Amps)|(.*[Vv]oltage)(mV|V|Volts)|(.*[Tt]ime)(Secs?|Seconds|Ms|Minutes|Hours)"
)
_UNIT_ALONE = re.compile(r"(?i)m[AV]|(deg(rees?)?|°) ?[CFK]|℃|celsius|fahrenheit|kelvin")
_AROUND_A_UNIT = re.compile(r"(?i)^(#(?=.)|in |units? ?[:=])? *[\[({<]* *| *[\])}>]*$")
_SERIAL_NUMBER = re.compile(r"\s*\([^()]*S/N:[^()]*\)$|(?<=[Tt]ime),? *(GMT|UTC)[-+][\d:]+$")
_SUFFIX_START = re.compile(r"\s+in\s+|\s*[/,#]\s*|[\s_]+|(?=°)")
_FULL_WIDTH = {code: code - 0xFEE0 for code in range(0xFF01, 0xFF5F)}
_BROKEN_DEGREE = re.compile(r"^(?:[^\x00-\x7f]|\?)+\s*(?=[cfk]$)")
_LOWER_TO_UPPER = re.compile("(?<=[a-z])(?=[A-Z])")


@dataclass(frozen=True)
class Unit:
    """A value in this unit, times `scale` plus `offset`, is in the SI unit `si`."""

    name: str
    si: str
    scale: float
    offset: float


_BY_SPELLING = {
    spelling: Unit(name, si, scale, offset)
    for si, kind in _UNITS.items()
    for name, (scale, offset, spellings) in kind.items()
    for spelling in spellings.split()
}


@dataclass(frozen=True)
class Header:
    """`name` is `text` without its unit, and `key` is `name` in lower case without punctuation."""

    text: str
    name: str
    key: str
    unit: str

    @property
    def words(self) -> str:
        """The letters of `name` in lower case, with a space between its words: `cell temp` for `cellTemp_2`."""
        return " ".join(re.findall(r"[^\W\d_]+", _LOWER_TO_UPPER.sub(" ", self.name).lower()))


def known_unit(written: str) -> Unit | None:
    """The unit that a header spells in this way, if any."""
    plain = unicodedata.normalize("NFKC", written.replace("º", "°")).lower().strip()
    plain = _BROKEN_DEGREE.sub("deg", plain).replace("μ", "u")
    return _BY_SPELLING.get(plain) or _BY_SPELLING.get(re.sub(r"[\s._·*-]", "", plain))


def bare_unit(cell: str) -> str:
    """A cell of a units row without what stands around the unit: `mA` for `[mA]` or `in mA`."""
    return _AROUND_A_UNIT.sub("", tidy(cell))


def multiple_of_unit(written: str) -> Unit | None:
    """A unit such as `0.1 A` or `10 mV`, in which a BMS counts."""
    if (match := re.fullmatch(r"(0[.,]0*1|10+)\s*(\D+)", written)) and (unit := known_unit(match[2])):
        share = float(match[1].replace(",", "."))
        return Unit(f"{share:g} {unit.name}", unit.si, share * unit.scale, unit.offset)
    return None


def tidy(text: str) -> str:
    """The text with single spaces, and without invisible or full-width characters."""
    return " ".join(re.sub("[\u200b\ufeff]", "", text).translate(_FULL_WIDTH).split())


@lru_cache(maxsize=4096)
def parse_header(text: str, unit_below: str = "") -> Header:
    """Split a header into its name and unit. `unit_below` is its cell in a units row."""
    text = tidy(text).lstrip("~#% ").strip('"')
    name, unit = _name_and_unit(text)
    below = bare_unit(unit_below).strip("- ")
    own, stated = known_unit(unit), known_unit(below)
    if below and not own:
        unit = below
    elif own and stated and own.si == stated.si and own != stated:
        unit = f"{unit} or {below}"
    elif own and stated and own != stated:  # `Sensor A` over `degC`
        name, unit = text, below
    spelled = name.lower().replace("−", "-").replace("″", "''").replace("′", "'").replace('"', "''")
    # A leading minus and primes tell the parts of an impedance apart.
    key = ("-" if spelled.startswith("-") else "") + re.sub(r"[^\w'|]|_", "", spelled).removeprefix("'")
    return Header(text, name, key, unit.strip("-"))


def labelled(header: Header, label: str) -> Header:
    """A logger's numbered channel, known by the label that its user gave it."""
    named = parse_header(f"{label} ({header.unit})")
    return Header(header.text, named.name, named.key, header.unit)


def _name_and_unit(text: str) -> tuple[str, str]:
    text = _SERIAL_NUMBER.sub("", text)
    if (match := _UNIT_INSIDE.fullmatch(text)) and known_unit(match[2]) and not match[2].isdigit():
        return f"{match[1]} {match[3]}", match[2]
    if _UNIT_ALONE.fullmatch(text):
        return text, text
    if match := _UNIT_JOINED.fullmatch(text):
        name, joined = filter(None, match.groups())
        return name, joined
    if match := _BRACKETED.fullmatch(text):
        inside = next(part for part in match.groups()[1:4] if part is not None).strip()
        # Data loggers put a channel's label in angle brackets.
        is_label = "<" in text and text.endswith(">") and not known_unit(inside)
        if inside.lower() != "z" and not inside.isdigit() and not is_label:
            return match[1] + (match[5] or ""), inside
    for start in _SUFFIX_START.finditer(text, 1):
        unit = known_unit(text[start.end() :])
        # `T_min` is not in minutes, nor is `Temperature_1` a pure number.
        if (
            unit
            and unit.name != "1"
            and not (unit.name == "min" and _is_extreme(text[: start.start()], text))
        ):
            return text[: start.start()], text[start.end() :]
    return text, ""


def _is_extreme(name: str, text: str) -> bool:
    return "/" not in text and not re.search("time|zeit|elapsed|duration", name.lower())
