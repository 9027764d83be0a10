"""Read the points and the elements of a deck, with each element's property as its reference."""

from __future__ import annotations

import re
from collections.abc import Iterator, Sequence
from typing import NamedTuple

import numpy as np

from ....elements import kinds
from ....errors import GmfError, warn
from ....geometry.orientation import from_likeliest_order
from ....mesh.mesh import REF, Cells, Field, Mesh, by_kind
from ...record import Input
from ...text.numbering import Numbering
from ...text.tables import narrow
from ..decks.frames import check_places
from .bulk import GMSH_MARK, bulk_data
from .cards import Cards
from .elements import CARDS, ROUND_THE_EDGE, order_of
from .grids import SYSTEM_CARDS, Stated, basic_points, grids_of, stated_grids

_READ = {"GRID", "GRDSET", *SYSTEM_CARDS, *CARDS}
# Other elements, rigid ones too, and sets. Properties, loads and the like are no part of a mesh.
_LEFT_OUT = re.compile(r"C(?!ORD|END|SET|LOAD|REEP|ONV)\w+|R(BE\d|BAR1?|ROD|SPLINE|TRPLT)|SET[13]")
# The nodes of a hexahedron of degree 4.
_MOST_NODES = 125


class _Elements(NamedTuple):
    # As the deck numbers them, and 0 where a field is blank.
    nodes: np.ndarray
    properties: np.ndarray


class _Piece(NamedTuple):
    """What is kept of a run of cards."""

    names: list[str]
    grids: list[Stated]
    elements: dict[str, _Elements]
    # The cards themselves, if some tell of coordinate systems.
    others: list[Cards]


def read(source: Input) -> Sequence[Mesh]:
    path = source.path
    first_line, pieces = bulk_data(path, _piece_of)
    names = list(dict.fromkeys(name for piece in pieces for name in piece.names))
    _check_names(names, path)
    others = [cards for piece in pieces for cards in piece.others]
    grids = grids_of([piece.grids.pop() for piece in pieces if piece.grids], others, path)
    has_systems = any(name.startswith("CORD") for name in names)
    if b"written by meshio v" in first_line and grids.systems.any() and not has_systems:
        # meshio puts the references of points where their coordinate system belongs.
        mesh = Mesh(grids.coordinates, data={REF: Field(grids.systems)})
    else:
        with np.errstate(all="ignore"):
            mesh = Mesh(basic_points(others, grids, path))
    check_places(mesh.points, path)
    from_gmsh = GMSH_MARK in first_line
    for name in (name for name in names if name in CARDS):
        elements = _joined([p.elements.pop(name) for p in pieces if name in p.elements])
        mesh.cells += _blocks(elements, name, grids.numbering, mesh.points, from_gmsh, path)
    mesh.cells = by_kind(mesh.cells)
    if lost := [name for name in names if name not in _READ and _LEFT_OUT.fullmatch(name)]:
        if not mesh.cells:
            raise GmfError(f"{path}: our reader takes none of the elements: {', '.join(lost)}")
        warn(f"{path}: left out the cards {', '.join(lost)}, which our reader does not take")
    return [mesh]


def _piece_of(cards: Cards, first_line: bytes) -> _Piece:
    names = list(cards.by_name)
    return _Piece(
        names,
        [stated_grids(cards)] if "GRID" in names else [],
        {name: _elements(cards, name, GMSH_MARK in first_line) for name in names if name in CARDS},
        [cards] if {"GRDSET", *SYSTEM_CARDS}.intersection(names) else [],
    )


def _check_names(names: list[str], path: str) -> None:
    """A card that we pass over must not be a mangled one of ours."""
    for name in names:
        if name.startswith("="):
            raise GmfError(f"{path}: our reader does not take cards that repeat others by =")
        if name not in _READ and re.split(r"\W", name)[0] in _READ:
            raise GmfError(
                f"{path}: the card that starts with {name!r} has neither commas nor fields "
                "of 8 or 16 columns"
            )


def _elements(cards: Cards, name: str, from_gmsh: bool) -> _Elements:
    card = CARDS[name]
    size = card.size
    if from_gmsh or card.shape.dimension == 3:
        # Gmsh lists all the nodes of any cell on the nearest card that it knows.
        size = cards.most_fields(cards.by_name[name]) - card.first_node
        size = min(max(size, len(card.shape.corners)), _MOST_NODES + 1)
    table = cards.numbers(name, "i", card.first_node, size, reals_are_blank=size > card.size)
    table = table[:, ROUND_THE_EDGE] if name == "CTRIAX6" and size == 6 else table
    table = table[:, : np.flatnonzero(table.any(axis=0)).max(initial=0) + 1]
    properties = np.zeros(len(table), np.int64)
    if card.property_field is not None:
        properties = cards.numbers(name, "i", card.property_field, 1)[:, 0]
    return _Elements(narrow(table), narrow(properties))


def _joined(parts: list[_Elements]) -> _Elements:
    properties = np.concatenate([part.properties for part in parts])
    shape = len(properties), max(part.nodes.shape[1] for part in parts)
    nodes, start = np.zeros(shape, np.result_type(*{part.nodes.dtype for part in parts})), 0
    parts.reverse()
    while parts:
        own = parts.pop().nodes
        nodes[start : start + len(own), : own.shape[1]] = own
        start += len(own)
    return _Elements(nodes, properties)


def _blocks(
    elements: _Elements,
    name: str,
    numbering: Numbering,
    points: np.ndarray,
    from_gmsh: bool,
    path: str,
) -> Iterator[Cells]:
    card, where, (table, references) = CARDS[name], f"{path}: {name}", elements
    shape, corners = card.shape, len(card.shape.corners)
    given = table != 0
    # The nodes before the first blank field, twice, and 1 if no others follow.
    keys = 2 * np.logical_and.accumulate(given, axis=1).sum(axis=1, dtype=np.uint8)
    keys += keys // 2 == given.sum(axis=1, dtype=np.uint8)
    for key in np.flatnonzero(np.bincount(keys)).tolist():
        (count, whole), own = divmod(key, 2), keys == key
        rows, total = slice(None) if own.all() else own, np.count_nonzero(own)
        kind = kinds.with_node_count(shape, count) if whole else None
        if count == 1 and name.startswith("CBUSH"):
            warn(f"{where}: left out {total} elements that join a point to the ground")
            continue
        if count < corners or (kind is None and count > card.size):
            raise GmfError(f"{where}: an element has {count} nodes, which make no {shape.name}")
        if kind is None:
            kind = kinds.lagrange(shape, 1)
            warn(f"{where}: {total} elements lack some middle nodes, and are made {kind.name}")
        nodes = np.ascontiguousarray(table[rows, : len(kind.nodes)])
        numbering.renumber(nodes, where)
        cells = Cells(kind, nodes, {REF: Field(references[rows])})
        if kind.degree > 1:
            orders = [order_of(kind), kinds.order_in("gmsh", kind)]
            is_gmshs = count > card.size or (from_gmsh and kind.name == "pyramid13")
            cells = from_likeliest_order(cells, points, orders[:: -1 if is_gmshs else 1], path)
        yield cells
