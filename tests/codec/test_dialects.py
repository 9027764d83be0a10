"""Each way in which real producers depart from the table."""

import gzip
import struct

import meshio
import numpy as np
import oracles
import pytest
from support import (
    CUBE,
    TETRAHEDRON,
    assert_same_mesh,
    binary_file,
    binary_vertices,
    block,
    collected,
    elements,
    ints,
    keyword_values,
    tetrahedron,
    text_file,
    vertices,
)

import meshio_gmf as gmf

CLEAN = TETRAHEDRON.replace(
    "End", "SolAtVertices\n4\n1 1\n0.5\n1\n2\n3\nReferenceStrings\n1\n62 1 café\nEnd"
)
SAVED = {
    "utf-8 mark": CLEAN.encode("utf-8-sig"),
    "utf-16": CLEAN.encode("utf-16"),
    "utf-16 big, no mark": CLEAN.encode("utf-16-be"),
    "utf-32": CLEAN.encode("utf-32"),
    "code page": ("# Géométrie\n" + CLEAN).encode("cp1252"),
    "gzip": gzip.compress(CLEAN.encode()),
    **{
        name: text.encode()
        for name, text in {
            "CR": ("# note\n" + CLEAN).replace("\n", "\r"),
            "CRLF": CLEAN.replace("\n", "\r\n"),
            "tabs": CLEAN.replace(" ", "\t"),
            "lower case": CLEAN.lower(),
            "upper case": CLEAN.upper().replace("CAFÉ", "café"),
            "one line": CLEAN.replace("\n", " "),
            "blank lines, indented": "\n" + CLEAN.replace("\n", " \n\n   "),
            "title": "Vertices of a wing, 3 blocks\n====\n" + CLEAN,
            "comments": CLEAN.replace("\n", " # End of 1 row\n") + "# after End\n",
            "glued comment": CLEAN.replace("4 7\n", "4 7#note\n"),
            "long comment": CLEAN.replace("4 7\n", "4 7 #" + " Vertices" * 100_000 + "\n"),
            "spellings": CLEAN.replace("1.5", "0.15D+01")
            .replace("0.25", ".25")
            .replace("0 1 0", "-0 +1 0."),
            "real integers": CLEAN.replace("1 2 3 4 7", "1.0 2. 3.000000e+00 4 7.0").replace(
                "Triangles\n2", "Triangles\n2.0"
            ),
            "no End": CLEAN.replace("End\n", ""),
            "version 0": CLEAN.replace("ted 2", "ted 0"),
            "version 3": CLEAN.replace("ted 2", "ted\n3"),
            "count beside keyword": CLEAN.replace("Triangles\n", "Triangles "),
            "dimension last": CLEAN.replace("Dimension 3\n", "").replace("End", "Dimension 3\nEnd"),
            "repeated keyword": CLEAN.replace("2\n1 3 2 5\n", "1\n1 3 2 5\nTriangles\n1\n"),
            "zero counts": CLEAN.replace("End", "Prisms\n0\nSolAtEdges\n0\nEnd"),
            "DOS end of file": CLEAN + "\x1a",
        }.items()
    },
}


@pytest.mark.parametrize("variant", SAVED)
def test_text_as_people_save_it(tmp_path, variant):
    (tmp_path / "clean.mesh").write_text(CLEAN, encoding="utf-8")
    (tmp_path / "saved.mesh").write_bytes(SAVED[variant])
    assert_same_mesh(meshio.read(tmp_path / "saved.mesh"), meshio.read(tmp_path / "clean.mesh"))


@pytest.mark.parametrize("separator", [" ", "\r", " # row\n"])
def test_large_text_without_ordinary_lines(tmp_path, separator):
    rows = np.random.default_rng(0).random((60_000, 3))
    rows[::7, 1] = np.nan
    text = separator.join(f"{x!r} {y!r} {z!r} 5" for x, y, z in rows.tolist())
    (tmp_path / "a.mesh").write_bytes(
        f"MeshVersionFormatted 2 Dimension 3 Vertices {len(rows)} {text} End".encode()
    )
    np.testing.assert_array_equal(meshio.read(tmp_path / "a.mesh").points, rows)


def test_several_names_on_one_line(tmp_path):
    extra = (
        "SolAtTetrahedra 1 2 1 1 5 6 ReferenceStrings 2 66 1 a b 66 2 c IRefGroups 2 x 1 6 1 y 2 "
        "8 1 DRefGroups 2 6 5 1 8 7 2 "
    )
    mesh = meshio.read(tetrahedron(tmp_path / "a.mesh", extra))
    assert (list(mesh.cell_data), list(mesh.cell_sets)) == (["medit:ref", "a b", "c"], ["x", "y"])


