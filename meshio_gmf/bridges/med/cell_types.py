"""MED's cell types and reference cells."""

from __future__ import annotations

import medcoupling as mc
import numpy as np

from ...elements.kinds import Kind, med_order
from ...elements.orders import permutation

# In the order that a MED file keeps them.
TYPES = {
    name: getattr(mc, f"NORM_{med}")
    for name, med in (
        pair.split(":")
        for pair in """
        vertex:POINT1 line:SEG2 line3:SEG3 line4:SEG4 triangle:TRI3 quad:QUAD4 triangle6:TRI6
        triangle7:TRI7 quad8:QUAD8 quad9:QUAD9 tetra:TETRA4 pyramid:PYRA5 wedge:PENTA6
        hexahedron:HEXA8 tetra10:TETRA10 pyramid13:PYRA13 wedge15:PENTA15 wedge18:PENTA18
        hexahedron20:HEXA20 hexahedron27:HEXA27 polygon:POLYGON polyhedron:POLYHED
        """.split()  # noqa: SIM905
    )
}
NAMES = {number: name for name, number in TYPES.items()}


def reference_corners(kind: Kind, coordinates: np.ndarray) -> np.ndarray:
    """From the nodes of a MED reference cell, its corners in our order."""
    nodes = np.reshape(coordinates, (len(kind.nodes), -1))
    return nodes[permutation(med_order(kind), kind.nodes[: len(kind.shape.corners)])]


def ids(values: np.ndarray) -> mc.DataArrayInt:
    dtype = np.int64 if mc.MEDCouplingSizeOfIDs() == 64 else np.int32
    return mc.DataArrayInt(np.array(values, dtype))


def reals(values: np.ndarray) -> mc.DataArrayDouble:
    array = mc.DataArrayDouble(np.array(values, np.float64).reshape(-1))
    array.rearrange(values.shape[1] if values.ndim > 1 else 1)
    return array


def as_numpy(array: mc.DataArray) -> np.ndarray:
    shape = array.getNumberOfTuples(), array.getNumberOfComponents()
    return np.array(array.toNumPyArray()).reshape(shape) if shape[0] else np.zeros(shape, int)
