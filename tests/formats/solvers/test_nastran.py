"""Nastran's bulk data, as Gmsh reads and writes it."""

import meshio
import numpy as np
import pytest
from deck_models import DECKS, bar, mixed, places, read_text, saved
from gmsh_models import options
from oracles import gmsh_volume
from support import CUBE, SEEDS, collected

import meshio_gmf as gmf

GRIDS = "".join(f"GRID,{n},,{x},{y},{z}\n" for n, (x, y, z) in enumerate(CUBE.tolist(), 1))
STYLES = ["free", "fixed-small", "fixed-large"]


@pytest.mark.parametrize("degree", [1, 2])
def test_gmsh_opens_every_cell_with_its_reference(tmp_path, gmsh, degree):
    bar(gmsh, degree)
    mesh = saved(gmsh, tmp_path / "a.msh")
    with collected() as messages:
        gmf.convert(tmp_path / "a.msh", tmp_path / "a.bdf")
    assert all("our nastran writer" in message for message in messages)
    assert places(gmf.read(tmp_path / "a.bdf")) == places(mesh)
    gmsh.clear()
    gmsh.open(str(tmp_path / "a.bdf"))
    volume, lowest = gmsh_volume(gmsh)
    assert volume == pytest.approx(2, abs=1e-12) and lowest > 0
    for entity in gmsh.model.getEntities():
        gmsh.model.addPhysicalGroup(entity[0], [entity[1]], entity[1])
    # Gmsh takes only the corners of a pyramid.
    expected = {
        ("pyramid", nodes[:5]) if kind == "pyramid13" else (kind, nodes): reference
        for (kind, nodes), reference in places(mesh).items()
    }
    assert places(saved(gmsh, tmp_path / "b.msh")) == expected


@pytest.mark.parametrize("style", STYLES)
def test_each_style_of_field_is_read_by_gmsh_and_meshio(tmp_path, gmsh, style):
    mesh = mixed()
    cell_style = style.replace("large", "small")
    meshio.write(tmp_path / "a.bdf", mesh, point_format=style, cell_format=cell_style)
    back = meshio.read(tmp_path / "a.bdf")
    back.cell_data["medit:ref"] = back.cell_data.pop("nastran:ref")
    assert places(back) == places(mesh)
    gmsh.open(str(tmp_path / "a.bdf"))
    assert gmsh_volume(gmsh)[0] == pytest.approx(2)
    meshio.write(tmp_path / "b.bdf", mesh, point_format=style, cell_format=style)
    assert places(gmf.read(tmp_path / "b.bdf")) == places(mesh)


def test_coordinates_keep_all_that_a_field_holds_and_a_loss_is_told(tmp_path):
    mesh = mixed()
    mesh.points = mesh.points * np.pi - 1
    meshio.write(tmp_path / "a.bdf", mesh)
    np.testing.assert_allclose(
        meshio.read(tmp_path / "a.bdf").points, mesh.points, atol=1e-13, rtol=0
    )
    mesh.points = mesh.points + 1e9
    with pytest.warns(gmf.GmfWarning, match="rounded by up to .e-06"):
        meshio.write(tmp_path / "a.bdf", mesh)


def test_a_bar_is_oriented_by_a_vector_across_it(tmp_path):
    edges = [[0, 1], [0, 3], [0, 4], [0, 6]]
    gmf.write(tmp_path / "a.mesh", meshio.Mesh(CUBE, [("line", edges)]))
    gmf.convert(tmp_path / "a.mesh", tmp_path / "a.bdf")
    lines = (tmp_path / "a.bdf").read_text().splitlines()
    vectors = np.array([line.split()[5:] for line in lines if line.startswith("CBAR")], float)
    assert np.linalg.norm(np.cross(vectors, CUBE[[1, 3, 4, 6]]), axis=1).min() >= 1


@pytest.mark.parametrize(("degree", "complete"), [(1, False), (2, False), (2, True)])
def test_gmshs_decks_in_free_small_and_large_fields(tmp_path, gmsh, degree, complete):
    bar(gmsh, degree, complete)
    gmsh.model.addPhysicalGroup(1, [1], 30)
    expected = saved(gmsh, tmp_path / "a.msh")
    for style in range(3):
        options(gmsh, BdfFieldFormat=style, SaveElementTagType=2)
        gmsh.write(str(tmp_path / "a.bdf"))
        mesh = gmf.read(tmp_path / "a.bdf")
        np.testing.assert_allclose(mesh.points, expected.points, atol=1e-4)
        mesh.points = expected.points
        assert places(mesh) == places(expected)


def test_a_moved_frame_moves_the_points():
    mesh = gmf.read(DECKS / "moved_frame.bdf")
    assert mesh.points.tolist() == [[10, 0, 0], [11, 0, 0], [10, 1, 0], [10, 0, 1]]
    assert not mesh.point_data and mesh.cell_data["medit:ref"] == [[7]]


def test_chained_systems_of_every_kind():
    mesh = gmf.read(SEEDS / "nastran" / "systems.bdf")
    expected = [[10, 0, 0], [10, 1, 0], [8, 0, 0], [10, 0, 1], [8, 1, 3], [9, 3, 2]]
    assert mesh.points.tolist() == expected
    assert {block.type: block.data.tolist() for block in mesh.cells} == {
        "tetra": [[0, 1, 2, 3]],
        "triangle": [[0, 1, 2]],
        "line": [[0, 1], [4, 5]],
    }
    assert np.concatenate(mesh.cell_data["medit:ref"]).tolist() == [7, 8, 9, 12]


