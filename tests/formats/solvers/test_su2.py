"""SU2 meshes, against the files that Gmsh writes."""

import re

import meshio
import numpy as np
import pytest
from deck_models import DECKS, bar, mixed, places, read_text, saved
from gmsh_models import groups_in_gmsh, sets_in
from support import SEEDS, box_of_tetrahedra, collected

import meshio_gmf as gmf

MARKERS = (DECKS / "markers.su2").read_text()


def parts_of(path):
    """The elements of the domain and of each marker, as their type and their nodes' places."""
    sections = re.split(r"(\w+)= *(.*)\n", path.read_text())[1:]
    parts, name = {}, "domain"
    for keyword, value, body in zip(*[iter(sections)] * 3):
        rows = [line.split() for line in body.splitlines()]
        if keyword == "NPOIN":
            points = [tuple(round(float(x), 9) for x in row[:3]) for row in rows]
        elif keyword == "MARKER_TAG":
            name = value.removeprefix("PhysicalSurface")
        elif keyword in ("NELEM", "MARKER_ELEMS"):
            assert len(rows) == int(value)
            parts[name] = rows
    sizes = {"5": 3, "9": 4, "10": 4, "12": 8, "13": 6, "14": 5}
    return {
        name: {(row[0], *(points[int(n)] for n in row[1 : 1 + sizes[row[0]]])) for row in rows}
        for name, rows in parts.items()
    }


def with_groups(mesh, **groups):
    references = mesh.cell_data["medit:ref"]
    for name, values in groups.items():
        mesh.cell_sets[name] = [np.flatnonzero(np.isin(own, values)) for own in references]
    return mesh


def markers_of(path):
    return re.findall(r"MARKER_TAG= (.*)\nMARKER_ELEMS= (\d+)", path.read_text())


def test_every_element_and_marker_is_as_gmsh_writes_it(tmp_path, gmsh):
    bar(gmsh)
    gmsh.write(str(tmp_path / "gmsh.su2"))
    saved(gmsh, tmp_path / "a.msh")
    with collected() as messages:
        gmf.convert(tmp_path / "a.msh", tmp_path / "a.su2")
    ours = parts_of(tmp_path / "a.su2")
    assert ours == parts_of(tmp_path / "gmsh.su2")
    assert {cell[0] for cell in ours["domain"]} == {"10", "12", "13", "14"}
    assert list(ours) == ["domain", "inlet", "outlet", "13", "14", "15", "16"]
    assert any("'steel', 'foam'" in message for message in messages)


def test_gmshs_file_comes_with_its_cells_names_and_numbers(tmp_path, gmsh):
    bar(gmsh)
    gmsh.write(str(tmp_path / "a.su2"))
    mesh, expected = gmf.read(tmp_path / "a.su2"), places(saved(gmsh, tmp_path / "a.msh"))
    renumbered = {7: 0, 9: 0, 11: 1, 12: 2}
    assert places(mesh) == {cell: renumbered.get(r, r) for cell, r in expected.items()}
    assert all(sets_in(mesh)[name] == groups_in_gmsh(gmsh)[name] for name in ("inlet", "outlet"))


def test_names_and_numbers_of_markers_never_share_a_reference(tmp_path):
    gmf.convert(DECKS / "markers.su2", tmp_path / "a.mesh")
    mesh = gmf.read(tmp_path / "a.mesh")
    assert mesh.get_cell_data("medit:ref", "line").tolist() == [2, 1, 3]
    assert sets_in(mesh) == {"inlet": {((0, 0), (1, 0))}, "wall": {((0, 0), (0, 1))}}


def test_empty_markers_comments_and_other_keywords(tmp_path):
    empty = "NMARK= 5\nMARKER_TAG= 2\nMARKER_ELEMS= 0\nMARKER_TAG= far\nMARKER_ELEMS= 0 % none"
    text = "%\n% NDIME= 3\n" + MARKERS.replace("NMARK= 3", empty) + "FFD_NBOX= 1\nFFD_TAG= wing"
    with pytest.warns(gmf.GmfWarning, match="left out the FFD boxes"):
        mesh = read_text(tmp_path / "a.su2", text.replace("\n", "\r\n"))
    assert mesh.get_cell_data("medit:ref", "line").tolist() == [4, 1, 5]
    assert set(mesh.cell_sets) == {"far", "inlet", "wall"}


def test_zones_become_references(tmp_path):
    second = MARKERS.replace("0 0 0\n", "1 1 0\n").replace("inlet", "outlet")
    mesh = read_text(tmp_path / "a.su2", f"NZONE= 2\nIZONE= 1\n{MARKERS}IZONE= 2\n{second}")
    assert mesh.cells_dict["triangle"].tolist() == [[0, 1, 2], [3, 4, 5]]
    assert mesh.get_cell_data("medit:ref", "triangle").tolist() == [1, 2]
    assert len(sets_in(mesh)["wall"]) == 2


