"""Our readers of the simpler text formats, judged by geometry, by VTK and by meshio's files."""

import gzip

import meshio
import numpy as np
import oracles
import pytest
from support import SEEDS, box_of_tetrahedra, collected, library

import meshio_gmf as gmf
from meshio_gmf.formats.text import lines
from meshio_gmf.formats.text import source as text
from meshio_gmf.formats.text.tables import Growing

NAMES = ("avsucd", "dolfin", "flac3d", "obj", "off", "permas", "ply", "stl", "tecplot", "ugrid")
FILES = [path for name in NAMES for path in sorted((SEEDS / name).iterdir())]
FILES = [path for path in FILES if b"\0" not in path.read_bytes()]


def measured(path, folder, measure="Volume"):
    """The mesh, and the size that VTK finds for each of its cells."""
    gmf.convert(path, folder / "a.mesh", strict=True)
    return gmf.read(path), oracles.sizes(gmf.read_vtk(folder / "a.mesh"), measure).tolist()


def members(mesh, name):
    return {c.type: rows.tolist() for c, rows in zip(mesh.cells, mesh.cell_sets[name]) if len(rows)}


def test_flac3d_zones_faces_and_groups(tmp_path):
    mesh, volumes = measured(SEEDS / "flac3d" / "ramp.f3grid", tmp_path)
    assert sorted(volumes) == pytest.approx([0, 0.5, 1])
    assert members(mesh, "zone:soft clay:2") == {"wedge": [0]}
    assert members(mesh, "zone:rock:Default") == {"hexahedron": [0]}
    assert members(mesh, "face:floor:Default") == {"quad": [0]}


def test_permas_with_comments_and_continued_lines(tmp_path):
    mesh, volumes = measured(SEEDS / "permas" / "corner.post", tmp_path)
    assert volumes == pytest.approx([1, 0]) and mesh.cells_dict["triangle"].tolist() == [[0, 2, 1]]


def test_ugrid_pyramid_and_its_faces(tmp_path):
    mesh, volumes = measured(SEEDS / "ugrid" / "roof.ugrid", tmp_path)
    assert volumes == pytest.approx([0, 0, 1])
    assert np.concatenate(mesh.cell_data["medit:ref"]).tolist() == [21, 22, 0]


def test_dolfin_attributes_in_any_order(tmp_path):
    mesh = gmf.read(SEEDS / "dolfin" / "square.xml")
    assert mesh.points.tolist() == [[0, 0], [1, 0], [1, 2], [0, 2]]
    (a, b), (c, d) = np.diff(mesh.points[mesh.cells[0].data], axis=1).transpose(1, 2, 0)
    assert (a * d - b * c).tolist() == [2, 2]


def test_tecplot_by_point_and_by_block(tmp_path):
    mesh, areas = measured(SEEDS / "tecplot" / "plate.dat", tmp_path, "Area")
    assert areas == pytest.approx([1, 0.5]) and len(mesh.points) == 5
    np.testing.assert_array_equal(mesh.point_data["wall_pressure"], mesh.points @ [1, 2])
    assert members(mesh, "left, N=9") == {"quad": [0]}


def test_ply_values_before_and_after_the_vertices_of_a_face():
    mesh = gmf.read(SEEDS / "ply" / "coloured.ply")
    assert [c.data.tolist() for c in mesh.cells] == [[[0, 1, 2, 3]], [[1, 4, 2]]]
    np.testing.assert_equal(mesh.cell_data["side"], [[5], [6]])
    np.testing.assert_equal(mesh.cell_data["load"], [[0.5], [-1.5]])
    assert mesh.point_data["red"].tolist() == [200, 0, 0, 0, 7]


@pytest.mark.parametrize(("suffix", "binary"), [("stl", 0), ("stl", 1), ("ply", 0), ("obj", 0)])
def test_a_surface_that_vtk_wrote(tmp_path, suffix, binary):
    sphere = library("pyvista").Sphere()
    sphere.save(tmp_path / f"a.{suffix}", binary=bool(binary))
    mesh = gmf.read(tmp_path / f"a.{suffix}")
    assert len(mesh.points) == sphere.n_points
    expected = sphere.points[sphere.regular_faces]
    np.testing.assert_allclose(mesh.points[mesh.cells_dict["triangle"]], expected, atol=1e-5)


