"""The public functions. Each imports its bridge when called, as any library may be absent."""

from __future__ import annotations

from typing import TYPE_CHECKING, Any

from .codec.reader import Reader
from .codec.source import PathOrBuffer, name_of
from .codec.writer import Writer
from .errors import require
from .model.adoption import FieldTypes, with_field_types, with_references
from .model.node_orders import NamedOrder
from .model.reading import Solutions, read_mesh
from .model.selection import Selection
from .model.writing import write_mesh

if TYPE_CHECKING:
    from os import PathLike

    import meshio


def read(
    path: PathOrBuffer, solutions: Solutions = None, *, node_order: NamedOrder = None
) -> meshio.Mesh:
    """Read a mesh with its solutions, given the name of either, or a buffer.

    ``solutions``: None for the companion file, a list of paths, or [] for none.
    ``node_order``: for high-order cells with no Ordering keyword, one of "gmsh", "inria",
    "salome", "vtk" and "lexicographic", or a dict of those by keyword. None asks the geometry.

    >>> mesh = read("data/sphere.meshb")
    >>> mesh.cells[0].type, list(mesh.point_data)
    ('triangle10', ['medit:ref', 'height', 'swirl'])
    """
    require("meshio")
    from .bridges.meshio import to_meshio

    return to_meshio(read_mesh(path, solutions, node_order))


def write(
    path: PathOrBuffer,
    mesh: meshio.Mesh,
    version: int | None = None,
    *,
    solution: PathOrBuffer | bool | None = None,
    ref: str | None = None,
    field_types: FieldTypes = None,
    float_fmt: str | None = None,
    binary: bool | None = None,
) -> None:
    """Write a mesh, and its fields to the companion. A .sol or .solb path takes only the fields.

    ``version``: 1 to 4; None for 2, or 3 or 4 when the data needs it.
    ``solution``: another place for the fields, or False to write none.
    ``ref``: the array that holds the references.
    ``field_types``: "scalar", "vector", "symmetric" or "matrix" by name, where the width misleads.
    ``float_fmt``: a format such as ".6e" for text; by default reals read back exactly.
    ``binary``: by default as the extension says; text for a buffer with no name.
    """
    require("meshio")
    from .formats.incoming import adopt

    label = name_of(path)
    adopted = with_references(adopt(mesh, label, field_types or ()), ref, label)
    adopted = with_field_types(adopted, field_types, label)
    write_mesh(path, adopted, version, solution, binary, float_fmt)


def open(path: PathOrBuffer) -> Reader:
    """Open a file at keyword level. Only headers are read until ``read`` asks for rows.

    >>> with open("data/sphere.meshb") as f:
    ...     f.count("TrianglesP3"), f.read("TrianglesP3", start=0, stop=2).integers.shape
    (32, (2, 11))
    """
    return Reader(path)


def create(
    path: PathOrBuffer,
    dimension: int = 3,
    version: int = 2,
    *,
    binary: bool | None = None,
    byte_order: str = "little",
    float_fmt: str | None = None,
) -> Writer:
    """Start a file at keyword level.

    >>> import io
    >>> text = io.StringIO()
    >>> with create(text, dimension=2) as f:
    ...     f.write("Vertices", [[0, 0], [1, 0.5]], [7, 7])
    ...     f.write("Edges", [[1, 2, 0]])
    >>> text.getvalue().split()[4:]
    ['Vertices', '2', '0.0', '0.0', '7', '1.0', '0.5', '7', 'Edges', '1', '1', '2', '0', 'End']
    """
    return Writer(path, dimension, version, binary, byte_order, float_fmt)


def read_vtk(
    path: PathOrBuffer,
    solutions: Solutions = None,
    *,
    node_order: NamedOrder = None,
    discontinuous: bool = True,
) -> Any:
    """Read into a vtkUnstructuredGrid. ``solutions`` and ``node_order`` are as for ``read``.

    ``discontinuous``: show high-order solutions exactly, on cells that share no points. With
    False the points stay shared and such a solution becomes its mean in each cell.
    """
    require("vtkmodules")
    from .bridges.vtk import to_vtk

    mesh = read_mesh(path, solutions, node_order, Selection(carry=False))
    return to_vtk(mesh, name_of(path), discontinuous)


def write_vtk(
    path: PathOrBuffer,
    dataset: Any,
    version: int | None = None,
    *,
    ref: str | None = None,
    dimension: int | None = None,
) -> None:
    """Write any VTK dataset, composite ones too, with its fields in the companion.

    ``dimension``: 2 or 3; None for 3, or the dimension of the file that ``read_vtk`` read.
    """
    require("vtkmodules")
    from .bridges.vtk import write_dataset

    write_dataset(path, dataset, version, ref, dimension)


def convert(
    source: str | PathLike[str],
    target: str | PathLike[str],
    file_format: str | None = None,
    *,
    source_format: str | None = None,
    solutions: Solutions = None,
    ref: str | None = None,
    version: int | None = None,
    node_order: NamedOrder = None,
    strict: bool = False,
) -> None:
    """Convert between any two formats that meshio knows; ``file_format`` is the target's.

    What the target cannot hold is reduced or left out with a warning. With ``strict`` any
    warning is a GmfError instead, and nothing is written.
    """
    require("meshio")
    from .formats.conversion import Request, run

    formats = source_format, file_format
    paths = name_of(source), name_of(target)
    run(Request(*paths, *formats, solutions, ref, version, node_order), strict)


def to_medcoupling(mesh: meshio.Mesh, name: str = "mesh") -> Any:
    """A MEDFileData: ``getMeshes()[0]`` is the MEDFileUMesh, ``getFields()`` has the fields."""
    require("medcoupling")
    from .bridges.med import to_med
    from .formats.incoming import adopt

    return to_med([with_references(adopt(mesh, name), None, name)], name, name)


def from_medcoupling(source: Any, fields: Any = None, *, step: int = -1) -> meshio.Mesh:
    """A meshio.Mesh from a MEDFileData, a MED file mesh, a MEDCoupling mesh or field, or a path.

    ``fields``: MEDFileFields or a list of MEDCoupling fields to go with a mesh.
    ``step``: which of the time steps, counted as in a list.
    """
    require("medcoupling")
    from .bridges.med import from_med
    from .bridges.meshio import to_meshio

    return to_meshio(from_med(source, fields, step))
