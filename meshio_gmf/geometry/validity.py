"""Whether each cell has a positive Jacobian all over.

On the unit cube, collapsed into the cell's shape, the Jacobian is a polynomial. Its coefficients in
the Bernstein basis bound it from below, and those at the corners are its values there. Halving the
cube brings the two together, until the sign is certain.
"""

from __future__ import annotations

from collections.abc import Callable
from functools import cache
from typing import NamedTuple

import numpy as np

from ..elements.bases import along_axis, grid_gradients, interpolant_of, line_bernstein
from ..elements.kinds import Kind
from ..elements.shapes import PYRAMID
from ..mesh.mesh import Cells
from . import polytopes
from .jacobians import Frames, by_chunk, determinants

VALID, INVERTED, DEGENERATE, FOLDED = range(4)

# A cell this much thinner than it is long has a volume that rounding alone could give.
_FLAT, _FLAT_CURVED = 1e-14, 1e-13
_MOST_HALVINGS, _MOST_BOXES = 80, 256


class _Grid(NamedTuple):
    """Enough places to determine the Jacobian."""

    slopes: np.ndarray
    # For each axis, the matrix from values to Bernstein coefficients.
    to_bernstein: tuple[np.ndarray, ...]


def _degrees(kind: Kind) -> list[int]:
    """Of the Jacobian along each axis: a derivative along any axis of a simplex costs one."""
    shape = kind.shape
    full = shape.dimension * interpolant_of(kind).degree
    if shape == PYRAMID:
        return [full - 1, full - 1, full - 3]
    simplex = shape.simplex_axes
    return [full - (simplex if axis < simplex else 1) for axis in range(shape.dimension)]


@cache
def _grid(kind: Kind) -> _Grid:
    degrees = _degrees(kind)
    # Chebyshev's places keep the change of basis well conditioned, and include the corners.
    axes = [((1 - np.cos(np.linspace(0, np.pi, n + 1))) / 2).round(15) for n in degrees]
    matrices = [np.linalg.inv(line_bernstein(n, places)) for n, places in zip(degrees, axes)]
    for matrix in matrices:
        matrix[[0, -1]] = np.eye(len(matrix))[[0, -1]]
    return _Grid(grid_gradients(kind, axes), tuple(matrices))


def _sampled(kind: Kind, frames: Frames) -> tuple[np.ndarray, np.ndarray]:
    """The Jacobian's values as (place, cell), and its coefficients as (*axes, cell)."""
    grid = _grid(kind)
    values = determinants(kind, frames, frames.tangents(grid.slopes))
    boxes = values.reshape(*map(len, grid.to_bernstein), values.shape[1])
    for axis, matrix in enumerate(grid.to_bernstein):
        boxes = along_axis(matrix, boxes, axis) if len(matrix) > 2 else boxes
    return values, boxes


def _least(boxes: np.ndarray) -> np.ndarray:
    return boxes.min(axis=tuple(range(boxes.ndim - 1)))


def _at_corners(boxes: np.ndarray) -> np.ndarray:
    return boxes[tuple(slice(None, None, max(size - 1, 1)) for size in boxes.shape[:-1])]


@cache
def _first_half(degree: int) -> np.ndarray:
    """De Casteljau's matrix, from the coefficients on an interval to those on its first half."""
    rows = [line_bernstein(n, np.array([0.5]))[0] for n in range(degree + 1)]
    return np.array([np.pad(row, (0, degree + 1 - len(row))) for row in rows])


def _halved(boxes: np.ndarray, owners: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    """Each box cut across the axis along which its coefficients bend most."""
    axes = [axis for axis, size in enumerate(boxes.shape[:-1]) if size > 2]
    choices = np.argmin([_least(-np.abs(np.diff(boxes, 2, axis))) for axis in axes], axis=0)
    halves, their_owners = [], []
    for choice, axis in enumerate(axes):
        matrix, own = _first_half(boxes.shape[axis] - 1), choices == choice
        halves += [along_axis(m, boxes[..., own], axis) for m in (matrix, matrix[::-1, ::-1])]
        their_owners += [owners[own]] * 2
    return np.concatenate(halves, axis=-1), np.concatenate(their_owners)


def _minimum(
    values: np.ndarray, boxes: np.ndarray, enough: Callable[[np.ndarray], np.ndarray]
) -> tuple[np.ndarray, np.ndarray]:
    """For each cell, a lower bound and the least value that was met.

    ``enough`` gives, from those values, the bound that would settle each cell.
    """
    met = values.min(axis=0)
    if max(boxes.shape[:-1]) <= 2:
        return met, met
    bounds, owners = met.copy(), np.arange(len(met))
    for left in range(_MOST_HALVINGS, -1, -1):
        lows = _least(boxes)
        unsettled = (lows < enough(met)[owners]) & (left > 0)
        unsettled &= np.bincount(owners[unsettled], minlength=len(met))[owners] <= _MOST_BOXES
        np.minimum.at(bounds, owners[~unsettled], lows[~unsettled])
        if not unsettled.any():
            break
        boxes, owners = _halved(boxes[..., unsettled], owners[unsettled])
        np.minimum.at(met, owners, _least(_at_corners(boxes)))
    return bounds, met


def states(cells: Cells, points: np.ndarray, stage: str = "") -> np.ndarray:
    """VALID, INVERTED, DEGENERATE or FOLDED for each cell. ``stage`` names the progress.

    A straight cell is inverted if its Jacobian is negative at a corner, and a curved one if it is
    nowhere positive. Any other cell with a negative Jacobian is folded, as is a polygon whose rim
    makes a loop. A cell is degenerate if the least Jacobian cannot be told from 0, or if a
    coordinate is not finite. An edge, and a face in 3D, may run either way.
    """
    if not cells.dimension:
        return np.zeros(len(cells), np.int8)
    if cells.kind.is_poly:
        return _polytope_states(cells, points)
    kind = cells.kind
    flat = _FLAT if kind.degree == 1 else _FLAT_CURVED

    def enough(met: np.ndarray) -> np.ndarray:
        return np.where(met < -flat, -np.inf, np.where(met > flat, flat, -flat))

    def work(frames: Frames) -> np.ndarray:
        values, boxes = _sampled(kind, frames)
        bounds, met = _minimum(values, boxes, enough)
        inverted = _least(_at_corners(boxes)) < -flat if kind.degree == 1 else values.max(0) <= flat
        negative = np.where(inverted, INVERTED, FOLDED)
        found = np.where(met < -flat, negative, np.where(bounds > flat, VALID, DEGENERATE))
        return found.astype(np.int8)

    return by_chunk(cells, points, _grid(kind).slopes.shape[1], work, stage)


def _polytope_states(cells: Cells, points: np.ndarray) -> np.ndarray:
    found = polytopes.moments(cells, points)
    solid = np.abs(found.measures) > _FLAT * found.sizes**cells.dimension
    faults = [~solid, found.windings != 1, found.measures < 0]
    return np.select(faults, [DEGENERATE, FOLDED, INVERTED], VALID).astype(np.int8)


def is_clockwise(cells: Cells, points: np.ndarray) -> bool:
    """Whether a block of a 2D mesh turns the other way throughout, as some meshers make it.

    It is then judged rightly on the mirror image, ``points[:, ::-1]``.
    """
    if not (len(cells) and cells.dimension == points.shape[1] == 2):
        return False
    if states(cells.take(np.zeros(1, int)), points)[0] == VALID:
        return False
    mirrored = states(cells, points[:, ::-1])
    return bool((mirrored == VALID).any() and not (mirrored == INVERTED).any())
