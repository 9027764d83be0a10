"""Put the formats into meshio, and stand between it and its writers for the meshes read here.

A reader is never told the target, so wrapping the writers is the only way to adapt a mesh to it.
"""

from __future__ import annotations

import sys
from collections.abc import Callable
from functools import wraps
from importlib import import_module
from typing import Any

import meshio
from meshio import _common, _helpers, _mesh
from meshio.gmsh import _gmsh22
from meshio.gmsh import common as _gmsh

from .. import _api
from ..bridges.meshio import was_read_here
from ..codec.names import EXTENSIONS
from ..codec.source import is_path, name_of
from ..errors import GmfError

# Set on a mesh by the readers whose cells need correcting before they go into GMF.
READ_AS = "_gmf_read_as"
_MARKED_READERS = ("abaqus", "exodus", "mdpa", "med", "permas", "su2", "vtk", "vtu", "xdmf")
# Cells that meshio's own tables lack: dimension, nodes, and Gmsh's number.
_MISSING_CELLS = {
    "triangle7": (2, 7, None),
    "wedge15": (3, 15, 18),
    "pyramid13": (3, 13, 19),
    "pyramid30": (3, 30, 118),
    "pyramid55": (3, 55, 119),
}

_original_writers: dict[str, Callable[..., None]] = {}


def register() -> None:
    if "gmf" in _helpers.reader_map:
        return
    _complete_cell_tables()
    _gmsh22.cell_data_from_raw = _split_by_block
    meshio.register_format(
        "gmsh1", [".msh"], _later("msh1", "read"), {"gmsh1": _later("msh1", "write")}
    )
    meshio.register_format(
        "pos", [".pos"], _later("views", "read"), {"pos": _later("views", "write")}
    )
    _original_writers.update(_helpers._writer_map)
    for name, writer in _original_writers.items():
        meshio.register_format(name, [], None, {name: _adapting(name, writer)})
    for name in _MARKED_READERS:
        meshio.register_format(name, [], _marking(name, _helpers.reader_map[name]), {})
    meshio.register_format("gmsh", [], _any_gmsh_version(_helpers.reader_map["gmsh"]), {})
    extensions = [extension + packed for extension in EXTENSIONS for packed in ("", ".gz")]
    meshio.register_format("gmf", extensions, _api.read, {"gmf": _api.write})
    for extension in extensions:
        meshio.extension_to_filetypes[extension].sort(key=lambda name: name != "gmf")


def _complete_cell_tables() -> None:
    for name, (dimension, nodes, gmsh_number) in _MISSING_CELLS.items():
        _mesh.topological_dimension.setdefault(name, dimension)
        _common.num_nodes_per_cell.setdefault(name, nodes)
        if gmsh_number is not None:
            _gmsh._gmsh_to_meshio_type.setdefault(gmsh_number, name)
            _gmsh._meshio_to_gmsh_type.setdefault(name, gmsh_number)


def _split_by_block(cells: list[Any], arrays: dict[str, Any]) -> dict[str, Any]:
    """The MSH 2 reader passes (type, nodes) pairs, and so takes each block for two cells."""
    blocks = [block[1] if isinstance(block, tuple) else block for block in cells]
    return _common.cell_data_from_raw(blocks, arrays)


def _later(module: str, function: str) -> Callable[..., Any]:
    """This runs whenever meshio is imported, so the rarer formats load only when used."""

    def call(*arguments: Any, **options: Any) -> Any:
        found = import_module(f"{__package__}.gmsh_legacy.{module}")
        return getattr(found, function)(*arguments, **options)

    return call


def _adapting(name: str, writer: Callable[..., None]) -> Callable[..., None]:
    @wraps(writer)
    def write(path: Any, mesh: Any, **options: Any) -> None:
        if not was_read_here(mesh):
            return writer(path, mesh, **options)
        from .incoming import adopt
        from .outgoing import write_as
        from .targets import TARGETS

        if name not in TARGETS:
            return writer(path, mesh, **options)
        # meshio takes .msh for ANSYS. Only its frame shows whether the caller chose that.
        guessed = name == "ansys" and "file_formats" in sys._getframe(1).f_locals
        chosen = "gmsh22" if guessed else name
        return write_as(path, adopt(mesh, name_of(path)), chosen, **options)

    return write


def _marking(name: str, reader: Callable[..., Any]) -> Callable[..., Any]:
    @wraps(reader)
    def read(*arguments: Any, **options: Any) -> Any:
        mesh = reader(*arguments, **options)
        setattr(mesh, READ_AS, name)
        return mesh

    return read


def _any_gmsh_version(reader: Callable[..., Any]) -> Callable[..., Any]:
    @wraps(reader)
    def read(path: Any) -> Any:
        if is_path(path):
            with open(path, "rb") as file:
                if file.read(256).lstrip(b"\xef\xbb\xbf \t\r\n").upper().startswith(b"$NOD"):
                    return _helpers.reader_map["gmsh1"](path)
        return reader(path)

    return read


def reader_for(name: str) -> Callable[..., Any]:
    name = {"gmsh22": "gmsh", "vtk42": "vtk", "vtk51": "vtk"}.get(name, name)
    return _looked_up(name, _helpers.reader_map, "read")


def original_writer(name: str) -> Callable[..., None]:
    return _looked_up(name, {**_helpers._writer_map, **_original_writers}, "write")


def _looked_up(name: str, table: dict[str, Any], verb: str) -> Any:
    if name not in table:
        raise GmfError(f"cannot {verb} the format {name!r}; choose from {', '.join(sorted(table))}")
    return table[name]
