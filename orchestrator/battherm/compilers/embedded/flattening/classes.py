"""Classes, their instances, and name lookup, after chapters 5 and 7 of the Modelica specification."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field, replace
from functools import cached_property
from typing import TypeAlias

from battherm.compilers.embedded.faults import Mistake, Place, Unsupported
from battherm.compilers.embedded.flattening import modifiers as modifying
from battherm.compilers.embedded.flattening.modifiers import Modifier, Selector
from battherm.compilers.embedded.frontend import syntax
from battherm.errors import did_you_mean

_BUILT_IN_TYPES = ("Real", "Integer", "Boolean", "String")
_BUILT_IN_ENUMERATIONS = {
    "StateSelect": ("never", "avoid", "default", "prefer", "always"),
    "AssertionLevel": ("warning", "error"),
}
_REFUSED_CLASSES = {
    "expandable": "expandable connectors",
    "operator_record": "operator records, such as Complex",
    "outer": "outer classes",
    "derivative": "a function that is declared as the derivative of another",
    "break": "`break` in an extends clause",
}
_ATTRIBUTES = "quantity unit displayUnit min max start fixed nominal unbounded stateSelect"
_VARIABILITIES = ("constant", "parameter", "discrete")
_CAUSALITIES = ("input", "output")

_Element: TypeAlias = syntax.Declaration | syntax.ClassDefinition
Member: TypeAlias = "Class | Component"
Dimension: TypeAlias = "tuple[syntax.Expression | None, Scope]"


@dataclass(eq=False)
class Class:
    """A definition, the scope that it stands in, and the modifiers that it has been given."""

    definition: syntax.ClassDefinition
    enclosing: Scope | None
    modifiers: Sequence[Modifier] = ()
    replaced: Class | None = None
    static_instance: Instance | None = None

    @property
    def contents(self) -> Instance:
        """For its constants and classes, and to learn what kind of type it is."""
        return self.static_instance or Instance(self, is_static=True)


@dataclass(eq=False)
class Scope:
    """One class among those that an instance inherits. It sees only the `names` that it has itself."""

    instance: Instance
    definition: syntax.ClassDefinition
    enclosing: Scope | None
    names: dict[str, None] = field(default_factory=dict)

    def find(self, name: str) -> Member | None:
        """What a simple name means here: looked up among members, imports and then enclosing classes."""
        scope: Scope | None = self
        while scope is not None:
            if name in scope.names:
                return scope.instance.members[name]
            if (imported := scope._imported(name)) is not None:
                return imported
            if "encapsulated" in scope.definition.prefixes:
                is_built_in = name in _BUILT_IN_TYPES or name in _BUILT_IN_ENUMERATIONS
                return self.root().find(name) if is_built_in else None
            scope = scope.enclosing
        return None

    def find_class(self, reference: syntax.Reference) -> Class:
        """The class that a dotted name stands for. Raises `Unsupported` if none is found."""
        first, *rest = reference.names
        found = (self.root() if reference.is_global else self).find(first)
        if found is None and first in ("ExternalObject", "Clock"):
            what = "clocks" if first == "Clock" else f"external objects, such as {self.definition.name}"
            raise Unsupported(what, reference.place)
        for name in rest:
            found = found.contents.members.get(name) if isinstance(found, Class) else None
        if not isinstance(found, Class):
            raise Unsupported(f"the way in which the class {reference} is named here", reference.place)
        return found

    def root(self) -> Scope:
        """The scope of the top-level classes."""
        return self if self.enclosing is None else self.enclosing.root()

    def _imported(self, name: str) -> Member | None:
        paths = [self.definition.imports[name]] if name in self.definition.imports else []
        for path in paths or [(*package, name) for package in self.definition.wildcard_imports]:
            found = self.root().find(path[0])
            for part in path[1:]:
                found = found.contents.members.get(part) if isinstance(found, Class) else None
            if found is not None:
                return found
        return None


class Instance:
    """A class with its modifiers applied and its base classes merged in.

    If it only renames a built-in type, then `base_type` names that, and `attributes` modify it.
    """

    def __init__(
        self,
        of: Class,
        modifiers: Sequence[Modifier] = (),
        owner: Component | None = None,
        element: tuple[Selector, ...] = (),
        *,
        is_static: bool = False,
    ) -> None:
        self.definition, self.owner, self.is_static = of.definition, owner, is_static
        subscripts = ",".join(str(selector[0] + 1) for selector in element if isinstance(selector, tuple))
        self.prefix = f"{owner.name}{f'[{subscripts}]' if element else ''}." if owner else ""
        self.depth: int = owner.parent.depth + 1 if owner else 0
        self.members: dict[str, Member] = {}
        self.scopes: list[Scope] = []
        self.base_type: str | None = None
        self.enumeration: Sequence[str] = ()
        self.attributes: Sequence[Modifier] = ()
        self.dimensions: list[Dimension] = []
        self.prefixes: set[str] = set()
        self._outermost, self._element = modifiers, element
        if is_static and owner is None and not modifiers:
            # Known before it is complete, since a package may extend one of its own classes.
            of.static_instance = self
        self._inherit(of, [], ())
        if self.base_type is None:
            modifying.check_names(modifiers, self.members, owner.name if owner else of.definition.name)

    def components(self) -> list[Component]:
        """Its members that are not classes, in the order of the text."""
        return [member for member in self.members.values() if isinstance(member, Component)]

    def own_components_first(self) -> list[Component]:
        """The order in which a user wants to read them: what a model adds comes before what it inherits."""
        definitions = [scope.definition for scope in self.scopes]
        return sorted(self.components(), key=lambda component: definitions.index(component.scope.definition))

    def _inherit(self, of: Class, outer: list[Modifier], heirs: tuple[syntax.ClassDefinition, ...]) -> Scope:
        """Components keep the order of the text. Classes come before them, as a base class may be one of them."""
        definition, outer = of.definition, [*outer, *of.modifiers]
        if definition in heirs:
            raise Mistake(f"{definition.name} extends itself.", definition.place)
        for prefix in definition.prefixes & _REFUSED_CLASSES.keys():
            raise Unsupported(_REFUSED_CLASSES[prefix], definition.place)
        scope = Scope(self, definition, of.enclosing)
        self.prefixes |= definition.prefixes & set(_CAUSALITIES)
        self.dimensions += [(size, of.enclosing or scope) for size in definition.dimensions]
        if definition.kind == "built-in" or definition.enumeration:
            self.base_type = "enumeration" if definition.enumeration else definition.name
            self.enumeration, self.attributes = definition.enumeration, outer
        elements: list[_Element] = [*definition.classes.values(), *definition.components.values()]
        replacing = [
            (e.name, syntax.Modification(redeclared=e, place=e.place)) for e in elements if _replaces(e)
        ]
        for inner in definition.classes.values():
            if not _replaces(inner):
                self._add(scope, inner, outer)
        # A class that is inherited along two paths gives its equations once.
        if all(other.definition is not definition for other in self.scopes):
            self.scopes.append(scope)
        waiting = [each for each in definition.components.values() if not _replaces(each)]
        for clause in definition.extends:
            while waiting and waiting[0].place and clause.base.place and waiting[0].place < clause.base.place:
                self._add(scope, waiting.pop(0), outer)
            # A short definition opens no scope of its own.
            seen_from = of.enclosing if definition.is_short and of.enclosing else scope
            extends_replaced = of.replaced is not None and clause.base.names == (definition.name,)
            base = of.replaced if of.replaced and extends_replaced else seen_from.find_class(clause.base)
            own = Modifier(clause.modification, seen_from)
            replacements = [Modifier(syntax.Modification(children=replacing), scope)] if replacing else []
            inherited = self._inherit(base, [*outer, *replacements, own], (*heirs, definition)).names
            if self.base_type is None:
                modifying.check_names([own], inherited, str(clause.base))
            scope.names |= inherited
        for name, replacement in replacing:
            if name not in scope.names:
                raise Mistake(f"'{name}' is redeclared, but not inherited.", replacement.place)
        for declaration in waiting:
            self._add(scope, declaration, outer)
        if self.base_type is None:
            modifying.check_names(of.modifiers, scope.names, definition.name)
        return scope

    def _add(self, scope: Scope, element: _Element, outer: list[Modifier]) -> None:
        name = element.name
        reaching = modifying.for_member(self._outermost, name, self._element) + modifying.for_member(
            outer, name
        )
        member: Member
        if isinstance(element, syntax.Declaration):
            member = Component(self, element, scope, reaching)
        else:
            member = _modified_class(element, scope, [m for m in reaching if m.written.value is None])
        scope.names[name] = None
        if name not in self.members:
            self.members[name] = member
        elif _as_text(member) != _as_text(self.members[name]):
            raise Unsupported(f"'{name}' being inherited twice, and not alike both times", element.place)


class Component:
    """A declaration in an instance, after any redeclaration.

    `kept_through_redeclaration` names what is modified between the declaration and its redeclaration, and not again.
    """

    kept_through_redeclaration: Sequence[str] = ()

    def __init__(
        self, parent: Instance, original: syntax.Declaration, scope: Scope, outer: list[Modifier]
    ) -> None:
        self.name: str = parent.prefix + original.name
        self.parent, self.place = parent, original.place
        self.condition, self.scope = original.condition, scope
        own = Modifier(original.modification, scope)
        constraint = [Modifier(original.constraint, scope)] if original.constraint else []
        replacement = _replacement(outer)
        if replacement is None:
            self.declaration, self._type_scope = original, scope
            self.modifiers = [*outer, own, *constraint]
        elif isinstance(replacement.written.redeclared, syntax.Declaration):
            self.declaration, self._type_scope = replacement.written.redeclared, replacement.scope
            new = replace(replacement, written=self.declaration.modification)
            self.modifiers = [*_around(outer, replacement, [new]), *(constraint or [own])]
            at = next(index for index, modifier in enumerate(outer) if modifier is replacement)
            self.kept_through_redeclaration = modifying.not_overridden(outer[at + 1 :], [*outer[:at], new])
        else:
            raise Mistake(f"'{original.name}' is a component, not a class.", replacement.written.place)
        sized = self.declaration if self.declaration.dimensions else original
        sized_in = self._type_scope if self.declaration.dimensions else scope
        self._dimensions: list[Dimension] = [(size, sized_in) for size in sized.dimensions]
        self._prefixes = original.prefixes | self.declaration.prefixes
        self.description = self.declaration.description or original.description
        modifying.check_final(self.modifiers, self.name)

    def __repr__(self) -> str:
        return f"Component({self.name})"

    @cached_property
    def type(self) -> Class:
        """Its class, looked up where its declaration or redeclaration stands."""
        return self._type_scope.find_class(self.declaration.type_name)

    @cached_property
    def base_type(self) -> str | None:
        """None if it has components of its own."""
        try:
            contents = self.type.contents
        except Unsupported as refusal:
            raise refusal.at(self.place) from None
        if contents.base_type is not None:
            modifying.check_names([*self.modifiers, *contents.attributes], _ATTRIBUTES.split(), self.name)
        return contents.base_type

    @cached_property
    def prefixes(self) -> frozenset[str]:
        """Its own, its type's, and those that pass down from the components around it."""
        found = set(self._prefixes) | self.type.contents.prefixes
        if any(modifier.written.is_final for modifier in self.modifiers):
            found.add("final")
        if (owner := self.parent.owner) is not None:
            found |= owner.prefixes & {
                *_VARIABILITIES,
                *_CAUSALITIES,
                "flow",
                "final",
                "protected",
                "evaluate",
            }
        return frozenset(found)

    @cached_property
    def variability(self) -> str:
        """One of constant, parameter, discrete and continuous."""
        return next((word for word in _VARIABILITIES if word in self.prefixes), "continuous")

    @cached_property
    def is_top_level(self) -> bool:
        """Whether it belongs to the model itself, or to one of its connectors or records."""
        owner = self.parent.owner
        return owner is None or (
            owner.is_top_level and self.parent.definition.kind in ("connector", "record")
        )

    @property
    def dimensions(self) -> list[Dimension]:
        """Its own and then its type's, each with the scope that its size is evaluated in."""
        return self._dimensions + self.type.contents.dimensions

    def attribute(self, name: str) -> tuple[Modifier, bool] | None:
        """The modifier that sets `start`, say, and whether it comes from the type."""
        bare = [
            replace(m, written=replace(m.written, value=None)) for m in self.modifiers if m.written.children
        ]
        own = modifying.for_member(bare, name)
        found = modifying.binding(own) or modifying.binding(
            modifying.for_member(self.type.contents.attributes, name)
        )
        return None if found is None else (found, not any(found is modifier for modifier in own))

    def inner(self) -> Component:
        """What an outer component stands for. Any other stands for itself."""
        if "outer" not in self._prefixes:
            return self
        if "inner" in self._prefixes:
            raise Unsupported(f"'{self.name}' being both inner and outer", self.place)
        for modifier in self.modifiers:
            if modifier.written.value is not None or modifier.written.children:
                raise Mistake(f"{self.name} is outer. Modify the inner one instead.", modifier.written.place)
        owner = self.parent.owner
        while owner is not None:
            found = owner.parent.members.get(self.declaration.name)
            if isinstance(found, Component) and "inner" in found._prefixes:
                return found.inner()
            owner = owner.parent.owner
        raise Unsupported(f"the outer component {self.name} with no inner one", self.place)