@pytest.mark.parametrize("suffix", ["avs", "dat", "f3grid", "post", "ugrid", "b8.ugrid", "xml"])
def test_a_volume_that_meshio_wrote(tmp_path, suffix):
    box = box_of_tetrahedra(6)
    with np.printoptions(**({} if np.__version__ < "2" else {"legacy": "1.25"})):
        meshio.write(tmp_path / f"a.{suffix}", meshio.Mesh(box.points, box.cells[1:]))
    mesh = gmf.read(tmp_path / f"a.{suffix}")
    np.testing.assert_array_equal(mesh.points, box.points)
    np.testing.assert_array_equal(mesh.cells_dict["tetra"], box.cells[1].data)


@pytest.mark.parametrize("size", [7, 200])
@pytest.mark.parametrize("newline", ["\n", "\r\n", "\r"])
@pytest.mark.parametrize("path", FILES, ids=lambda path: path.name)
def test_the_pieces_give_what_the_whole_gives(tmp_path, monkeypatch, path, newline, size):
    def contents(mesh):
        return mesh.points, mesh.cells_dict, mesh.point_data, mesh.cell_data, mesh.cell_sets

    (tmp_path / path.name).write_bytes(path.read_text().strip().replace("\n", newline).encode())
    with collected():
        whole = gmf.read(path)
        monkeypatch.setattr(text, "_LONGEST_IN_MEMORY", 0)
        monkeypatch.setattr(text, "_BLOCK_BYTES", size)
        monkeypatch.setattr(lines, "_PIECE_BYTES", size)
        np.testing.assert_equal(contents(gmf.read(tmp_path / path.name)), contents(whole))


@pytest.mark.parametrize(
    ("seed", "old", "new", "cause"),
    [
        ("flac3d/ramp.f3grid", "95 80", "96 80", "there is no node 96"),
        ("flac3d/ramp.f3grid", "brick\n 7", "brick\n 8", "has a zone that the file lacks"),
        ("flac3d/ramp.f3grid", "2.0e0 0", "2,5 0", "decimal commas"),
        ("permas/corner.post", "2 4 2 8", "2 4 2 8 6", "expected 4 numbers on each line, found 5"),
        ("permas/corner.post", "TRIA3", "SPRING1", "knows no shape"),
        ("ugrid/roof.ugrid", "5 3 4\n", "5 3\n", "cut short"),
        ("ugrid/roof.ugrid", "2 1 5", "2 1.5 5", "expected an integer"),
        ("dolfin/square.xml", 'index="3"', 'index="2"', "as many rows as its size"),
        ("dolfin/square.xml", ' v1="3"', "", "expected index and v0, v1, v2"),
        ("tecplot/plate.dat", "1 2 3 4", "1 2 3 4 1", "1 more numbers"),
        ("ply/coloured.ply", "6 3 1", "6 9 1", "does not fit its line"),
    ],
)
def test_a_fault_is_named(tmp_path, seed, old, new, cause):
    path = tmp_path / (SEEDS / seed).name
    path.write_text((SEEDS / seed).read_text().replace(old, new))
    with pytest.raises(gmf.GmfError, match=f"{path.name}: .*{cause}"):
        gmf.read(path)


def test_obj_texture_is_kept_only_where_each_vertex_has_its_own(tmp_path):
    head = "v 0 0 0\nv 1 0 0\nv 0 1 0\nvt 0 0\nvt .5 0\nvt 0 .5\n" + "vn 0 0 1\n" * 3
    (tmp_path / "a.obj").write_text(head + "f 1/1/1 2/2/1 \\\n 3/3/1\n")
    with pytest.warns(gmf.GmfWarning, match="left out the normals of the faces' corners"):
        mesh = gmf.read(tmp_path / "a.obj")
    np.testing.assert_array_equal(mesh.point_data["obj:vt"], mesh.points[:, :2] / 2)
    (tmp_path / "a.obj").write_text(head + "f 1//1 2//2 3//3\n")
    assert gmf.read(tmp_path / "a.obj").point_data["obj:vn"].tolist() == [[0, 0, 1]] * 3


def test_a_packed_permas_file_is_packed_and_meshio_reads_it(tmp_path):
    gmf.convert(SEEDS / "permas" / "corner.post", tmp_path / "a.post.gz")
    assert gzip.decompress((tmp_path / "a.post.gz").read_bytes()).endswith(b"$FIN\n")
    assert meshio.read(tmp_path / "a.post.gz").cells_dict["tetra"].tolist() == [[0, 1, 2, 3]]


def test_a_growing_table_widens_for_a_large_number():
    table = Growing(np.zeros((0, 2), np.int32))
    table.append(np.array([[1, 2]], np.int32))
    table.append(np.array([[3, 2**40]]))
    assert table.array().tolist() == [[1, 2], [3, 2**40]]
