"""The mesh to and from ``meshio.Mesh``."""

from .inward import from_meshio
from .memo import was_read_here
from .outward import cell_block, to_meshio

__all__ = ["cell_block", "from_meshio", "to_meshio", "was_read_here"]
