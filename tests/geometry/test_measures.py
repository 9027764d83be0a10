"""Measures, validity and quality, against Gmsh, VTK, MEDCoupling and mathematics."""

from itertools import product

import numpy as np
import oracles
import pytest
from support import CUBE, CUBE_FACES, DATA, library

import meshio_gmf as gmf
from meshio_gmf.elements import kinds, shapes
from meshio_gmf.elements.orders import permutation
from meshio_gmf.geometry import measures, validity
from meshio_gmf.geometry.faces import connect
from meshio_gmf.geometry.quality import qualities
from meshio_gmf.geometry.validity import DEGENERATE, FOLDED, INVERTED, VALID, states
from meshio_gmf.gmf.files.reading import read_mesh
from meshio_gmf.mesh.mesh import Cells, Mesh

COMPLETE = [kinds.lagrange(*case) for case in product(shapes.SHAPES, (1, 2, 3, 4))]
KINDS = COMPLETE + list(kinds.incomplete_kinds().values())
# The measure and the centre of each reference shape.
REFERENCE = {
    "line": (1, [1 / 2]),
    "triangle": (1 / 2, [1 / 3] * 2),
    "quad": (1, [1 / 2] * 2),
    "tetra": (1 / 6, [1 / 4] * 3),
    "pyramid": (1 / 3, [3 / 8, 3 / 8, 1 / 4]),
    "wedge": (1 / 2, [1 / 3, 1 / 3, 1 / 2]),
    "hexahedron": (1, [1 / 2] * 3),
}


def each_kind(chosen):
    return pytest.mark.parametrize("kind", chosen, ids=lambda kind: kind.name)


def apart(kind, places):
    """Cells that share no points, from (cell, node, axis)."""
    places = np.asarray(places, float)
    nodes = np.arange(len(places) * places.shape[1]).reshape(places.shape[:2])
    return Cells(kind, nodes), places.reshape(-1, places.shape[2])


def shaken(kind, count, strength=1.0, space=None):
    """Cells from nearly straight to badly folded."""
    space = space or kind.shape.dimension
    noise = np.random.default_rng(len(kind.nodes)).normal(size=(count, len(kind.nodes), space))
    amplitudes = np.linspace(0.02, 1, count)[:, None, None] * 0.35 * strength / kind.degree**2.5
    return apart(kind, oracles.in_space(kind.positions)[:, :space] + amplitudes * noise)


def polygons(*loops):
    offsets = np.cumsum([0, *map(len, loops)])
    return Cells(kinds.POLYGON, np.arange(offsets[-1]), face_offsets=offsets), np.vstack(loops)


def least_in_gmsh(gmsh, cells, points):
    kind = cells.kind
    number = gmsh.model.mesh.getElementType(oracles.SHAPES[kind.shape.name][3], kind.degree)
    nodes = cells.nodes[:, permutation(kind.nodes, kinds.order_in("gmsh", kind))]
    gmsh.clear()
    gmsh.model.addDiscreteEntity(cells.dimension, 1)
    tags = np.arange(len(points)) + 1
    gmsh.model.mesh.addNodes(cells.dimension, 1, tags, oracles.in_space(points).ravel())
    gmsh.model.mesh.addElementsByType(1, number, tags[: len(cells)], nodes.ravel() + 1)
    if kind.shape != shapes.PYRAMID or kind.degree == 1:
        return np.array(gmsh.model.mesh.getElementQualities(tags[: len(cells)], "minDetJac"))
    # For a curved pyramid, minDetJac disagrees with Gmsh's own Jacobians; take those, densely.
    places = np.array(list(product(*[np.linspace(-1, 1, 37)] * 2, np.linspace(0, 0.9999, 17))))
    places[:, :2] *= 1 - places[:, 2:]
    return gmsh.model.mesh.getJacobians(number, places.ravel())[1].reshape(len(cells), -1).min(1)


def lowest_jacobians(cells, points):
    """The bound behind ``states``, pursued to four digits. A unit cube has 1."""

    def work(frames):
        values, boxes = validity._sampled(cells.kind, frames)
        slack = 1e-4 * np.abs(values).max(axis=0)
        bounds, _ = validity._minimum(values, boxes, lambda met: met - slack)
        return bounds * frames.sizes**cells.dimension

    return validity.by_chunk(cells, points, validity._grid(cells.kind).slopes.shape[1], work)