def test_nan_and_infinity_are_numbers_not_keywords(tmp_path):
    path = tetrahedron(tmp_path / "a.mesh", "SolAtVertices 4 1 1\nNaN\n-inf\nInfinity\nnan(ind)\n")
    np.testing.assert_array_equal(
        meshio.read(path).point_data["sol1"], [np.nan, -np.inf, np.inf, np.nan]
    )


@pytest.mark.parametrize("separator", ["\n", " ", " # row\n"])
@pytest.mark.parametrize("repeats", [1, 30_000])
def test_old_microsoft_infinity_is_not_one_and_a_comment(tmp_path, separator, repeats):
    words = ["1.#INF", "-1.#INF00e+000", "1.#QNAN0", "-1.#IND", "1.#SNAN", "1.", "0.25"] * repeats
    (tmp_path / "a.sol").write_text(
        f"MeshVersionFormatted 2 Dimension 3 SolAtVertices {len(words) + 1} 1 1 "
        f"{separator.join(words)} 1.#Inlet\nEnd"
    )
    with gmf.open(tmp_path / "a.sol") as f:
        values = f.read("SolAtVertices").reals[:, 0]
    expected = [np.inf, -np.inf, np.nan, np.nan, np.nan, 1, 0.25] * repeats
    np.testing.assert_array_equal(values, [*expected, 1])


@pytest.mark.parametrize("word", ["1.#J", "-1.#IO", "1.#R", "1.#QNB"])
def test_old_microsoft_infinity_rounded_past_recognition_is_refused(tmp_path, word):
    path = tetrahedron(tmp_path / "a.mesh", f"SolAtVertices 4 1 1\n1\n{word}\n3\n4\n")
    with pytest.raises(gmf.GmfError, match=f"expected a real number, found '{word}'"):
        meshio.read(path)


@pytest.mark.parametrize(
    ("alias", "name", "nodes"),
    [
        ("Hexaedra", "Hexahedra", 8),
        ("Quads", "Quadrilaterals", 4),
        ("Quadrangles", "Quadrilaterals", 4),
        ("Pentahedra", "Prisms", 6),
        ("QuadrilateralsP2", "QuadrilateralsQ2", 9),
        ("HexahedraP2", "HexahedraQ2", 27),
        ("ISolAtPentahedra", "ISolAtPrisms", 5),
    ],
)
def test_aliases(tmp_path, alias, name, nodes):
    assert list(
        keyword_values(text_file(tmp_path / "a.mesh", elements(alias, [range(nodes)])))
    ) == [name]


@pytest.mark.parametrize("name", ["WING.MESHB", "aile d'été.mesh.gz", "a.meshb.gz"])
def test_odd_paths_and_their_companions(tmp_path, name):
    folder = tmp_path / "x.meshb é"
    folder.mkdir()
    mesh = meshio.read(tetrahedron(tmp_path / "a.mesh"))
    mesh.point_data["h"] = np.arange(4.0)
    meshio.write(folder / name, mesh)
    companion = folder / name.replace("MESH", "SOL").replace("mesh", "sol")
    assert companion.read_bytes().startswith(b"\x1f\x8b") == name.endswith(".gz")
    assert_same_mesh(meshio.read(folder / name), mesh)
    assert_same_mesh(meshio.read(companion), mesh)


BAMG = """Identifier
";6, Date: 1/2/03 End # Vertices 4"
Geometry
""
MeshVersionFormatted 0
Dimension 2
Vertices 1
9 9 9
End
MaximalAngleOfCorner 46
hVertices
0.1 0.2 0.3 0.4
SubDomainFromGeom 1
2 1 1 0
SubDomainFromMesh 1
3 1 1 0
VertexOnGeometricEdge 1
1 1 0.5
TangentAtEdges 1
1 2 0.5 0.5
"""
PARMMG = (
    "ParallelTriangleCommunicators 1\n1 2\nParallelCommunicatorTriangles\n1 1 0\n2 2 0\n"
    "NumberOfPartitions 2\nParallelVertices 1\n3\n"
)
MESHGEMS = "VerticesOnGeometricVertices 1\n1 2 0.0\nEdgesOnGeometricEdges 1\n1 1 0.5\n"


