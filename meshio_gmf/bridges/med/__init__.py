"""The mesh to and from MEDCoupling."""

from .inward import count_steps, from_med
from .outward import to_med

__all__ = ["count_steps", "from_med", "to_med"]