@each_kind(KINDS)
def test_an_affine_image_has_the_measure_centre_and_jacobian_of_its_map(kind):
    dimension = kind.shape.dimension
    matrix = (np.eye(3) + np.random.default_rng(0).random((3, 3)))[:dimension, :dimension]
    mirror = np.array([-1, 1, 1][:dimension])
    places = kind.positions @ matrix + 100
    cells, points = apart(kind, [places, places * mirror])
    measure, centre = REFERENCE[kind.shape.name]
    scale = np.linalg.det(matrix)
    assert measures.signed_measures(cells, points) / scale == pytest.approx([measure, -measure])
    assert measures.measures(cells, points) / scale == pytest.approx([measure] * 2)
    assert measures.centres(cells, points)[0] == pytest.approx(centre @ matrix + 100, abs=1e-9)
    assert lowest_jacobians(cells, points)[0] == pytest.approx(scale, rel=1e-4)
    assert states(cells, points).tolist() == [VALID, INVERTED if dimension > 1 else VALID]


@each_kind([kind for kind in KINDS if kind.shape.dimension == 3])
def test_a_curved_cell_has_the_volume_that_its_faces_enclose(kind):
    cells, points = shaken(kind, 1, 20)
    sides = connect(Mesh(points, [cells]))
    faces = [part for part, _ in sides.as_cells(sides.boundary)]
    # By the divergence theorem, the volume is the integral of z over the faces' shadows.
    volume = 0
    for part in faces:
        rule = measures._rule(part.kind, 3)
        for nodes in points[part.nodes]:
            shadows = np.cross(*(rule.slopes @ nodes))[:, 2]
            volume += rule.weights @ (shadows * (rule.values @ nodes)[:, 2])
    assert measures.signed_measures(cells, points)[0] == pytest.approx(volume, rel=1e-11)


# Gmsh cannot bound prisms above degree 2.
@each_kind([k for k in COMPLETE if k.shape.dimension > 1 and k.name not in ("wedge40", "wedge75")])
def test_the_least_jacobian_is_gmshs(gmsh, kind):
    cells, points = shaken(kind, 4 if len(kind.nodes) >= 30 else 40, 1.5)
    # Gmsh's reference shapes run from -1 to 1 along the axes that are not a simplex's.
    free = cells.dimension - kind.shape.simplex_axes - (kind.shape == shapes.PYRAMID)
    theirs = least_in_gmsh(gmsh, cells, points) * 2**free
    # Gmsh has no plane: it turns a face's normal with its corners.
    points = oracles.in_space(points)
    assert lowest_jacobians(cells, points) == pytest.approx(theirs, abs=5e-3, rel=5e-3)
    assert (states(cells, points) == VALID).tolist() == (theirs > 0).tolist()


def test_corners_are_exact_at_any_scale():
    hexahedra = np.array([CUBE] * 4)
    hexahedra[1:, 6] = np.array([[0.6665], [2 / 3], [0.6667]])
    for scale in (1e-150, 1, 1e150):
        cells, points = apart(kinds.named("hexahedron"), hexahedra * scale)
        assert states(cells, points).tolist() == [VALID, INVERTED, DEGENERATE, VALID]
    cells, points = apart(kinds.named("hexahedron"), hexahedra)
    assert lowest_jacobians(cells, points)[1] == pytest.approx(-0.0005)


@pytest.mark.parametrize(("least", "state"), [(1e-7, VALID), (0, DEGENERATE), (-1e-7, FOLDED)])
def test_a_fold_between_the_samples_is_found(least, state):
    kind = kinds.lagrange(shapes.QUAD, 3)
    x, y = kind.positions.T
    places = np.column_stack([(x - 0.3137) ** 3 / 3 + least * x, y])
    assert states(*apart(kind, [places])).tolist() == [state]


def test_faces_in_space_may_turn_either_way_but_not_cross_themselves():
    tilt = np.array([[1, 0, 2], [0, 1, 3]])
    square = CUBE[:4, :2] @ tilt
    line, lost = square[[0, 1, 1, 0]], square * np.nan
    cells, points = apart(
        kinds.named("quad"), [square, square[::-1], square[[0, 1, 3, 2]], line, lost]
    )
    assert states(cells, points).tolist() == [VALID, VALID, INVERTED, DEGENERATE, DEGENERATE]
    normal = np.array([-2, -3, 1]) / 14**0.5
    np.testing.assert_allclose(measures.normals(cells, points)[:2], [normal, -normal])
    assert measures.measures(cells, points)[:2] == pytest.approx([14**0.5] * 2)


def test_a_parabola_has_its_length_and_its_normal_on_the_right():
    cells, points = apart(kinds.named("line3"), [[(0, 0), (1, 1), (0.5, 0.25)]])
    assert measures.measures(cells, points) == pytest.approx(5**0.5 / 2 + np.arcsinh(2) / 4, 1e-5)
    np.testing.assert_allclose(measures.normals(cells, points), [[0.5**0.5, -(0.5**0.5)]])
    with pytest.raises(gmf.GmfError, match="no normal"):
        measures.normals(cells, oracles.in_space(points))


