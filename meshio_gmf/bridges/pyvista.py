"""PyVista's entry points."""

from __future__ import annotations

from typing import Any

import pyvista

from ..model.reading import read_mesh
from ..model.selection import Selection
from .vtk import to_vtk, write_dataset


def read(
    path: str, solutions: Any = None, node_order: Any = None, discontinuous: bool = True
) -> Any:
    mesh = read_mesh(path, solutions, node_order, Selection(carry=False))
    return pyvista.wrap(to_vtk(mesh, str(path), discontinuous))


def write(
    dataset: Any,
    path: str,
    version: int | None = None,
    ref: str | None = None,
    dimension: int | None = None,
) -> None:
    write_dataset(path, dataset, version, ref, dimension)
