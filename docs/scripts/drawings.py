"""The circuit, the thermal networks, the core's axes and the places of the sensors."""

import math

from sheet import COLD, GREY, HEAT, Sheet


def circuit() -> Sheet:
    sheet = Sheet(700, 190)
    sheet.wire((130, 60), (130, 170), (620, 170))
    sheet.circle(130, 115, 20)
    sheet.text(130, 111, "+\n−")
    sheet.text(102, 112, "ocv\n+ b·hysteresis", "end")
    sheet.resistor((130, 60), (290, 60), "Rdischarge or Rcharge")
    for k, x in enumerate((290, 420), 1):
        sheet.wire((x, 40), (x, 85))
        sheet.wire((x + 100, 40), (x + 100, 85))
        sheet.resistor((x, 40), (x + 100, 40), f"Rpair[{k}]")
        sheet.capacitor((x, 85), (x + 100, 85), f"tauPair[{k}]")
    sheet.wire((390, 60), (420, 60))
    sheet.wire((520, 60), (620, 60))
    sheet.arrow((540, 60), (585, 60))
    sheet.text(568, 46, "current")
    sheet.boundary(620, 60, "+")
    sheet.boundary(620, 170, "−")
    sheet.text(620, 120, "voltage")
    return sheet


def _heated(sheet: Sheet, temperature: str, capacity: str) -> None:
    sheet.arrow((40, 45), (114, 45), HEAT)
    sheet.text(26, 49, "Q", colour=HEAT)
    sheet.node(120, 45, temperature)
    sheet.heat_capacity(120, 45, capacity)


def _cooled(sheet: Sheet, x: float, y: float, film: str) -> None:
    sheet.resistor((x, y), (x + 180, y), film)
    sheet.boundary(x + 180, y, "T_ambient")
    sheet.wire((x + 30, y), (x + 30, y + 55))
    sheet.resistor((x + 30, y + 55), (x + 180, y + 55), "kCoolant")
    sheet.boundary(x + 180, y + 55, "T_coolant")


def lumped_cell() -> Sheet:
    sheet = Sheet(450, 130)
    _heated(sheet, "T_cell", "mass·cp")
    sheet.wire((120, 45), (170, 45))
    _cooled(sheet, 170, 45, "h·area")
    return sheet


def two_resistor_cell() -> Sheet:
    sheet = Sheet(550, 130)
    _heated(sheet, "T_core", "Cth")
    sheet.resistor((120, 45), (270, 45), "Rcond")
    sheet.node(270, 45, "T_can")
    _cooled(sheet, 270, 45, "Rconv")
    return sheet


def cylindrical_cell() -> Sheet:
    sheet = Sheet(800, 235)
    for k in range(4, 0, -1):
        sheet.circle(80, 110, 64 * math.sqrt(k / 4), GREY if k % 2 else "#fff")
    sheet.node(80, 110)
    sheet.text(80, 198, "From above")
    sheet.resistor((230, 85), (380, 85), "kRadial")
    sheet.resistor((380, 85), (530, 85), "kRadial")
    for x, label in ((230, "axis\nT_core"), (380, "ring\n…"), (530, "side\nT_can")):
        sheet.resistor((x, 105), (x, 185), "hEnds")
        sheet.mass(x, 85, label, "Q")
    sheet.resistor((572, 85), (690, 85), "h")
    sheet.wire((230, 185), (690, 185), (690, 85))
    sheet.boundary(690, 85, "T_ambient")
    sheet.text(455, 218, "Each of the nRings rings gets its share of Q and of mass·cp, by volume.")
    return sheet


def zone_pack() -> Sheet:
    sheet = Sheet(800, 310)
    sheet.resistor((110, 170), (300, 170), "kZone[1]")
    sheet.resistor((300, 170), (490, 170), "kZone[2]")
    for k, x in enumerate((110, 300, 490), 1):
        sheet.resistor((x, 150), (x, 60), f"kCabin[{k}]")
        sheet.resistor((x, 190), (x, 280), f"kAmbient[{k}]")
        sheet.mass(x, 170, f"T_zone[{k}]", f"q[{k}]")
    sheet.wire((110, 60), (650, 60))
    sheet.resistor((650, 80), (650, 280), "kCabinAmbient")
    sheet.mass(650, 60, "T_cabin")
    sheet.arrow((730, 30), (694, 50), HEAT)
    sheet.text(740, 24, "solarArea·solar", colour=HEAT)
    sheet.text(110, 44, "The cabin and kCabin are in PackInCabin only.", "start")
    sheet.wire((110, 280), (690, 280))
    sheet.boundary(690, 280, "T_ambient")
    return sheet