def test_named_markers_keep_their_references_for_us_and_for_meshio(tmp_path):
    mesh = with_groups(mixed(), **{"far field": [12], "walls": [13, 15], "14": [16], "b": [12, 14]})
    with collected() as messages:
        meshio.write(tmp_path / "a.su2", mesh)
    expected = [("11", "1"), ("far_field", "2"), ("walls", "7"), ("14", "3"), ("14_2", "4")]
    assert markers_of(tmp_path / "a.su2") == expected
    assert all(any(w in m for m in messages) for w in ("sets 'b'", "joins the references 13, 15"))
    expected = {cell: r * (r > 10) for cell, r in places(mesh).items()}
    assert places(gmf.read(tmp_path / "a.su2")) == expected
    back = meshio.read(tmp_path / "a.su2")
    back.cell_data["medit:ref"] = back.cell_data.pop("su2:tag")
    assert places(back) == expected


@pytest.mark.parametrize(
    ("old", "new", "cause"),
    [
        ("NPOIN= 3", "NPOIN= 99999999999", "expected 99999999999 points, found 3"),
        ("5 0 1 2 0", "5 0 1 3 0", "point index from 0 to 2, found 3"),
        ("5 0 1 2 0", "5 0 1", "expected 3 nodes for a triangle, found 2"),
        ("5 0 1 2 0", "22 0 1 2", "no type of element 22"),
        ("1 0 1\n", "1,5 0 1\n", "decimal commas"),
        ("NMARK= 3", "NMARK= 4", "expected 4 markers, found 3"),
        ("NDIME= 2", "", "no line NDIME="),
    ],
)
def test_a_damaged_file_is_refused_with_the_cause(tmp_path, old, new, cause):
    with pytest.raises(gmf.GmfError, match=rf"a\.su2: .*{cause}"):
        read_text(tmp_path / "a.su2", MARKERS.replace(old, new))


@pytest.mark.parametrize("seed", range(3))
def test_long_files_of_shuffled_ragged_lines(tmp_path, seed):
    random = np.random.default_rng(seed)
    points = box_of_tetrahedra(20).points + random.normal(size=3)
    types = random.choice([10, 12, 14], 40_000)
    sizes = {10: ("tetra", 4), 12: ("hexahedron", 8), 14: ("pyramid", 5)}
    nodes = random.integers(len(points), size=(len(types), 8))
    blank = [" ", "\t", "   "][seed]
    rows = [[t, *n[: sizes[t][1]], *[i] * (i % 2)] for i, (t, n) in enumerate(zip(types, nodes))]
    cells, places = ("\n".join(blank.join(map(str, r)) for r in t) for t in (rows, points.tolist()))
    text = f"NDIME=3\nNELEM={len(rows)}\n{cells}\n\nNPOIN={len(points)} {len(points)}\n{places}"
    mesh = read_text(tmp_path / "a.su2", text)
    np.testing.assert_array_equal(mesh.points, points)
    for number, (name, size) in sizes.items():
        np.testing.assert_array_equal(mesh.cells_dict[name], nodes[types == number, :size])


def test_a_face_in_several_markers_comes_once_with_every_name(tmp_path):
    (tmp_path / "a.su2").write_text(
        "NDIME= 2\nNELEM= 1\n5 0 1 2\nNPOIN= 3\n0 0\n1 0\n0 1\nNMARK= 3\n"
        "MARKER_TAG= all\nMARKER_ELEMS= 3\n3 0 1\n3 1 2\n3 2 0\n"
        "MARKER_TAG= floor\nMARKER_ELEMS= 1\n3 1 0\n"
        "MARKER_TAG= 21\nMARKER_ELEMS= 1\n3 2 0\n"
    )
    gmf.convert(tmp_path / "a.su2", tmp_path / "a.mesh", strict=True)
    mesh = gmf.read(tmp_path / "a.mesh")
    assert mesh.cells_dict["line"].tolist() == [[0, 1], [1, 2], [2, 0]]
    assert mesh.get_cell_data("medit:ref", "line")[2] == 21
    sets = {name: rows["line"].tolist() for name, rows in mesh.cell_sets_dict.items()}
    assert sets == {"all": [0, 1, 2], "floor": [0]}


def test_comments_that_no_longer_count_a_marker_get_a_warning(tmp_path):
    text = (SEEDS / "su2" / "mixed.su2").read_text()
    (tmp_path / "a.su2").write_text(text.replace("walls has 3 elements", "walls has 2 elements"))
    with pytest.warns(gmf.GmfWarning, match="7 elements of the marker 'walls'.*reference 13"):
        mesh = gmf.read(tmp_path / "a.su2")
    references = np.concatenate(mesh.cell_data["medit:ref"]).tolist()
    assert (references.count(13), references.count(15)) == (7, 0)
