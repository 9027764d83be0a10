"""What meshio's VTK and VTU writers need."""

from __future__ import annotations

from typing import Any
from xml.sax.saxutils import escape

from ..bridges.meshio.memo import LAGRANGE_NAMES
from ..elements.kinds import POLYHEDRON, Kind, old_vtk_order, order_in
from ..elements.orders import mirrored
from ..elements.shapes import Nodes
from ..errors import is_installed, warn
from ..model.decomposing import decomposed
from ..model.mesh import Mesh
from ..model.reshaping import without_curved_pyramids


def spelling(kind: Kind) -> tuple[str, Nodes]:
    order = order_in("vtk", kind)
    # VTK before 9.7 gets the volume of its fixed 18-node wedge wrong.
    if kind.degree > 2 or kind.name == "wedge18":
        return LAGRANGE_NAMES[kind.shape], order
    if kind.name in ("wedge", "wedge15"):
        order = _wedge_order(kind)
    # meshio mirrors linear wedges on its own.
    return kind.name, mirrored(kind.shape, order) if kind.name == "wedge" else order


def _wedge_order(kind: Kind) -> Nodes:
    """No file suits VTK both before and after 9.7: follow the one that is installed."""
    if not is_installed("vtkmodules"):
        return mirrored(kind.shape, order_in("vtk", kind))
    from ..bridges.vtk.cell_types import type_and_order

    return type_and_order(kind)[1]


def old_spelling(kind: Kind) -> tuple[str, Nodes]:
    """meshio labels these files with old versions, so VTK reorders their Lagrange hexahedra."""
    name, order = spelling(kind)
    return name, old_vtk_order(kind) if name.endswith("HEXAHEDRON") else order


def mixes_polyhedra(mesh: Mesh) -> bool:
    kinds = {cells.kind for cells in mesh.cells}
    return POLYHEDRON in kinds and len(kinds) > 1


def prepare_vtu(mesh: Mesh, label: str) -> Mesh:
    if mixes_polyhedra(mesh) and not is_installed("vtkmodules"):
        warn(
            f"{label}: meshio cannot write polyhedra beside other cells, so they are cut into "
            "simple cells; to keep them: pip install vtk"
        )
        mesh = decomposed(mesh, {POLYHEDRON}, keep_quads=True)
    return without_curved_pyramids(mesh, label)


def escape_names(result: Any, mesh: Mesh, label: str) -> None:
    """meshio puts names into XML as they are."""
    for side in ("point_data", "cell_data"):
        arrays = getattr(result, side)
        names = (
            escape(name, {'"': "&quot;"}).encode("ascii", "xmlcharrefreplace") for name in arrays
        )
        setattr(result, side, dict(zip(map(bytes.decode, names), arrays.values())))