def instantiate(
    classes: Mapping[str, syntax.ClassDefinition], name: str, values: Mapping[str, object]
) -> Instance:
    """The model `name`, with `values` for some of its parameters."""
    built_in = {kind: syntax.ClassDefinition(kind, "built-in") for kind in _BUILT_IN_TYPES}
    for kind, literals in _BUILT_IN_ENUMERATIONS.items():
        built_in[kind] = syntax.ClassDefinition(kind, "type", enumeration=literals)
    root = Class(
        syntax.ClassDefinition("", "package", classes={**classes, **built_in}), None
    ).contents.scopes[0]
    model = root.find_class(syntax.Reference(tuple(name.split(".")), ()))
    if "partial" in model.definition.prefixes or model.definition.kind not in ("model", "block", "class"):
        what = "partial" if "partial" in model.definition.prefixes else f"a {model.definition.kind}"
        raise Mistake(
            f"{name} is {what}, so it cannot be simulated. Name a complete model.", model.definition.place
        )
    return Instance(model, [literal_modifier(values, root, Place(name))])


def literal_modifier(values: Mapping[str, object], scope: Scope, place: Place | None) -> Modifier:
    """`values` may have dotted names."""
    children = []
    for dotted, value in values.items():
        first, *rest = dotted.split(".")
        modification = syntax.Modification(syntax.Literal(value), place=place)
        for name in reversed(rest):
            modification = syntax.Modification(children=[(name, modification)], place=place)
        children.append((first, modification))
    return Modifier(syntax.Modification(children=children), scope)


