"""Exodus, judged by VTK's two readers and by the files of its IOSS writer."""

import exchange_meshes as meshes
import meshio
import numpy as np
import oracles
import pytest
from exchange_meshes import converted, places, saved
from oracles import vtk
from support import (
    CUBE,
    CUBE_FACES,
    SEEDS,
    box_of_tetrahedra,
    collected,
    library,
    polyhedron_volume,
)
from vtk.util.numpy_support import numpy_to_vtk

import meshio_gmf as gmf

netCDF4 = library("netCDF4")


def ioss(path, time=None):
    """Each block and set as IOSS reads it, by name."""
    reader = vtk.vtkIOSSReader()
    reader.SetFileName(str(path))
    reader.UpdateInformation()
    for sort in (reader.SIDESET, reader.NODESET, reader.EDGEBLOCK):
        reader.GetEntitySelection(sort).EnableAllArrays()
    reader.Update() if time is None else reader.UpdateTimeStep(time)
    output = reader.GetOutputDataObject(0)
    indices = range(output.GetNumberOfPartitionedDataSets())
    name = vtk.vtkCompositeDataSet.NAME()
    return {output.GetMetaData(at).Get(name): output.GetPartition(at, 0) for at in indices}


def ids(parts):
    return {name: oracles.array(g.GetCellData(), "object_id")[0] for name, g in parts.items()}


def by_hand(path, points, blocks, side_sets=(), **more):
    """``blocks`` are (id, type, nodes); ``side_sets`` (id, name, elements, sides)."""
    with netCDF4.Dataset(path, "w", format="NETCDF3_64BIT_OFFSET") as file:

        def put(name, values, *dimensions):
            values = np.asarray(values)
            dimensions = dimensions or [f"{name}_{axis}" for axis in range(values.ndim)]
            for dimension, size in zip(dimensions, values.shape):
                if dimension not in file.dimensions:
                    file.createDimension(dimension, size)
            dtype = {"i": "i4", "f": "f8", "S": "S1"}[values.dtype.kind]
            variable = file.createVariable(name, dtype, dimensions)
            variable[:] = values
            return variable

        put("coord", np.transpose(points).astype(float), "num_dim", "num_nodes")
        put("eb_prop1", [block[0] for block in blocks], "num_el_blk")
        for at, (_, name, nodes) in enumerate(blocks, 1):
            if nodes is not None:
                made = put(f"connect{at}", nodes, f"num_el_in_blk{at}", f"num_nod_per_el{at}")
                made.elem_type = name
        if side_sets:
            put("ss_prop1", [each[0] for each in side_sets], "num_side_sets")
            names = np.array([each[1] for each in side_sets], "S33")
            put("ss_names", names.view("S1").reshape(-1, 33))
        for at, (_, _, elements, sides) in enumerate(side_sets, 1):
            put(f"elem_ss{at}", elements, f"num_side_ss{at}")
            put(f"side_ss{at}", sides, f"num_side_ss{at}")
        for name, values in more.items():
            put(name, *values) if isinstance(values, tuple) else put(name, values)
    return path


TWO = np.array([[0, 0, 0], [1, 0, 0], [0, 2, 0], [0, 0, 3], [2, 2, 2]])
TWO_BLOCKS = [(7, "TETRA4", [[1, 2, 3, 4]]), (9, "tetra", [[2, 3, 4, 5]])]


def test_every_side_of_every_shape_is_the_right_one(tmp_path):
    source = meshes.four_shapes(tmp_path / "a.mesh")
    assert converted(source, tmp_path / "a.exo") == []
    parts, mesh = ioss(tmp_path / "a.exo"), gmf.read(source)
    assert len(parts) == 24
    for block, refs in zip(mesh.cells, mesh.cell_data["medit:ref"]):
        for nodes, ref in zip(block.data, refs):
            grid = parts[f"{'block' if block.dim == 3 else 'surface'}_{ref}"]
            assert places(grid, 0) == sorted(mesh.points[nodes].tolist())
    volumes = [oracles.sizes(parts[f"block_{ref}"]).sum() for ref in (1, 2, 4)]
    assert volumes == pytest.approx([1, 2, 6])
    meshes.assert_same_contents(gmf.read(tmp_path / "a.exo"), mesh)


