"""Helpers that build files and meshes without the code under test."""

import contextlib
import importlib
import os
import shutil
import struct
import sys
import warnings
from itertools import product
from pathlib import Path

import meshio
import numpy as np
import pytest

import meshio_gmf as gmf

ROOT = Path(__file__).parent.parent
DATA = ROOT / "data"
SEEDS = ROOT / "tests" / "fuzz_seeds"

TETRAHEDRON = """MeshVersionFormatted 2
Dimension 3
Vertices
4
0 0 0 1
1.5 0 0 2
0 1 0 3
0 0 0.25 4
Triangles
2
1 3 2 5
1 2 4 6
Tetrahedra
1
1 2 3 4 7
End
"""
CUBE = np.array(
    [(0, 0, 0), (1, 0, 0), (1, 1, 0), (0, 1, 0), (0, 0, 1), (1, 0, 1), (1, 1, 1), (0, 1, 1)], float
)
CUBE_FACES = np.array(
    [[0, 3, 2, 1], [4, 5, 6, 7], [0, 1, 5, 4], [1, 2, 6, 5], [2, 3, 7, 6], [3, 0, 4, 7]]
)


def unavailable(what):
    """A missing program skips a test on a laptop, but must not go unseen in CI."""
    if os.environ.get("CI"):
        pytest.fail(f"{what} was not found")
    pytest.skip(f"{what} was not found", allow_module_level=True)


def library(name):
    try:
        return importlib.import_module(name)
    except (ImportError, OSError):
        unavailable(name)


def program(name):
    found = shutil.which(
        name, path=os.pathsep.join([str(Path(sys.executable).parent), os.environ["PATH"]])
    )
    return found or unavailable(name)


def words(text):
    return text.split()


def block(keyword, rows, header=""):
    lines = [" ".join(map(repr, row)) for row in (np.asarray(r, object).tolist() for r in rows)]
    return "\n".join(filter(None, [keyword, str(len(lines)), header, *lines])) + "\n"


def vertices(points):
    return block("Vertices", [[*point, 0] for point in np.asarray(points, float).tolist()])


def elements(keyword, nodes, ref=1):
    return block(keyword, [[*row, ref] for row in (np.asarray(nodes) + 1).tolist()])


def text_file(path, *blocks, dimension=3):
    path.write_text(f"MeshVersionFormatted 2\nDimension {dimension}\n{''.join(blocks)}End\n")
    return path


def tetrahedron(path, extra=""):
    path.write_bytes(TETRAHEDRON.replace("End\n", extra + "End\n").encode())
    return path


def binary_file(path, *blocks, version=2, dimension=3, order="<"):
    """``blocks`` are (code, payload) pairs."""
    position = "q" if version > 2 else "i"
    data = struct.pack(order + "ii", 1, version)
    for code, payload in ((3, struct.pack(order + "i", dimension)), *blocks):
        following = len(data) + 4 + struct.calcsize(position) + len(payload)
        data += struct.pack(order + "i" + position, code, following) + payload
    path.write_bytes(data + struct.pack(order + "i" + position, 54, 0))
    return path


def ints(*values):
    return struct.pack(f"<{len(values)}i", *values)


def binary_vertices(points):
    return 4, ints(len(points)) + b"".join(struct.pack("<dddi", *point, 0) for point in points)


@contextlib.contextmanager
def collected():
    """Gives the list that holds the messages of all GmfWarnings once the block is over."""
    messages = []
    with warnings.catch_warnings(record=True) as caught:
        warnings.simplefilter("always")
        yield messages
    messages += [str(w.message) for w in caught if w.category is gmf.GmfWarning]


def keyword_values(*paths):
    values = {}
    for path in filter(os.path.exists, paths):
        with collected(), gmf.open(path) as f:
            for name in f.keywords:
                read = f.read(name)
                values[name] = (
                    np.asarray(read).tolist(),
                    read.strings,
                    read.data,
                    read.field_types,
                    read.degree,
                )
    return values


def assert_same_mesh(one, other):
    np.testing.assert_array_equal(one.points, other.points)
    assert [c.type for c in one.cells] == [c.type for c in other.cells]
    for a, b in zip(one.cells, other.cells):
        np.testing.assert_equal(a.data, b.data)
    np.testing.assert_equal(one.point_data, other.point_data)
    np.testing.assert_equal(one.cell_data, other.cell_data)


def box_of_tetrahedra(n):
    """The unit cube as 6 n^3 tetrahedra of two references, with the triangles of z = 0."""
    points = np.array(list(product(range(n + 1), repeat=3)), float) / n
    index = np.arange(len(points)).reshape(n + 1, n + 1, n + 1)
    cubes = np.stack(
        [index[i : n + i, j : n + j, k : n + k].ravel() for i, j, k in CUBE.astype(int)], 1
    )
    tetra = cubes[
        :, [[0, 1, 2, 6], [0, 2, 3, 6], [0, 3, 7, 6], [0, 7, 4, 6], [0, 4, 5, 6], [0, 5, 1, 6]]
    ].reshape(-1, 4)
    floor = cubes[points[cubes[:, 0], 2] == 0][:, [[0, 2, 1], [0, 3, 2]]].reshape(-1, 3)
    refs = [np.full(len(floor), 7), 1 + (points[tetra].mean(axis=1)[:, 0] > 0.5)]
    return meshio.Mesh(
        points, [("triangle", floor), ("tetra", tetra)], cell_data={"medit:ref": refs}
    )


def polyhedron_volume(points, faces):
    fans = [(face[0], b, c) for face in faces for b, c in zip(face[1:], face[2:])]
    return np.linalg.det(points[np.array(fans)]).sum() / 6
