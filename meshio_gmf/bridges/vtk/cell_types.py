"""VTK's cell types, and the way this VTK version turns its wedges."""

from __future__ import annotations

from functools import cache

import numpy as np
from vtkmodules.vtkCommonCore import vtkPoints
from vtkmodules.vtkCommonDataModel import vtkUnstructuredGrid
from vtkmodules.vtkFiltersVerdict import vtkCellSizeFilter

from ...elements import kinds, shapes
from ...elements.kinds import Kind
from ...elements.orders import mirrored
from ...elements.shapes import Nodes
from .arrays import vtk_array

FIXED_TYPES = {
    **{"vertex": 1, "line": 3, "triangle": 5, "polygon": 7, "quad": 9, "tetra": 10},
    **{"hexahedron": 12, "wedge": 13, "pyramid": 14, "polyhedron": 42},
    **{"line3": 21, "triangle6": 22, "quad8": 23, "tetra10": 24, "hexahedron20": 25},
    **{"wedge15": 26, "pyramid13": 27, "quad9": 28, "triangle7": 34},
}
# Read, but not made: several VTK versions get their volumes wrong.
OTHER_FIXED_TYPES = {"hexahedron27": 29, "wedge18": 32, "line4": 35}
_HIGH_ORDER_SHAPES = (
    *(shapes.LINE, shapes.TRIANGLE, shapes.QUAD, shapes.TETRA),
    *(shapes.HEXAHEDRON, shapes.WEDGE, shapes.PYRAMID),
)
LAGRANGE_TYPES = {shape: 68 + index for index, shape in enumerate(_HIGH_ORDER_SHAPES)}
BEZIER_TYPES = {shape: 75 + index for index, shape in enumerate(_HIGH_ORDER_SHAPES)}


def type_and_order(kind: Kind) -> tuple[int, Nodes]:
    cell_type = FIXED_TYPES.get(kind.name) or LAGRANGE_TYPES[kind.shape]
    order = kinds.order_in("vtk", kind)
    if kind.name in ("wedge", "wedge15") and _is_negative(cell_type, kind):
        order = mirrored(kind.shape, order)
    return cell_type, order


@cache
def _is_negative(cell_type: int, kind: Kind) -> bool:
    """VTK 9.7 reversed its wedges, so ask this version about one."""
    points = vtkPoints()
    points.SetData(vtk_array(np.array(kinds.order_in("vtk", kind), float)))
    grid = vtkUnstructuredGrid()
    grid.SetPoints(points)
    grid.Allocate(1)
    grid.InsertNextCell(cell_type, len(kind.nodes), list(range(len(kind.nodes))))
    sizes = vtkCellSizeFilter()
    sizes.SetInputData(grid)
    sizes.Update()
    return bool(sizes.GetOutput().GetCellData().GetArray("Volume").GetValue(0) < 0)