@pytest.mark.parametrize("shape", sorted(set(oracles.SHAPES) - {"pyramid"}))
def test_quadratic_nodes_are_where_ioss_expects_them(tmp_path, shape):
    source = oracles.shuffled_element(tmp_path / "a.mesh", shape, 2)
    assert converted(source, tmp_path / "a.exo") == []
    grid = ioss(tmp_path / "a.exo")["block_3"]
    assert grid.GetCell(0).GetNumberOfPoints() == len(oracles.lattice(shape, 2))
    expected = oracles.curved(oracles.parametric(grid.GetCell(0)), 2)
    np.testing.assert_allclose(oracles.cell_points(grid, 0), expected, atol=1e-12)
    meshes.assert_same_contents(gmf.read(tmp_path / "a.exo"), gmf.read(source))


def test_a_plane_mesh_has_its_names_sets_and_fields(tmp_path):
    source = meshes.plate(tmp_path / "a.mesh")
    assert converted(source, tmp_path / "a.exo") == []
    parts = ioss(tmp_path / "a.exo")
    assert ids(parts) == {
        **{"steel": 7, "block_9": 9, "pin": 5, "nodelist_6": 6},
        **{"floor": 21, "surface_22": 22, "surface_23": 23, "outside": 1},
    }
    assert places(parts["surface_23"], 0) == [[1, 0, 0], [1, 1, 0]]
    assert oracles.sizes(parts["outside"], "Length").sum() == pytest.approx(3)
    grid = parts["block_9"]
    points = oracles.vtk_to_numpy(grid.GetPoints().GetData())
    np.testing.assert_allclose(oracles.array(grid.GetPointData(), "flow"), points * (2, 3, 0))
    np.testing.assert_allclose(
        oracles.array(grid.GetPointData(), "metric"), points[:, :1] + np.array([4, 9, 1])
    )
    assert oracles.array(grid.GetCellData(), "load") == [6.5]
    assert converted(tmp_path / "a.exo", tmp_path / "b.mesh") == []
    meshes.assert_same_contents(gmf.read(tmp_path / "b.mesh"), gmf.read(source))
    with gmf.open(tmp_path / "b.sol") as back:
        assert (back.dimension, list(back.read("SolAtVertices").field_types)) == (2, [2, 3, 4])


def test_vectors_and_tensors_in_space_are_put_together_by_ioss(tmp_path):
    mesh = box_of_tetrahedra(1)
    mesh.point_data = {"sol1": mesh.points * 2, "stress": np.tile(np.arange(6.0), (8, 1))}
    converted(saved(tmp_path / "a.mesh", mesh), tmp_path / "a.exo")
    data = ioss(tmp_path / "a.exo")["block_1"].GetPointData()
    assert oracles.array(data, "stress")[0].tolist() == [0, 1, 2, 3, 4, 5]
    assert oracles.array(data, "sol1").shape[1] == 3


def test_references_that_cannot_be_ids_move_with_a_warning_and_come_back(tmp_path):
    mesh = gmf.read(meshes.four_shapes(tmp_path / "a.mesh"))
    mesh.cell_data["medit:ref"] = [
        np.full(len(c), r) for c, r in zip(mesh.cells, [0, -4, 9, 9, 109, 0])
    ]
    messages = converted(saved(tmp_path / "b.mesh", mesh), tmp_path / "b.exo")
    assert "9 on pyramid as 1009" in messages[0] and "-4 as 1" in messages[1]
    assert ids(ioss(tmp_path / "b.exo")) == {
        **{"block_9": 9, "ref_9_pyramid": 1009, "block_109": 109, "block_0": 0},
        **{"surface_0": 0, "ref_m4": 1},
    }
    meshes.assert_same_contents(gmf.read(tmp_path / "b.exo"), gmf.read(tmp_path / "b.mesh"))


