"""Files that VTK's own writers made."""

import random
from itertools import product

import meshio
import numpy as np
import oracles
import pytest
from gmsh_models import save, sets_in, two_boxes
from oracles import vtk
from support import DATA, ROOT, collected, library, polyhedron_volume

import meshio_gmf as gmf

CASES = ROOT / "tests" / "cases"
pyvista = library("pyvista")


def box(**more):
    """2 x 3 x 4 voxels of volume 12 in all, with x + 2y + 3z on the points."""
    image = pyvista.ImageData(dimensions=(3, 4, 5), spacing=(1, 1, 0.5), **more)
    image.point_data["s"] = image.points @ [1.0, 2, 3]
    image.cell_data["x"] = image.cell_centers().points[:, 0]
    return image


def assert_is_box(path, points=60):
    with collected() as messages:
        gmf.convert(path, path.with_name("back.meshb"))
    grid = pyvista.wrap(gmf.read_vtk(path.with_name("back.meshb")))
    assert (grid.n_points, grid.n_cells, messages) == (points, 24, [])
    assert oracles.sizes(grid) == pytest.approx([0.5] * 24)
    assert grid.point_data["s"] == pytest.approx(grid.points @ [1, 2, 3])
    assert grid.cell_data["x"] == pytest.approx(grid.cell_centers().points[:, 0])


@pytest.fixture
def no_vtk(monkeypatch):
    for module in ("readers", "legacy_reader"):
        monkeypatch.setattr(f"meshio_gmf.formats.vtk.{module}.is_installed", lambda _: False)


KINDS = {
    "vti": lambda image: image,
    "vtr": lambda image: image.cast_to_rectilinear_grid(),
    "vts": lambda image: image.cast_to_structured_grid(),
    "vtu": lambda image: image.cast_to_unstructured_grid(),
}


@pytest.mark.parametrize("kind", KINDS)
@pytest.mark.parametrize(("legacy", "binary"), list(product([False, True], repeat=2)))
def test_each_kind_of_grid(tmp_path, kind, legacy, binary):
    KINDS[kind](box()).save(path := tmp_path / f"a.{'vtk' if legacy else kind}", binary=binary)
    assert_is_box(path)


@pytest.mark.parametrize("kind", ["vti", "vts"])
def test_a_left_handed_lattice_has_positive_cells(tmp_path, kind):
    KINDS[kind](box(direction_matrix=np.diag([1, -1, 1]))).save(tmp_path / f"a.{kind}")
    assert_is_box(tmp_path / f"a.{kind}")


def written(path, dataset, *settings, writer=vtk.vtkXMLUnstructuredGridWriter):
    writer = writer()
    writer.SetInputData(dataset)
    writer.SetFileName(str(path))
    for setting in settings:
        getattr(writer, setting)()
    assert writer.Write()
    return path


MODES = [
    ["SetDataModeToAscii"],
    ["SetDataModeToBinary"],
    ["SetDataModeToAppended"],
    ["SetDataModeToAppended", "EncodeAppendedDataOff"],
]


@pytest.mark.parametrize("mode", MODES)
@pytest.mark.parametrize("compressor", ["None", "ZLib", "LZMA"])
@pytest.mark.parametrize("more", [[], ["SetHeaderTypeToUInt64", "SetByteOrderToBigEndian"]])
def test_every_encoding_of_vtu_needs_no_vtk(tmp_path, no_vtk, mode, compressor, more):
    settings = [*mode, f"SetCompressorTypeTo{compressor}", *more]
    assert_is_box(written(tmp_path / "a.vtu", KINDS["vtu"](box()), *settings))


def test_lz4_goes_through_vtk(tmp_path):
    assert_is_box(written(tmp_path / "a.vtu", KINDS["vtu"](box()), "SetCompressorTypeToLZ4"))


def test_two_pieces_are_two_tetrahedra(no_vtk):
    mesh = gmf.read(CASES / "two_pieces.vtu")
    corners = mesh.points[mesh.cells_dict["tetra"]]
    assert np.linalg.det(corners[:, 1:] - corners[:, :1]) == pytest.approx([6, 6])
    assert corners[:, 0].tolist() == [[0, 0, 0], [5, 5, 5]]


