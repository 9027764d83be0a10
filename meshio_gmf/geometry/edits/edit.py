"""What an edit gives, and the one operation that most edits come down to."""

from __future__ import annotations

from dataclasses import dataclass, field, replace

import numpy as np

from ...errors import warn
from ...mesh.mesh import CORNER, REF, REQUIRED, RIDGE, Field, Holder, Mesh
from ...mesh.ragged import rows_at

_CHUNK = 1 << 15


@dataclass(eq=False)
class Edit:
    mesh: Mesh
    # The new number of each old point; -1 for one that is gone.
    points: np.ndarray
    # For each old block: the index of its new block, and the new row there of each cell, or -1.
    cells: list[tuple[int, np.ndarray]]
    # By the index of an old block: which of its cells now turn the other way.
    turned: dict[int, np.ndarray] = field(default_factory=dict)


def in_place(before: Mesh, after: Mesh) -> Edit:
    """For an edit that leaves every point and cell in its row."""
    rows = [(index, _counting(len(cells))) for index, cells in enumerate(before.cells)]
    return Edit(after, _counting(len(before.points)), rows)


def _counting(count: int) -> np.ndarray:
    return np.arange(count, dtype=np.int32 if count < 2**31 else np.int64)


def numbers_after(kept: np.ndarray, count: int) -> np.ndarray:
    """The new number of each of ``count`` entities, when the list ``kept`` is what remains."""
    numbers = np.full(count, -1, np.int32 if count < 2**31 else np.int64)
    numbers[kept] = np.arange(len(kept), dtype=numbers.dtype)
    return numbers


def rearranged(
    mesh: Mesh,
    points: np.ndarray | None = None,
    cells: list[np.ndarray] | None = None,
    label: str = "",
) -> Edit:
    """Give points, and the cells of each block, new numbers: -1 to go, or one number to merge."""
    result = mesh.copy()
    edit = in_place(mesh, result)
    clashes: dict[str, None] = {}
    for index, numbers in enumerate(cells or ()):
        block = mesh.cells[index]
        if np.array_equal(numbers, edit.cells[index][1]):
            result.cells[index].rows = slice(None)
            continue
        first = _first_of_each(numbers)
        taken = replace(block, data={}, sets={}).take(first)
        result.cells[index] = replace(taken, rows=slice(None))
        _carry(block, result.cells[index], numbers, first, clashes)
        edit.cells[index] = index, numbers
    if points is not None:
        first = _first_of_each(points)
        result.points, result.rows, edit.points = rows_at(mesh.points, first), slice(None), points
        _carry(mesh, result, points, first, clashes)
        result.cells = [replace(own, nodes=rows_at(points, own.nodes)) for own in result.cells]
    if clashes:
        names = ", ".join(map(repr, clashes))
        warn(
            f"{label}: entities that became one had different values of {names}; the first is kept"
        )
    return edit


def _first_of_each(numbers: np.ndarray) -> np.ndarray:
    # The last entry takes those that go. Of several values for one entry, the last one stays.
    first = np.empty(int(numbers.max(initial=-1)) + 2, np.int64)
    for start in reversed(range(0, len(numbers), _CHUNK)):
        own = numbers[start : start + _CHUNK][::-1].astype(np.intp)
        first[own] = np.arange(start + len(own) - 1, start - 1, -1)
    return first[:-1]


def _carry(
    old: Holder, new: Holder, numbers: np.ndarray, first: np.ndarray, clashes: dict[str, None]
) -> None:
    merged = numbers >= 0
    merged[first] = False
    others = np.flatnonzero(merged)
    new.data = {}
    for name, own in old.data.items():
        values = rows_at(own.values, first)
        if len(others) and _fill_and_compare(name, own, values, others, numbers[others]):
            clashes[name] = None
        new.data[name] = own.with_values(values)
    new.sets = {}
    for name, members in old.sets.items():
        inside = np.zeros(len(first) + 1, bool)
        inside[numbers[members]] = True
        new.sets[name] = np.flatnonzero(inside[:-1])


def _fill_and_compare(
    name: str, own: Field, values: np.ndarray, others: np.ndarray, places: np.ndarray
) -> bool:
    """A merged entity takes what any of its parts had. Returns whether two of them disagree."""
    theirs = own.values[others]

    def stated(array: np.ndarray) -> np.ndarray:
        blank = array == 0 if name in (REF, CORNER, RIDGE, REQUIRED) else array != array
        return ~blank.reshape(len(array), -1).all(axis=1)

    has = stated(theirs)
    fills = np.flatnonzero(has & ~stated(values[places]))[::-1]
    values[places[fills]] = theirs[fills]
    return not np.allclose(values[places[has]], theirs[has], rtol=1e-9, atol=0, equal_nan=True)
