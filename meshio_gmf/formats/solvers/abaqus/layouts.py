"""Which elements, sets and surfaces stand for a mesh: for meshio, or for a solver."""

from __future__ import annotations

from dataclasses import dataclass, field
from typing import NamedTuple

import numpy as np

from ....elements.orders import permutation
from ....elements.shapes import PYRAMID
from ....errors import warn
from ....geometry.edits.turning import turned
from ....geometry.faces import Sides, connect, top_dimension
from ....geometry.measures import are_inverted
from ....mesh import ragged
from ....mesh.families import reference_group
from ....mesh.labels import references_of, rows_by_reference
from ....mesh.mesh import NONE, REF, Cells, Mesh, free_name
from ....mesh.references import says_nothing
from ...text.numbering import distinct
from ...zones import plain_name
from .elements import COLLAPSED, first_shell_edge, order_of, sides_by_label

# Element names for the plane and for space. Solids are C3D and the number of their nodes.
_SOLVER_NAMES = {
    "line": ("T2D2", "T3D2"),
    "line3": ("T2D3", "T3D3"),
    "triangle": ("CPS3", "S3"),
    "quad": ("CPS4", "S4"),
    "triangle6": ("CPS6", "STRI65"),
    "quad8": ("CPS8", "S8R"),
}
_NAMES = {
    "abaqus": _SOLVER_NAMES,
    "calculix": {**_SOLVER_NAMES, "line3": ("T3D3", "T3D3"), "triangle6": ("CPS6", "S6")},
    # meshio reads few plane elements.
    "": {
        **_SOLVER_NAMES,
        "triangle6": ("CPE6", "STRI65"),
        "quad8": ("S8R", "S8R"),
        "quad9": ("S9R5", "S9R5"),
    },
}


class Block(NamedTuple):
    cells: Cells
    name: str
    # Which of the cells' nodes the elements list.
    columns: np.ndarray


class Surface(NamedTuple):
    elements: np.ndarray
    faces: np.ndarray
    # What stands before the number of a face.
    letter: str


@dataclass
class Layout:
    """Elements are numbered from 0 through the blocks."""

    blocks: list[Block]
    element_sets: dict[str, np.ndarray] = field(default_factory=dict)
    node_sets: dict[str, np.ndarray] = field(default_factory=dict)
    surfaces: dict[str, Surface] = field(default_factory=dict)


# The rows of a set in each of its blocks.
_Part = dict[Cells, np.ndarray]


def layout_of(mesh: Mesh, program: str, label: str) -> Layout:
    """For a program, only the cells of the highest dimension are elements."""
    top = top_dimension(mesh)
    if program:
        mesh.cells = [_right_side_out(cells, mesh.points, label) for cells in mesh.cells]
    elements = [cells for cells in mesh.cells if cells.dimension == top or not program]
    layout = Layout([_block(cells, mesh.dimension, program) for cells in elements])
    for cells in (cells for cells in elements if cells.kind.name == "pyramid13"):
        warn(
            f"{label}: {program} has no pyramid13; {len(cells)} cells are written as collapsed "
            "C3D20, whose triangular faces do not quite match those of tetrahedra"
        )
    starts = dict(zip(elements, ragged.offsets_of(np.array(list(map(len, elements))))))
    parts: dict[str, _Part] = {}
    for cells in (cells for cells in mesh.cells if program or REF in cells.data):
        for reference, rows in rows_by_reference(cells).items():
            # meshio's users know a set for each kind of cell.
            name = reference_group(reference, f"{cells.kind.name}_")
            name = plain_name(reference, top - cells.dimension) if program else name
            parts.setdefault(name, {})[cells] = rows
    nodes: dict[str, np.ndarray] = {}
    if not says_nothing([references_of(mesh)]):
        nodes = {reference_group(r): rows for r, rows in rows_by_reference(mesh).items() if r}
    for old, name in _set_names(mesh, [*parts, *nodes], bool(program), label).items():
        parts[name] = {c: c.sets[old] for c in mesh.cells if len(c.sets.get(old, NONE))}
        nodes[name] = mesh.sets.get(old, NONE)
    for name, part in parts.items():
        if inside := [rows + starts[cells] for cells, rows in part.items() if cells in starts]:
            layout.element_sets[name] = np.concatenate(inside)
        if lower := [c.nodes[rows].ravel() for c, rows in part.items() if c not in starts]:
            nodes[name] = distinct(np.concatenate([nodes.get(name, NONE), *lower]))
    layout.node_sets = {name: rows for name, rows in nodes.items() if len(rows)}
    if program and top > 1 and any(cells.dimension == top - 1 for cells in mesh.cells):
        first = first_shell_edge(program) if top < mesh.dimension else "S1"
        layout.surfaces = _surfaces(connect(mesh), layout.blocks, parts, first, label)
    return layout


