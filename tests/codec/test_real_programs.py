"""libMeshb (through pymeshb), Mmg and Gmsh read what we write, and we read what they write."""

import subprocess

import meshio
import numpy as np
import oracles
import pytest
from support import box_of_tetrahedra, collected, program

import meshio_gmf as gmf

HOSTILE = [
    "End",
    "x\nEnd\nSolAtVertices 1 1 1 5",
    "# size",
    "Dimension 2",
    "Endothermic",
    " a%41 ",
    "Time",
]


@pytest.mark.parametrize(
    ("suffix", "version"), [("", 2), ("", 4), ("b", 1), ("b", 2), ("b", 3), ("b", 4)]
)
def test_libmeshb_reads_ours(tmp_path, pymeshb, suffix, version):
    mesh = box_of_tetrahedra(4)
    mesh.point_data["v"] = mesh.points * 3
    gmf.write(tmp_path / f"a.mesh{suffix}", mesh, version)
    theirs = pymeshb.read(str(tmp_path / f"a.mesh{suffix}"))
    np.testing.assert_array_equal(theirs["Vertices"][0], mesh.points)
    for name, cells, refs in zip(
        ("Triangles", "Tetrahedra"), mesh.cells, mesh.cell_data["medit:ref"]
    ):
        np.testing.assert_array_equal(theirs[name], np.column_stack([cells.data + 1, refs]))
    np.testing.assert_array_equal(
        pymeshb.read(str(tmp_path / f"a.sol{suffix}"))["SolAtVertices"][0], mesh.points * 3
    )


@pytest.mark.parametrize("suffix", ["", "b"])
def test_we_read_libmeshbs(tmp_path, pymeshb, suffix):
    mesh = box_of_tetrahedra(4)
    tetra = np.column_stack([mesh.cells[1].data + 1, mesh.cell_data["medit:ref"][1]])
    refs = np.arange(len(mesh.points))[:, None]
    pymeshb.write(
        {"Dimension": 3, "Vertices": [mesh.points, refs], "Tetrahedra": tetra},
        str(tmp_path / f"a.mesh{suffix}"),
    )
    pymeshb.write(
        {"Dimension": 3, "SolAtVertices": [mesh.points * 3]}, str(tmp_path / f"a.sol{suffix}")
    )
    ours = meshio.read(tmp_path / f"a.mesh{suffix}")
    np.testing.assert_array_equal(ours.points, mesh.points)
    np.testing.assert_array_equal(ours.cells[0].data, mesh.cells[1].data)
    np.testing.assert_equal(ours.point_data, {"medit:ref": refs[:, 0], "sol1": mesh.points * 3})


def remesh(tmp_path, mesh, suffix):
    meshio.write(tmp_path / f"in.mesh{suffix}", mesh)
    command = [
        program("mmg3d_O3"),
        "-in",
        f"in.mesh{suffix}",
        "-sol",
        f"in.sol{suffix}",
        "-out",
        f"out.mesh{suffix}",
    ]
    run = subprocess.run([*command, "-hgrad", "-1"], cwd=tmp_path, capture_output=True, text=True)
    assert run.returncode == 0, run.stdout + run.stderr
    with collected():
        return meshio.read(tmp_path / f"out.mesh{suffix}")


@pytest.mark.parametrize("axis", [0, 1, 2])
def test_mmg_refines_along_the_axis_that_our_metric_names(tmp_path, axis):
    mesh = box_of_tetrahedra(2)
    metric = np.array([4.0, 4, 4, 0, 0, 0])
    metric[axis] = 400
    mesh.point_data["metric"] = np.tile(metric, (len(mesh.points), 1))
    result = remesh(tmp_path, mesh, "b")
    corners = result.points[result.cells_dict["tetra"]]
    extents = np.ptp(corners, axis=1).mean(axis=0)
    assert extents[axis] * 2 < np.delete(extents, axis).min()
    assert np.linalg.det(corners[:, 1:] - corners[:, :1]).sum() / 6 == pytest.approx(1)
    # Mmg tightens the coarse directions for the geometry's sake, and keeps the fine one.
    returned = np.median(result.point_data["sol1"], axis=0)
    assert returned[[axis, 3, 4, 5]] == pytest.approx([400, 0, 0, 0], abs=1)
    assert np.delete(returned, axis).max() < 200


def test_mmg_keeps_a_vertex_that_we_require(tmp_path):
    mesh = box_of_tetrahedra(4)
    mesh.cell_data["medit:ref"][1][:] = 1
    chosen = (mesh.points == [0.25, 0.5, 0.25]).all(axis=1)
    mesh.point_data = {"size": np.full(len(chosen), 2.0), "gmf:required": chosen.astype(int)}
    result = remesh(tmp_path, mesh, "b")
    assert len(result.points) < 40 and (result.points == [0.25, 0.5, 0.25]).all(axis=1).any()


@pytest.mark.parametrize("name", HOSTILE)
def test_no_name_changes_how_a_text_file_is_read(tmp_path, pymeshb, name):
    mesh = box_of_tetrahedra(1)
    mesh.point_data[name] = np.full(8, 0.3)
    mesh.cell_sets[f"Vertices {name}"] = [np.arange(2), None]
    result = remesh(tmp_path, mesh, "")
    assert len(result.points) > 30
    back = meshio.read(tmp_path / "in.mesh")
    assert (list(back.point_data), list(back.cell_sets)) == (
        ["medit:ref", name],
        [f"Vertices {name}"],
    )
    words = set((tmp_path / "in.sol").read_text().split("ReferenceStrings")[1].split()[:-1])
    assert not words & {"End", "SolAtVertices", "Dimension", "Time", "#"}
    script = (
        "import pymeshb; print(pymeshb.read('in.sol')['SolAtVertices'][0].shape, "
        "len(pymeshb.read('in.mesh')['Vertices'][0]))"
    )
    run = subprocess.run(
        [program("python"), "-c", script], cwd=tmp_path, capture_output=True, text=True
    )
    assert run.stdout.splitlines()[-1] in ("(8, 1) 8", "(8,) 8"), run.stderr


@pytest.mark.parametrize("degree", [1, 2, 3, 4])
def test_gmsh_ignores_the_ordering_and_is_right_all_the_same(tmp_path, gmsh, degree):
    meshio.write(
        tmp_path / "b.mesh",
        meshio.read(oracles.shuffled_element(tmp_path / "a.mesh", "tetra", degree)),
    )
    gmsh.open(str(tmp_path / "b.mesh"))
    assert oracles.gmsh_volume(gmsh) == pytest.approx((1 / 6, 1))
