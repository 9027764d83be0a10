"""Node positions and measures as VTK and Gmsh have them."""

import numpy as np
import vtk
from support import block, elements, text_file, vertices
from vtk.util.numpy_support import vtk_to_numpy

# Keyword stem, letter of the degree, dimension, Gmsh's family, VTK's cell.
SHAPES = {
    "line": ("Edges", "P", 1, "Line", vtk.vtkLagrangeCurve),
    "triangle": ("Triangles", "P", 2, "Triangle", vtk.vtkLagrangeTriangle),
    "quad": ("Quadrilaterals", "Q", 2, "Quadrangle", vtk.vtkLagrangeQuadrilateral),
    "tetra": ("Tetrahedra", "P", 3, "Tetrahedron", vtk.vtkLagrangeTetra),
    "pyramid": ("Pyramids", "P", 3, "Pyramid", None),
    "wedge": ("Prisms", "P", 3, "Prism", vtk.vtkLagrangeWedge),
    "hexahedron": ("Hexahedra", "Q", 3, "Hexahedron", vtk.vtkLagrangeHexahedron),
}
VOLUMES = {"tetra": 1 / 6, "pyramid": 1 / 3, "wedge": 1 / 2, "hexahedron": 1}


def in_space(points):
    return np.pad(points, ((0, 0), (0, 3 - points.shape[1])))


def curved(points, degree):
    """A polynomial map of the degree that keeps volumes: each axis is shifted by later ones."""
    x, y, z = in_space(np.asarray(points, float)).T
    bent = np.column_stack([x + 0.1 * (y + z) ** degree, y + 0.15 * z**degree, z])
    bent[:, 2] += 0.1 * x**degree * (np.shape(points)[1] < 3)
    return bent


def lattice(shape, degree):
    nodes = np.indices([degree + 1] * SHAPES[shape][2]).reshape(SHAPES[shape][2], -1).T
    if shape == "pyramid":
        return nodes[nodes[:, :2].max(axis=1) + nodes[:, 2] <= degree]
    simplex = {"triangle": 2, "wedge": 2, "tetra": 3}.get(shape, 0)
    return nodes[nodes[:, :simplex].sum(axis=1) <= degree]


def weighted(shape, nodes, total):
    simplex = {"line": 1, "triangle": 2, "wedge": 2, "tetra": 3}.get(shape, 0)
    return np.column_stack([total - nodes[:, :simplex].sum(axis=1), nodes]) if simplex else nodes


def keyword(shape, degree, graded=False):
    stem, letter = SHAPES[shape][:2]
    return f"{stem}{letter}{degree}" if graded or degree > 1 else stem


def shuffled_element(path, shape, degree, *more, seed=0):
    """One curved element whose nodes, and Ordering, are in a random order."""
    random = np.random.default_rng(seed)
    nodes = random.permutation(lattice(shape, degree))
    numbers = random.permutation(len(nodes))
    points = np.empty((len(nodes), 3))
    points[numbers] = curved(nodes / degree, degree)
    table = nodes if shape == "line" else weighted(shape, nodes, degree)
    parts = [
        elements(keyword(shape, degree), [numbers], 3),
        block(keyword(shape, degree, True) + "Ordering", table),
    ]
    return text_file(path, vertices(points), *parts[:: 1 if degree % 2 else -1], *more)


def parametric(cell):
    """VTK's own places for a cell's nodes."""
    if cell.IsA("vtkHigherOrderCurve"):
        count = cell.GetNumberOfPoints()
        return np.array([[0, 1, *np.arange(1, count - 1) / (count - 1)]]).T
    places = np.array(cell.GetParametricCoords()).reshape(-1, 3)
    return places[: cell.GetNumberOfPoints(), : cell.GetCellDimension()]


def places_of(grid, index):
    """Where the nodes of a cell of positive volume are in the reference shape."""
    cell = grid.GetCell(index)
    places = parametric(cell)
    version = vtk.vtkVersion.GetVTKMajorVersion(), vtk.vtkVersion.GetVTKMinorVersion()
    if cell.GetCellType() in (vtk.VTK_WEDGE, vtk.VTK_QUADRATIC_WEDGE) and version < (9, 7):
        # There, the wedge of positive volume is the mirror image of the parametric one.
        places = places[:, [1, 0, 2]]
    if cell.GetCellType() == vtk.VTK_PYRAMID:
        places[4] = 0, 0, 1
    return places


def cell_points(grid, index):
    return vtk_to_numpy(grid.GetCell(index).GetPoints().GetData()).copy()


def assert_vtk_nodes_in_place(grid, index, degree):
    places = places_of(grid, index)
    np.testing.assert_allclose(cell_points(grid, index), curved(places, degree), atol=1e-12)


def sizes(grid, measure="Volume"):
    measured = vtk.vtkCellSizeFilter()
    measured.SetInputData(grid)
    measured.Update()
    return vtk_to_numpy(measured.GetOutput().GetCellData().GetArray(measure)).copy()


def array(attributes, name):
    return vtk_to_numpy(attributes.GetArray(name))


def evaluate(grid, index, place, name):
    """The position and the value that VTK's shape functions give inside a cell."""
    cell = grid.GetCell(index)
    position, weights = [0.0] * 3, [0.0] * cell.GetNumberOfPoints()
    cell.EvaluateLocation(vtk.reference(0), in_space(np.array([place]))[0], position, weights)
    ids = [cell.GetPointId(node) for node in range(len(weights))]
    return np.array(position), np.array(weights) @ array(grid.GetPointData(), name)[ids]


def read_vtk_file(path):
    reader = (
        vtk.vtkXMLUnstructuredGridReader()
        if path.suffix == ".vtu"
        else vtk.vtkUnstructuredGridReader()
    )
    reader.SetFileName(str(path))
    reader.Update()
    return reader.GetOutput()


def gmsh_places(gmsh, shape, degree):
    """Gmsh's nodes in the unit reference shape."""
    dimension, family = SHAPES[shape][2:4]
    number = gmsh.model.mesh.getElementType(family, degree)
    if shape == "wedge":
        # Gmsh will not describe its cubic prism, but it will make one.
        corners = [0, 0, 0, 1, 0, 0, 0, 1, 0, 0, 0, 1, 1, 0, 1, 0, 1, 1]
        gmsh.model.add("prism")
        gmsh.model.addDiscreteEntity(3, 1)
        gmsh.model.mesh.addNodes(3, 1, range(1, 7), corners)
        gmsh.model.mesh.addElementsByType(1, 6, [1], range(1, 7))
        gmsh.model.mesh.setOrder(degree)
        tags = gmsh.model.mesh.getElementsByType(number)[1]
        places = np.array([gmsh.model.mesh.getNode(tag)[0] for tag in tags])
        gmsh.model.remove()
        return places
    places = np.reshape(gmsh.model.mesh.getElementProperties(number)[4], (-1, dimension))
    if shape == "pyramid":
        return np.column_stack([(places[:, :2] + 1 - places[:, 2:]) / 2, places[:, 2]])
    return places if shape in ("triangle", "tetra") else (places + 1) / 2


def gmsh_volume(gmsh):
    """The volume of the open model, and the lowest Jacobian."""
    volume, lowest = 0, np.inf
    for number in gmsh.model.mesh.getElementTypes(3):
        places, weights = gmsh.model.mesh.getIntegrationPoints(number, "Gauss8")
        jacobians = np.reshape(gmsh.model.mesh.getJacobians(number, places)[1], (-1, len(weights)))
        volume, lowest = volume + (jacobians @ weights).sum(), min(lowest, jacobians.min())
    return volume, lowest
