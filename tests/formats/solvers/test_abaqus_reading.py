"""Decks as Abaqus/CAE, Gmsh and people write them."""

import numpy as np
import pytest
from deck_models import DECKS, bar, places, read_text, saved
from gmsh_models import groups_in_gmsh, options, sets_in
from support import CUBE, SEEDS, box_of_tetrahedra, collected

import meshio_gmf as gmf

NODES = "*NODE\n1, 0, 0, 0\n2, 1, 0, 0\n3, 0, 1, 0\n4, 0, 0, 1\n"
TETRAHEDRON = NODES + "*ELEMENT, TYPE=C3D4, ELSET=steel\n1, 1, 2, 3, 4\n"
CORNERS = np.array([[0, 0, 0], [1, 0, 0], [0, 1, 0], [0, 0, 1]])


def in_gmf(tmp_path, source):
    gmf.convert(source, tmp_path / "a.meshb", strict=True)
    return gmf.read(tmp_path / "a.meshb")


def cell(points):
    return tuple(sorted(map(tuple, np.asarray(points, float).tolist())))


def test_parts_and_instances_stand_in_their_places(tmp_path):
    parts = sets_in(in_gmf(tmp_path, DECKS / "two_parts.inp"))
    assert parts == {"A-1": {cell(CORNERS)}, "B-1": {cell(np.add(2 * CORNERS, [5, 0, 0]))}}
    instances = sets_in(in_gmf(tmp_path, DECKS / "instances.inp"))
    assert instances == {"A-1": {cell(CORNERS)}, "A-2": {cell(np.add(CORNERS, [10, 0, 0]))}}


def test_sets_and_surfaces_are_on_the_right_cells(tmp_path):
    assert sets_in(in_gmf(tmp_path, DECKS / "elset.inp")) == {"steel": {cell(CORNERS)}}
    mesh = in_gmf(tmp_path, DECKS / "surface.inp")
    assert sets_in(mesh)["load"] == {cell([[1, 0, 0], [0, 1, 0], [1, 1, 1]])}
    ((a, b, c),) = mesh.points[mesh.cells_dict["triangle"]]
    assert np.cross(b - a, c - a) @ (a - [0, 0, 1]) > 0
    assert mesh.point_sets["fixed"].tolist() == [0, 1, 2]


def test_an_assembly_in_the_manner_of_abaqus_cae(tmp_path):
    mesh = in_gmf(tmp_path, SEEDS / "abaqus" / "assembly.inp")
    second = np.column_stack([2 - CUBE[:, 1], CUBE[:, 0], CUBE[:, 2]])
    np.testing.assert_array_equal(mesh.points, [*CUBE, *second])
    assert len(mesh.cells_dict["quad"]) == 3
    assert sets_in(mesh) == {
        **{name: {cell(CUBE)} for name in ("A-1", "A-1.Steel")},
        **{name: {cell(second)} for name in ("A-2", "A-2.Steel")},
        "A-1.Top": {cell([point]) for point in CUBE[4:]},
        "A-2.Top": {cell([point]) for point in second[4:]},
        "Both": {cell(CUBE), cell(second)},
        "Load": {cell(CUBE[4:]), cell(second[4:])},
        "Corner": {cell(second[4:]), cell(second[[0, 1, 4, 5]])},
        "Pin": {cell([second[2]])},
    }


def test_a_plane_deck_with_local_systems_and_a_free_surface(tmp_path):
    mesh = in_gmf(tmp_path, SEEDS / "abaqus" / "flat.inp")
    assert mesh.points[4:].tolist() == [[2, 1], [1.5, 0]]
    assert mesh.cells_dict["line3"].tolist() == [[1, 4, 5]]
    assert mesh.get_cell_data("medit:ref", "quad").tolist() == [3]
    assert mesh.point_sets["pins"].tolist() == [0, 1, 4, 5]
    assert [len(sets_in(mesh)[name]) for name in ("plane", "outside", "beam")] == [2, 4, 1]


