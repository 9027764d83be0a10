"""Netgen is too heavy for these tests. Netgen 6.2.2608 wrote the files that they read."""

import meshio
import numpy as np
import pytest
from boxes import MEASURES, MIXED_MEASURES, NAMES, box_file, by_reference, named
from support import SEEDS, collected, text_file

import meshio_gmf as gmf


def rows_of(path, keyword):
    lines = path.read_text().split(f"\n{keyword}\n")[1].splitlines()
    return [line.split() for line in lines[1 : 1 + int(lines[0])]]


@pytest.mark.parametrize("shape", ["tetra", "hexahedron", "triangle"])
def test_each_face_has_the_materials_behind_it_and_before_it(tmp_path, shape):
    path = tmp_path / "a.vol"
    gmf.convert(box_file(tmp_path, shape), path, strict=True)
    points = np.array(rows_of(path, "points"), float)
    plane = shape == "triangle"
    for row in np.array(rows_of(path, "edgesegmentsgi2" if plane else "surfaceelements"), int):
        a, b, c = [*points[row[2:4] - 1], [0, 0, 1]] if plane else points[row[5:8] - 1]
        forward = np.cross(b - a, c if plane else c - a)[0] > 0
        left_and_right = {7: [0, 7], 5: [7, 9], 22: [9, 0]}[row[0]]
        domains = row[6:8] if plane else row[2:4]
        assert domains.tolist() == left_and_right[:: 1 if forward else -1]
    assert by_reference(path) == pytest.approx(MEASURES)
    assert named(gmf.read(path)) == NAMES
    assert list(meshio.read(path).field_data["steel"]) == [7, 2 if plane else 3]


def test_materials_of_the_plane_are_named_in_the_order_in_which_netgen_meets_them(tmp_path):
    gmf.convert(box_file(tmp_path, "triangle"), tmp_path / "a.vol")
    names = dict(rows_of(tmp_path / "a.vol", "materials"))
    met = dict.fromkeys(row[1] for row in rows_of(tmp_path / "a.vol", "surfaceelements"))
    assert (list(met), names["1"], names["2"]) == (["7", "9"], "steel", "cd0_9")


def test_a_clockwise_cell_is_still_on_the_left_of_its_edge(tmp_path):
    blocks = "Vertices 3 0 0 0 1 0 0 0 1 0\nEdges 1 1 2 5\nTriangles 1 1 3 2 7\n"
    gmf.convert(text_file(tmp_path / "a.mesh", blocks, dimension=2), tmp_path / "a.vol")
    assert rows_of(tmp_path / "a.vol", "edgesegmentsgi2")[0][6:8] == ["7", "0"]


def test_edges_in_space_keep_their_numbers_whoever_wrote_them(tmp_path):
    cells = [("line", [[0, 1], [1, 2]])]
    meshio.write(tmp_path / "a.vol", meshio.Mesh(np.eye(3), cells, cell_data={"tag": [[4, 6]]}))
    gmf.convert(tmp_path / "a.vol", tmp_path / "b.vol")
    assert gmf.read(tmp_path / "b.vol").cell_data["medit:ref"][0].tolist() == [4, 6]


def test_a_current_file():
    mesh = gmf.read(SEEDS / "netgen" / "netgen.vol")
    corners = mesh.points[mesh.cells_dict["tetra"][0]]
    assert np.linalg.det(corners[1:] - corners[0]) == pytest.approx(1)
    assert named(mesh) == {(0, 1): "iron", (1, 1): "floor"}


def test_the_edges_of_a_plane_mesh_have_their_names():
    mesh = gmf.read(SEEDS / "netgen" / "plate.vol")
    right = mesh.cells_dict["line"][mesh.cell_sets_dict["r"]["line"]]
    assert set(mesh.points[right, 0].ravel()) == {2}
    nodes = mesh.points[mesh.cells_dict["triangle6"]]
    np.testing.assert_allclose(nodes[:, 3:], (nodes[:, :3] + nodes[:, [1, 2, 0]]) / 2)


def test_second_order_cells_of_every_shape(tmp_path):
    with collected() as messages:
        gmf.convert(SEEDS / "netgen" / "second_order.vol", tmp_path / "a.vtu")
    assert len(messages) == 2 and all("keep only their corners" in each for each in messages)
    with collected():
        assert by_reference(tmp_path / "a.vtu") == pytest.approx(MIXED_MEASURES)
