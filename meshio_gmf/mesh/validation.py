"""Checks of the arrays that come from outside."""

from __future__ import annotations

import numpy as np

from ..errors import GmfError, warn
from .mesh import Field, Mesh


def numeric_field(name: str, values: object, count: int, label: str) -> Field | None:
    """An array as (n,) or (n, k) numbers; None, with a warning, if it holds something else."""
    try:
        array = np.asarray(values)
    except ValueError:
        raise GmfError(f"{label}: the rows of {name!r} differ in length") from None
    if array.ndim == 0 or len(array) != count:
        raise GmfError(f"{label}: {name!r} has shape {array.shape}, but {count} rows are needed")
    width = int(np.prod(array.shape[1:]))
    if array.dtype.kind not in "biuf" or not width:
        warn(f"{label}: left out {name!r}, which does not hold real numbers")
        return None
    if array.dtype.kind == "b":
        array = array.astype(np.uint8)
    if isinstance(values, np.ma.MaskedArray) and values.mask.any():
        array = np.where(values.mask, np.nan, array)
    return Field(array.reshape(count) if width == 1 else array.reshape(count, width))


def check_indices(mesh: Mesh, label: str) -> None:
    for cells in filter(len, mesh.cells):
        # Seen as unsigned, a negative index is a huge one, so one pass finds both faults.
        unsigned = cells.nodes.view(cells.nodes.dtype.str.replace("i", "u"))
        if int(unsigned.max()) < min(len(mesh.points), np.iinfo(cells.nodes.dtype).max):
            continue
        for found in (int(cells.nodes.min()), int(cells.nodes.max())):
            if not 0 <= found < len(mesh.points):
                raise GmfError(
                    f"{label}: {cells.kind.name}: expected a point index from 0 to "
                    f"{len(mesh.points) - 1}, found {found}"
                )