@pytest.mark.parametrize("ghosts", [0, 1])
@pytest.mark.parametrize("kind", ["vtu", "pvtu"])
def test_pieces_are_joined_without_their_ghosts(tmp_path, kind, ghosts):
    pieces = vtk.vtkExtractUnstructuredGridPiece()
    pieces.SetInputData(KINDS["vtu"](box()))
    writer = getattr(vtk, f"vtkXML{'P' * (kind == 'pvtu')}UnstructuredGridWriter")()
    writer.SetInputConnection(pieces.GetOutputPort())
    writer.SetNumberOfPieces(3)
    writer.SetGhostLevel(ghosts)
    if kind == "pvtu":
        writer.SetEndPiece(2)
    writer.SetFileName(str(tmp_path / f"a.{kind}"))
    writer.Write()
    assert_is_box(tmp_path / f"a.{kind}")
    if kind == "pvtu":
        (tmp_path / "a_1.vtu").unlink()
        with pytest.raises(gmf.GmfError, match=r"a\.pvtu: .*piece 1"):
            gmf.read(tmp_path / "a.pvtu")


def test_blocks_become_named_references(tmp_path):
    grid = KINDS["vtu"](box())
    left = grid.cell_data["x"] < 1
    parts = {"steel": grid.extract_cells(left), "foam": grid.extract_cells(~left)}
    pyvista.MultiBlock(parts).save(tmp_path / "a.vtm")
    assert_is_box(tmp_path / "a.vtm")
    back = gmf.read(tmp_path / "back.meshb")
    assert {n: set(back.cell_data["x"][0][rows[0]]) for n, rows in back.cell_sets.items()} == {
        "steel": {0.5},
        "foam": {1.5},
    }
    next((tmp_path / "a").iterdir()).unlink()
    with pytest.raises(gmf.GmfError, match=r"a\.vtm: .*\.vtu"):
        gmf.read(tmp_path / "a.vtm")


@pytest.mark.parametrize("suffix", [".vtp", ".vtk"])
def test_strips_keep_their_area_and_side(tmp_path, suffix):
    sphere = pyvista.Sphere()
    sphere.strip().save(tmp_path / f"a{suffix}")
    mesh = gmf.read(tmp_path / f"a{suffix}")
    volume = np.linalg.det(mesh.points[mesh.cells_dict["triangle"]]).sum() / 6
    assert volume == pytest.approx(sphere.volume, 1e-5)


@pytest.mark.parametrize("suffix", [".vtu", ".vtk", ".vtkhdf"])
def test_polyhedra_as_vtk_writes_them(tmp_path, suffix):
    pyvista.wrap(gmf.read_vtk(DATA / "honeycomb.mesh")).save(tmp_path / f"a{suffix}")
    mesh = gmf.read(tmp_path / f"a{suffix}")
    cells = mesh.cells[-1].data
    assert [polyhedron_volume(mesh.points, c) for c in cells] == pytest.approx([1.5 * 3**0.5] * 7)


def test_the_steps_of_vtkhdf(tmp_path):
    source = vtk.vtkTimeSourceExample()
    writer = vtk.vtkHDFWriter()
    writer.SetInputConnection(source.GetOutputPort())
    writer.SetFileName(str(tmp_path / "a.vtkhdf"))
    writer.SetWriteAllTimeSteps(True)
    writer.Write()
    times = source.GetOutputInformation(0).Get(vtk.vtkStreamingDemandDrivenPipeline.TIME_STEPS())
    for step in (2, -1):
        source.UpdateTimeStep(times[step])
        mesh = gmf.read(tmp_path / "a.vtkhdf", step=step)
        values = oracles.array(source.GetOutputDataObject(0).GetPointData(), "Point Value")
        assert mesh.info["gmf:time"] == pytest.approx(times[step])
        assert mesh.point_data["Point Value"] == pytest.approx(values)


def test_a_collection_has_steps_and_parts(tmp_path):
    rows = []
    for time, part in product((0.5, 0.25), (0, 1)):
        piece = box(origin=(2 * part, 0, 0))
        piece.point_data["s"] *= time
        piece.save(tmp_path / f"{time}_{part}.vti")
        rows.append(f'<DataSet timestep="{time}" part="{part}" file="{time}_{part}.vti"/>')
    path = tmp_path / "a.pvd"
    path.write_text(
        f'<VTKFile type="Collection"><Collection>{"".join(rows)}</Collection></VTKFile>'
    )
    for step, time in enumerate((0.25, 0.5)):
        mesh = gmf.read(path, step=step)
        assert (len(mesh.points), len(mesh.cells_dict["hexahedron"])) == (100, 48)
        assert mesh.info["gmf:time"] == time
        assert mesh.point_data["s"] == pytest.approx(mesh.points @ [1, 2, 3] * time)
    (tmp_path / "0.5_1.vti").unlink()
    with pytest.raises(gmf.GmfError, match=r"a\.pvd: .*0\.5_1\.vti"):
        gmf.read(path, step=1)