def test_only_what_lies_on_no_cell_becomes_an_element(tmp_path):
    cells = [
        ("line", [[0, 1], [0, 4]]),
        ("triangle", [[3, 2, 1], [0, 1, 4]]),
        ("tetra", [[0, 1, 2, 3], [1, 2, 3, 4]]),
    ]
    refs = {"medit:ref": [[1, 2], [3, 4], [1, 5]]}
    source = saved(tmp_path / "a.mesh", meshio.Mesh(TWO * 1.0, cells, cell_data=refs))
    assert converted(source, tmp_path / "a.exo") == []
    parts = ioss(tmp_path / "a.exo")
    assert set(parts) == {"block_1", "block_5", "block_4", "block_2", "surface_3", "edgeblock_1"}
    # The interface points out of the second tetrahedron.
    assert oracles.array(parts["surface_3"].GetCellData(), "element_side")[0, 0] == 2
    meshes.assert_same_contents(gmf.read(tmp_path / "a.exo"), gmf.read(source))


def test_the_edges_of_shells_are_their_sides(tmp_path):
    converted(meshes.plate(tmp_path / "a.mesh"), tmp_path / "b.mesh", dimension=3)
    converted(tmp_path / "b.mesh", tmp_path / "b.exo")
    parts = ioss(tmp_path / "b.exo")
    assert places(parts["surface_22"], 0) == [[2, 0, 0], [2, 1, 0]]
    assert [places(parts["floor"], at)[0][0] for at in (0, 1)] in ([0, 1], [1, 0])
    assert oracles.sizes(parts["floor"], "Length").sum() == pytest.approx(2)
    meshes.assert_same_contents(gmf.read(tmp_path / "b.exo"), gmf.read(tmp_path / "b.mesh"))


def test_a_series_is_one_file_of_time_steps(tmp_path):
    converted(meshes.series(tmp_path, [0.5, 2.0, 3.0]), tmp_path / "a.exo")
    assert oracles.array(ioss(tmp_path / "a.exo", 2.0)["block_9"].GetCellData(), "load") == [2]
    old = vtk.vtkExodusIIReader()
    old.SetFileName(str(tmp_path / "a.exo"))
    old.UpdateInformation()
    assert (old.GetNumberOfTimeSteps(), old.GetNumberOfSideSetArrays()) == (3, 4)
    mesh = gmf.read(tmp_path / "a.exo", step=1)
    np.testing.assert_allclose(mesh.point_data["t"], mesh.points[:, 0] + 2)
    assert mesh.info["gmf:time"] == 2


def test_meshio_still_reads_every_cell(tmp_path):
    source = meshes.plate(tmp_path / "a.mesh")
    converted(source, tmp_path / "a.exo")
    back, mesh = meshio.exodus.read(tmp_path / "a.exo"), gmf.read(source)
    np.testing.assert_equal(back.cells_dict, mesh.cells_dict)
    np.testing.assert_equal(back.cell_data["load"], mesh.cell_data["load"])


def test_meshio_read_gets_references_and_quadratic_wedges_too(tmp_path):
    for source in (
        meshes.four_shapes(tmp_path / "a.mesh"),
        oracles.shuffled_element(tmp_path / "b.mesh", "wedge", 2),
    ):
        converted(source, tmp_path / "a.exo")
        assert meshes.contents(meshio.read(tmp_path / "a.exo")) == meshes.contents(gmf.read(source))


