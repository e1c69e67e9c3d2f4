"""Turns the tree that Rumoca prints into that of `syntax`."""

import re
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import replace
from itertools import zip_longest
from typing import Any

from battherm.compilers.embedded.faults import Place, Unsupported
from battherm.compilers.embedded.frontend import syntax
from battherm.compilers.embedded.frontend.sources import without_comments

_OPERATORS = {
    **{"Add": "+", "Sub": "-", "Mul": "*", "Div": "/", "Exp": "^", "Minus": "-", "Plus": "+"},
    **{"AddElem": ".+", "SubElem": ".-", "MulElem": ".*", "DivElem": "./", "ExpElem": ".^"},
    **{"DotMinus": "-", "DotPlus": "+", "And": "and", "Or": "or", "Not": "not"},
    **{"Lt": "<", "Le": "<=", "Gt": ">", "Ge": ">=", "Eq": "==", "Neq": "<>"},
}
_AXES = {"Array": None, "Vertical": 0, "Horizontal": 1}
_CONSTRAINT = "__constrainedby__."
_COMPONENT_FLAGS = ("inner", "outer", "is_final", "is_protected", "is_redeclare")
_CLASS_FLAGS = ("partial", "encapsulated", "expandable", "operator_record", "is_outer", "is_redeclare")
_CLASS_KEYWORD = re.compile(r"\b(class|model|record|block|connector|type|package|function)\s*$")
_CONSTRAINT_MODIFIERS = re.compile(r"\bconstrainedby\s+[\w.]+\s*\(")


