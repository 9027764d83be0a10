import os
import re
import struct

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
    measures_of,
    mixed_file,
    named,
    output_of,
    read_in_vtk,
)
from hypothesis import given, seed, settings, strategies
from support import DATA, SEEDS, collected, tetrahedron

import meshio_gmf as gmf
from meshio_gmf.formats.solvers.ansys import hexadecimal


def fluent_file(source, folder):
    with collected() as messages:
        gmf.convert(source, folder / "a.msh", "ansys")
    assert all("data" in message for message in messages)
    return folder / "a.msh"


def foam(folder, *command):
    head = "FoamFile {version 2.0; format ascii; class dictionary; object a;}\n"
    schemes = ("ddt", "grad", "div", "laplacian", "interpolation", "snGrad")
    files = {
        "controlDict": "deltaT 1; writeInterval 1; writePrecision 12; startTime 0; endTime 1;",
        "fvSchemes": " ".join(f"{name}Schemes {{}}" for name in schemes),
        "fvSolution": "",
    }
    (folder / "system").mkdir(exist_ok=True)
    for name, text in files.items():
        (folder / "system" / name).write_text(head + text)
    return output_of(folder, *command, env={"WM_PROJECT_DIR": "/usr/share/openfoam", **os.environ})


def checked_volume(folder):
    report = foam(folder, "checkMesh")
    assert "Mesh OK" in report, report
    return float(re.search(r"Total volume = (\S+)\.\s", report)[1])


def materials_in_vtk(path):
    grids = read_in_vtk(oracles.vtk.vtkFLUENTReader(), path).items()
    return {name[:-6]: measures_of(grid).sum() for name, grid in grids if name.endswith(":fluid")}


def listed_in(folder, file):
    return re.findall(r"(\w+)\s*\{\s*type", (folder / "constant" / "polyMesh" / file).read_text())


@pytest.mark.parametrize("shape", ["tetra", "wedge", "hexahedron", "triangle", "quad"])
def test_zones_in_vtk_and_openfoam(tmp_path, shape):
    path = fluent_file(box_file(tmp_path, shape), tmp_path)
    assert materials_in_vtk(path) == pytest.approx({"steel": 1, "ref_9": 2})
    if shape in ("triangle", "quad"):
        foam(tmp_path, "fluentMeshToFoam", "a.msh", "-2D", "1", "-writeZones")
    else:
        foam(tmp_path, "fluent3DMeshToFoam", "a.msh")
    assert checked_volume(tmp_path) == pytest.approx(3)
    assert set(listed_in(tmp_path, "boundary")) >= {"inlet", "boundary_22", "untagged"}
    assert sorted(listed_in(tmp_path, "cellZones")) == ["ref_9", "steel"]
    assert by_reference(path) == pytest.approx(MEASURES)
    assert named(gmf.read(path)) == NAMES


@pytest.mark.parametrize("converter", ["fluentMeshToFoam", "fluent3DMeshToFoam"])
def test_all_shapes_go_to_openfoam_and_come_from_it(tmp_path, converter):
    assert by_reference(fluent_file(mixed_file(), tmp_path)) == pytest.approx(MIXED_MEASURES)
    foam(tmp_path, converter, "a.msh")
    assert checked_volume(tmp_path) == pytest.approx(2)
    foam(tmp_path, "foamMeshToFluent")
    (theirs,) = (tmp_path / "fluentInterface").glob("*.msh")
    mesh = gmf.read(theirs)
    assert {c.type: len(c) for c in mesh.cells} == {
        c.type: len(c) for c in gmf.read(mixed_file()).cells
    }
    assert sorted(by_reference(theirs).values()) == pytest.approx([1, 1, 2, 2, 2, 2, 2])


def test_polyhedra(tmp_path):
    path, volume = fluent_file(DATA / "honeycomb.mesh", tmp_path), 7 * 1.5 * 3**0.5
    foam(tmp_path, "fluent3DMeshToFoam", "a.msh")
    assert checked_volume(tmp_path) == pytest.approx(volume)
    assert sum(materials_in_vtk(path).values()) == pytest.approx(volume)
    assert sum(v for (depth, _), v in by_reference(path).items() if not depth) == pytest.approx(
        volume
    )


def test_an_inverted_cell_is_turned(tmp_path):
    source = tetrahedron(tmp_path / "a.mesh")
    source.write_text(source.read_text().replace("1 2 3 4 7", "2 1 3 4 7"))
    with pytest.warns(gmf.GmfWarning) as caught:
        gmf.convert(source, tmp_path / "a.msh", "ansys")
    assert "turned 1 cells" in str(caught[-1].message)
    foam(tmp_path, "fluent3DMeshToFoam", "a.msh")
    assert "Total volume = 0.0625." in foam(tmp_path, "checkMesh")


