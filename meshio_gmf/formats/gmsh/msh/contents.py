"""What the sections of an MSH file say, before it becomes a mesh."""

from __future__ import annotations

from dataclasses import dataclass, field
from typing import NamedTuple

import numpy as np

from ....elements.kinds import Kind
from ....elements.shapes import Shape
from ....errors import GmfError
from ..element_types import from_gmsh_order, kind_of, why_unknown
from ..schemes import Scheme
from ..steps import Moment

# A cell's membership is its physical tag, 0 for none, or this plus the number of a combination.
SEVERAL = 1 << 40


class Tags:
    """Finds rows by their tags, which may come in any order and with gaps."""

    def __init__(self, tags: np.ndarray, what: str) -> None:
        self.count = len(tags)
        self._type = np.int32 if self.count < 2**31 else np.int64
        self._table = self._ranked = None
        if np.array_equal(tags, np.arange(1, self.count + 1)):
            return
        order: np.ndarray = np.argsort(tags, kind="stable").astype(self._type)
        ranked = tags[order].astype(np.int64)
        twice = ranked[1:][ranked[1:] == ranked[:-1]]
        if len(twice):
            raise GmfError(f"{what} {twice[0]} stands twice")
        if ranked[0] >= 0 and ranked[-1] < 8 * self.count:
            # Tags out of range are clipped to the ends of this, which stay -1.
            self._table = np.full(ranked[-1] + 3, -1, self._type)
            self._table[ranked + 1] = order
        else:
            self._ranked, self._order = ranked, order

    def rows(self, tags: np.ndarray) -> np.ndarray:
        """-1 for a tag that is not there."""
        if self._table is not None:
            return self._table.take(tags + 1, mode="clip")
        if self._ranked is not None:
            places = self._ranked.searchsorted(tags).clip(max=self.count - 1)
            return np.where(self._ranked[places] == tags, self._order[places], -1)
        tags = np.ascontiguousarray(tags)
        rows = np.subtract(tags, 1, dtype=self._type, casting="unsafe")
        if tags.size and not 1 <= tags.min() <= tags.max() <= self.count:
            rows[(tags < 1) | (tags > self.count)] = -1
        return rows


class Elements(NamedTuple):
    kind: Kind
    tags: np.ndarray
    nodes: np.ndarray
    memberships: np.ndarray
    entities: np.ndarray


class Link(NamedTuple):
    """Periodic nodes."""

    # The 4 x 4 matrix from the source to its copy; empty if the file has none.
    affine: np.ndarray
    # The tags of (copy, source).
    pairs: np.ndarray


class Data(NamedTuple):
    """One section of values."""

    section: str
    name: str
    moment: Moment
    partition: int
    schemes: dict[Shape, Scheme]
    # Tags, and their values as (row, node, component).
    pieces: list[tuple[np.ndarray, np.ndarray]]


@dataclass(eq=False)
class Contents:
    label: str
    version: float = 0.0
    points: np.ndarray = field(default_factory=lambda: np.zeros((0, 3)))
    node_tags: Tags | None = None
    elements: list[Elements] = field(default_factory=list)
    # By (dimension, physical tag). Version 2.0 gives no dimension, which is -1 here.
    names: dict[tuple[int, int], str] = field(default_factory=dict)
    # Each combination of physical tags, with its membership.
    combinations: dict[tuple[int, ...], int] = field(default_factory=dict)
    has_groups: bool = False
    # By (dimension, tag): the membership and the model's entity; None for an entity that only
    # the partitioning made.
    entities: dict[tuple[int, int], tuple[int, int] | None] = field(default_factory=dict)
    links: list[Link] = field(default_factory=list)
    schemes: dict[str, dict[Shape, Scheme]] = field(default_factory=dict)
    data: list[Data] = field(default_factory=list)
    notes: str = ""

    def membership(self, physical: tuple[int, ...]) -> int:
        if len(physical) < 2:
            return sum(physical)
        return self.combinations.setdefault(physical, SEVERAL + len(self.combinations))

    def set_nodes(self, tags: list[np.ndarray], points: list[np.ndarray]) -> None:
        self.node_tags = Tags(np.concatenate([np.zeros(0, int), *tags]), f"{self.label}: the node")
        self.points = np.concatenate([np.zeros((0, 3)), *points])

    def kind(self, number: int) -> Kind:
        kind = kind_of(number)
        if kind is None:
            raise GmfError(f"{self.label}: {why_unknown(number)}")
        return kind

    def add_elements(
        self, kind: Kind, tags: np.ndarray, nodes: np.ndarray, memberships: object, entities: object
    ) -> None:
        """The last two are one integer for all, or one for each."""
        if self.node_tags is None:
            raise GmfError(f"{self.label}: the elements come before any nodes")
        rows = self.node_tags.rows(nodes)
        if rows.min() < 0:
            row, column = np.argwhere(rows < 0)[0]
            raise GmfError(
                f"{self.label}: the element {tags[row]} has the node {nodes[row, column]}, "
                "which the file lacks"
            )
        columns = [_compact(np.asarray(each), len(tags)) for each in (memberships, entities)]
        self.elements.append(Elements(kind, tags.copy(), from_gmsh_order(kind, rows), *columns))

    def add_tagged(
        self,
        kind: Kind,
        tags: np.ndarray,
        nodes: np.ndarray,
        physical: np.ndarray,
        entities: np.ndarray,
    ) -> None:
        """Elements of versions 1 and 2, which carry their own tags."""
        physical = _compact(physical, len(tags))
        if physical.max() >= SEVERAL:
            raise GmfError(f"{self.label}: the physical tag {physical.max()} is too large")
        self.has_groups |= bool(physical.any())
        self.add_elements(kind, tags, nodes, physical, entities)


def _compact(values: np.ndarray, count: int) -> np.ndarray:
    """A copy, so that the file's table is freed, and of one value if they are all the same."""
    first = values.flat[0]
    return np.broadcast_to(first if (values == first).all() else values.copy(), count)
