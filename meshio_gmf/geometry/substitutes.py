"""Replace the cells that a target lacks by cells that it has, saying what is lost."""

from __future__ import annotations

from collections.abc import Collection
from dataclasses import replace

import numpy as np

from ..elements import kinds
from ..elements.kinds import POLYGON, POLYHEDRON, Kind, lagrange
from ..elements.shapes import QUAD
from ..errors import warn
from ..mesh.mesh import Cells, Mesh
from ..runtime import progress
from .interpolation import lowered, with_cell_means
from .splitting import decomposed, quads_as_triangles
from .subsets import on_points


def _poorer_kinds(kind: Kind) -> list[Kind]:
    """What a curved cell may fall back on: a quadratic one loses its face nodes first."""
    quadratic = [*kinds.incomplete_kinds().values(), lagrange(kind.shape, 2)]
    subsets = [k for k in quadratic if k.shape == kind.shape and set(k.nodes) < set(kind.nodes)]
    return [*(subsets if kind.degree == 2 else ()), lagrange(kind.shape, 1)]


def who_lacks(what: str, format_name: str, unwritten: Collection[str]) -> str:
    return f"our {format_name} writer" if what in unwritten else format_name


def with_kinds(
    mesh: Mesh,
    allowed: Collection[str],
    label: str,
    format_name: str,
    unwritten: Collection[str] = (),
) -> Mesh:
    """``unwritten`` are kinds that the format has, though they are not ``allowed``."""

    def say(cells: Cells, fate: str) -> None:
        who = who_lacks(cells.kind.name, format_name, unwritten)
        warn(f"{label}: {who} has no {cells.kind.name}; {len(cells)} cells {fate}")

    pieces = {POLYGON: "triangle", POLYHEDRON: "tetra"}
    cut = {kind for kind, piece in pieces.items() if kind.name not in allowed and piece in allowed}
    for cells in mesh.cells:
        if cells.kind in cut:
            say(cells, "are cut into simple cells")
    keep_quads = "pyramid" in allowed if "tetra" in allowed else "quad" in allowed
    with progress.step("Cutting polygons and polyhedra"):
        mesh = decomposed(mesh, cut, keep_quads)
    blocks, freed = [], []
    for cells in mesh.cells:
        kind = cells.kind
        if kind.name in allowed:
            blocks.append(cells)
            continue
        choices = _poorer_kinds(kind) if kind.nodes and kind.shape.dimension else []
        poorer = next((each for each in choices if each.name in allowed), None)
        if poorer is not None:
            say(cells, f"are reduced to {poorer.name}")
            blocks.append(lowered(cells, poorer))
        elif kind.shape == QUAD and "triangle" in allowed:
            say(cells, "are cut into straight triangles")
            means = with_cell_means(replace(mesh, cells=[cells]), label)
            blocks.append(quads_as_triangles(means.cells[0]))
        else:
            say(cells, "are left out")
        freed += [cells.nodes[:, len(kind.shape.corners) :]] if kind.degree > 1 else []
    mesh.cells = blocks
    return without_freed_nodes(mesh, freed) if freed else mesh


def without_freed_nodes(mesh: Mesh, freed: list[np.ndarray]) -> Mesh:
    """Solvers reject points that no cell uses."""
    keep = np.ones(len(mesh.points), bool)
    for nodes in freed:
        keep[nodes] = False
    for cells in mesh.cells:
        keep[cells.nodes] = True
    numbers = np.cumsum(keep) - 1
    mesh.cells = [replace(cells, nodes=numbers[cells.nodes]) for cells in mesh.cells]
    return on_points(mesh, np.flatnonzero(keep))
