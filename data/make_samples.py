"""Make the sample files of this folder: python data/make_samples.py"""

from __future__ import annotations

from itertools import product
from pathlib import Path

import meshio
import numpy as np

import meshio_gmf as gmf

# The weights of a cubic triangle's corners at each node, in meshio's order.
_NODES = "300 030 003 210 120 021 012 102 201 111"
CUBIC = np.array([[int(d) for d in n] for n in _NODES.split()]) / 3


def sphere_cells() -> tuple[np.ndarray, np.ndarray]:
    """32 cubic triangles on the unit sphere: an octahedron, each face cut in four."""
    corners = []
    for signs in product((1, -1), repeat=3):
        a, b, c = (np.eye(3) * signs)[:: int(np.prod(signs))]
        ab, bc, ca = (a + b) / 2, (b + c) / 2, (c + a) / 2
        corners += [(a, ab, ca), (ab, b, bc), (ca, bc, c), (ab, bc, ca)]
    flat = (CUBIC @ np.array(corners)).reshape(-1, 3).round(12) + 0.0
    points, nodes = np.unique(flat, axis=0, return_inverse=True)
    return points / np.linalg.norm(points, axis=1, keepdims=True), nodes.reshape(-1, 10)


def sphere(folder: Path) -> None:
    points, nodes = sphere_cells()
    fields = {"height": points[:, 2], "swirl": np.cross([0, 0, 1], points)}
    hemispheres = 1 + (points[nodes[:, 9], 2] < 0)
    mesh = meshio.Mesh(points, [("triangle10", nodes)], fields, {"medit:ref": [hemispheres]})
    gmf.write(folder / "sphere.meshb", mesh)


def jumps(folder: Path) -> None:
    """A cubic field that jumps from cell to cell."""
    points, nodes = sphere_cells()
    x, y, z = np.moveaxis(points[nodes], 2, 0)
    wave = np.sin(3 * x + 2 * z) + y / 2 + 0.5 * (np.arange(len(nodes)) % 4 == 3)[:, None]
    mesh = meshio.Mesh(points, [("triangle10", nodes)], cell_data={"wave": [wave]})
    gmf.write(folder / "jumps.meshb", mesh, field_types={"wave": "scalar"})


def honeycomb(folder: Path) -> None:
    """Seven hexagonal prisms as polyhedra."""
    turns = np.exp(1j * np.pi / 3 * np.arange(6))
    centres = np.append(0, np.sqrt(3) * turns * np.exp(1j * np.pi / 6))
    plane = (centres[:, None] + turns).round(12).reshape(-1)
    corners = np.vstack([np.column_stack([plane.real, plane.imag, np.full(42, z)]) for z in (0, 1)])
    points, nodes = np.unique(corners + 0.0, axis=0, return_inverse=True)
    cells = []
    for low, high in zip(*nodes.reshape(2, 7, 6)):
        walls = np.column_stack([low, np.roll(low, -1), np.roll(high, -1), high])
        cells.append([low[::-1], high, *walls])
    data = {"medit:ref": [np.arange(1, 8)], "load": [centres.real + 2 * centres.imag]}
    gmf.write(
        folder / "honeycomb.mesh", meshio.Mesh(points, [("polyhedron12", cells)], cell_data=data)
    )


def main(folder: Path = Path(__file__).parent) -> None:
    for make in (sphere, jumps, honeycomb):
        make(folder)


if __name__ == "__main__":
    main()