@pytest.mark.parametrize("name", ["a.vti", "voxels.vtk", "some_voxels.vtk", "a.vtp"])
def test_what_needs_vtk_is_refused_by_name(tmp_path, no_vtk, name):
    voxels = KINDS["vtu"](box())
    datasets = {
        "a.vti": box(),
        "voxels.vtk": voxels,
        "some_voxels.vtk": voxels + pyvista.Tetrahedron(),
        "a.vtp": pyvista.Sphere(),
    }
    datasets[name].save(tmp_path / name)
    with pytest.raises(gmf.GmfError, match=rf"{name}: .*meshio-gmf\[vtk\]"):
        gmf.read(tmp_path / name)


def test_a_plain_legacy_file_needs_no_vtk(tmp_path, no_vtk):
    gmf.convert(CASES / "mixed.mesh", tmp_path / "a.vtk")
    before, after = gmf.read(CASES / "mixed.mesh"), gmf.read(tmp_path / "a.vtk")
    np.testing.assert_equal(after.cells_dict, before.cells_dict)
    np.testing.assert_equal(after.point_data, before.point_data)


def test_integers_that_only_meshio_reads(tmp_path):
    cells, tags = [("triangle", [[0, 1, 2]])], {"tag": [np.array([7], np.int32)]}
    meshio.write(tmp_path / "a.vtk", meshio.Mesh(np.eye(3), cells, cell_data=tags))
    assert gmf.read(tmp_path / "a.vtk").cell_data["tag"][0].tolist() == [7]


@pytest.mark.parametrize("name", ["a.vtu", "a.vtk", "a.vts"])
@pytest.mark.parametrize("binary", [False, True])
@pytest.mark.parametrize("share", [0, 0.3, 0.6, 0.85])
def test_a_file_that_is_cut_short_is_refused(tmp_path, name, binary, share):
    KINDS["vts" if name == "a.vts" else "vtu"](box()).save(path := tmp_path / name, binary=binary)
    path.write_bytes(path.read_bytes()[: int(path.stat().st_size * share)])
    with pytest.raises(gmf.GmfError, match=name):
        gmf.convert(path, tmp_path / "a.mesh", strict=True)


@pytest.mark.parametrize("seed", range(12))
def test_random_grids_are_read_as_vtk_reads_them(tmp_path, seed):
    chance, numbers = random.Random(seed), np.random.default_rng(seed)
    sizes = {1: 1, 3: 2, 4: 5, 5: 3, 6: 6, 7: 5, 8: 4, 9: 4, 10: 4, 14: 5, 22: 6}
    types = [each for _ in range(9) for each in [chance.choice(list(sizes))] * chance.randint(1, 9)]
    cells = [n for each in types for n in (sizes[each], *chance.sample(range(40), sizes[each]))]
    grid = pyvista.UnstructuredGrid(cells, types, numbers.random((40, 3)))
    for index, dtype in enumerate(chance.sample(["f4", "f8", "i1", "u2", "i4", "u8"], 3)):
        width = chance.choice([1, 2, 3, 9])
        grid.point_data[f"p {index}"] = (numbers.random((40, width)) * 99).astype(dtype)
        grid.cell_data[f"c {index}"] = (numbers.random((len(types), width)) * 99).astype(dtype)
    ours = gmf.read(written(tmp_path / "a.vtu", grid, *chance.choice(MODES)))
    theirs = gmf.read(written(tmp_path / "b.vtu", grid, "SetCompressorTypeToLZ4"))
    assert sum(map(len, ours.cells)) >= len(types)
    for part in ("points", "cells_dict", "point_data", "cell_data"):
        np.testing.assert_equal(getattr(ours, part), getattr(theirs, part))


@pytest.mark.parametrize(
    "cells", ["1 5\n9 0 1 2 3", "2 5\n4 0 1 2 3", "1 5\n-4 0 1 2 3", "1 9\n4 0"]
)
@pytest.mark.parametrize("keyword", ["CELLS", "  cells"])
def test_wrong_counts_in_a_legacy_file_are_refused(tmp_path, monkeypatch, cells, keyword):
    monkeypatch.setattr("meshio_gmf.formats.vtk.legacy_checks._CHUNK", 3)
    (tmp_path / "a.vtk").write_text(
        "# vtk DataFile Version 2.0\nby hand\nASCII\nDATASET UNSTRUCTURED_GRID\n"
        f"POINTS 4 float\n0 0 0 1 0 0 0 1 0 0 0 1\n{keyword} {cells}\nCELL_TYPES 1\n10\n"
    )
    with pytest.raises(gmf.GmfError, match=rf"a\.vtk: {keyword.strip()}: expected \d cells"):
        gmf.read(tmp_path / "a.vtk")


