"""Each library behind the same two calls."""

from __future__ import annotations

import ctypes
import os
from collections.abc import Callable
from ctypes import c_int, c_int64, c_void_p
from functools import partial
from importlib.util import find_spec
from typing import Any, NamedTuple

import meshio
import meshioplusplus
import numpy as np

from .meshes import Tetrahedra

# From libmeshb7.h, as pymeshb ships it.
_READ, _WRITE, _VERTICES, _TETRAHEDRA = 1, 2, 4, 8
_TYPES = {"f": 2, "i": 3}


class Peer(NamedTuple):
    """Only ``read`` and ``write`` are timed, on the library's own form of mesh."""

    read: Callable[[str], Any]
    write: Callable[[str, Any], Any]
    to_own: Callable[[Tetrahedra], Any]
    from_own: Callable[[Any], Tetrahedra]
    # The relative error of the reals in its text.
    rounding: float = 0


class _LibMeshb:
    """The C library inside pymeshb, through its block calls: its fastest road."""

    def __init__(self) -> None:
        spec = find_spec("pymeshb")
        if spec is None:
            raise SystemExit("the benchmark needs pymeshb, whose build needs a C compiler")
        # It has an aio_read of its own, which the system's would otherwise replace.
        self._library = ctypes.CDLL(spec.origin, os.RTLD_DEEPBIND)
        self._library.GmfOpenMesh.restype = self._library.GmfStatKwd.restype = c_int64

    def _move(self, call: Any, file: c_int64, keyword: int, *arrays: np.ndarray) -> None:
        arguments: list[Any] = []
        for column in (*arrays[0].T, arrays[1]):
            ends = (c_void_p(end.ctypes.data) for end in (column[:1], column[-1:]))
            arguments += [_TYPES[column.dtype.kind], *ends]
        if not call(file, keyword, c_int64(1), c_int64(len(arrays[0])), 0, None, None, *arguments):
            raise SystemExit("libMeshb failed")

    def read(self, path: str) -> Tetrahedra:
        library, version, dimension = self._library, c_int(), c_int()
        pointers = ctypes.byref(version), ctypes.byref(dimension)
        file = c_int64(library.GmfOpenMesh(path.encode(), _READ, *pointers))
        arrays: list[np.ndarray] = []
        for keyword, width, dtype in ((_VERTICES, 3, "f8"), (_TETRAHEDRA, 4, "i4")):
            count = library.GmfStatKwd(file, keyword)
            arrays += [np.empty((count, width), dtype), np.empty(count, np.int32)]
            self._move(library.GmfGetBlock, file, keyword, *arrays[-2:])
        library.GmfCloseMesh(file)
        return Tetrahedra(*arrays)

    def write(self, path: str, mesh: Tetrahedra) -> None:
        library = self._library
        file = c_int64(library.GmfOpenMesh(path.encode(), _WRITE, 2, 3))
        for keyword, arrays in ((_VERTICES, mesh[:2]), (_TETRAHEDRA, mesh[2:])):
            library.GmfSetKwd(file, keyword, c_int64(len(arrays[0])))
            self._move(library.GmfSetBlock, file, keyword, *arrays)
        library.GmfCloseMesh(file)


def _shifted(mesh: Tetrahedra, by: int) -> Tetrahedra:
    integers = mesh.point_references, mesh.nodes + by, mesh.references
    return Tetrahedra(mesh.points, *(array.astype(np.int32) for array in integers))


def _like_meshio(library: Any, name: str) -> Peer:
    read, write = (partial(call, file_format=name) for call in (library.read, library.write))
    return Peer(read, write, lambda mesh: mesh.as_mesh(library), Tetrahedra.of)


OURS = "meshio-gmf"
_LIBMESHB = _LibMeshb()
PEERS = {
    OURS: _like_meshio(meshio, "gmf"),
    "libMeshb": Peer(
        _LIBMESHB.read, _LIBMESHB.write, partial(_shifted, by=1), partial(_shifted, by=-1), 1e-14
    ),
    "meshio++": _like_meshio(meshioplusplus, "medit"),
    "meshio": _like_meshio(meshio, "medit"),
}
