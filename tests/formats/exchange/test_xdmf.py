import json
import os
import shutil
import subprocess

import meshio
import numpy as np
import oracles
import pytest
from boxes import (
    MEASURES,
    MIXED_MEASURES,
    NAMES,
    box_file,
    by_reference,
    mixed_file,
    named,
    output_of,
)
from hypothesis import given, seed, settings, strategies
from support import SEEDS, block, library, tetrahedron, text_file, unavailable

import meshio_gmf as gmf
from meshio_gmf.elements import kinds
from meshio_gmf.formats.exchange.xdmf.topologies import mixed, unmixed
from meshio_gmf.mesh.mesh import Cells

library("h5py")

BOXES = [(s, d) for s in ("tetra", "hexahedron", "triangle", "quad") for d in (1, 2)]
BOXES.remove(("hexahedron", 2))
# The measures come from dolfinx's own cells and facets, so that no form needs compiling.
IN_DOLFINX = """
import json, sys
import numpy as np
from mpi4py import MPI
from dolfinx import cpp, io, mesh as meshes

def measure(x, dimension):
    edges = (x[1:] - x[0])[[0, 1, 3][:dimension] if len(x) == 2**dimension else slice(None)]
    pieces = 1 if len(x) == 2**dimension else [1, 1, 2, 6][dimension]
    return np.linalg.det(edges @ edges.T) ** 0.5 / pieces

found = {}
for path in sys.argv[1:]:
    with io.XDMFFile(MPI.COMM_WORLD, path, "r", encoding=io.XDMFFile.Encoding.HDF5) as file:
        mesh = file.read_mesh(name="mesh")
        top = mesh.topology.dim
        mesh.topology.create_connectivity(top - 1, top)
        tags = [file.read_meshtags(mesh, name=name) for name in ("cell_tags", "facet_tags")]
    rows = []
    for depth, own in enumerate(tags):
        corners = cpp.mesh.entities_to_geometry(mesh._mesh, top - depth, own.indices, False)
        sizes = np.array([measure(x, top - depth) for x in mesh.geometry.x[corners]])
        rows += [[depth, int(v), sizes[own.values == v].sum()] for v in np.unique(own.values)]
    found[path] = {"measures": rows, "space": mesh.geometry.dim, "nodes": len(mesh.geometry.x)}
    with io.XDMFFile(MPI.COMM_WORLD, path.replace("ours", "theirs"), "w") as file:
        file.write_mesh(mesh)
        for own in (own for own in tags if len(own.values)):
            file.write_meshtags(own)
print(json.dumps(found))
"""


@pytest.fixture(scope="module")
def through_dolfinx(tmp_path_factory):
    """For each box: the folder, and what dolfinx made of ours.xdmf. It writes theirs.xdmf."""
    python = "/usr/bin/python3"
    probe = "import importlib.util as u; assert u.find_spec('dolfinx')"
    if not shutil.which(python) or subprocess.run([python, "-c", probe]).returncode:
        unavailable("dolfinx")
    paths = {box: tmp_path_factory.mktemp("box") / "ours.xdmf" for box in BOXES}
    for box, path in paths.items():
        gmf.convert(box_file(path.parent, *box), path, program="dolfinx", strict=True)
    paths["bare"] = tmp_path_factory.mktemp("box") / "ours.xdmf"
    source = box_file(paths["bare"].parent)
    gmf.convert(source, paths["bare"], program="dolfinx", cells=["volume"], strict=True)
    run = subprocess.run(
        [python, "-c", IN_DOLFINX, *paths.values()], capture_output=True, text=True
    )
    assert run.returncode == 0, run.stderr
    found = json.loads(run.stdout.splitlines()[-1])
    return {box: (path.parent, found[str(path)]) for box, path in paths.items()}


@pytest.mark.parametrize("box", BOXES, ids=str)
def test_dolfinx_finds_cells_and_facets_by_tag(through_dolfinx, box):
    folder, found = through_dolfinx[box]
    assert {(depth, tag): size for depth, tag, size in found["measures"]} == pytest.approx(MEASURES)
    assert (found["nodes"], found["space"]) == gmf.read(folder / "box.meshb").points.shape
    assert named(gmf.read(folder / "ours.xdmf")) == NAMES


