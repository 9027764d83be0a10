"""The mesh to and from VTK, from version 9.2. Imports only the modules that ParaView ships."""

from .inward import write_dataset
from .outward import to_vtk

__all__ = ["to_vtk", "write_dataset"]
