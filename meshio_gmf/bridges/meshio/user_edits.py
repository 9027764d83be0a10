"""Make up for what a script does to a mesh without knowing of all its arrays."""

from __future__ import annotations

from typing import Any

import numpy as np

from ...errors import warn
from ...geometry.edits.turning import with_corners_moved
from ...geometry.matching import first_equal, scrambled
from ...gmf.upkeep.stale_marks import DIRECTION_ARRAYS, FLAG_ARRAYS
from ...mesh.mesh import REF, Cells
from ...mesh.ragged import copy_rows
from ...runtime.workers import run_spans
from .memo import POINTS, BlockMemo, Memo, block_key

_CHUNK = 1 << 15


def by_present_blocks(lists: dict[str, Any], blocks: list[Any], memo: Memo) -> dict[str, Any]:
    """Lists that still have an entry for each block that was read, for the blocks there are now."""
    old = [key for key in memo.blocks if key != POINTS]
    keys = [block_key(block.type, block.data) for block in blocks]
    if keys == old or not old:
        return lists
    read = {name for key in old for name in memo.blocks[key].fields} - {REF}
    lengths = [memo.blocks[key].length for key in old]

    def is_as_read(name: str, entries: Any) -> bool:
        if len(entries) != len(old):
            return False
        if len(old) != len(keys):
            return name != REF
        # As many blocks as before, so only the lengths can show that it was left behind.
        own = [np.size(entry) and len(entry) for entry in entries]
        return name in read and own == lengths != [len(block.data) for block in blocks]

    return {
        name: [dict(zip(old, entries)).get(key) for key in keys]
        if is_as_read(name, entries)
        else entries
        for name, entries in lists.items()
    }


def rows_to_expect(name: str, values: Any, count: int, about: BlockMemo, label: str) -> int | None:
    """For an array that still has the length it was read with: None if it has to be left out."""
    if about.length == count or name == REF or name not in about.fields:
        return count
    if not isinstance(values, np.ndarray) or values.shape[:1] != (about.length,):
        return count
    if name in (*FLAG_ARRAYS, *DIRECTION_ARRAYS):
        return about.length
    warn(f"{label}: left out {name!r}, which still has {about.length} rows where there are {count}")
    return None


def _checksums(values: np.ndarray) -> np.ndarray:
    with np.errstate(all="ignore"):
        return values @ np.sqrt(np.arange(2.0, values.shape[1] + 2))


def note_nodal_fields(cells: Cells) -> tuple[np.ndarray | None, dict[str, np.ndarray] | None]:
    checksums = {name: np.empty(len(cells)) for name, f in cells.data.items() if f.nodes > 1}
    if not checksums:
        return None, None
    corners = np.empty((len(cells), len(cells.kind.shape.corners)), cells.nodes.dtype)

    def note(span: slice) -> None:
        copy_rows(corners[span], cells.nodes[span, : corners.shape[1]])
        for name, own in checksums.items():
            own[span] = _checksums(cells.data[name].values[span])

    run_spans(len(cells), _CHUNK, note)
    return corners, checksums


def _has_corners(cells: Cells, corners: np.ndarray) -> bool:
    def same(span: slice) -> bool:
        own = np.empty((span.stop - span.start, corners.shape[1]), cells.nodes.dtype)
        copy_rows(own, cells.nodes[span, : corners.shape[1]])
        return np.array_equal(own, corners[span])

    return len(cells) == len(corners) and all(run_spans(len(cells), _CHUNK, same))


def follow_turned_cells(cells: Cells, about: BlockMemo, label: str) -> None:
    """Where the corners of a cell have changed places, so do the values that lie inside it."""
    old = about.corners
    if old is None or not about.checksums or _has_corners(cells, old):
        return
    new = cells.nodes[:, : old.shape[1]]
    hashes = scrambled(np.concatenate([old, new]))
    before = first_equal(np.stack([hashes.sum(axis=1), scrambled(hashes).sum(axis=1)]))[len(old) :]
    # Where most cells are new, the points have other numbers, and a match is by chance.
    if (before < len(old)).mean() <= 0.5:
        return
    rows = np.flatnonzero(before < len(old))
    rows = rows[(old[before[rows]] != new[rows]).any(axis=1)]
    orders = (new[rows, :, None] == old[before[rows], None]).argmax(axis=2)
    for name, field in cells.data.items():
        if field.nodes == 1 or not len(rows):
            continue
        noted = about.checksums.get(name, np.full(len(old), np.inf))[before[rows]]
        same = np.isclose(_checksums(field.values)[rows], noted, rtol=1e-12, atol=0, equal_nan=True)
        if not same.all():
            warn(
                f"{label}: {(~same).sum()} {cells.kind.name} cells have their corners in a new "
                f"order, and new values of {name!r}; these are taken to be in the new order"
            )
        for order in np.unique(orders[same], axis=0):
            chosen = rows[same & (orders == order).all(axis=1)]
            field = with_corners_moved(field, cells.kind.shape, chosen, order)
        cells.data[name] = field
