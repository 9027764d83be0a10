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

_register_with_meshio()
