"""Marks that the user has not touched follow what the user did to the points and cells.

A script written for plain meshio knows nothing of corners, ridges and normals. So before a mesh
is handed out, each mark is noted with the place of its entity, and on the way back it is checked.
"""

from __future__ import annotations

from dataclasses import replace
from typing import Any

import numpy as np

from ...codec.block import Block
from ...errors import GmfError, warn
from ...geometry.edits import motion
from ...geometry.matching import scrambled
from ...geometry.polytopes import in_space
from ...mesh.mesh import (
    CORNER,
    NORMAL,
    REQUIRED,
    RIDGE,
    TANGENT,
    Cells,
    Field,
    Holder,
    Mesh,
    size_of,
)
from ...mesh.ragged import rows_at
from ..origin import origin_of
from .changes import Changes, remember, remember_points
from .links import PLACE

FLAG_ARRAYS, DIRECTION_ARRAYS = (CORNER, RIDGE, REQUIRED), (NORMAL, TANGENT)
_TABLES = {"Normals": NORMAL, "Tangents": TANGENT}


def _key(holder: Holder, name: str) -> str:
    return f"{name} of {holder.kind.name if isinstance(holder, Cells) else 'points'}"


def _places(mesh: Mesh, holder: Holder, rows: Any) -> np.ndarray:
    """A number for where each entity is, whatever the numbers of its points."""
    if not isinstance(holder, Cells):
        return motion.row_hashes(
            mesh.points[rows] if isinstance(rows, slice) else rows_at(mesh.points, rows)
        )
    corners = holder.nodes[rows, : len(holder.kind.shape.corners)]
    hashes = motion.row_hashes(mesh.points.take(corners.reshape(-1), axis=0, mode="clip"))
    return hashes.reshape(corners.shape).sum(axis=1)


def _flagged(mesh: Mesh) -> list[tuple[Holder, str]]:
    holders = [h for h in mesh.holders if not (isinstance(h, Cells) and h.kind.is_poly)]
    return [(h, name) for h in holders for name in FLAG_ARRAYS if name in h.data]


def _direction_hashes(mesh: Mesh, values: np.ndarray) -> tuple[np.ndarray, list[np.ndarray]]:
    """The rows that have a direction; a number for it alone, with its place, and with its row."""
    rows = np.flatnonzero(np.isfinite(values[: len(mesh.points), 0]))
    own = rows_at(values, rows)
    if not np.isfinite(own).all():
        whole = np.isfinite(own).all(axis=1)
        rows, own = rows[whole], own[whole]
    alone = motion.row_hashes(own)
    return rows, [alone, scrambled(alone) ^ _places(mesh, mesh, rows), alone ^ scrambled(rows)]


def _has_directions(mesh: Mesh, name: str) -> bool:
    return name in mesh.data and mesh.data[name].values.shape[1:] in ((2,), (3,))


def note_marks(mesh: Mesh) -> None:
    notes: dict[str, Any] = {}
    for holder, name in _flagged(mesh):
        rows = np.flatnonzero(holder.data[name].values != 0)
        if len(rows) and holder.data[name].values.ndim == 1:
            notes[_key(holder, name)] = size_of(holder), rows, _places(mesh, holder, rows)
            remember(mesh, [holder.kind.shape.name] if isinstance(holder, Cells) else [])
    if note_directions(mesh) or notes:
        remember(mesh, ["vertex"])
        origin_of(mesh).fingerprints.update(notes)


def note_directions(mesh: Mesh) -> bool:
    """All that is needed where arrays follow their entities, as in VTK. Whether there are any."""
    names = [name for name in DIRECTION_ARRAYS if _has_directions(mesh, name)]
    for name in names:
        remember_points(mesh)
        origin_of(mesh).fingerprints[name] = _direction_hashes(mesh, mesh.data[name].values)[1]
    return bool(names)