def test_a_file_of_the_ioss_writer_comes_in_whole(tmp_path):
    converted(meshes.series(tmp_path, [0.5, 2.0]), tmp_path / "a.exo")
    converted(meshes.four_shapes(tmp_path / "b.mesh"), tmp_path / "b.exo")
    for name in "ab":
        reader = vtk.vtkIOSSReader()
        reader.SetFileName(str(tmp_path / f"{name}.exo"))
        reader.UpdateInformation()
        reader.GetSideSetSelection().EnableAllArrays()
        writer = vtk.vtkIOSSWriter()
        writer.SetInputConnection(reader.GetOutputPort())
        writer.SetFileName(str(tmp_path / f"{name}2.exo"))
        writer.Write()
        del writer
    with collected():
        plate = gmf.read(tmp_path / "a2.exo", step=1)
    np.testing.assert_allclose(plate.point_data["t"], plate.points[:, 0] + 2)
    assert plate.get_cell_data("medit:ref", "triangle").tolist() == [7, 7]
    assert "steel" in plate.cell_sets
    assert sorted(plate.get_cell_data("medit:ref", "line")) == [21, 21, 22, 23]
    converted(tmp_path / "b2.exo", tmp_path / "b2.mesh")
    assert meshes.measures_by_reference(tmp_path / "b2.mesh") == meshes.measures_by_reference(
        tmp_path / "b.mesh"
    )


def test_tensors_of_the_ioss_writer_keep_their_components(tmp_path):
    grid = gmf.read_vtk(saved(tmp_path / "a.mesh", meshio.Mesh(CUBE, [("hexahedron", [range(8)])])))
    fields = {name: CUBE[:, :1] + np.arange(n) for name, n in {"v": 3, "s": 6, "m": 9}.items()}
    for name, values in fields.items():
        array = numpy_to_vtk(values, deep=True)
        array.SetName(name)
        grid.GetPointData().AddArray(array)
    writer = vtk.vtkIOSSWriter()
    writer.SetInputData(grid)
    writer.SetFileName(str(tmp_path / "a.exo"))
    writer.Write()
    del writer
    with collected():
        back = gmf.read(tmp_path / "a.exo").point_data
    np.testing.assert_equal({name: back[name] for name in fields}, fields)


def test_ids_become_references(tmp_path):
    mesh = gmf.read(by_hand(tmp_path / "a.exo", TWO, TWO_BLOCKS, [(11, "", [1], [4])]))
    assert mesh.cells_dict["triangle"].tolist() == [[0, 2, 1]]
    np.testing.assert_equal(mesh.cell_data["medit:ref"], [[11], [7, 9]])


def test_a_face_in_several_side_sets_comes_once_with_every_name(tmp_path):
    sets = [(1, "all", [1, 1, 1, 2], [1, 4, 2, 4]), (2, "inlet", [1], [4])]
    source = by_hand(tmp_path / "a.exo", TWO, TWO_BLOCKS, sets)
    (message,) = converted(source, tmp_path / "a.mesh")
    assert "'all'" in message and "references 1, 2" in message
    mesh = gmf.read(tmp_path / "a.mesh")
    assert mesh.cell_data["medit:ref"][0].tolist() == [1, 2, 1]
    assert [mesh.cell_sets[name][0].tolist() for name in ("all", "inlet")] == [[0, 1, 2], [1]]


def test_node_sets_may_overlap_and_have_the_id_0(tmp_path):
    more = {"ns_prop1": ([0, 4], "num_node_sets")}
    more.update(node_ns1=([1, 2], "num_nod_ns1"), node_ns2=([2, 3], "num_nod_ns2"))
    source = by_hand(tmp_path / "a.exo", TWO, TWO_BLOCKS, **more)
    assert converted(source, tmp_path / "a.mesh") == []
    sets = gmf.read(tmp_path / "a.mesh").point_sets
    np.testing.assert_equal(sets, {"nodelist_0": [0, 1], "nodelist_4": [1, 2]})