def _block(cells: Cells, space: int, program: str) -> Block:
    kind = cells.kind
    columns = permutation(kind.nodes, order_of(kind))
    if kind.shape == PYRAMID and (program, kind.degree) != ("abaqus", 1):
        columns = COLLAPSED[kind.name]
    names = _NAMES[program].get(kind.name)
    return Block(cells, names[space - 2] if names else f"C3D{len(columns)}", columns)


def _right_side_out(cells: Cells, points: np.ndarray, label: str) -> Cells:
    """Meshers make whole regions clockwise. A lone inverted cell is a fault, and stays."""
    if cells.dimension < points.shape[1]:
        return cells
    inverted = are_inverted(cells, points)
    if not inverted.any():
        return cells
    references = references_of(cells)
    wholly = ~np.isin(references, references[~inverted])
    if wholly.any():
        warn(f"{label}: turned {wholly.sum()} {cells.kind.name} cells that were inside out")
        cells = turned(cells, wholly)
    if left := (inverted & ~wholly).sum():
        warn(f"{label}: {left} {cells.kind.name} cells are inverted, at which the solver will stop")
    return cells


def _set_names(mesh: Mesh, taken: list[str], for_solver: bool, label: str) -> dict[str, str]:
    """The solvers do not tell upper from lower case, and take a leading digit for a number."""
    names = {}
    used = {name.upper() for name in taken}
    for name in dict.fromkeys([*mesh.cell_set_names(), *mesh.sets]):
        if not any(len(holder.sets.get(name, NONE)) for holder in mesh.holders):
            warn(f"{label}: left out the set {name!r}, which is empty")
            continue
        stem = f"set_{name}"[:76] if for_solver and not name[0].isalpha() else name
        stem = stem[:76] if stem.upper() in used else stem
        names[name] = stem + free_name(stem.upper(), used)[len(stem) :]
        used.add(names[name].upper())
        if names[name] != name:
            warn(f"{label}: the name {name!r} is written as {names[name]!r}")
    return names


def _surfaces(
    sides: Sides, blocks: list[Block], parts: dict[str, _Part], first: str, label: str
) -> dict[str, Surface]:
    """A face between two cells is given to the cell that it faces out of."""
    side_of = {}
    for index, (cells, listed) in enumerate(zip(sides.faces, sides.listed)):
        facing = sides.facing(index)
        side_of[cells] = np.where(facing >= 0, facing, listed)
        if strays := (listed < 0).sum():
            warn(
                f"{label}: {strays} {cells.kind.name} cells are no cell's side, and are in no "
                "surface; only their nodes are in sets"
            )
    face_numbers = np.zeros((len(blocks), 6), np.int64)
    for row, (cells, _, columns) in zip(face_numbers, blocks):
        collapsed = len(columns) > len(cells.kind.nodes)
        for face, side in sides_by_label(cells.kind.shape, collapsed, first).items():
            row[side] = int(face[1:])
    surfaces = {}
    for name, part in parts.items():
        own = np.concatenate(
            [NONE, *(side_of[c][rows] for c, rows in part.items() if c in side_of)]
        )
        if len(own := distinct(own[own >= 0])):
            block, rows, numbers = sides.locate(own)
            elements = sides.cell_starts[block] + rows
            surfaces[name] = Surface(elements, face_numbers[block, numbers], first[0])
    return surfaces