def member_of(instance: Instance, name: str, place: Place | None) -> Member:
    """The member `name`, or a fault that suggests a similar one."""
    if name not in instance.members and instance.definition.kind == "package":
        # Rumoca leaves out the classes that it sees no use of, and it does not follow a redeclaration.
        raise Unsupported(f"'{name}' in the redeclared package {instance.definition.name}", place)
    if name not in instance.members:
        owner = instance.prefix[:-1] or instance.definition.name
        raise Mistake(f"{owner} has no '{name}'.{did_you_mean(name, instance.members)}", place)
    return instance.members[name]


def _replaces(element: _Element) -> bool:
    return "redeclare" in element.prefixes


def _replacement(modifiers: Sequence[Modifier]) -> Modifier | None:
    return next((modifier for modifier in modifiers if modifier.written.redeclared is not None), None)


def _around(outer: Sequence[Modifier], replacement: Modifier, own: list[Modifier]) -> list[Modifier]:
    """`outer`, with `own` right after the redeclaration. Those of redeclarations that it overrides are left out."""
    at = next(index for index, modifier in enumerate(outer) if modifier is replacement) + 1
    return [*outer[:at], *own, *outer[at:]]


def _modified_class(original: syntax.ClassDefinition, scope: Scope, outer: list[Modifier]) -> Class:
    replacement = _replacement(outer)
    if replacement is None:
        return Class(original, scope, outer)
    # With no constrainedby clause, the modifiers of the original hold for its replacement too.
    kept = original.extends[:1] if original.is_short and original.constraint is None else ()
    later = outer[next(index for index, modifier in enumerate(outer) if modifier is replacement) + 1 :]
    inner = [*later, *(Modifier(clause.modification, scope) for clause in kept)]
    earlier = outer[: len(outer) - len(later)]
    written = replacement.written.redeclared
    if isinstance(written, syntax.Declaration):
        if written.dimensions:
            raise Unsupported("a class that is redeclared as an array", written.place)
        renamed = [syntax.Extends(written.type_name, syntax.Modification())]
        definition = syntax.ClassDefinition(original.name, original.kind, extends=renamed, is_short=True)
        own = replace(replacement, written=written.modification)
        return Class(definition, replacement.scope, [*earlier, own, *inner])
    assert written is not None
    if written.is_short and written.extends:
        clause = written.extends[0]
        bare = replace(written, extends=[syntax.Extends(clause.base, syntax.Modification())])
        return Class(
            bare, replacement.scope, [*earlier, replace(replacement, written=clause.modification), *inner]
        )
    if any(clause.base.names == (written.name,) for clause in written.extends):
        return Class(written, replacement.scope, earlier, _modified_class(original, scope, later))
    if any(modifier.written.children for modifier in inner):
        raise Unsupported(
            f"modifiers on {original.name} together with a new long definition of it", written.place
        )
    return Class(written, replacement.scope, earlier)


def _as_text(member: Member) -> str:
    written = member.definition if isinstance(member, Class) else member.declaration
    return repr([written, *(modifier.written for modifier in member.modifiers)])