def test_meshio_still_reads_the_cells_of_our_files_and_we_read_its_own(tmp_path):
    mesh = gmf.read(mixed_file())
    back = meshio.read(fluent_file(mixed_file(), tmp_path), "ansys")
    assert {c.type: len(c) for c in back.cells} == {c.type: len(c) for c in mesh.cells}
    meshio.ansys.write(tmp_path / "b.msh", meshio.Mesh(mesh.points, mesh.cells))
    np.testing.assert_equal(gmf.read(tmp_path / "b.msh").cells_dict, mesh.cells_dict)


def test_a_surface_is_faces_with_no_cells(tmp_path):
    mesh = meshio.Mesh(np.eye(3), [("triangle", [[0, 1, 2]])], cell_data={"medit:ref": [[4]]})
    gmf.write(tmp_path / "a.mesh", mesh)
    path = fluent_file(tmp_path / "a.mesh", tmp_path)
    assert "3 1 2 3 0 0" in path.read_text()
    assert gmf.read(path).cells[0].data.tolist() == [[0, 1, 2]]


def test_binary_sections_as_fluent_writes_them(tmp_path):
    def section(index, header, layout, *values):
        body = struct.pack(f"<{len(values)}{layout}", *values)
        return b"(%d (%s)\n(%s)\nEnd of Binary Section   %d)\n" % (index, header, body, index)

    # 40 and 41 are the bytes of brackets.
    points = section(3010, b"1 1 4 1 3", "d", 0, 0, 0, 40, 0, 0, 0, 41, 0, 0, 0, 6)
    faces = [3, 1, 2, 3, 1, 0, 3, 1, 4, 2, 1, 0, 3, 2, 4, 3, 1, 0, 3, 1, 3, 4, 1, 0]
    (tmp_path / "a.msh").write_bytes(
        b'(0 "a (comment")\n(2 3)\n(37 ((a "b)")(c 1)))\n'
        + points
        + section(2013, b"b 1 4 3 0", "i", *faces)
        + b"(12 (2 1 1 1 2))\n(39 (11 wall skin 1)(\n(x . 1)))\n(45 (2 fluid air)())"
    )
    assert by_reference(tmp_path / "a.msh")[0, 2] == pytest.approx(40 * 41)
    assert named(gmf.read(tmp_path / "a.msh")) == {(0, 2): "air", (1, 11): "skin"}


@pytest.mark.parametrize(
    ("old", "new", "cause"),
    [
        ("(2 2)", "(2 2)(58 (1 1 2 3)(4 1 2 3 4))", "hanging nodes"),
        ("3 6 1 0", "6 3 1 0", "do not run round"),
        ("3 6 1 0", "3 6 1 g", "hexadecimal"),
        ("3 6 1 0\n", "", "does not have its 5 faces"),
    ],
)
def test_a_file_whose_cells_cannot_be_made_is_refused(tmp_path, old, new, cause):
    (tmp_path / "a.msh").write_text((SEEDS / "ansys" / "plate.msh").read_text().replace(old, new))
    with pytest.raises(gmf.GmfError, match=rf"a\.msh: .*{cause}"):
        gmf.read(tmp_path / "a.msh")


@seed(1)
@settings(max_examples=50, deadline=None, database=None)
@given(strategies.lists(strategies.integers(0, 2**31 - 1)))
def test_hexadecimal_numbers_are_pythons(numbers):
    text = "".join(f"{number:x}\n" for number in numbers).encode()
    assert hexadecimal.as_text(np.array(numbers, np.int64), slice(None)) == text
    assert hexadecimal.from_text(text.upper()).tolist() == numbers


def test_a_name_keeps_its_leading_digit(tmp_path):
    mesh = meshio.Mesh(np.eye(4, 3), [("tetra", [[3, 0, 1, 2]])], cell_sets={"304L": [[0]]})
    gmf.write(tmp_path / "a.mesh", mesh)
    with pytest.warns(gmf.GmfWarning, match="'304L' is written as '_304L'"):
        gmf.convert(tmp_path / "a.mesh", tmp_path / "a.msh", "ansys")
    assert " fluid _304L)" in (tmp_path / "a.msh").read_text()


def test_small_parts_give_the_same_file_and_the_same_cells(tmp_path, monkeypatch):
    source = box_file(tmp_path)
    gmf.convert(source, tmp_path / "whole.msh", "ansys")
    whole = gmf.read(tmp_path / "whole.msh")
    for name in ("cells._FEWEST_CELLS", "hexadecimal._PIECE_BYTES"):
        monkeypatch.setattr(f"meshio_gmf.formats.solvers.ansys.{name}", 9)
    monkeypatch.setattr("meshio_gmf.geometry.topology.neighbours._FEWEST_CELLS", 1)
    monkeypatch.setattr("meshio_gmf.formats.solvers.ansys.sections._HEAD_BYTES", 40)
    gmf.convert(source, tmp_path / "parts.msh", "ansys")
    assert (tmp_path / "parts.msh").read_bytes() == (tmp_path / "whole.msh").read_bytes()
    parts = gmf.read(tmp_path / "parts.msh")
    np.testing.assert_equal(parts.cells_dict, whole.cells_dict)
    np.testing.assert_equal(parts.cell_data, whole.cell_data)