class Converter:
    """`files` maps Rumoca's numbers for the files to their names and bytes."""

    def __init__(self, files: Mapping[int, tuple[str, bytes]]) -> None:
        self._files = files

    def definition(self, raw: Any) -> syntax.ClassDefinition:
        """One class of Rumoca's tree, with all that is inside it."""
        place = self._place(raw["name"])
        prefixes = _prefixes(raw, _CLASS_FLAGS, ("causality",))
        if any(clause["break_names"] for clause in raw["extends"]):
            prefixes |= {"break"}
        if raw["end_name_token"] is None and re.match(r"\s*=\s*der\(", self._outline(raw["name"], ";")):
            prefixes |= {"derivative"}
        imports, wildcards = _imports(raw["imports"])
        algorithms = [self._clauses(section) for section in raw["algorithms"]]
        if raw["external"]:
            algorithms = [[self._external(raw, place)]]
        return syntax.ClassDefinition(
            name=raw["name"]["text"],
            kind=raw["class_type"].lower(),
            prefixes=prefixes,
            extends=[self._extends(clause) for clause in raw["extends"]],
            is_short=raw["end_name_token"] is None,
            dimensions=self._subscripts(raw["array_subscripts"]),
            classes={name: self.definition(inner) for name, inner in raw["classes"].items()},
            components={name: self._declaration(inner) for name, inner in raw["components"].items()},
            imports=imports,
            wildcard_imports=wildcards,
            enumeration=[literal["ident"]["text"] for literal in raw["enum_literals"]],
            equations=self._clauses(raw["equations"]),
            initial_equations=self._clauses(raw["initial_equations"]),
            algorithms=algorithms,
            initial_algorithms=[self._clauses(section) for section in raw["initial_algorithms"]],
            constraint=self._class_constraint(raw) if raw["constrainedby"] else None,
            description=_description(raw),
            place=place,
        )

    def _external(self, raw: Any, place: Place | None) -> syntax.Clause:
        external, name = raw["external"], raw["name"]["text"]
        if external["language"] != "builtin" or not external["output"]:
            return syntax.Unhandled(f"the external function {name}")
        builtin = syntax.Reference((external["function_name"]["text"],), [()], is_global=True)
        call = syntax.Call(builtin, [self._expression(each) for each in external["args"]], {})
        return syntax.Equality(self._reference(external["output"]), call, place)

    def _extends(self, raw: Any) -> syntax.Extends:
        arguments = [(m["expr"], m["each"], m["final_"], m["redeclare"]) for m in raw["modifications"]]
        base = self._name(raw["base_name"])
        return syntax.Extends(base, syntax.Modification(children=self._children(arguments), place=base.place))

    def _declaration(self, raw: Any) -> syntax.Declaration:
        place = self._place(raw["name_token"])
        flags = (raw[f"source_modification_{flag}_flags"] for flag in ("each", "final", "redeclare"))
        prefixes = _prefixes(raw, _COMPONENT_FLAGS, ("variability", "causality", "connection"))
        if any(map(_says_evaluate, raw["annotation"])):
            prefixes |= {"evaluate"}
        return syntax.Declaration(
            name=raw["name"],
            type_name=self._name(raw["type_name"]),
            dimensions=self._subscripts(raw["shape_expr"]),
            modification=syntax.Modification(
                value=self._expression(raw["binding"]) if raw["binding"] else None,
                children=self._children(list(zip_longest(raw["source_modifications"], *flags))),
                is_final=raw["is_final"],
                place=place,
            ),
            prefixes=prefixes,
            condition=self._expression(raw["condition"]) if raw["condition"] else None,
            constraint=self._component_constraint(raw, place) if raw["constrainedby"] else None,
            description=_description(raw),
            place=place,
        )

    def _component_constraint(self, raw: Any, place: Place | None) -> syntax.Modification:
        """Rumoca keeps these among the component's other modifiers, under marked names."""
        children = []
        for key, value in raw["modifications"].items():
            if key.startswith(_CONSTRAINT):
                names = key.removeprefix(_CONSTRAINT).split(".")
                is_plain = "ClassModification" not in value and not _is_assignment(value)
                inner = syntax.Modification(self._expression(value), place=place) if is_plain else None
                if inner is None and _names(_class_modification(value)["target"]) != tuple(names):
                    raise Unsupported("a redeclaration inside a constrainedby clause", place)
                children.append(_nested(names, inner) if inner else self._argument(value, False))
        return syntax.Modification(children=children, place=place)

    def _class_constraint(self, raw: Any) -> syntax.Modification:
        self._refuse_lost_constraint(raw["name"], ";")
        return syntax.Modification()

    def _refuse_lost_constraint(self, token: Any, ends: str) -> None:
        """Rumoca drops the modifiers after `constrainedby`, unless that follows a plain component."""
        if _CONSTRAINT_MODIFIERS.search(self._outline(token, ends)):
            construct = "modifiers after constrainedby in a class or a redeclaration"
            raise Unsupported(construct, self._place(token))

    def _outline(self, token: Any, ends: str) -> str:
        """The text from `token` to one of `ends`, with each bracket cut down to its opening sign."""
        location = token["location"]
        text = self._files.get(location["source"], ("", b""))[1]
        rest, depth, outermost = text[location["end"] :].decode(errors="replace"), 0, []
        for character in without_comments(rest[:20_000]):
            if depth == 0 and character in ends:
                break
            outermost += [character] if depth == 0 else []
            depth += (character in "([{") - (character in ")]}")
        return "".join(outermost)

    def _children(self, arguments: Sequence[Sequence[Any]]) -> list[tuple[str, syntax.Modification]]:
        children = []
        for raw, is_each, is_final, is_redeclare in arguments:
            name, modification = self._argument(raw, bool(is_redeclare), bool(is_final))
            children.append((name, replace(modification, is_each=bool(is_each))))
        return children

    def _argument(
        self, raw: Any, is_redeclare: bool, is_final: bool = False
    ) -> tuple[str, syntax.Modification]:
        place, value = self._place(raw), None
        if _is_assignment(raw):
            raw, value = raw["Binary"]["lhs"], raw["Binary"]["rhs"]
        ((kind, detail),) = raw.items()
        if kind == "ComponentReference":
            return _nested(_names(detail), syntax.Modification(is_final=is_final, place=place))
        if kind not in ("Modification", "ClassModification"):
            raise Unsupported("this form of modifier", place)
        names, given = _names(detail["target"]), detail.get("value")
        if given and ("ClassModification" in given or _is_assignment(given)):
            redeclared = self._redeclaration(detail["target"], given, place)
            return _nested(names, syntax.Modification(redeclared=redeclared, is_final=is_final, place=place))
        if is_redeclare or any(part["subs"] for part in detail["target"]["parts"]):
            raise Unsupported(
                "this form of redeclaration" if is_redeclare else "subscripts in a modifier", place
            )
        bound = given or value
        modification = syntax.Modification(
            value=self._expression(bound) if bound else None,
            children=self._inner_children(detail) if kind == "ClassModification" else (),
            is_final=is_final,
            place=place,
        )
        return _nested(names, modification)

    def _inner_children(self, raw: Any) -> list[tuple[str, syntax.Modification]]:
        flags = (raw[f"{flag}_flags"] for flag in ("each", "final", "redeclare"))
        return self._children(list(zip_longest(raw["modifications"], *flags)))

    def _redeclaration(self, target: Any, raw: Any, place: Place | None) -> syntax.Declaration:
        """Of a component or a class: only what it replaces tells which."""
        part, inner = target["parts"][-1], _class_modification(raw)
        self._refuse_lost_constraint(part["ident"], ",);")
        bound = raw["Binary"]["rhs"] if _is_assignment(raw) else None
        outline = self._outline(part["ident"], ",);")
        if bound is None and re.match(r"\s*\[?\s*=", outline) and not self._is_class(part["ident"]):
            # Rumoca lists the value of `redeclare Real x = 2` as its one modifier.
            (bound,) = inner["modifications"]
            inner = inner | {"modifications": [], "each_flags": [], "final_flags": [], "redeclare_flags": []}
        elif bound is None and re.match(r"\s*\[?\s*\(\s*=", outline):
            raise Unsupported("a redeclaration with both modifiers and a value", place)
        value = self._expression(bound) if bound else None
        return syntax.Declaration(
            name=part["ident"]["text"],
            type_name=self._reference(inner["target"]),
            dimensions=self._subscripts(part["subs"]),
            modification=syntax.Modification(value, self._inner_children(inner), place=place),
            place=place,
        )

    def _is_class(self, token: Any) -> bool:
        location = token["location"]
        before = self._files.get(location["source"], ("", b""))[1][: location["start"]]
        return bool(_CLASS_KEYWORD.search(without_comments(before.decode(errors="replace"))[-200:]))

    def _clauses(self, listed: Any) -> list[syntax.Clause]:
        return [self._clause(raw) for raw in listed or () if raw != "Empty"]

    def _clause(self, raw: Any) -> syntax.Clause:
        ((kind, detail),) = raw.items()
        place = self._place(detail)
        match kind:
            case "Simple":
                return syntax.Equality(
                    self._expression(detail["lhs"]), self._expression(detail["rhs"]), place
                )
            case "Assignment":
                return syntax.Equality(
                    self._reference(detail["comp"]), self._expression(detail["value"]), place
                )
            case "Connect":
                return syntax.Connect(self._reference(detail["lhs"]), self._reference(detail["rhs"]), place)
            case "For":
                return syntax.For(self._iterators(detail), self._clauses(detail["equations"]), place)
            case "While":
                return syntax.While(*self._block(detail), place)
            case "When":
                return syntax.When([self._block(block) for block in detail], place)
            case "If":
                otherwise = self._clauses(detail["else_block"])
                for block in reversed(detail["cond_blocks"]):
                    otherwise = [syntax.If(*self._block(block), otherwise, self._place(block["cond"]))]
                return otherwise[0]
            case "Break" | "Return":
                return syntax.Exit(kind.lower(), place)
            case "FunctionCall" if detail.get("outputs"):
                return syntax.Equality(self._outputs(detail["outputs"]), self._call(detail), place)
            case "FunctionCall":
                return syntax.Invocation(self._call(detail), place)
            case "Assert":
                parts = [
                    self._expression(detail[key]) for key in ("condition", "message", "level") if detail[key]
                ]
                return syntax.Invocation(syntax.Call(syntax.Reference(("assert",), [()]), parts, {}), place)
        return syntax.Unhandled(f"{kind.lower()}()", place)

    def _block(self, raw: Any) -> tuple[syntax.Expression, list[syntax.Clause]]:
        return self._expression(raw["cond"]), self._clauses(raw.get("eqs") or raw.get("stmts"))

    def _expression(self, raw: Any) -> syntax.Expression:
        ((kind, detail),) = raw.items()
        match kind:
            case "Terminal":
                return _terminal(detail["terminal_type"], detail["token"]["text"])
            case "ComponentReference":
                return self._reference(detail)
            case "Parenthesized":
                return self._expression(detail["inner"])
            case "Unary" | "Binary" if detail["op"] in _OPERATORS:
                operands = [self._expression(detail[side]) for side in ("lhs", "rhs") if side in detail]
                return syntax.Operation(_OPERATORS[detail["op"]], operands)
            case "FunctionCall" if not detail.get("is_partial_application"):
                return self._call(detail)
            case "If":
                value = self._expression(detail["else_branch"])
                for condition, then in reversed(detail["branches"]):
                    value = syntax.Conditional(self._expression(condition), self._expression(then), value)
                return value
            case "Range":
                step = self._expression(detail["step"]) if detail["step"] else None
                return syntax.Range(self._expression(detail["start"]), step, self._expression(detail["end"]))
            case "Array":
                return syntax.Array([self._expression(e) for e in detail["elements"]], _AXES[detail["kind"]])
            case "ArrayComprehension" if not detail["filter"]:
                return syntax.Comprehension(self._expression(detail["expr"]), self._iterators(detail))
            case "Tuple":
                return self._outputs(detail["elements"])
        return syntax.Unhandled(f"this kind of expression ({kind})", self._place(detail))

    def _outputs(self, listed: Any) -> syntax.Outputs:
        return syntax.Outputs([None if "Empty" in raw else self._expression(raw) for raw in listed])

    def _call(self, raw: Any) -> syntax.Call:
        named = [each["NamedArgument"] for each in raw["args"] if "NamedArgument" in each]
        return syntax.Call(
            self._reference(raw["comp"]),
            [self._expression(each) for each in raw["args"] if "NamedArgument" not in each],
            {each["name"]["text"]: self._expression(each["value"]) for each in named},
        )

    def _iterators(self, raw: Any) -> list[tuple[str, syntax.Expression]]:
        return [(index["ident"]["text"], self._expression(index["range"])) for index in raw["indices"]]

    def _reference(self, raw: Any) -> syntax.Reference:
        subscripts = [self._subscripts(part["subs"]) for part in raw["parts"]]
        return syntax.Reference(_names(raw), subscripts, raw["local"], self._place(raw["parts"][0]["ident"]))

    def _name(self, raw: Any) -> syntax.Reference:
        tokens = raw["name"]
        location = tokens[0]["location"]
        before = self._files.get(location["source"], ("", b""))[1][: location["start"]]
        names = tuple(token["text"] for token in tokens)
        return syntax.Reference(names, [()] * len(names), before.endswith(b"."), self._place(tokens[0]))

    def _subscripts(self, listed: Any) -> list[syntax.Expression | None]:
        return [self._expression(raw["Expression"]) if "Expression" in raw else None for raw in listed or ()]

    def _place(self, raw: Any) -> Place | None:
        known = [at for at in _first_locations(raw) if at["source"] in self._files]
        first = min(known, key=lambda at: at["start"], default=None)
        return first and Place(self._files[first["source"]][0], first["start_line"], first["start_column"])


