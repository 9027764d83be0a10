"""Gather the nodes, elements, sets and surfaces of a deck's instances and of its top level."""

from __future__ import annotations

import re
from dataclasses import dataclass, field

import numpy as np

from ....errors import GmfError, warn
from ....mesh import ragged
from ....mesh.mesh import NONE
from ....numbers.streams import numbers_in
from ....runtime.text import decode
from ...text.numbering import Numbering, distinct, stated_once
from . import geometry
from .elements import element_type
from .geometry import Elements
from .keywords import Keyword, entries_of

NSET, ELSET, SURFACE = "NSET", "ELSET", "SURFACE"
_NUMBER = re.compile(r"[0-9]{1,18}")
_SURFACE_LINE = re.compile(r'(?m)^[ \t]*((?:"[^"\n]*"|[^,\n])+)(?:,([^,\n]*))?')


@dataclass(eq=False)
class Group:
    """A set, or a surface. Its members are rows of the whole model."""

    keyword: str
    name: str
    instance: str
    # For each label of a face, the elements. A set has its members under "".
    members: dict[str, np.ndarray] = field(default_factory=dict)
    # A set that exists only to define a surface.
    is_helper: bool = False

    def add(self, rows: np.ndarray, label: str = "") -> None:
        if label in self.members:
            rows = np.concatenate([self.members[label], rows])
        self.members[label] = distinct(rows)

    @property
    def rows(self) -> np.ndarray:
        return self.members.get("", NONE)


@dataclass
class _Scope:
    """An instance, or the top level: each numbers its nodes and elements anew."""

    name: str
    # By NSET and ELSET: the numbers, and the model's row of the first.
    numberings: dict[str, tuple[Numbering, int]] = field(default_factory=dict)
    groups: dict[tuple[str, str], Group] = field(default_factory=dict)
    lacks_elements: bool = False

    def group(self, keyword: str, name: str) -> Group:
        return self.groups.setdefault((keyword, name.upper()), Group(keyword, name, self.name))


