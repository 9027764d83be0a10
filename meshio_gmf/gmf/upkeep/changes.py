"""Remember a mesh in a few numbers, and tell later what has changed."""

from __future__ import annotations

import zlib
from collections.abc import Iterable
from functools import cache, cached_property
from typing import Any

import numpy as np

from ...geometry.edits import motion
from ...geometry.matching import scrambled
from ...mesh.labels import references_of
from ...mesh.mesh import Mesh
from ...runtime.workers import run_spans
from ..origin import origin_of
from .links import EVERYTHING, FORM, PLACE, REFERENCES

_ANCHORS, _UNORDERED, _SAMPLE = "anchors", "unordered points", "sample of cells"
_SAMPLED_CELLS = 1024
_POINTS_AT_ONCE = 1 << 15


def _checksum(arrays: Iterable[np.ndarray], dtype: type) -> int:
    checksum, step = 0, 1 << 14
    for array in arrays:
        for start in range(0, len(array), step):
            chunk: np.ndarray = np.ascontiguousarray(array[start : start + step], dtype)
            checksum = zlib.crc32(chunk.data, checksum)
    return checksum


def _fingerprint(mesh: Mesh, entity: str) -> tuple[int, ...]:
    if entity == REFERENCES:
        lower = sorted((c for c in mesh.cells if c.dimension < 3), key=lambda c: c.kind.name)
        return (_checksum(map(references_of, lower), np.int64),)
    if entity == _SAMPLE:
        # New numbers for the points show in nearly every cell, so a few of them tell.
        plain = sorted((c for c in mesh.cells if not c.kind.is_poly), key=lambda c: c.kind.name)
        sample = _checksum((c.nodes[:: len(c) // _SAMPLED_CELLS + 1] for c in plain), np.int64)
        return sample, *_fingerprint(mesh, "polygon"), *_fingerprint(mesh, "polyhedron")
    blocks = [cells for cells in mesh.cells if cells.kind.shape.name == entity]
    blocks.sort(key=lambda cells: cells.kind.name)
    count = sum(map(len, blocks))
    if entity.startswith("poly"):
        # meshio sorts these by size, so their order says nothing.
        return count, sum(int(cells.nodes.sum(dtype=np.int64)) for cells in blocks)
    return count, _checksum((cells.nodes for cells in blocks), np.int64)


def _point_sums(points: np.ndarray) -> tuple[int, int]:
    """Two numbers from the coordinates. The second does not depend on their order."""
    weights = _weights(3 * min(1 << len(points).bit_length(), _POINTS_AT_ONCE))

    def sums(span: slice) -> tuple[int, int]:
        bits = np.ascontiguousarray(points[span], np.float64).view(np.uint64).ravel()
        # A product loses its high bits, which are all that round numbers differ in.
        words = bits >> np.uint64(32)
        words ^= bits
        return int(words.dot(weights[: len(words)])), int(words.dot(words))

    parts = np.array(run_spans(len(points), _POINTS_AT_ONCE, sums), np.uint64).reshape(-1, 2)
    return zlib.crc32(parts[:, 0].astype("<u8").tobytes()), int(parts[:, 1].sum())


@cache
def _weights(count: int) -> np.ndarray:
    return scrambled(np.arange(count)) | np.uint64(1)


def remember_points(mesh: Mesh) -> None:
    """Enough to tell how they have moved."""
    known = origin_of(mesh).fingerprints
    if "vertex" not in known:
        ordered, known[_UNORDERED] = _point_sums(mesh.points)
        known["vertex"], known[_ANCHORS] = (
            (*mesh.points.shape, ordered),
            motion.anchors(mesh.points),
        )


def remember(mesh: Mesh, entities: Iterable[str] = (*EVERYTHING, REFERENCES)) -> None:
    known, wanted = origin_of(mesh).fingerprints, set(entities)
    # The number of points is a part of what is noted for "vertex".
    wanted.discard("count")
    if wanted & {"vertex", PLACE, FORM}:
        # Points that have moved keep their numbers if the cells on them are the same.
        wanted = {*wanted, _SAMPLE} - {PLACE, FORM}
        remember_points(mesh)
    for entity in wanted - known.keys():
        known[entity] = _fingerprint(mesh, entity)


class Changes:
    """What differs from the mesh that was remembered."""

    def __init__(self, mesh: Mesh) -> None:
        self._mesh = mesh
        self._before: dict[str, Any] = origin_of(mesh).fingerprints
        self._known: dict[str, bool] = {}
        # Points may have been added after the old ones.
        self.point_count: int = self._before.get("vertex", (0,))[0]

    def touch(self, entities: Iterable[str] = (*EVERYTHING, "count", PLACE)) -> bool:
        """``entities``: shapes and "vertex", for their numbering, or the aspects of ``links``."""
        for entity in entities:
            if entity not in self._known:
                self._known[entity] = self._changed(entity)
            if self._known[entity]:
                return True
        return False

    def _changed(self, entity: str) -> bool:
        noted_as = {PLACE: "vertex", FORM: "vertex", REFERENCES: REFERENCES}.get(entity)
        if noted_as is not None and noted_as not in self._before:
            # Pickles of the first release lack these.
            return False
        if entity == "count":
            return self.point_count != len(self._mesh.points)
        if entity == PLACE:
            return not self._in_place
        if entity == FORM:
            return self.linear_map is None
        if entity == "vertex":
            return not self._numbered_alike()
        return self._before.get(entity) != _fingerprint(self._mesh, entity)

    @cached_property
    def _old_points(self) -> np.ndarray | None:
        points = self._mesh.points[: self.point_count]
        return points if "vertex" in self._before and len(points) == self.point_count else None

    @cached_property
    def _in_place(self) -> bool:
        points = self._old_points
        if points is None:
            return False
        _, dimension, checksum = self._before["vertex"]
        if points[:, dimension:].any():
            return False
        padding = ((0, 0), (0, max(dimension - points.shape[1], 0)))
        own = points if dimension == points.shape[1] else np.pad(points[:, :dimension], padding)
        # Pickles of the first release have no anchors, and another kind of checksum.
        is_old = _ANCHORS not in self._before
        return (_checksum([own], np.float64) if is_old else _point_sums(own)[0]) == checksum

    @cached_property
    def linear_map(self) -> np.ndarray | None:
        """How the old points have moved, if it is by an affine map."""
        if self._in_place:
            return np.eye(3)
        if self._old_points is None or _ANCHORS not in self._before:
            return None
        matrix = motion.linear_map(self._before[_ANCHORS], motion.anchors(self._old_points))
        # Any new order of a few points is an affine map too.
        return (
            None
            if matrix is None or (self._shuffled and not motion.keeps_angles(matrix))
            else matrix
        )

    @cached_property
    def _shuffled(self) -> bool:
        points = self._old_points
        noted = self._before.get(_UNORDERED)
        return points is not None and noted is not None and _point_sums(points)[1] == noted

    def _numbered_alike(self) -> bool:
        if self._in_place:
            return True
        if self._old_points is None or _ANCHORS not in self._before:
            return False
        if not self._shuffled and not self.touch([_SAMPLE]):
            return True
        return self.linear_map is not None and (self.point_count > 4 or not self.touch([_SAMPLE]))
