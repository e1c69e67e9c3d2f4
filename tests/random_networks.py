"""Seeded thermal networks as Modelica text, with the temperatures that the text means.

Groups hold groups, pass values down under the same names, reach in with dotted and nested modifiers, and
redeclare links. The meaning is worked out here from one rule, that the outermost modifier wins.
"""

from dataclasses import dataclass, field

import numpy as np
from scipy.linalg import expm

AIR = 290.0
PARTS = """
connector Port Real T; flow Real Q; end Port;
partial model Link parameter Real G = 1; Port a, b; equation a.Q + b.Q = 0; end Link;
model Single extends Link; equation a.Q = G*(a.T - b.T); end Single;
model Double extends Link; equation a.T - b.T = a.Q/(2*G); end Double;
model Triple extends Link; Real dT = b.T - a.T; equation b.Q = 3*G*dT; end Triple;
partial model Mass parameter Real C = 50; parameter Real T0 = 300; Port port; end Mass;
model OnState extends Mass; Real T(start = T0, fixed = true);
equation T = port.T; C*der(T) = port.Q; end OnState;
model OnAlias extends Mass; Real T; Real shown(start = T0, fixed = true) = T;
equation T = port.T; C*der(T) = port.Q; end OnAlias;
model OnPort extends Mass(port(T(start = T0, fixed = true))); Real U;
equation U = C*port.T; der(U) = port.Q; end OnPort;
model ByEquation extends Mass; Real rise; initial equation port.T = T0;
equation rise = port.T - 273.15; C*der(rise) = port.Q; end ByEquation;
model Air Port port; equation port.T = 290; end Air;
"""
_LINKS = {"Single": 1, "Double": 2, "Triple": 3}
_MASSES = ("OnState", "OnAlias", "OnPort", "ByEquation")
_RANGES = {"C": (20, 200), "G": (0.2, 3), "T0": (280, 330)}


@dataclass
class Group:
    """`modifiers` map a path to a number, to (factor, own parameter), or to the class of a link."""

    name: str
    defaults: dict
    children: dict = field(default_factory=dict)
    modifiers: dict = field(default_factory=dict)

    def paths(self):
        """Of all that a modifier on it can reach. Links that are redeclared inside cannot be so again."""
        found = [(name,) for name in self.defaults] + [
            ("link",),
            ("link", "G"),
            ("mass", "C"),
            ("mass", "T0"),
        ]
        found += [(name, *path) for name, child in self.children.items() for path in child.paths()]
        return [path for path in found if not isinstance(self.modifiers.get(path), str)]


class Network:
    def __init__(self, seed, depth=3):
        self._random = np.random.default_rng(seed)
        self._classes = []
        top = self._group(depth)
        outermost = self._modifiers(top, has_parameters=False)
        self._nodes = []
        self._flatten(top, outermost, ("top",), None)
        temperatures = ", ".join(".".join((*path, "mass.port.T")) for path, *_ in self._nodes)
        self.before = PARTS + "\n".join(self._classes)
        self.body = (
            f"{top.name} top({self._text(outermost)}); Air air;\n"
            f"output Real T[{len(self._nodes)}] = {{{temperatures}}};\nequation connect(top.port, air.port);"
        )

    def temperatures(self, time):
        _, parents, conductances, capacities, starts = zip(*self._nodes, strict=True)
        matrix = np.diag(conductances)
        for node, parent in enumerate(parents):
            if parent is not None:
                matrix[[parent, node, parent], [parent, parent, node]] += (
                    conductances[node] * np.r_[1, -1, -1]
                )
        rates = -matrix / np.array(capacities)[:, None]
        return np.array([AIR + expm(rates * t) @ (np.array(starts) - AIR) for t in time])

    def _group(self, depth):
        children = {
            f"part{i}": self._group(depth - 1) for i in range(self._random.integers(1, 3) * (depth > 1))
        }
        group = Group(f"Group{len(self._classes)}", {name: self._value(name) for name in _RANGES}, children)
        group.modifiers = {("mass", "C"): (1, "C"), ("mass", "T0"): (1, "T0"), ("link", "G"): (1, "G")}
        lines = [f"parameter Real {name} = {value};" for name, value in group.defaults.items()]
        lines += [f"Port port; {self._random.choice(_MASSES)} mass(C = C, T0 = T0);"]
        lines += ["replaceable Single link(G = G) constrainedby Link(G = G);"]
        if self._random.random() < 0.5:
            lines[-1] = "replaceable Single link(G = G);"
        for name, child in children.items():
            modifiers = self._modifiers(child, has_parameters=True)
            group.modifiers |= {(name, *path): value for path, value in modifiers.items()}
            lines += [f"{child.name} {name}({self._text(modifiers)});"]
        lines += ["equation connect(port, link.a); connect(link.b, mass.port);"]
        lines += [f"connect(mass.port, {name}.port);" for name in children]
        self._classes.append("\n".join([f"model {group.name}", *lines, f"end {group.name};"]))
        return self._extended(group) if self._random.random() < 0.4 else group

    def _extended(self, base):
        chosen = self._modifiers(base, has_parameters=False)
        name = f"Group{len(self._classes)}"
        long, short = f"model {name} extends {base.name}(%s); end {name};", f"model {name} = {base.name}(%s);"
        self._classes.append(str(self._random.choice([long, short])) % self._text(chosen))
        return Group(name, base.defaults, base.children, base.modifiers | chosen)

    def _modifiers(self, group, has_parameters):
        paths = group.paths()
        chosen = {}
        for index in self._random.choice(len(paths), 4, replace=False):
            name = paths[index][-1]
            if name == "link":
                chosen[paths[index]] = str(self._random.choice(list(_LINKS)))
            elif has_parameters and self._random.random() < 0.6:
                chosen[paths[index]] = (1 if name == "T0" else int(self._random.integers(1, 3)), name)
            else:
                chosen[paths[index]] = self._value(name)
        return chosen

    def _value(self, name):
        return round(float(self._random.uniform(*_RANGES[name])), 2)

    def _text(self, modifiers):
        parts = []
        for name in dict.fromkeys(path[0] for path in modifiers):
            own = modifiers.get((name,))
            inner = {path[1:]: value for path, value in modifiers.items() if path[0] == name and path[1:]}
            if isinstance(own, str):
                parts.append(f"redeclare {own} {name}" + (f"({self._text(inner)})" if inner else ""))
            elif isinstance(own, tuple):
                parts.append(f"{name} = {own[1]}" if own[0] == 1 else f"{name} = {own[0]}*{own[1]}")
            elif own is not None:
                parts.append(f"{name} = {own}")
            else:
                text = self._text(inner)
                is_dotted = len(inner) == 1 and "redeclare" not in text and self._random.random() < 0.5
                parts.append(f"{name}.{text}" if is_dotted else f"{name}({text})")
        return ", ".join(parts)

    def _flatten(self, group, outer, path, parent):
        own = {
            name: outer.get((name,), group.modifiers.get((name,), group.defaults[name])) for name in _RANGES
        }
        values = {
            at: value[0] * own[value[1]] if isinstance(value, tuple) else value
            for at, value in group.modifiers.items()
        } | outer
        conductance = _LINKS[values.get(("link",), "Single")] * values["link", "G"]
        self._nodes.append((path, parent, conductance, values["mass", "C"], values["mass", "T0"]))
        node = len(self._nodes) - 1
        for name, child in group.children.items():
            self._flatten(
                child, {at[1:]: v for at, v in values.items() if at[0] == name}, (*path, name), node
            )