@pytest.mark.parametrize(("degree", "complete"), [(1, False), (2, False), (2, True)])
def test_gmshs_decks(tmp_path, gmsh, degree, complete):
    bar(gmsh, degree, complete)
    if complete:
        # Gmsh has no name for a pyramid of 14 nodes.
        gmsh.model.removePhysicalGroups([(3, 9)])
    options(gmsh, SaveGroupsOfNodes=1)
    gmsh.write(str(tmp_path / "a.inp"))
    mesh, groups = gmf.read(tmp_path / "a.inp"), groups_in_gmsh(gmsh)
    assert places(mesh).keys() == places(saved(gmsh, tmp_path / "a.msh")).keys()
    assert {(node,) for face in groups["inlet"] for node in face} | groups["inlet"] == (
        sets_in(mesh)["inlet"]
    )
    mesh.point_sets = {}
    assert all(sets_in(mesh)[name] == groups[name] for name in ("steel", "outlet"))
    entities = gmsh.model.getEntitiesForPhysicalGroup(3, 7)
    steel = [own[rows] for own, rows in zip(mesh.cell_data["medit:ref"], mesh.cell_sets["steel"])]
    assert set(np.concatenate(steel)) == set(entities)


def test_included_files_may_hold_keywords_or_only_lines(tmp_path):
    (tmp_path / "mesh").mkdir()
    (tmp_path / "mesh" / "Nodes.txt").write_text(NODES.removeprefix("*NODE\n").rstrip())
    (tmp_path / "mesh" / "cells.txt").write_text("5, 1, 2, 3, 4")
    (tmp_path / "mesh" / "all.inp").write_text(
        "*node\n*include, input=Nodes.txt\n*element, type=dc3d4, input=mesh\\cells.txt"
    )
    text = '*INCLUDE, INPUT="mesh/all.inp"\n*ELSET, ELSET=a, GENERATE\n1, 999999999999999'
    assert sets_in(read_text(tmp_path / "a.inp", text)) == {"a": {cell(CORNERS)}}


def test_a_surface_that_lies_on_an_element_does_not_double_it(tmp_path):
    skin = "*ELEMENT, TYPE=S3R, ELSET=skin\n2, 1, 3, 2\n*SURFACE, NAME=a\n1, S1\n1, S2\n"
    mesh = read_text(tmp_path / "a.inp", f"{TETRAHEDRON}{skin}*SURFACE, NAME=b\nskin, SPOS")
    assert mesh.cells_dict["triangle"].tolist() == [[0, 2, 1], [0, 1, 3]]
    assert [mesh.cell_sets[name][1].tolist() for name in "ab"] == [[0, 1], [0]]


NAMES = {
    "line": "T2D2 T3D2H B21 B31OS B33 SAX1 DC1D2 PIPE31",
    "triangle": "CPS3 CPE3H CPEG3 CAX3 S3RS STRI3 M3D3 R3D3 DC2D3 DS3 SFM3D3",
    "quad": "CPS4I CPE4RH CAX4P CGAX4 S4R5 M3D4R R3D4 COH2D4 DCAX4 AC2D4",
    "tetra": "C3D4H C3D4T DC3D4 AC3D4",
    "wedge": "C3D6T SC6R COH3D6 DC3D6",
    "hexahedron": "C3D8I C3D8RT SC8R CSS8 EC3D8R DCC3D8 COH3D8P",
}


@pytest.mark.parametrize("shape", NAMES)
def test_the_usual_names_of_elements(tmp_path, shape):
    size, names = [2, 3, 4, 4, 6, 8][list(NAMES).index(shape)], NAMES[shape].split()
    lines = ["*NODE", *(f"{n}, {n}, 0, 0" for n in range(1, 9))]
    for number, name in enumerate(names, 1):
        lines += [f"*ELEMENT, TYPE={name}", ",".join(map(str, [number, *range(1, size + 1)]))]
    mesh = read_text(tmp_path / "a.inp", "\n".join(lines))
    assert [(block.type, len(block)) for block in mesh.cells] == [(shape, len(names))]