@pytest.mark.parametrize("extra", [BAMG, PARMMG, MESHGEMS])
def test_keywords_of_other_programs_are_carried(tmp_path, extra):
    path = tetrahedron(tmp_path / "a.mesh", extra)
    mesh = meshio.read(path)
    assert len(mesh.points) == 4
    meshio.write(tmp_path / "b.mesh", mesh)
    values = keyword_values(tmp_path / "b.mesh")
    assert values == keyword_values(path)
    assert extra != BAMG or (values["SubDomainFromGeom"][0], values["Identifier"][1]) == (
        [[2, 1, 1, 0]],
        [";6, Date: 1/2/03 End # Vertices 4"],
    )


def test_binary_codes_that_parmmg_reuses(tmp_path):
    path = binary_file(
        tmp_path / "a.meshb", (70, ints(1, 1, 2)), (72, ints(1, 1, 0, 2, 2, 0)), (74, ints(2))
    )
    assert keyword_values(path)["ParallelCommunicatorTriangles"][0] == [[1, 1, 0], [2, 2, 0]]


def mmg_solution(path, rows, cut=0):
    """As Mmg writes it: a newline after each row, not counted, and a bare End."""
    payload = ints(len(rows), 1, 1) + b"".join(struct.pack("<d", value) for value in rows)
    data = ints(1, 2, 3, 20, 3, 62, 28 + len(payload), len(rows), 1, 1)
    data += b"".join(struct.pack("<d", value) + b"\n" for value in rows) + ints(54)
    path.write_bytes(data[: len(data) - cut])
    return path


@pytest.mark.parametrize("count", [1, 2, 4, 8, 100])
def test_mmgs_stray_bytes_are_never_read_shifted(tmp_path, count):
    values = np.arange(1, count + 1) / 3
    with (
        pytest.warns(gmf.GmfWarning, match="stray byte"),
        gmf.open(mmg_solution(tmp_path / "a.solb", values)) as f,
    ):
        np.testing.assert_array_equal(f.read("SolAtVertices").reals[:, 0], values)
    for cut in range(5, count + 8) if count > 1 else ():
        with pytest.raises(gmf.GmfError, match="truncated"):
            gmf.open(mmg_solution(tmp_path / "a.solb", values, cut))


def test_values_that_look_like_stray_bytes_are_left_alone(tmp_path):
    values = np.frombuffer(b"\n" * 32, float)
    with gmf.create(tmp_path / "a.solb") as f:
        f.write("SolAtVertices", values, field_types=[1])
    assert keyword_values(tmp_path / "a.solb")["SolAtVertices"][0] == values[:, None].tolist()


def test_mmgs_required_tetrahedra_and_end(tmp_path):
    path = binary_file(
        tmp_path / "a.meshb", binary_vertices(CUBE), (8, ints(1, 1, 2, 4, 5, 0)), (12, ints(1, 1))
    )
    data = path.read_bytes()
    path.write_bytes(data[:-4] + ints(len(data)))
    assert meshio.read(path).cell_data["gmf:required"][0] == [1]


def test_refines_byte_flow_keeps_its_layout(tmp_path):
    path = binary_file(
        tmp_path / "a.meshb",
        binary_vertices(CUBE),
        (126, ints(5) + b"egads"),
        (40, ints(1, 1, 900)),
    )
    meshio.write(tmp_path / "b.meshb", meshio.read(path))
    assert (tmp_path / "b.meshb").read_bytes() == path.read_bytes()


def test_salomes_float_counts_in_version_1(tmp_path):
    path = binary_file(tmp_path / "a.meshb", (34, struct.pack("<iifi", 1, 2, 1.0, 9)), version=1)
    assert keyword_values(path)["ExtraVerticesAtEdges"][0] == [[2, 1, 9]]


@pytest.mark.parametrize("binary", [False, True])
def test_muscats_serendipity_cells(tmp_path, binary):
    points = oracles.curved(oracles.parametric(oracles.vtk.vtkQuadraticHexahedron()), 2)
    path = text_file(tmp_path / "a.mesh", vertices(points), elements("HexahedraP2", [range(20)]))
    if binary:
        binary_file(path, binary_vertices(points), (33, ints(1, *range(1, 21), 0)))
    with pytest.warns(gmf.GmfWarning, match="Muscat"):
        oracles.assert_vtk_nodes_in_place(gmf.read_vtk(path), 0, 2)