@pytest.mark.parametrize("box", BOXES, ids=str)
def test_the_files_of_dolfinx_come_in_with_their_tags_and_positive(through_dolfinx, box):
    assert by_reference(through_dolfinx[box][0] / "theirs.xdmf") == pytest.approx(MEASURES)


def test_dolfinx_reads_the_facet_tags_of_a_mesh_that_lists_no_faces(through_dolfinx):
    folder, found = through_dolfinx["bare"]
    assert [row[:2] for row in found["measures"]] == [[0, 7], [0, 9]]
    assert [cells.type for cells in gmf.read(folder / "ours.xdmf").cells] == ["tetra"]


def test_dolfinx_gets_no_mixed_volumes(tmp_path):
    with pytest.raises(
        gmf.GmfError, match=r"dolfinx needs .* has hexahedron, pyramid, tetra, wedge"
    ):
        gmf.convert(mixed_file(), tmp_path / "a.xdmf", program="dolfinx")
    assert not list(tmp_path.iterdir())


def test_a_face_that_dolfinx_could_not_find_is_named(tmp_path):
    source = tetrahedron(tmp_path / "a.mesh")
    source.write_text(source.read_text().replace("1 2 4 6", "1 2 3 6"))
    with pytest.warns(gmf.GmfWarning, match="1 triangle cells that are listed twice"):
        gmf.convert(source, tmp_path / "a.xdmf", program="dolfinx")


def test_dolfinx_gets_no_point_that_would_crash_it(tmp_path):
    points = "Vertices 4 9 9 0 0 0 0 1 0 0 0 1 0\n"
    source = text_file(tmp_path / "a.mesh", points, "Triangles 1 2 3 4 1\n", dimension=2)
    with pytest.warns(gmf.GmfWarning, match="left out 1 points of no cell"):
        gmf.convert(source, tmp_path / "a.xdmf", program="dolfinx")
    mesh = gmf.read(tmp_path / "a.xdmf")
    assert (
        mesh.points.tolist()
        == mesh.points[mesh.cells[0].data[0]].tolist()
        == [[0, 0], [1, 0], [0, 1]]
    )


def test_facet_tags_in_text():
    mesh = gmf.read(SEEDS / "xdmf" / "facet_tags.xdmf")
    assert {c.type: len(c) for c in mesh.cells} == {"tetra": 6, "triangle": 2}
    assert mesh.get_cell_data("medit:ref", "triangle").tolist() == [7, 7]


@pytest.mark.parametrize("options", [{}, {"binary": False}, {"compression": None}])
def test_meshio_and_vtk_read_one_grid(tmp_path, options):
    mesh = gmf.read(mixed_file())
    meshio.write(tmp_path / "a.xdmf", mesh, **options)
    assert (tmp_path / "a.h5").exists() == options.get("binary", True)
    back = meshio.read(tmp_path / "a.xdmf")
    np.testing.assert_equal(back.cells_dict, mesh.cells_dict)
    np.testing.assert_equal(back.point_data, mesh.point_data)
    np.testing.assert_equal(back.cell_data, mesh.cell_data)
    reader = oracles.vtk.vtkXdmfReader()
    reader.SetFileName(str(tmp_path / "a.xdmf"))
    reader.Update()
    assert abs(oracles.sizes(reader.GetOutputDataObject(0))).sum() == pytest.approx(2)
    assert by_reference(tmp_path / "a.xdmf") == pytest.approx(MIXED_MEASURES)


@pytest.mark.parametrize("program", [None, "dolfinx"])
def test_a_series_is_one_time_series(tmp_path, program):
    tetrahedron(tmp_path / "a.mesh")
    for step in (1, 2):
        values = block("SolAtVertices", step * np.arange(4.0)[:, None], "1 1")
        text_file(tmp_path / f"a.{step}.sol", values, f"Time 0.{step}\nIterations {step}0\n")
    (tmp_path / "a.sols").write_text("a.1.sol\na.2.sol\n")
    gmf.convert(tmp_path / "a.sols", tmp_path / "a.xdmf", program=program, strict=True)
    reader = oracles.vtk.vtkXdmfReader()
    reader.SetFileName(str(tmp_path / "a.xdmf"))
    reader.UpdateInformation()
    times = oracles.vtk.vtkStreamingDemandDrivenPipeline.TIME_STEPS()
    assert reader.GetOutputInformation(0).Get(times) == (0.1, 0.2)
    if program is None:
        with meshio.xdmf.TimeSeriesReader(tmp_path / "a.xdmf") as series:
            series.read_points_cells()
            assert series.read_data(1)[1]["sol1"].tolist() == [0, 2, 4, 6]
    last = gmf.read(tmp_path / "a.xdmf", step=1)
    assert last.point_data["sol1"].tolist() == [0, 2, 4, 6]
    assert (last.info["gmf:time"], last.info["gmf:iterations"]) == (0.2, 20)
    assert last.get_cell_data("medit:ref", "triangle").tolist() == [5, 6]