def _first_locations(raw: Any) -> Iterator[Any]:
    if isinstance(raw, list):
        yield from _first_locations(raw[0]) if raw else ()
    elif isinstance(raw, dict):
        if "location" in raw:
            yield raw["location"]
        else:
            for inner in raw.values():
                yield from _first_locations(inner)


def _terminal(kind: str, text: str) -> syntax.Expression:
    if kind == "End":
        return syntax.End()
    values: dict[str, Any] = {
        "UnsignedReal": float,
        "UnsignedInteger": int,
        "Bool": "true".__eq__,
        "String": str,
    }
    return syntax.Literal(values[kind](text))


def _prefixes(raw: Any, flags: Sequence[str], keywords: Sequence[str]) -> frozenset[str]:
    words = [flag.removeprefix("is_") for flag in flags if raw[flag]]
    words += [next(iter(raw[key])).lower() for key in keywords if raw[key] != "Empty"]
    return frozenset(words)


def _imports(listed: Any) -> tuple[dict[str, tuple[str, ...]], list[tuple[str, ...]]]:
    named: dict[str, tuple[str, ...]] = {}
    wildcards = []
    for raw in listed:
        ((kind, detail),) = raw.items()
        path = tuple(token["text"] for token in detail["path"]["name"])
        if kind == "Unqualified":
            wildcards.append(path)
        elif kind == "Selective":
            named |= {token["text"]: (*path, token["text"]) for token in detail["names"]}
        else:
            named[detail["alias"]["text"] if kind == "Renamed" else path[-1]] = path
    return named, wildcards


def _description(raw: Any) -> str:
    return "".join(token["text"] for token in raw["description"])


def _says_evaluate(annotation: Any) -> bool:
    detail = annotation.get("Modification")
    if not detail or _names(detail["target"]) != ("Evaluate",):
        return False
    return bool(detail["value"].get("Terminal", {}).get("token", {}).get("text") == "true")


def _names(reference: Any) -> tuple[str, ...]:
    return tuple(part["ident"]["text"] for part in reference["parts"])


def _is_assignment(raw: Any) -> bool:
    return bool(raw.get("Binary", {}).get("op") == "Assign")


def _class_modification(raw: Any) -> Any:
    return (raw["Binary"]["lhs"] if _is_assignment(raw) else raw)["ClassModification"]


def _nested(names: Sequence[str], innermost: syntax.Modification) -> tuple[str, syntax.Modification]:
    if len(names) == 1:
        return names[0], innermost
    return names[0], syntax.Modification(children=[_nested(names[1:], innermost)], place=innermost.place)