def test_what_is_left_out_is_named(tmp_path):
    more = "*ELEMENT, TYPE=MASS\n2, 1\n*NSET, NSET=n\n1, 77\n*SURFACE, NAME=s, TYPE=SEGMENTS\nSTART"
    with collected() as messages:
        read_text(tmp_path / "a.inp", TETRAHEDRON + more)
    assert all(word in m for word, m in zip(["MASS", "such as 77", "*SURFACE s"], messages))
    assert len(messages) == 3


@pytest.mark.parametrize(
    ("more", "cause"),
    [
        ("2, 1, 2, 3, 9", "there is no node 9"),
        ("2, 1, 2, 3", "not every element has 4 nodes"),
        ("2, 1, 2, 3\n3, 4, 1, 2, 3, 4", "not every element has 4 nodes"),
        ("1, 1, 2, 3, 4", "two elements have the number 1"),
        ("*NODE\n4, 1, 1, 1", "node 4 is given twice"),
        ("*NODE\n5, <length>, 1, 1", "expected a real number, found '<length>'"),
        ("*SURFACE, NAME=s\n1, S5", "a tetra has no face S5"),
        ("*ELSET, ELSET=s\nrubber", "there is no .ELSET 'rubber'"),
        ("*ELGEN\n1, 5", "does not generate"),
        ("*INSTANCE, NAME=i, PART=p", "there is no part 'p'"),
        ("*INCLUDE, INPUT=b.inp", "cannot find the included file 'b.inp'"),
        ("*INCLUDE, INPUT=a.inp", "includes itself"),
    ],
)
def test_a_wrong_deck_is_refused_with_the_cause(tmp_path, more, cause):
    with pytest.raises(gmf.GmfError, match=rf"a\.inp: .*{cause}"):
        read_text(tmp_path / "a.inp", TETRAHEDRON + more)


def test_a_deck_of_unknown_elements_is_no_mesh(tmp_path):
    with pytest.raises(gmf.GmfError, match="U1"):
        read_text(tmp_path / "a.inp", TETRAHEDRON.replace("C3D4", "U1"))


def test_a_long_deck_whose_elements_take_two_lines_each(tmp_path):
    cells = np.random.default_rng(0).integers(4, size=(120_001, 4))
    lines = (
        f"{n}, {a}, {b},\n{c}, {d}\n" for n, (a, b, c, d) in enumerate((cells + 1).tolist(), 1)
    )
    mesh = read_text(tmp_path / "a.inp", f"{NODES}*ELEMENT, TYPE=C3D4\n{''.join(lines)}")
    np.testing.assert_array_equal(mesh.cells_dict["tetra"], cells)


@pytest.mark.parametrize("seed", range(3))
def test_any_numbers_in_any_order_and_spacing(tmp_path, seed):
    random, mesh = np.random.default_rng(seed), box_of_tetrahedra(5)
    points, cells = mesh.points + random.normal(size=3), mesh.cells_dict["tetra"]
    nodes, elements = (1 + random.permutation(len(t)) * 30**seed for t in (points, cells))
    chosen = random.random(len(cells)) < 0.3

    def lines(rows):
        ends = ["\n", ",\n", "\n\n", "\n** note\n", " \r\n"]
        blanks = [",", ", ", " ,\t"]
        return "".join(random.choice(blanks).join(map(str, r)) + random.choice(ends) for r in rows)

    node_rows = [[number, *point] for number, point in zip(nodes, points.tolist())]
    text = (
        f"*Node\n{lines(node_rows[:99])}*Element,type=C3D4\n"
        f"{lines(np.column_stack([elements, nodes[cells]]))}  *node\n{lines(node_rows[99:])}"
        f"*ELSET,ELSET=some\n{lines(np.array_split(random.permutation(elements[chosen]), 20))}"
    )
    back = read_text(tmp_path / "a.inp", text)
    np.testing.assert_array_equal(back.points[back.cells[0].data], points[cells])
    np.testing.assert_array_equal(back.cell_sets["some"][0], np.flatnonzero(chosen))
