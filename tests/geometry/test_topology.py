import numpy as np
import pytest
from support import CUBE, CUBE_FACES, DATA, ROOT, box_of_tetrahedra

from meshio_gmf.bridges.meshio.inward import from_meshio
from meshio_gmf.elements import kinds
from meshio_gmf.geometry.faces import connect
from meshio_gmf.geometry.topology import neighbours
from meshio_gmf.geometry.topology.duplicates import first_of_cells, first_of_points
from meshio_gmf.geometry.topology.edges import edges_of
from meshio_gmf.geometry.topology.pieces import lowest_linked
from meshio_gmf.geometry.topology.winding import against_the_rest, links_of, winding_of
from meshio_gmf.gmf.files.reading import read_mesh
from meshio_gmf.mesh.mesh import Cells, Mesh


def test_pieces_are_those_of_the_reachability_matrix():
    one, other = np.random.default_rng(0).integers(0, 120, (2, 90))
    reach = np.eye(120)
    reach[one, other] = reach[other, one] = 1
    for _ in range(7):
        reach = np.sign(reach @ reach)
    assert lowest_linked(120, one, other).tolist() == reach.argmax(axis=1).tolist()


@pytest.mark.parametrize("scale", [1e-200, 1, 1e200])
def test_points_coincide_up_to_rounding(scale):
    points = np.random.default_rng(0).uniform(-1, 1, (2000, 3)) * scale
    odd = [[0.0, 0, 0], [-0.0, 0, 0], [np.nan, 0, 0], [np.nan, 0, 0]]
    first = first_of_points(np.vstack([points, np.nextafter(points, 0), points * (1 + 1e-11), odd]))
    assert first.tolist() == [*range(2000), *range(2000), *range(4000, 6001), 6000, 6002, 6003]


def test_a_copy_of_a_cell_has_its_sides_in_any_order():
    turned, twisted = [4, 7, 6, 5, 0, 3, 2, 1], [0, 1, 3, 2, 4, 5, 6, 7]
    offsets = {"face_offsets": np.arange(7) * 4, "cell_offsets": np.array([0, 6])}
    blocks = [
        Cells(kinds.named("hexahedron"), np.array([range(8), turned, twisted])),
        Cells(kinds.POLYHEDRON, CUBE_FACES.ravel(), **offsets),
    ]
    assert first_of_cells(blocks, 8).tolist() == [0, 0, 2, 0]


def test_the_fewer_cells_of_each_piece_are_turned():
    faces = np.vstack([CUBE_FACES, CUBE_FACES[:, ::-1] + 8])
    faces[[0, 3, 8]] = faces[[0, 3, 8], ::-1]
    blocks = [
        Cells(kinds.named("quad"), faces[:7]),
        Cells(kinds.POLYGON, faces[7:].ravel(), face_offsets=np.arange(6) * 4),
    ]
    turned = against_the_rest(connect(Mesh(np.vstack([CUBE, CUBE + 2]), blocks)))
    assert np.flatnonzero(turned).tolist() == [0, 3, 8]


def test_a_moebius_strip_cannot_be_mended():
    strip = Cells(kinds.named("triangle"), (np.arange(5)[:, None] + np.arange(3)) % 5)
    winding = winding_of(links_of(connect(Mesh(CUBE, [strip]))), 5)
    assert winding.one_sided.all() and not winding.turned.any()


@pytest.mark.parametrize("shuffled", [False, True])
def test_sides_matched_in_parts_are_those_matched_at_once(monkeypatch, shuffled):
    monkeypatch.setattr(neighbours, "_FEWEST_CELLS", 1)
    for mesh in (
        from_meshio(box_of_tetrahedra(4), "box"),
        read_mesh(ROOT / "tests/cases/mixed.mesh"),
    ):
        numbers = np.random.default_rng(0).permutation(len(mesh.points))
        for cells in mesh.cells if shuffled else ():
            cells.nodes = numbers[cells.nodes]
        in_parts, at_once = neighbours.connected(mesh, 3), connect(mesh, 3)
        assert (at_once.first != np.arange(len(at_once))).any()
        np.testing.assert_equal([in_parts.first, in_parts.listed], [at_once.first, at_once.listed])


@pytest.mark.parametrize("at_once", [7, 1 << 15])
def test_edges_satisfy_eulers_formula(monkeypatch, at_once):
    monkeypatch.setattr("meshio_gmf.geometry.topology.edges._CHUNK_CELLS", at_once)
    monkeypatch.setattr("meshio_gmf.geometry.topology.edges._KEYS_A_RANGE", at_once)
    for mesh in (from_meshio(box_of_tetrahedra(3), "box"), read_mesh(DATA / "honeycomb.mesh")):
        sides = connect(mesh)
        faces, cells = len(np.unique(sides.first)), sides.cell_starts[-1]
        assert len(mesh.points) - len(edges_of(mesh)) + faces - cells == 1
