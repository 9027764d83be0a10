"""Reading only a part of a mesh: some dimensions, some fields, or one rank's share."""

from __future__ import annotations

from collections.abc import Collection
from dataclasses import dataclass

import numpy as np

from .mesh import NONE, Cells

_CHUNK = 1 << 20


@dataclass(frozen=True)
class Selection:
    dimensions: Collection[int] = (1, 2, 3)
    # Names of solution fields that are not to be read.
    skipped_fields: Collection[str] = ()
    piece: int = 0
    pieces: int = 1
    # Whether to keep what is needed only to write the mesh back.
    carry: bool = True

    @property
    def whole(self) -> bool:
        return self.pieces == 1 and len(self.dimensions) == 3

    def share(self, count: int) -> slice:
        return slice(count * self.piece // self.pieces, count * (self.piece + 1) // self.pieces)


EVERYTHING = Selection()


def renumber_to_used(blocks: list[Cells]) -> np.ndarray:
    """Number the nodes among those in use, in place; returns their old numbers, ascending."""
    flat = [cells.nodes.reshape(-1) for cells in blocks if cells.nodes.size]
    if not flat:
        return NONE
    chunks = [nodes[at : at + _CHUNK] for nodes in flat for at in range(0, len(nodes), _CHUNK)]
    low, high = min(int(c.min()) for c in chunks), max(int(c.max()) for c in chunks)
    if high - low > sum(map(len, flat)):
        # A table over so wide a range would outgrow the cells themselves.
        used = np.unique(np.concatenate([np.unique(chunk) for chunk in chunks]))
        for chunk in chunks:
            chunk[:] = used.searchsorted(chunk)
        return used.astype(np.int64)
    seen = np.zeros(high - low + 1, bool)
    for chunk in chunks:
        seen[chunk - low] = True
    numbers: np.ndarray = np.cumsum(seen, dtype=np.int32 if len(seen) < 2**31 else np.int64)
    numbers -= 1
    for chunk in chunks:
        chunk[:] = numbers[chunk - low]
    return np.flatnonzero(seen) + low
