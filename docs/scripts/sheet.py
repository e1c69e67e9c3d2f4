"""A sheet of SVG with the symbols of a circuit diagram. Coordinates are pixels, and y runs down."""

import math
from html import escape

Point = tuple[float, float]
INK, HEAT, COLD, GREY = "#1c2530", "#c8480a", "#0b6bb0", "#e8ecf0"


class Sheet:
    def __init__(self, width: int, height: int) -> None:
        self._size = width, height
        self._parts: list[str] = []

    def wire(self, *points: Point, colour: str = INK, fill: str = "none", dashed: bool = False) -> None:
        path = " ".join(f"{x:.0f},{y:.0f}" for x, y in points)
        dashes = ' stroke-dasharray="5 4"' if dashed else ""
        self._parts.append(f'<polyline points="{path}" fill="{fill}" stroke="{colour}"{dashes}/>')

    def box(self, x: float, y: float, width: float, height: float, fill: str = "#fff") -> None:
        self._parts.append(
            f'<rect x="{x:g}" y="{y:g}" width="{width:g}" height="{height:g}" fill="{fill}" stroke="{INK}"/>'
        )

    def circle(self, x: float, y: float, radius: float, fill: str = "#fff", colour: str = INK) -> None:
        self._parts.append(f'<circle cx="{x:g}" cy="{y:g}" r="{radius:g}" fill="{fill}" stroke="{colour}"/>')

    def text(self, x: float, y: float, words: str, anchor: str = "middle", colour: str = INK) -> None:
        for row, line in enumerate(words.splitlines()):
            place = f'x="{x:g}" y="{y + 16 * row:g}" text-anchor="{anchor}"'
            self._parts.append(f'<text {place} fill="{colour}">{escape(line)}</text>')

    def arrow(self, start: Point, end: Point, colour: str = INK) -> None:
        angle = math.atan2(end[1] - start[1], end[0] - start[0])
        left, right = (
            (end[0] - 9 * math.cos(angle + a), end[1] - 9 * math.sin(angle + a)) for a in (0.4, -0.4)
        )
        self.wire(start, end, colour=colour)
        self.wire(end, left, right, end, colour=colour, fill=colour)

    def node(self, x: float, y: float, label: str = "") -> None:
        self.circle(x, y, 3.5, INK)
        self.text(x, y - 12, label)

    def resistor(self, start: Point, end: Point, label: str) -> None:
        """Level, with its label above; or upright, with its label on the right."""
        x, y = (start[0] + end[0]) / 2, (start[1] + end[1]) / 2
        self.wire(start, end)
        if start[1] == end[1]:
            self.box(x - 20, y - 7, 40, 14)
            self.text(x, y - 14, label)
        else:
            self.box(x - 7, y - 16, 14, 32)
            self.text(x + 12, y + 4, label, "start")

    def capacitor(self, start: Point, end: Point, label: str) -> None:
        """A level one, with its label below."""
        x, y = (start[0] + end[0]) / 2, start[1]
        for outer, plate in ((start, x - 4), (end, x + 4)):
            self.wire(outer, (plate, y), (plate, y - 12), (plate, y + 12))
        self.text(x, y + 28, label)

    def heat_capacity(self, x: float, y: float, label: str) -> None:
        """It hangs from the node at (x, y)."""
        for outer, plate in ((y, y + 30), (y + 54, y + 38)):
            self.wire((x, outer), (x, plate), (x - 14, plate), (x + 14, plate))
        self.wire((x - 7, y + 54), (x + 7, y + 54))
        self.text(x, y + 72, label)

    def mass(self, x: float, y: float, label: str, heat: str = "") -> None:
        """A node with its heat capacity in one symbol, for networks with many."""
        self.box(x - 42, y - 20, 84, 40, GREY)
        self.text(x, y + 4 - 8 * label.count("\n"), label)
        if heat:
            self.arrow((x - 66, y - 44), (x - 43, y - 21), HEAT)
            self.text(x - 70, y - 48, heat, colour=HEAT)

    def boundary(self, x: float, y: float, label: str) -> None:
        self.circle(x, y, 5, colour=COLD)
        self.text(x + 10, y + 4, label, "start", COLD)

    def svg(self) -> str:
        width, height = self._size
        return (
            f'<svg xmlns="http://www.w3.org/2000/svg" width="{width}" height="{height}" '
            f'viewBox="0 0 {width} {height}" font-family="sans-serif" font-size="13" stroke-width="1.4">\n'
            '<rect width="100%" height="100%" fill="#fff"/>\n' + "\n".join(self._parts) + "\n</svg>\n"
        )
