"""One record for each of meshio's writers."""

from __future__ import annotations

from dataclasses import replace

from ..model.fitting import Names
from ..model.mesh import REF
from ..model.reshaping import without_curved_pyramids
from . import gmsh_target, quirks, vtk_target
from .target import (
    AS_IS,
    CUBIC_AND_QUARTIC,
    FULL,
    LINEAR,
    QUADRATIC,
    SCALARS,
    SERENDIPITY,
    SPATIAL,
    Target,
)

_PLANE_OR_SPACE = (2, 3)
_VOLUMES = "tetra pyramid wedge hexahedron"
_INT32 = (-(2**31), 2**31 - 1)
_WORD = Names(r"[^A-Za-z0-9_]", 80)

_VTK = Target(
    f"vertex {LINEAR} {QUADRATIC} triangle7 {CUBIC_AND_QUARTIC} polygon",
    point_fields=SPATIAL,
    cell_fields=SPATIAL,
    point_tag=REF,
    cell_tag=REF,
    sets="arrays",
    discontinuous=True,
    names=Names(r"[\x00-\x20\x7f%]|[^\x00-\x7f]"),
    spelling=vtk_target.spelling,
    prepare=without_curved_pyramids,
)
_OLD_VTK = replace(_VTK, spelling=vtk_target.old_spelling)
_GMSH = Target(
    f"vertex {LINEAR} {QUADRATIC} {CUBIC_AND_QUARTIC} pyramid14 pyramid30 pyramid55",
    point_fields=FULL,
    cell_fields=FULL,
    point_tag=REF,
    cell_tag="gmsh:physical",
    tag_range=(0, _INT32[1]),
    sets="own",
    names=Names(r'[\x00-\x1f\x7f"\\]', 120),
    spelling=gmsh_target.spelling,
    arrange=gmsh_target.arrange,
    finish=gmsh_target.finish,
)
_TRIANGLES = Target("triangle")

TARGETS = {
    "abaqus": Target(
        "line triangle quad tetra wedge hexahedron triangle6 quad8 quad9 tetra10 wedge15 "
        "hexahedron20",
        spaces=_PLANE_OR_SPACE,
        point_tag=REF,
        cell_tag=REF,
        sets="own",
        names=_WORD,
        finish=quirks.abaqus_sets_and_names,
        mend=quirks.abaqus_short_lines,
    ),
    "ansys": Target(f"triangle quad {_VOLUMES}", spaces=_PLANE_OR_SPACE),
    "avsucd": Target(f"vertex {LINEAR}", cell_tag="avsucd:material", tag_range=_INT32),
    "cgns": Target("tetra", packages=("h5py",)),
    "dolfin-xml": Target(
        "triangle tetra",
        "highest",
        _PLANE_OR_SPACE,
        cell_fields=SCALARS,
        cell_tag="medit_ref",
        names=_WORD,
    ),
    "exodus": Target(
        "vertex line triangle quad tetra pyramid wedge hexahedron line3 triangle6 quad8 quad9 "
        "tetra10 hexahedron20 hexahedron27",
        spaces=_PLANE_OR_SPACE,
        packages=("netCDF4",),
        spelling=quirks.exodus_spelling,
    ),
    "flac3d": Target(_VOLUMES),
    "gmsh": replace(
        _GMSH, arrange=gmsh_target.arrange_entities, finish=gmsh_target.finish_entities
    ),
    "gmsh1": replace(
        _GMSH, point_fields="no", cell_fields="no", point_tag="", sets="lost", spelling=None
    ),
    "gmsh22": _GMSH,
    "h5m": Target("line triangle tetra", packages=("h5py",)),
    "hmf": Target(f"vertex {LINEAR} {QUADRATIC}", spaces=_PLANE_OR_SPACE, packages=("h5py",)),
    "mdpa": Target("line triangle quad tetra wedge hexahedron line3 triangle6 quad8 quad9 tetra10"),
    "med": Target(
        f"vertex {LINEAR} {SERENDIPITY}",
        spaces=(1, 2, 3),
        point_fields=AS_IS,
        cell_fields=AS_IS,
        point_tag=REF,
        cell_tag=REF,
        sets="own",
        names=Names(r"[^ -~]|/|^[ .]| $", 40),
        packages=("h5py",),
        spelling=quirks.med_spelling,
        finish=quirks.med_families,
    ),
    "medit": Target(LINEAR, spaces=_PLANE_OR_SPACE, point_tag=REF, cell_tag=REF),
    "nastran": Target(
        f"{LINEAR} triangle6 quad8 tetra10 pyramid13 wedge15 hexahedron20",
        cell_tag="nastran:ref",
        tag_range=(0, 99_999_999),
        arrange=quirks.nastran_rounding,
        mend=quirks.nastran_card_names,
    ),
    "netgen": Target(
        f"{LINEAR} triangle6 quad8 tetra10 pyramid13 wedge15 hexahedron20",
        spaces=_PLANE_OR_SPACE,
        cell_tag="netgen:index",
        tag_range=(0, 1_000_000),
    ),
    "neuroglancer": _TRIANGLES,
    "obj": Target("triangle quad polygon"),
    "off": _TRIANGLES,
    "permas": Target(f"vertex {LINEAR}"),
    "ply": Target(
        "triangle quad polygon",
        point_fields=SCALARS,
        names=Names(r"[^A-Za-z0-9_]|^[xyz]$", 80),
        finish=quirks.ply_types,
    ),
    "pos": Target(
        f"vertex {LINEAR}",
        point_fields=FULL,
        cell_fields=FULL,
        cell_tag=REF,
        discontinuous=True,
        names=_GMSH.names,
        arrange=gmsh_target.only_solutions,
    ),
    "stl": _TRIANGLES,
    "su2": Target(
        LINEAR,
        "domain",
        _PLANE_OR_SPACE,
        cell_tag="su2:tag",
        boundary_tags=True,
        finish=quirks.su2_blocks,
    ),
    "svg": Target("line triangle quad", spaces=(2,)),
    "tecplot": Target(
        LINEAR,
        "highest",
        _PLANE_OR_SPACE,
        point_fields=SCALARS,
        cell_fields=SCALARS,
        cell_tag="medit_ref",
        names=Names(r"[^A-Za-z0-9_]|^[xyzXYZ]$", 80),
    ),
    "tetgen": Target("tetra", cell_tag="tetgen:ref", tag_range=_INT32),
    "ugrid": Target(
        f"triangle quad {_VOLUMES}",
        cell_tag="ugrid:ref",
        tag_range=_INT32,
        boundary_tags=True,
        finish=quirks.ugrid_tags,
    ),
    "vtk": _VTK,
    "vtk42": _OLD_VTK,
    "vtk51": _OLD_VTK,
    "vtu": replace(
        _OLD_VTK,
        cells=f"{_VTK.cells} polyhedron",
        names=Names(r"[\x00-\x1f\x7f\ufffe\uffff]", 4096),
        prepare=vtk_target.prepare_vtu,
        finish=vtk_target.escape_names,
    ),
    "wkt": _TRIANGLES,
    # XDMF's six components are in another order than VTK's, so tensors go in full.
    "xdmf": Target(
        f"{LINEAR} {QUADRATIC}",
        spaces=_PLANE_OR_SPACE,
        point_fields=FULL,
        cell_fields=FULL,
        point_tag=REF,
        cell_tag=REF,
        sets="arrays",
        names=Names(r"[\x00-\x1f\x7f\ufffe\uffff]"),
        packages=("h5py",),
        prepare=quirks.xdmf_unmixed,
    ),
}
