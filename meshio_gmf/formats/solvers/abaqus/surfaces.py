"""The faces of a deck's surfaces, as cells."""

from __future__ import annotations

from functools import cache, partial

import numpy as np

from ....errors import GmfError, warn
from ....geometry.faces import Sides, connect, sides_as_cells
from ....geometry.topology.duplicates import first_of_cells
from ....mesh import ragged
from ....mesh.mesh import NONE, Cells, Mesh
from ...text.numbering import distinct
from .model import Group, Model

# The labels that mean a shell, a plane element or a beam itself.
_WHOLE = ("", "SPOS", "SNEG", "SP", "SN", "S1", "S2", "POS", "NEG")


def faces_of(
    model: Model, surfaces: list[Group], points: np.ndarray, path: str
) -> tuple[list[Cells], list[np.ndarray]]:
    """New blocks to follow the model's, and each surface's rows through all of them.

    A face is one cell, however many surfaces have it, and none if an element lies on it.
    """
    blocks = [block.cells for block in model.blocks]
    starts = dict(zip(blocks, ragged.offsets_of(np.array(list(map(len, blocks)), np.int64))))
    count, members = sum(map(len, blocks)), []
    sides_in = cache(partial(connect, Mesh(points, list(blocks))))
    for surface in surfaces:
        own = [NONE]
        for label, elements in surface.members.items():
            for block, rows in model.by_block(elements):
                cells = block.cells
                if label in block.sides:
                    parts = sides_as_cells(cells, rows, np.full(len(rows), block.sides[label]))
                elif (label == "" and "S1" in block.sides) or (label == "EDGE" and block.sides):
                    parts = _free_sides(sides_in(cells.dimension), cells, rows)
                elif label in _WHOLE and cells.dimension < 3:
                    own.append(rows + starts[cells])
                    continue
                elif cells.dimension == 1:
                    warn(f"{path}: *SURFACE {surface.name}: left out {label} of {len(rows)} lines")
                    continue
                else:
                    raise GmfError(
                        f"{path}: *SURFACE {surface.name}: a {cells.kind.name} has no face {label}"
                    )
                for part, _ in parts:
                    blocks.append(part)
                    own.append(np.arange(count, count + len(part)))
                    count += len(part)
        members.append(np.concatenate(own))
    if len(blocks) == len(model.blocks):
        return [], [distinct(rows) for rows in members]
    new, places = _each_once(blocks, len(model.blocks), len(points))
    return new, [distinct(places[rows]) for rows in members]


def _free_sides(sides: Sides, cells: Cells, rows: np.ndarray) -> list[tuple[Cells, np.ndarray]]:
    """With no label, Abaqus takes the faces that are on the outside of the model."""
    blocks, own, numbers = sides.locate(sides.boundary)
    chosen = (blocks == sides.blocks.index(cells)) & np.isin(own, rows)
    return sides_as_cells(cells, own[chosen], numbers[chosen])


def _each_once(blocks: list[Cells], stated: int, points: int) -> tuple[list[Cells], np.ndarray]:
    """The blocks after the ``stated`` ones without repeats, and the new row of every cell."""
    starts = ragged.offsets_of(np.array(list(map(len, blocks))))
    rows = np.arange(starts[-1])
    first = rows.copy()
    for dimension in {cells.dimension for cells in blocks[stated:]}:
        own = [index for index, cells in enumerate(blocks) if cells.dimension == dimension]
        at = np.concatenate([rows[starts[index] : starts[index + 1]] for index in own])
        first[at] = at[first_of_cells([blocks[index] for index in own], points)]
    first[: starts[stated]] = rows[: starts[stated]]
    kept = first == rows
    new = [
        Cells(cells.kind, cells.nodes[kept[start:stop]])
        for cells, start, stop in zip(blocks[stated:], starts[stated:], starts[stated + 1 :])
    ]
    return new, (np.cumsum(kept) - 1)[first]