@pytest.mark.parametrize(
    ("kind", "name"),
    [("vti", "ImageData"), ("vtr", "RectilinearGrid"), ("vts", "StructuredGrid")],
)
@pytest.mark.parametrize("parallel", ["", "P"])
def test_a_lattice_in_pieces_with_ghosts(tmp_path, kind, name, parallel):
    KINDS[kind](box()).save(whole := tmp_path / f"whole.{kind}")
    reader = getattr(vtk, f"vtkXML{name}Reader")()
    reader.SetFileName(str(whole))
    writer = getattr(vtk, f"vtkXML{parallel}{name}Writer")()
    writer.SetInputConnection(reader.GetOutputPort())
    writer.SetFileName(str(path := tmp_path / f"a.{parallel.lower()}{kind}"))
    writer.SetNumberOfPieces(3)
    writer.SetGhostLevel(1)
    if parallel:
        writer.SetEndPiece(2)
    assert writer.Write() and path.read_bytes().count(b"<Piece") == 3
    assert_is_box(path)


@pytest.mark.parametrize("name", ["a.vtu", "a.vtk", "a.pvd"])
def test_groups_come_back_as_groups_and_not_as_a_size_map(tmp_path, gmsh, name):
    two_boxes(gmsh)
    gmsh.model.removePhysicalName("left corner")
    before = gmf.read(source := save(gmsh, tmp_path / "a.msh"))
    gmf.convert(source, path := tmp_path / name, strict=True)
    ways = [lambda target: gmf.convert(path, target, strict=True)]
    if name != "a.pvd":
        grid = pyvista.read(path)
        assert grid.cell_data["steel"].sum() == sum(map(len, before.cell_sets["steel"]))
        grid.save(again := path.with_stem("again"))
        ways.append(lambda target: gmf.convert(again, target, strict=True))
        ways.append(lambda target: gmf.write(target, meshio.read(path)))
    for way in ways:
        way(tmp_path / "b.mesh")
        assert sets_in(gmf.read(tmp_path / "b.mesh")) == sets_in(before)
        assert not (tmp_path / "b.sol").exists()


def test_a_group_that_a_filter_has_blurred_stays_a_field(tmp_path):
    gmf.convert(CASES / "two_groups.msh", path := tmp_path / "a.vtu")
    grid = pyvista.read(path)
    grid.cell_data["all"] = [0.5]
    grid.save(path)
    mesh = gmf.read(path)
    assert list(mesh.cell_sets) == ["steel"] and mesh.cell_data["all"][0] == [0.5]


@pytest.mark.parametrize("name", ["b.mesh", "b.msh", "b.vtu", "b.su2"])
def test_the_tags_of_gmsh_are_the_references_in_every_target(tmp_path, gmsh, name):
    two_boxes(gmsh, overlapping=False)
    gmsh.write(str(tmp_path / "a.vtk"))
    with collected() as messages:
        gmf.convert(tmp_path / "a.vtk", tmp_path / name)
    assert not any("CellEntityIds" in message for message in messages)
    mesh = gmf.read(tmp_path / name)
    assert set(mesh.cell_data_dict["medit:ref"]["triangle"]) == {11, 12, 13}
    assert ("CellEntityIds" in mesh.cell_data) == (name in ("b.msh", "b.vtu"))


def test_the_tags_of_gmsh_are_a_view_and_nothing_is_lost(tmp_path, gmsh):
    two_boxes(gmsh, overlapping=False)
    gmsh.write(str(tmp_path / "a.vtk"))
    gmf.convert(tmp_path / "a.vtk", tmp_path / "a.pos", strict=True)
    assert set(meshio.read(tmp_path / "a.pos").point_data["CellEntityIds"]) == {7, 9, 11, 12, 13}


@pytest.mark.parametrize("name", ["a.vtu", "a.vtk", "a.vtkhdf"])
def test_a_gmf_file_that_pyvista_saved_keeps_its_groups(tmp_path, name):
    gmf.convert(CASES / "two_groups.msh", tmp_path / "a.mesh")
    pyvista.wrap(gmf.read_vtk(tmp_path / "a.mesh")).save(tmp_path / name)
    gmf.convert(tmp_path / name, tmp_path / "b.mesh", strict=True)
    assert set(gmf.read(tmp_path / "b.mesh").cell_sets) == {"steel", "all"}


@pytest.mark.parametrize(("source", "losses"), [("two_groups.msh", 1), ("mixed.mesh", 0)])
def test_meshio_loses_them_with_a_warning(tmp_path, source, losses):
    gmf.convert(CASES / source, tmp_path / "a.mesh")
    pyvista.wrap(gmf.read_vtk(tmp_path / "a.mesh")).save(tmp_path / "a.vtu")
    with collected() as messages:
        gmf.write(tmp_path / "b.mesh", meshio.read(tmp_path / "a.vtu"))
    assert ["groups and keywords" in message for message in messages] == [True] * losses
