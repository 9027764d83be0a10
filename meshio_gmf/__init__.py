"""Gamma Mesh Format files (.mesh, .meshb, .sol, .solb) for meshio, VTK and ParaView.

Importing this package registers the format ``gmf`` with meshio, if meshio is installed.
"""

from ._activation import register_with_meshio as _register_with_meshio
from ._api import (
    convert,
    create,
    from_medcoupling,
    open,
    read,
    read_vtk,
    to_medcoupling,
    write,
    write_vtk,
)
from .errors import GmfError, GmfWarning

__version__ = "0.1.0"
__all__ = [
    "GmfError",
    "GmfWarning",
    "convert",
    "create",
    "from_medcoupling",
    "open",
    "read",
    "read_vtk",
    "to_medcoupling",
    "write",
    "write_vtk",
]


def __getattr__(name: str) -> object:
    # These derive from a VTK class, so they exist only once asked for.
    if name in ("GmfReader", "GmfWriter"):
        from .errors import require

        require("vtkmodules")
        from .bridges.vtk import algorithms

        return getattr(algorithms, name)
    raise AttributeError(f"module {__name__!r} has no attribute {name!r}")


_register_with_meshio()