def test_the_time_series_of_meshio_comes_in(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    with meshio.xdmf.TimeSeriesWriter("a.xdmf") as series:
        series.write_points_cells(np.eye(3), [("triangle", np.array([[0, 1, 2]]))])
        for time in (0.5, 1.5):
            series.write_data(time, point_data={"u": np.full(3, time)})
    assert gmf.read("a.xdmf", step=0).point_data["u"].tolist() == [0.5] * 3


def test_a_plane_metric_comes_back_as_it_was(tmp_path):
    source = text_file(
        tmp_path / "a.mesh", "Vertices 3 0 0 0 2 0 0 0 2 0\nTriangles 1 1 2 3 1\n", dimension=2
    )
    text_file(tmp_path / "a.sol", block("SolAtVertices", [[4, 1, 9]] * 3, "1 3"), dimension=2)
    gmf.convert(source, tmp_path / "a.xdmf")
    gmf.convert(tmp_path / "a.xdmf", tmp_path / "b.mesh")
    with gmf.open(tmp_path / "b.sol") as file:
        values = file.read("SolAtVertices")
        assert (file.dimension, list(values.field_types)) == (2, [3])
        assert np.asarray(values).tolist() == [[4, 1, 9]] * 3


def test_six_components_are_in_the_order_of_xdmf(tmp_path):
    text = (SEEDS / "xdmf" / "facet_tags.xdmf").read_text()
    item = f'<DataItem Dimensions="8 6">{"11 12 13 22 23 33 " * 8}</DataItem>'
    tensor = f'</Geometry><Attribute Name="s" AttributeType="Tensor6">{item}</Attribute>'
    (tmp_path / "a.xdmf").write_text(text.replace("</Geometry>", tensor))
    assert gmf.read(tmp_path / "a.xdmf").point_data["s"][0].tolist() == [11, 22, 33, 12, 23, 13]


def test_a_missing_file_of_arrays_is_named(tmp_path):
    gmf.convert(mixed_file(), tmp_path / "a.xdmf")
    (tmp_path / "a.h5").unlink()
    with pytest.raises(gmf.GmfError, match=r"a\.xdmf: .*'a\.h5', which is missing"):
        gmf.read(tmp_path / "a.xdmf")


@seed(1)
@settings(max_examples=25, deadline=None, database=None)
@given(strategies.integers(1, 300), strategies.randoms(use_true_random=True))
def test_cells_mixed_in_any_order_are_parted(count, chance):
    names = chance.choices(["vertex", "line", "quad", "tetra", "tetra10"], k=count)
    rows = [[chance.randrange(12) for _ in kinds.named(name).nodes] for name in names]
    stream = mixed([Cells(kinds.named(n), np.array([r])) for n, r in zip(names, rows)], np.int32)
    found = {
        place: (cells.kind.name, nodes)
        for cells in unmixed(stream)
        for place, nodes in zip(cells.rows.tolist(), cells.nodes.tolist())
    }
    assert found == dict(enumerate(zip(names, rows)))


def test_prisms_are_positive_in_paraview_on_request_and_come_back(tmp_path):
    gmf.convert(mixed_file(), tmp_path / "a.xdmf", program="paraview", strict=True)
    (tmp_path / "judge.py").write_text(
        "from paraview import simple\n"
        f"sizes = simple.CellSize(simple.Xdmf3ReaderS(FileName=[{str(tmp_path / 'a.xdmf')!r}]))\n"
        "sizes.UpdatePipeline()\n"
        "print(sizes.CellData['Volume'].GetRange()[0])\n"
    )
    lowest = output_of(tmp_path, "pvpython", "judge.py", env={"PATH": os.defpath})
    assert float(lowest.split()[-1]) == 0  # That of the faces.
    assert by_reference(tmp_path / "a.xdmf") == pytest.approx(MIXED_MEASURES)
