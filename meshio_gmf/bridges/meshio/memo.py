"""What a meshio.Mesh has no place for; it travels in ``mesh.info``."""

from __future__ import annotations

from dataclasses import dataclass, field
from typing import Any, NamedTuple

import numpy as np

from ...codec.section import Rows
from ...elements import shapes
from ...model.mesh import Field, Origin

MEMO, TIME, ITERATIONS = "gmf:origin", "gmf:time", "gmf:iterations"
POINTS = ("points", 0)

LAGRANGE_NAMES = {
    shapes.LINE: "VTK_LAGRANGE_CURVE",
    shapes.TRIANGLE: "VTK_LAGRANGE_TRIANGLE",
    shapes.QUAD: "VTK_LAGRANGE_QUADRILATERAL",
    shapes.TETRA: "VTK_LAGRANGE_TETRAHEDRON",
    shapes.WEDGE: "VTK_LAGRANGE_WEDGE",
    shapes.HEXAHEDRON: "VTK_LAGRANGE_HEXAHEDRON",
    shapes.PYRAMID: "VTK_LAGRANGE_PYRAMID",
}


class BlockMemo(NamedTuple):
    # Each field with none of its rows: its type, nodes and keyword.
    fields: dict[str, Field]
    rows: Rows = slice(None)
    from_extra_vertices: bool = False


@dataclass(repr=False, eq=False)
class Memo:
    origin: Origin = field(default_factory=Origin)
    # By ``block_key``.
    blocks: dict[tuple[str, int], BlockMemo] = field(default_factory=dict)

    def __repr__(self) -> str:
        blocks = self.origin.carried + self.origin.carried_in_solution
        return f"<carried GMF keywords: {', '.join(b.keyword for b in blocks) or 'none'}>"


def block_key(name: str, data: Any) -> tuple[str, int]:
    return name, data.shape[1] if isinstance(data, np.ndarray) and data.ndim == 2 else 0


def info_of(mesh: Any) -> dict[str, Any]:
    return mesh.info if isinstance(getattr(mesh, "info", None), dict) else {}


def was_read_here(mesh: Any) -> bool:
    return isinstance(info_of(mesh).get(MEMO), Memo)