def test_polygons():
    ell = np.array([(0, 0), (2, 0), (2, 1), (2, 1), (1, 1), (1, 2), (0, 2)], float)
    turns = np.arange(5) * 2 * np.pi / 5
    pentagon = np.column_stack([np.cos(turns), np.sin(turns)])
    cells, points = polygons(ell, ell[::-1], pentagon, pentagon[[0, 2, 4, 1, 3]], ell[[0, 0, 0]])
    assert measures.signed_measures(cells, points)[:2] == pytest.approx([3, -3])
    assert measures.centres(cells, points)[1] == pytest.approx([5 / 6, 5 / 6])
    assert measures.normals(cells, points)[:2].tolist() == [[0, 0, 1], [0, 0, -1]]
    assert states(cells, points).tolist() == [VALID, INVERTED, VALID, FOLDED, DEGENERATE]
    assert states(cells, oracles.in_space(points))[1] == VALID
    assert qualities(cells, points)[1:] == pytest.approx([0, 1, 0, 0])


def test_polyhedra_have_medcouplings_volumes_and_centres():
    library("medcoupling")
    mesh = read_mesh(DATA / "honeycomb.mesh")
    source = gmf.read(DATA / "honeycomb.mesh", [])
    source.points = mesh.points = mesh.points / (4 + mesh.points[:, 2:] + mesh.points[:, :1])
    theirs = gmf.to_medcoupling(source).getMeshes()[0].getMeshAtLevel(0)
    (cells,) = (cells for cells in mesh.cells if cells.dimension == 3)
    volumes = theirs.getMeasureField(True).getArray().toNumPyArray()
    assert measures.measures(cells, mesh.points) == pytest.approx(volumes)
    centres = theirs.computeCellCenterOfMass().toNumPyArray()
    np.testing.assert_allclose(measures.centres(cells, mesh.points), centres, atol=1e-12)


def test_a_cube_as_a_polyhedron():
    offsets = {"face_offsets": np.arange(7) * 4, "cell_offsets": np.array([0, 6])}
    cells = Cells(kinds.POLYHEDRON, CUBE_FACES.ravel(), **offsets)
    found = [states(cells, CUBE * [1, 1, z])[0] for z in (1, -1, 0)]
    assert found == [VALID, INVERTED, DEGENERATE]
    assert qualities(cells, CUBE) == pytest.approx((np.pi / 6) ** (1 / 3))


@pytest.mark.parametrize(
    ("name", "prefix"),
    [("triangle", "Triangle"), ("quad", "Quad"), ("tetra", "Tet"), ("hexahedron", "Hex")],
)
def test_quality_is_vtks_shape(name, prefix):
    vtk = library("vtk")
    cells, points = shaken(kinds.named(name), 30, 0.5)
    grid, theirs = vtk.vtkUnstructuredGrid(), []
    grid.SetPoints(vtk.vtkPoints())
    grid.GetPoints().SetDataTypeToDouble()
    for point in oracles.in_space(points):
        grid.GetPoints().InsertNextPoint(point)
    measure = getattr(vtk.vtkMeshQuality, f"{prefix}Shape")
    for nodes in cells.nodes.tolist():
        index = grid.InsertNextCell(getattr(vtk, f"VTK_{name.upper()}"), len(nodes), nodes)
        theirs.append(measure(grid.GetCell(index)))
    assert qualities(cells, points) == pytest.approx(theirs)


@each_kind(KINDS)
def test_a_cell_with_equal_edges_has_quality_one(kind):
    axes = np.eye(3)
    if kind.shape.simplex_axes > 1:
        axes[1] = 0.5, 0.75**0.5, 0
    apexes = {shapes.TETRA: (0.5, 12**-0.5, (2 / 3) ** 0.5), shapes.PYRAMID: (0.5, 0.5, 0.5**0.5)}
    axes[2] = apexes.get(kind.shape, axes[2])
    assert qualities(*apart(kind, [oracles.in_space(kind.positions) @ axes * 7])) == pytest.approx(
        1
    )


@each_kind([kinds.VERTEX, kinds.named("tetra10"), kinds.POLYGON, kinds.POLYHEDRON])
def test_a_block_may_be_empty(kind):
    offsets = np.zeros(1, int)
    nodes = np.zeros(0 if kind.is_poly else (0, len(kind.nodes)), int)
    cells = Cells(kind, nodes, face_offsets=offsets, cell_offsets=offsets)
    for function in (measures.measures, measures.centres, states, qualities):
        assert len(function(cells, CUBE)) == 0
