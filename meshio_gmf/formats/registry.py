"""The list of formats. A format's module loads only when the format is used."""

from __future__ import annotations

from importlib import import_module
from typing import TYPE_CHECKING, NamedTuple

if TYPE_CHECKING:
    from .record import Format

# The attribute of a meshio.Mesh that names the format from which meshio read it.
READ_AS = "_gmf_read_as"
GMF_EXTENSIONS = tuple(
    extension + packed
    for extension in (".mesh", ".meshb", ".sol", ".solb")
    for packed in ("", ".gz")
)


class Entry(NamedTuple):
    # The module whose ``FORMATS`` has the record.
    module: str
    # Extensions that mean this format here, before those that meshio gives to any.
    extensions: tuple[str, ...] = ()
    # For a format that meshio lacks: the extensions under which it learns of it.
    added_to_meshio: tuple[str, ...] = ()
    # Whether ``meshio.read`` goes through the record's ``meshio_reader``.
    reads_for_meshio: bool = False


FORMATS = {
    "gmsh22": Entry("gmsh.msh", (".msh",)),
    "gmsh": Entry("gmsh.msh", reads_for_meshio=True),
    "gmsh1": Entry("gmsh.msh1", added_to_meshio=(".msh",)),
    "pos": Entry("gmsh.views", added_to_meshio=(".pos", ".pos.gz")),
    "postformat": Entry("gmsh.views"),
    # GMF
    "gmf": Entry("gmf", (*GMF_EXTENSIONS, ".movie", ".msh")),
    "sols": Entry("gmf", (".sols",)),
    # VTK
    "vtk": Entry("vtk.datasets"),
    "vtk42": Entry("vtk.datasets"),
    "vtk51": Entry("vtk.datasets"),
    "vtu": Entry("vtk.datasets"),
    "pvd": Entry("vtk.pvd", (".pvd",)),
    "vtp": Entry("vtk.readers", (".vtp",)),
    "vti": Entry("vtk.readers", (".vti",)),
    "vtr": Entry("vtk.readers", (".vtr",)),
    "vts": Entry("vtk.readers", (".vts",)),
    "vtm": Entry("vtk.readers", (".vtm",)),
    "pvtu": Entry("vtk.readers", (".pvtu",)),
    "pvtp": Entry("vtk.readers", (".pvtp",)),
    "pvti": Entry("vtk.readers", (".pvti",)),
    "pvtr": Entry("vtk.readers", (".pvtr",)),
    "pvts": Entry("vtk.readers", (".pvts",)),
    "vtkhdf": Entry("vtk.readers", (".vtkhdf",)),
    # Solvers
    "abaqus": Entry("solvers.abaqus"),
    "ansys": Entry("solvers.ansys", (".cas",), reads_for_meshio=True),
    "dolfin-xml": Entry("solvers.dolfin"),
    "flac3d": Entry("solvers.flac3d"),
    "mdpa": Entry("solvers.kratos", reads_for_meshio=True),
    "nastran": Entry("solvers.nastran"),
    "permas": Entry("solvers.permas", reads_for_meshio=True),
    "su2": Entry("solvers.su2", reads_for_meshio=True),
    "ugrid": Entry("solvers.ugrid"),
    # Meshers
    "freefem": Entry("meshers.freefem", (".msh",)),
    "medit": Entry("meshers.medit"),
    "netgen": Entry("meshers.netgen"),
    "tetgen": Entry("meshers.tetgen"),
    # Surfaces
    "neuroglancer": Entry("surfaces.neuroglancer"),
    "obj": Entry("surfaces.obj"),
    "off": Entry("surfaces.off"),
    "ply": Entry("surfaces.ply"),
    "stl": Entry("surfaces.stl"),
    "svg": Entry("surfaces.svg"),
    "wkt": Entry("surfaces.wkt"),
    # Exchange
    "avsucd": Entry("exchange.avsucd", reads_for_meshio=True),
    "cgns": Entry("exchange.cgns", reads_for_meshio=True),
    "exodus": Entry("exchange.exodus", (".g", ".gen"), reads_for_meshio=True),
    "h5m": Entry("exchange.h5m"),
    "hmf": Entry("exchange.hmf", reads_for_meshio=True),
    "med": Entry("exchange.med"),
    "sauv": Entry("exchange.med", (".sauv", ".sauve")),
    "tecplot": Entry("exchange.tecplot"),
    "xdmf": Entry("exchange.xdmf"),
}


def find(name: str) -> Format:
    """The record of a format that is listed here."""
    module = import_module(f"{__package__}.{FORMATS[name].module}")
    return next(record for record in module.FORMATS if record.name == name)