class Model:
    def __init__(self) -> None:
        self.points: list[np.ndarray] = []
        self.blocks: list[Elements] = []
        self.most_coordinates = 0
        # The first row of each instance's elements, and the one after its last.
        self.instances: dict[str, tuple[int, int]] = {}
        self._scopes: dict[str, _Scope] = {}
        self._element_count = 0

    @property
    def groups(self) -> list[Group]:
        return [group for scope in self._scopes.values() for group in scope.groups.values()]

    def add(self, keywords: list[Keyword], instance: Keyword | None = None) -> None:
        """Nodes come first wherever they stand, then elements, sets and surfaces."""
        scope = _Scope(instance.required("NAME") if instance else "")
        if instance and scope.name.upper() in self._scopes:
            raise GmfError(f"{instance.where}: there are two instances of this name")
        self._scopes[scope.name.upper()] = scope
        points = self._add_nodes(scope, keywords)
        first = self._element_count
        self._add_elements(scope, [each for each in keywords if each.name == "ELEMENT"], points)
        self.points.append(geometry.placed(points, instance) if instance else points)
        if instance:
            self.instances[scope.name] = first, self._element_count
        for keyword in (each for each in keywords if each.name in (NSET, ELSET)):
            self._add_set(scope, keyword)
        for keyword in (each for each in keywords if each.name == SURFACE):
            self._add_surface(scope, keyword)

    def _add_nodes(self, scope: _Scope, keywords: list[Keyword]) -> np.ndarray:
        frame, stated = None, []
        for keyword in keywords:
            if keyword.name == "SYSTEM":
                frame = geometry.system_of(keyword)
            elif keyword.name == "NODE":
                stated.append((keyword, geometry.nodes_of(keyword, frame)))
        numbers, points, entries = geometry.joined([nodes for _, nodes in stated])
        where = stated[0][0].where if stated else ""
        if entries > 4:
            warn(f"{where}: left out the normals that follow the coordinates")
        # A reference point of the assembly has three coordinates in a plane model too.
        if scope.name or not self.points:
            self.most_coordinates = max(self.most_coordinates, entries - 1)
        kept = stated_once(numbers, points, where)
        numbering, first = Numbering(numbers[kept]), sum(map(len, self.points))
        scope.numberings[NSET] = numbering, first
        for keyword, nodes in (each for each in stated if NSET in each[0].parameters):
            scope.group(NSET, keyword.required(NSET)).add(numbering.rows(nodes.numbers) + first)
        return points[kept]

    def _add_elements(self, scope: _Scope, keywords: list[Keyword], points: np.ndarray) -> None:
        (nodes, first_node), first, blocks = scope.numberings[NSET], self._element_count, []
        for keyword in keywords:
            start, stated = self._element_count, element_type(keyword.required("TYPE").upper())
            if stated is None:
                warn(f"{keyword.where}: left out these elements, which our reader does not take")
                scope.lacks_elements = True
            for block in geometry.elements_of(keyword, stated, nodes, points) if stated else ():
                if first_node:
                    block.cells.nodes += first_node
                blocks.append(block)
                self._element_count += len(block.numbers)
            if ELSET in keyword.parameters:
                scope.group(ELSET, keyword.required(ELSET)).add(
                    np.arange(start, self._element_count)
                )
        numbers = np.concatenate([NONE, *(block.numbers for block in blocks)])
        numbering = Numbering(numbers)
        if len(again := numbering.repeats()[0]):
            raise GmfError(f"{keywords[0].path}: two elements have the number {numbers[again[0]]}")
        scope.numberings[ELSET] = numbering, first
        self.blocks += [block._replace(numbers=NONE) for block in blocks]

    def _add_set(self, scope: _Scope, keyword: Keyword) -> None:
        kind, parameters, text = keyword.name, keyword.parameters, keyword.data.view
        owner = self._scopes.get(parameters.get("INSTANCE", scope.name).upper())
        if owner is None:
            raise GmfError(f"{keyword.where}: there is no instance {parameters['INSTANCE']!r}")
        numbering, first = owner.numberings[kind]
        if kind == NSET and ELSET in parameters:
            rows = self._nodes_of(self._named(owner, ELSET, [parameters[ELSET]], keyword))
        elif "GENERATE" in parameters:
            ranges = keyword.lines("i").columns(0, 3).tolist()
            if wrong := [each for each in ranges if each[1] < each[0] or each[2] < 0]:
                raise GmfError(f"{keyword.where}: expected first, last and step, found {wrong[0]}")
            found = (numbering.between(low, high, step or 1) for low, high, step in ranges)
            rows = np.concatenate([NONE, *found]) + first
        elif np.frombuffer(text, np.uint8).max(initial=0) > ord("9"):
            rows = self._named(owner, kind, entries_of(decode(bytes(text))), keyword)
        else:
            rows = _numbered(owner, kind, numbers_in(text, "i", keyword.where, b","), keyword)
        scope.group(kind, keyword.required(kind)).add(rows)

    def _add_surface(self, scope: _Scope, keyword: Keyword) -> None:
        name, kind = keyword.required("NAME"), keyword.parameters.get("TYPE", "ELEMENT").upper()
        if kind not in ("ELEMENT", "NODE") or keyword.parameters.keys() & {"COMBINE", "CROP"}:
            warn(f"{keyword.where}: left out this surface, which lists neither faces nor nodes")
            return
        by_label: dict[str, list[str]] = {}
        for entry, label in _SURFACE_LINE.findall(decode(bytes(keyword.data.view))):
            by_label.setdefault(label.strip().upper(), []).append(entry)
        for label, entries in by_label.items():
            entries = entries_of("\n".join(entries))
            rows = self._named(scope, NSET if kind == "NODE" else ELSET, entries, keyword)
            if kind == "NODE":
                scope.group(NSET, name).add(rows)
            else:
                scope.group(SURFACE, name).add(rows, label)

    def _named(self, scope: _Scope, kind: str, entries: list[str], keyword: Keyword) -> np.ndarray:
        """Each entry is a number or a set, perhaps after the name of an instance and a dot."""
        rows = [NONE]
        numbers: dict[str, list[str]] = {}
        for entry in entries:
            owner, name = scope, entry.upper()
            if (kind, name) not in scope.groups and "." in name:
                prefix = next((p for p in self._scopes if p and name.startswith(f"{p}.")), None)
                if prefix is not None:
                    owner, name = self._scopes[prefix], name[len(prefix) + 1 :]
            if _NUMBER.fullmatch(name):
                numbers.setdefault(owner.name.upper(), []).append(name)
            elif group := owner.groups.get((kind, name)):
                group.is_helper |= keyword.name == SURFACE and name.startswith("_")
                rows.append(group.rows)
            else:
                raise GmfError(f"{keyword.where}: there is no *{kind} {entry[:80]!r} before it")
        for name, own in numbers.items():
            rows.append(_numbered(self._scopes[name], kind, np.array(own, np.int64), keyword))
        return np.concatenate(rows)

    def by_block(self, elements: np.ndarray) -> list[tuple[Elements, np.ndarray]]:
        """For ascending rows of the model: their blocks, and their rows within these."""
        starts = ragged.offsets_of(np.array([len(block.cells) for block in self.blocks], np.int64))
        cuts = elements.searchsorted(starts)
        return [
            (self.blocks[index], elements[cuts[index] : cuts[index + 1]] - starts[index])
            for index in np.flatnonzero(np.diff(cuts))
        ]

    def _nodes_of(self, elements: np.ndarray) -> np.ndarray:
        parts = self.by_block(distinct(elements))
        return np.concatenate([NONE, *(block.cells.nodes[rows].ravel() for block, rows in parts)])


def _numbered(scope: _Scope, kind: str, numbers: np.ndarray, keyword: Keyword) -> np.ndarray:
    numbering, first = scope.numberings[kind]
    rows = numbering.rows(numbers)
    if rows.min(initial=0) < 0:
        if kind == NSET or not scope.lacks_elements:
            missing = numbers[rows < 0]
            warn(
                f"{keyword.where}: left out {len(missing)} members that do not exist, such as "
                f"{missing[0]}"
            )
        rows = rows[rows >= 0]
    rows += first
    return rows
