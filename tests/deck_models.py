"""Meshes for the tests of Abaqus, Nastran and SU2, and their cells as plain sets of places."""

from pathlib import Path

import numpy as np
from gmsh_models import CASES, faces_at, options
from support import collected

import meshio_gmf as gmf

DECKS = Path(__file__).parent / "formats" / "solvers" / "decks"


def mixed():
    """A 2 x 1 x 1 box of all four shapes. Its references are 7 and 9, and 11 to 16 on the sides."""
    return gmf.read(CASES / "mixed.mesh", solutions=[])


def bar(gmsh, degree=1, complete=False, layers=(True, False)):
    """The same box from Gmsh: a half in layers has hexahedra and prisms, another tetrahedra."""
    geo = gmsh.model.geo
    corners = [
        geo.addPoint(0, y, z) for y, z in [(0, 0), (0.5, 0), (1, 0), (1, 1), (0.5, 1), (0, 1)]
    ]
    lines = [geo.addLine(corners[i - 1], corners[i]) for i in (1, 2, 3, 4, 5, 0)]
    middle = geo.addLine(corners[1], corners[4])
    loops = [[lines[0], middle, *lines[4:]], [*lines[1:4], -middle]]
    faces = [(2, geo.addPlaneSurface([geo.addCurveLoop(loop)])) for loop in loops]
    if any(layers):
        geo.mesh.setTransfiniteSurface(faces[0][1])
        geo.mesh.setRecombine(*faces[0])
    left = geo.extrude(faces, 1, 0, 0, [2] * layers[0], recombine=layers[0])
    right = geo.extrude([left[0], left[6]], 1, 0, 0, [2] * layers[1], recombine=layers[1])
    geo.synchronize()
    group = gmsh.model.addPhysicalGroup
    group(3, [tag for dimension, tag in left if dimension == 3], 7, "steel")
    group(3, [tag for dimension, tag in right if dimension == 3], 9, "foam")
    for axis, ends in enumerate([(0, 2), (0, 1), (0, 1)]):
        for end, place in enumerate(ends):
            name = {(0, 0): "inlet", (0, 1): "outlet"}.get((axis, end), "")
            group(2, faces_at(gmsh, axis, place), 11 + 2 * axis + end, name)
    options(gmsh, MeshSizeMin=0.55, MeshSizeMax=0.55, SecondOrderIncomplete=not complete)
    gmsh.model.mesh.generate(3)
    gmsh.model.mesh.setOrder(degree)


def saved(gmsh, path):
    """The model, as our reader of MSH gives it."""
    gmsh.write(str(path))
    with collected():
        return gmf.read(path)


def places(mesh, digits=9, ordered=True):
    """For each cell, as its type and the places of its nodes: its reference."""
    cells = {}
    references = mesh.cell_data.get("medit:ref") or [np.zeros(len(b), int) for b in mesh.cells]
    for block, own in zip(mesh.cells, references):
        for nodes, reference in zip(np.round(mesh.points, digits)[block.data].tolist(), own):
            nodes = list(map(tuple, nodes))
            cells[block.type, tuple(nodes if ordered else sorted(nodes))] = reference
    assert len(cells) == sum(map(len, mesh.cells))
    return cells


def read_text(path, text):
    path.write_text(text)
    return gmf.read(path)