@pytest.mark.parametrize(("order", "incomplete"), [(2, 0), (2, 1), (3, 0), (4, 0)])
def test_gmshs_curved_hexahedra_under_linear_keywords(tmp_path, gmsh, order, incomplete):
    gmsh.model.occ.addBox(0, 0, 0, 1, 1, 1)
    gmsh.model.occ.synchronize()
    gmsh.option.setNumber("Mesh.SecondOrderIncomplete", incomplete)
    gmsh.option.setNumber("Mesh.MeshSizeMin", 1)
    gmsh.model.mesh.setTransfiniteAutomatic()
    gmsh.model.mesh.generate(3)
    gmsh.model.mesh.setOrder(order)
    gmsh.write(str(tmp_path / "a.mesh"))
    with collected():
        gmf.convert(tmp_path / "a.mesh", tmp_path / "b.meshb")
    grid = gmf.read_vtk(tmp_path / "b.meshb")
    assert grid.GetMaxCellSize() == (20 if incomplete else (order + 1) ** 3)
    assert (oracles.sizes(grid).sum(), oracles.sizes(grid, "Area").sum()) == pytest.approx((1, 6))


def test_metris(tmp_path):
    table = block("EdgesP2Ordering", [[2, 0], [0, 2], [1, 1]])
    path = text_file(
        tmp_path / "a.mesh",
        "BezierBasis\n",
        vertices([[0, 0], [2, 0], [1, 2]]),
        table,
        elements("EdgesP2", [[0, 1, 2]]),
        block("Corners", [[0], [2], [0]]),
        dimension=2,
    )
    with collected() as messages:
        mesh = meshio.read(path)
    assert mesh.points[mesh.cells[0].data[0]].tolist() == [[0, 0], [2, 0], [1, 1]]
    assert mesh.point_data["gmf:corner"].tolist() == [0, 1, 0]
    assert "Corners: left out 2 rows" in messages[-1]


@pytest.mark.parametrize(("z", "width"), [(0, 2), (4, 3)])
def test_rows_with_an_extra_coordinate(tmp_path, z, width):
    path = text_file(tmp_path / "a.mesh", f"Vertices\n3\n1 2 7\n3 4 {z} 8\n5 6 0 9\n", dimension=2)
    with pytest.warns(gmf.GmfWarning, match="2 lines have an extra coordinate"):
        mesh = meshio.read(path)
    np.testing.assert_array_equal(
        mesh.points, np.array([[1, 2, 0], [3, 4, z], [5, 6, 0]])[:, :width]
    )
    assert mesh.point_data["medit:ref"].tolist() == [7, 8, 9]


def test_dimension_one_and_negative_references(tmp_path):
    path = text_file(
        tmp_path / "a.mesh", vertices([[0], [1.5]]), elements("Edges", [[0, 1]], -4), dimension=1
    )
    assert meshio.read(path).cell_data["medit:ref"][0] == [-4]
    assert oracles.sizes(gmf.read_vtk(path), "Length") == [1.5]


def test_libmeshbs_broken_groups(tmp_path):
    record = (b"wall".ljust(64, b"\0") + ints(1, 6, 2)).ljust(268, b"\0")
    text = text_file(tmp_path / "a.mesh", "IRefGroups\n2\nwall1 6 2\ninlet22 6 1\n")
    assert keyword_values(binary_file(tmp_path / "a.meshb", (94, ints(1) + record)))["IRefGroups"][
        :2
    ] == ([[1, 6, 2]], ["wall"])
    assert keyword_values(text)["IRefGroups"][:2] == ([[1, 6, 2], [2, 6, 1]], ["wall", "inlet2"])


def test_field_numbers_at_the_end_of_names(tmp_path):
    path = tetrahedron(
        tmp_path / "a.mesh",
        "SolAtTetrahedra 1 2 1 1 5 6\nReferenceStrings\n2\n66 1 p 2\n66 1 rho 1\n",
    )
    with pytest.warns(gmf.GmfWarning, match="end of its name"):
        assert meshio.read(path).cell_data["p"][1] == [6]


def test_tangents_numbered_after_the_normals(tmp_path):
    extra = "Normals 2 0 0 1 0 0 1 Tangents 1 1 0 0 TangentAtVertices 1 4 3\n"
    with pytest.warns(gmf.GmfWarning, match="old Mmg"):
        assert meshio.read(tetrahedron(tmp_path / "a.mesh", extra)).point_data["gmf:tangent"][
            3
        ].tolist() == [1, 0, 0]


@pytest.mark.parametrize(
    "extra",
    [
        "ISolAtTriangles 1 1 1 1\n",
        "Ridges 1 5\n",
        "NormalAtVertices 1 1 1\n",
        "SolAtVertices 1 1 1 5\n",
    ],
)
def test_an_inconsistent_side_block_costs_a_warning_not_the_mesh(tmp_path, extra):
    with pytest.warns(gmf.GmfWarning, match=extra.split()[0]):
        assert len(meshio.read(tetrahedron(tmp_path / "a.mesh", extra)).cells) == 2