def with_fresh_marks(mesh: Mesh, label: str) -> Mesh:
    """A mark's array may still have the length that it was handed out with."""
    mesh = mesh.copy()
    changes, notes = Changes(mesh), origin_of(mesh).fingerprints
    for holder, name in _flagged(mesh):
        _refresh_flags(mesh, holder, name, notes.get(_key(holder, name)), changes, label)
    for name in DIRECTION_ARRAYS:
        if _has_directions(mesh, name) and name in notes:
            _refresh_directions(mesh, name, notes[name], changes, label)
    _turn_tables(mesh, changes)
    for holder in mesh.holders:
        for name, field in holder.data.items():
            if len(field.values) != size_of(holder):
                shape, count = field.values.shape, size_of(holder)
                raise GmfError(f"{label}: {name!r} has shape {shape}, but {count} rows are needed")
    return mesh


def _refresh_flags(
    mesh: Mesh, holder: Holder, name: str, note: Any, changes: Changes, label: str
) -> None:
    values, count = holder.data[name].values, size_of(holder)
    if values.shape != (count,) and not values.any():
        holder.data[name] = Field(np.zeros(count, np.int64))
    if (
        note is None
        or len(values) != note[0]
        or not np.array_equal(np.flatnonzero(values != 0), note[1])
    ):
        return
    _, rows, places = note
    moved = changes.touch([PLACE]) and not changes.touch(["vertex"])
    shape = holder.kind.shape.name if isinstance(holder, Cells) else "vertex"
    in_their_rows = rows[-1] < count and (
        (moved and not changes.touch([shape]))
        or np.array_equal(_places(mesh, holder, rows), places)
    )
    if in_their_rows and values.shape == (count,):
        return
    fresh = np.zeros(count, np.int64)
    if in_their_rows:
        fresh[rows] = 1
    else:
        own = _places(mesh, holder, slice(None))
        fresh[np.isin(own, places)] = not moved
        lost = len(places) if moved else int((~np.isin(places, own)).sum())
        if lost and changes.touch([PLACE]):
            if len(values) == count and not moved:
                # Nothing tells where they went, and the user may have left them in their rows.
                warn(f"{label}: {_key(holder, name)} is kept by row, though those have changed")
                return
            warn(
                f"{label}: left out {lost} flags in {_key(holder, name)}: they are no longer found"
            )
    holder.data[name] = Field(fresh)


def _refresh_directions(
    mesh: Mesh, name: str, note: list[np.ndarray], changes: Changes, label: str
) -> None:
    field = mesh.data[name]
    added = len(mesh.points) - len(field.values)
    if added > 0 and not changes.touch(["vertex"]):
        field = mesh.data[name] = field.with_values(np.vstack([field.values, field.blank(added)]))
    fits = len(field.values) == len(mesh.points)
    if fits and not changes.touch([PLACE]):
        return
    rows, hashes = _direction_hashes(mesh, field.values)
    known, in_place, in_row = (np.isin(own, old) for own, old in zip(hashes, note))
    if fits and changes.linear_map is not None:
        values = in_space(field.values).astype(np.float64)
        values[rows[in_row]] = mapped_directions(values[rows[in_row]], changes.linear_map, name)
        mesh.data[name] = replace(
            field, values=values[:, : mesh.dimension], dimension=mesh.dimension
        )
    elif not fits or ((known & ~in_place).any() and known.mean() > 0.5):
        warn(f"{label}: left out {name}: the points have changed since it was read")
        del mesh.data[name]


def mapped_directions(vectors: np.ndarray, matrix: np.ndarray, name: str) -> np.ndarray:
    """Normals or tangents after an affine map, each as long as it was."""
    if motion.keeps_directions(matrix):
        return vectors
    images = in_space(vectors) @ (np.linalg.inv(matrix).T if name == NORMAL else matrix)
    before, after = (np.linalg.norm(each, axis=1, keepdims=True) for each in (vectors, images))
    return (images * before / np.where(after, after, 1))[:, : vectors.shape[1]]


def _turn_tables(mesh: Mesh, changes: Changes) -> None:
    """The carried keywords that give a direction at each corner of a cell point into these."""
    origin = origin_of(mesh)
    if not any(block.keyword.startswith(("Normal", "Tangent")) for block in origin.carried):
        return
    matrix = changes.linear_map

    def turned(block: Block) -> Block:
        if matrix is None or block.keyword not in _TABLES:
            return block
        return replace(block, reals=mapped_directions(block.reals, matrix, _TABLES[block.keyword]))

    origin.carried = list(map(turned, origin.carried))
    origin.sources = {name: turned(block) for name, block in origin.sources.items()}