def test_polyhedra_come_in_facing_outward(tmp_path):
    faces = CUBE_FACES.copy()
    faces[::2] = faces[::2, ::-1]
    more = {"fa_prop1": ([1], "num_fa_blk"), "fbepecnt1": ([4] * 6, "num_fa_in_blk1")}
    more.update(fbconn1=faces.ravel() + 1, facconn1=np.arange(1, 7))
    more.update(ebepecnt1=([6], "num_el_in_blk1"))
    path = by_hand(tmp_path / "a.exo", CUBE, [(3, "", None)], [(5, "", [1], [2])], **more)
    with netCDF4.Dataset(path, "a") as file:
        file["fbconn1"].elem_type = "nsided"
    mesh = gmf.read(path)
    assert polyhedron_volume(mesh.points, mesh.cells[1].data[0]) == pytest.approx(1)
    assert sorted(mesh.cells[0].data[0]) == [4, 5, 6, 7]


@pytest.mark.parametrize(
    ("blocks", "sides", "cause"),
    [
        ([(1, "TETRA", [[1, 2, 3, 6]])], [], "the nodes of block 1: .* found 6"),
        ([(1, "SUPER", [[1, 2, 3]])], [], "'SUPER' with 3 nodes"),
        (TWO_BLOCKS, [(4, "", [3], [1])], "the members of side set 4: .* found 3"),
        (TWO_BLOCKS, [(4, "", [1], [5])], "side set 4 names a side"),
    ],
)
def test_a_wrong_file_is_refused_with_the_cause(tmp_path, blocks, sides, cause):
    with pytest.raises(gmf.GmfError, match=rf"a\.exo: .*{cause}"):
        gmf.read(by_hand(tmp_path / "a.exo", TWO, blocks, sides))


@pytest.mark.parametrize("kept", [0, 30, -4])
def test_a_file_that_is_cut_short_is_refused(tmp_path, kept):
    path = by_hand(tmp_path / "a.exo", TWO, TWO_BLOCKS, vals_nod_var1=np.ones((1, 5)))
    path.write_bytes(path.read_bytes()[:kept])
    with pytest.raises(gmf.GmfError, match=r"a\.exo: .*(damaged|cut short|not an Exodus)"):
        gmf.read(path)


def test_meshio_read_gives_a_plane_mesh_two_coordinates(tmp_path):
    plane = meshio.Mesh([[0.0, 0], [2, 0], [0, 3]], [("triangle", [[0, 1, 2]])])
    gmf.write(tmp_path / "a.mesh", plane)
    gmf.convert(tmp_path / "a.mesh", tmp_path / "a.exo")
    assert meshio.read(tmp_path / "a.exo").points.tolist() == plane.points.tolist()


def test_meshio_read_gives_the_fields_whole_under_their_own_names(tmp_path):
    rows = np.arange(24.0).reshape(4, 6)
    mesh = meshio.Mesh(np.eye(4, 3, -1), [("tetra", [[0, 1, 2, 3]])])
    mesh.point_data, mesh.cell_data = {"sol1": rows[:, :3], "s": rows}, {"v": [rows[:1, :3]]}
    gmf.write(tmp_path / "a.mesh", mesh)
    gmf.convert(tmp_path / "a.mesh", tmp_path / "a.exo")
    back = meshio.read(tmp_path / "a.exo")
    back.point_data.pop("medit:ref", None), back.cell_data.pop("medit:ref")
    np.testing.assert_equal((back.point_data, back.cell_data), (mesh.point_data, mesh.cell_data))


def test_a_false_count_in_the_header_never_reaches_the_library(tmp_path):
    data = bytearray((SEEDS / "exodus" / "offsets64.exo").read_bytes())
    data[13] = 0xE8
    (tmp_path / "a.exo").write_bytes(data)
    with pytest.raises(gmf.GmfError, match=r"a\.exo.*false count"):
        gmf.read(tmp_path / "a.exo")
