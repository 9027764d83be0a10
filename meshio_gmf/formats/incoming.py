from ..bridges.meshio import from_meshio as adopt
