import meshio
import numpy as np
import pytest
from boxes import MEASURES, box_file, by_reference, output_of
from support import SEEDS, box_of_tetrahedra, collected

import meshio_gmf as gmf


@pytest.mark.parametrize("switches", ["-ra0.01", "-ra0.05o2nn"])
def test_tetgen_refines_our_mesh_and_keeps_its_markers(tmp_path, switches):
    with pytest.warns(gmf.GmfWarning, match="left out the cell sets"):
        gmf.convert(box_file(tmp_path), tmp_path / "a.ele")
    output_of(tmp_path, "tetgen", switches, "a")
    found = by_reference(tmp_path / "a.1.ele")
    assert {key: found[key] for key in MEASURES} == pytest.approx(MEASURES)
    assert len(gmf.read(tmp_path / "a.1.node").points) > len(meshio.read(tmp_path / "a.ele").points)


def test_edges_are_written_and_stale_faces_are_not_kept(tmp_path):
    box = box_of_tetrahedra(1)
    gmf.write(tmp_path / "a.mesh", box)
    gmf.convert(tmp_path / "a.mesh", tmp_path / "a.node")
    cells, references = [box.cells[1], ("line", [[0, 1]])], [np.ones(6, int), [33]]
    gmf.write(
        tmp_path / "a.mesh", meshio.Mesh(box.points, cells, cell_data={"medit:ref": references})
    )
    gmf.convert(tmp_path / "a.mesh", tmp_path / "a.node")
    assert list(gmf.read(tmp_path / "a.node").cells_dict) == ["tetra", "line"]
    output_of(tmp_path, "tetgen", "-r", "a")
    theirs = gmf.read(tmp_path / "a.1.node")
    marked = theirs.cells_dict["line"][theirs.get_cell_data("medit:ref", "line") == 33]
    assert np.sort(marked).tolist() == [[0, 1]]


def test_faces_come_in_with_their_markers():
    mesh = gmf.read(SEEDS / "tetgen" / "tetgen.ele")
    assert mesh.get_cell_data("medit:ref", "triangle").tolist() == [21, 22, 22, 22]
    assert mesh.get_cell_data("medit:ref", "tetra").tolist() == [9]


def test_point_fields_are_attributes(tmp_path):
    box = box_of_tetrahedra(1)
    box.point_data["heat"] = np.arange(8) / 3
    gmf.write(tmp_path / "a.meshb", box)
    with collected() as messages:
        gmf.convert(tmp_path / "a.meshb", tmp_path / "a.ele")
    assert "attributes, which are 'heat'" in messages[0]
    np.testing.assert_equal(
        meshio.read(tmp_path / "a.ele").point_data["tetgen:attr1"], np.arange(8) / 3
    )
