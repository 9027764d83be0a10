"""One uniform grid of an XDMF file as a mesh."""

from __future__ import annotations

from dataclasses import replace
from xml.etree.ElementTree import Element

import numpy as np

from ....elements.kinds import POLYGON
from ....errors import DataError, warn
from ....mesh.components import SYMMETRIC
from ....mesh.mesh import Cells, Field, Holder, Mesh, size_of
from ....mesh.validation import check_indices
from ....numbers.arrays import as_integers
from .document import Document, Unsupported, attribute_of
from .topologies import kind_of, unmixed
from .writer import IS_SET

# XDMF has a symmetric tensor as xx xy xz yy yz zz.
_FROM_TENSOR6 = [0, 3, 5, 1, 4, 2]


class Grids:
    """Reads grids, and keeps the points and cells that the next grid may share."""

    def __init__(self, document: Document) -> None:
        self._document = document
        self._points: tuple[object, np.ndarray] | None = None
        self._cells: tuple[object, list[Cells]] | None = None
        names = {grid.get("Name") for grid in document.root.iter("Grid")}
        self._by_meshio = bool(names & {"Grid", "TimeSeries_meshio"})

    def read(self, grid: Element) -> Mesh:
        topology, geometry = (self._part(grid, tag) for tag in ("Topology", "Geometry"))
        if self._cells is None or self._cells[0] != self._key(topology):
            self._cells = self._key(topology), self._read_cells(topology)
        if self._points is None or self._points[0] != self._key(geometry):
            self._points = self._key(geometry), self._read_points(geometry)
        mesh = Mesh(self._points[1], self._cells[1]).copy()
        check_indices(mesh, self._document.path)
        for tag, add in (("Attribute", self._add_attribute), ("Set", self._add_set)):
            for element in self._document.children(grid, tag):
                try:
                    add(mesh, element, element.get("Name", tag))
                except Unsupported as error:
                    warn(f"{self._document.path}: left out {element.get('Name')!r}: {error}")
        mesh.cells = [replace(cells, rows=slice(None)) for cells in mesh.cells]
        return mesh

    def _part(self, grid: Element, tag: str) -> Element:
        found = self._document.children(grid, tag)
        if not found and tag == "Topology":
            return Element(tag, TopologyType="None")
        if not found:
            raise DataError(f"the grid {grid.get('Name', '')!r} has no {tag}")
        return found[0]

    def _key(self, element: Element) -> object:
        return element.attrib, [(item.attrib, item.text) for item in self._document.items(element)]

    def _read_points(self, geometry: Element) -> np.ndarray:
        layout = attribute_of(geometry, "GeometryType", "Type", default="XYZ").upper()
        if layout in ("X", "XY", "XYZ"):
            return _rows(self._document.array(geometry), len(layout), "Geometry").astype(
                float, copy=False
            )
        if layout not in ("X_Y", "X_Y_Z"):
            raise DataError(f"our reader has no geometry {layout}")
        axes = [self._document.values(item).ravel() for item in self._document.items(geometry)]
        if len(axes) != len(layout.split("_")) or len(set(map(len, axes))) > 1:
            raise DataError(f"a geometry {layout} needs one array of the same length for each axis")
        return np.column_stack(axes).astype(float)

    def _read_cells(self, topology: Element) -> list[Cells]:
        name = attribute_of(topology, "TopologyType", "Type")
        if name == "None":
            return []
        if topology.get("BaseOffset", "0") not in ("0", "1") or "Order" in topology.attrib:
            raise DataError("our reader has no Topology with an Order, or a BaseOffset above 1")
        kind = None if name.lower() == "mixed" else kind_of(name)
        nodes = as_integers(self._document.array(topology))
        if kind is None:
            blocks = unmixed(nodes.reshape(-1))
        else:
            stated = topology.get("NodesPerElement", "")
            width = int(stated) if stated.isdecimal() else len(kind.nodes) or nodes.shape[-1]
            if width < 3 if kind == POLYGON else width != len(kind.nodes):
                raise DataError(f"our reader has no {name} of {width} nodes")
            blocks = [Cells(kind, _rows(nodes, width, "Topology"))] if nodes.size else []
            for cells in blocks if kind == POLYGON else ():
                cells.nodes, cells.face_offsets = nodes.ravel(), np.arange(0, nodes.size + 1, width)
        if topology.get("BaseOffset") == "1":
            blocks = [replace(cells, nodes=cells.nodes - 1) for cells in blocks]
        return blocks

    def _add_attribute(self, mesh: Mesh, attribute: Element, name: str) -> None:
        if attribute.get("ItemType") == "FiniteElementFunction":
            raise Unsupported("our reader has no FiniteElementFunction")
        holders = _holders(mesh, attribute.get("Center", "Node"))
        values, count = self._document.array(attribute), sum(map(size_of, holders))
        if not count:
            return
        if not values.size or values.size % count or (values.ndim > 1 and len(values) != count):
            raise DataError(f"{name!r} has shape {values.shape}, but {count} rows are needed")
        field = Field(values.reshape(count) if values.size == count else values.reshape(count, -1))
        if field.components == 6 and self._by_meshio:
            warn(
                f"{self._document.path}: {name!r} is taken as xx yy zz xy yz xz, since meshio "
                "wrote it; XDMF's own order is another"
            )
        elif (
            field.components == 6 and attribute_of(attribute, "AttributeType", "Type") == "Tensor6"
        ):
            field = Field(field.values[:, _FROM_TENSOR6], SYMMETRIC)
        for holder in holders:
            own = field.values[holder.rows]
            if IS_SET not in attribute.attrib or own.ndim > 1:
                holder.data[name] = field.with_values(own)
            elif own.any():
                holder.sets[name] = np.flatnonzero(own)

    def _add_set(self, mesh: Mesh, element: Element, name: str) -> None:
        holders = _holders(mesh, attribute_of(element, "SetType", "Type"))
        members = as_integers(self._document.array(element)).ravel()
        inside = np.zeros(sum(map(size_of, holders)), bool)
        if ((members < 0) | (members >= len(inside))).any():
            raise DataError(f"the set {name!r} has members beyond 0 to {len(inside) - 1}")
        inside[members] = True
        for holder in holders:
            holder.sets[name] = np.flatnonzero(inside[holder.rows])


def _holders(mesh: Mesh, centre: str) -> list[Holder]:
    if centre.lower() not in ("node", "cell"):
        raise Unsupported(f"our reader has no data on a {centre}")
    return [mesh] if centre.lower() == "node" else list(mesh.cells)


def _rows(values: np.ndarray, width: int, what: str) -> np.ndarray:
    if values.size % width or (values.ndim == 2 and values.shape[1] not in (1, width)):
        raise DataError(f"a {what} of shape {values.shape} has no rows of {width} numbers")
    return values.reshape(-1, width)