def test_included_files_and_long_free_lines(tmp_path):
    (tmp_path / "mesh").mkdir()
    (tmp_path / "mesh" / "grids.blk").write_text(GRIDS)
    (tmp_path / "mesh" / "all.blk").write_text("include grids.blk\nCHEXA,1,2,1,2,3,4,5,6,7,8")
    mesh = read_text(tmp_path / "a.bdf", "BEGIN BULK\nINCLUDE 'mesh/\n   all.blk' $ note\nENDDATA")
    np.testing.assert_array_equal(mesh.points[mesh.cells_dict["hexahedron"]], [CUBE])


@pytest.mark.parametrize(
    ("end", "word"), [("", "cut short"), ("ENDDATA\nCTRIA3,2,1,1,3,4", "after the first ENDDATA")]
)
def test_a_missing_or_an_early_end_is_told(tmp_path, end, word):
    with pytest.warns(gmf.GmfWarning, match=word):
        mesh = read_text(tmp_path / "a.bdf", f"BEGIN BULK\n{GRIDS}CTRIA3,1,1,1,2,3\n{end}")
    assert mesh.cells_dict["triangle"].tolist() == [[0, 1, 2]]


def test_what_is_left_out_is_named(tmp_path):
    cards = "CTETRA,1,2,1,2,4,5,,3\nRBE2,2,1,123,2\nCONM2,3,1,,1.\nCBUSH,4,1,1"
    with collected() as messages:
        mesh = read_text(tmp_path / "a.bdf", GRIDS + cards)
    assert [block.type for block in mesh.cells] == ["tetra"]
    assert len(messages) == 3
    assert all(w in m for w, m in zip(["middle nodes", "ground", "RBE2, CONM2"], messages))


@pytest.mark.parametrize(
    ("more", "cause"),
    [
        ("CTETRA,1,1,1,2,3,9", "there is no node 9"),
        ("CHEXA,1,1,1,2,3,4,5,6", "6 nodes, which make no hexahedron"),
        ("GRID,9,4,0.,0.,0.", "defines the system 4"),
        ("GRID,9,4\nCORD1R,4,9,1,2", "by way of itself"),
        ("GRID,9,4\nCORD2R,4,0,0.,0.,0.,0.,0.,1.", "lie on one line"),
        ("GRID,1,,5.", "node 1 is given twice"),
        ("GRID 9 0 1. 2. 3.", "neither commas nor fields"),
        ("GRID    9       0       1. 2. 3.", "one number in a field"),
        ("=,*1,=,*1.", "repeat others"),
        ("BEGIN SUPER=1", "does not take BEGIN SUPER"),
        ("CELAS2,1,1.,1,1", "none of the elements: CELAS2"),
        ("INCLUDE 'a.bdf'", "includes itself"),
    ],
)
def test_a_wrong_deck_is_refused_with_the_cause(tmp_path, more, cause):
    with pytest.raises(gmf.GmfError, match=rf"a\.bdf: .*{cause}"):
        read_text(tmp_path / "a.bdf", GRIDS + more)


def spelled(name, fields, random):
    """A card in a style, an alignment and with continuation marks of its own."""
    style = random.integers(4)
    count, mark = (4, "*") if style % 2 else (8, random.choice(["+", "+K1", ""]))
    lines = []
    for start in range(0, len(fields), count):
        own = [*map(str, fields[start : start + count])]
        head = mark if start else name + "*" * (count == 4)
        tail = [mark] if mark and start + count < len(fields) else []
        if style < 2:
            own = [random.choice([str.ljust, str.rjust])(each, 64 // count) for each in own]
        lines.append(
            "".join([head.ljust(8), *own, *tail]) if style < 2 else ",".join([head, *own, *tail])
        )
    return random.choice(["\n", "\r\n", "\n$ a, b\n", "\n\n"]).join([*lines, ""])


@pytest.mark.parametrize("seed", range(3))
def test_cards_in_any_order_and_any_mix_of_styles(tmp_path, seed):
    random = np.random.default_rng(seed)
    numbers = 1 + random.permutation(100) * 900**seed
    digits, powers = random.integers(-99, 99, (100, 3)), random.integers(-9, 9, (100, 3))
    letters = random.choice(["", "E", "d"], (100, 3))
    cards = [
        spelled("GRID", [n, "", *map("{}.{}{:+d}".format, *row)], random)
        for n, *row in zip(numbers, digits, letters, powers)
    ]
    cells = random.integers(100, size=(50, 8))
    cards += [spelled("CHEXA", [k + 1, k, *numbers[c]], random) for k, c in enumerate(cells)]
    mesh = read_text(tmp_path / "a.bdf", "".join(random.permutation(cards)))
    found = mesh.points[mesh.cells[0].data[np.argsort(mesh.cell_data["medit:ref"][0])]]
    np.testing.assert_allclose(found, (digits * 10.0**powers)[cells], rtol=1e-15)