def _stream(sheet: Sheet, y: float, inlet: str, outlet: str) -> None:
    sheet.text(88, y + 4, inlet, "end", COLD)
    for start, end in ((95, 260), (260, 430), (430, 590)):
        sheet.arrow((start, y), (end, y), COLD)
    sheet.text(598, y + 4, outlet, "start", COLD)


def module() -> Sheet:
    sheet = Sheet(700, 190)
    sheet.resistor((160, 75), (340, 75), "Rcontact")
    sheet.resistor((340, 75), (520, 75), "Rcontact")
    for x, label in ((160, "cell 1"), (340, "…"), (520, "cell nCells")):
        sheet.resistor((x, 95), (x, 170), "kStream")
        sheet.mass(x, 75, f"{label}\nCthCell", "Q/nCells")
    _stream(sheet, 170, "T_ambient", "warmer")
    return sheet


def cell_pack() -> Sheet:
    sheet = Sheet(700, 330)
    sheet.resistor((160, 115), (340, 115), "kSeries")
    sheet.resistor((340, 115), (520, 115), "kSeries")
    for x, label in ((160, "group 1"), (340, "…"), (520, "group nSeries")):
        sheet.resistor((x, 95), (x, 35), "kParallel")
        sheet.resistor((x, 135), (x, 195), "Rcond or Rbase")
        sheet.resistor((x, 195), (x, 245), "kPlate")
        sheet.resistor((x, 245), (x, 295), "kChannel")
        sheet.mass(x, 115, "Cth", "Q")
        sheet.text(x, 26, f"next cell of {label}")
    _stream(sheet, 295, "T_coolant", "T_outlet")
    sheet.text(340, 320, "One channel. The path to the air (kAir) and the housing are not drawn.")
    return sheet


def core_axes() -> Sheet:
    sheet = Sheet(620, 300)
    left, right, top, bottom, dx, dy = 220, 310, 90, 260, 100, -60
    for k in range(6):
        x, fill = left + 15 * k, GREY if k % 2 else "#fff"
        sheet.box(x, top, 15, bottom - top, fill)
        sheet.wire((x, top), (x + dx, top + dy), (x + 15 + dx, top + dy), (x + 15, top), fill=fill)
    sheet.wire((right, top), (right + dx, top + dy), (right + dx, bottom + dy), (right, bottom), fill=GREY)
    sheet.wire((348, 140), (372, 126), (372, 154), (348, 168), (348, 140), colour=HEAT, fill=HEAT)
    for end, place, label in (
        ((120, 240), (130, 244), "x"),
        ((102, 209), (112, 206), "y"),
        ((50, 170), (50, 162), "z"),
    ):
        sheet.arrow((50, 240), end)
        sheet.text(*place, label)
    sheet.text(265, 280, "thickness")
    sheet.text(370, 248, "width", "start")
    sheet.text(212, 180, "height", "end")
    for start, end, label in (
        ((360, 45), (440, 25), "+z face: T_faceZ"),
        ((390, 90), (440, 80), "+x face: T_faceX"),
        ((372, 140), (440, 140), "heater, optional"),
    ):
        sheet.wire(start, end, dashed=True)
        sheet.text(end[0] + 6, end[1] + 4, label, "start")
    sheet.wire((240, 120), (170, 100), dashed=True)
    sheet.text(164, 102, "−y face: T_faceY", "end")
    sheet.text(446, 200, "Along x: kThrough\nAlong y and z: kInPlane\nThe shell is not drawn.", "start")
    return sheet


def sensors() -> Sheet:
    sheet = Sheet(720, 250)
    sheet.box(10, 10, 700, 230)
    sheet.text(20, 30, "Chamber", "start")
    for y in (100, 130, 160):
        sheet.arrow((25, y), (75, y), COLD)
    sheet.text(50, 185, "air flow", colour=COLD)
    sheet.box(300, 60, 70, 140, GREY)
    sheet.box(325, 52, 20, 8)
    sheet.wire((335, 52), (335, 34), (470, 34))
    sheet.wire((335, 200), (335, 222), (470, 222))
    sheet.text(476, 38, "Voltage, at the terminals", "start")
    sheet.wire((335, 105), (470, 85), dashed=True)
    sheet.wire((370, 130), (470, 140), dashed=True)
    for x, y in ((170, 130), (335, 105), (370, 130)):
        sheet.circle(x, y, 5, HEAT, HEAT)
    sheet.text(180, 155, "T_ambient\nin the air, before\nit reaches the cell", colour=HEAT)
    sheet.text(476, 89, "T_core, optional: on the axis", "start", HEAT)
    sheet.text(476, 144, "T_surface: the middle of the side,\naway from the terminals", "start", HEAT)
    return sheet


DRAWINGS = (
    *(circuit, lumped_cell, two_resistor_cell, cylindrical_cell),
    *(zone_pack, module, cell_pack, core_axes, sensors),
)
