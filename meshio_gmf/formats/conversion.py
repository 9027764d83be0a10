"""One file, or one series, to another format."""

from __future__ import annotations

import os
from collections.abc import Iterator
from dataclasses import replace
from pathlib import Path
from typing import NamedTuple
from xml.sax.saxutils import quoteattr

import numpy as np

from ..bridges.meshio import to_meshio
from ..codec.destination import staged
from ..codec.source import name_of
from ..errors import GmfError, is_installed, require, warn, warnings_to
from ..model import series
from ..model.adoption import with_references
from ..model.groups import with_references_from_sets
from ..model.mesh import RESERVED, Mesh
from ..model.node_orders import NamedOrder
from ..model.reading import Solutions, as_list, read_mesh
from ..model.selection import EVERYTHING
from ..model.step_reader import StepReader
from ..model.transcoding import transcode
from ..model.writing import write_mesh
from .gmsh_legacy.view_parser import step_name
from .incoming import formats_of, read_as, source_format
from .outgoing import write_as, write_med, write_with
from .registration import original_writer
from .targets import TARGETS


class Request(NamedTuple):
    source: str
    target: str
    source_format: str | None
    target_format: str | None
    solutions: Solutions
    ref: str | None
    version: int | None
    node_order: NamedOrder


def run(request: Request, strict: bool) -> None:
    messages: dict[str, None] = {}

    def refuse(message: str) -> None:
        raise GmfError(f"{message} (refused, as the conversion is strict)")

    try:
        # A warning may come up once for each step of a series; say it once.
        with warnings_to(refuse if strict else messages.setdefault):
            _convert(request)
    finally:
        for message in messages:
            warn(message)


def _formats(request: Request) -> tuple[str, str]:
    source = request.source_format
    source = source or ("gmf" if series.is_list(request.source) else source_format(request.source))
    target = request.target_format
    if target is None:
        target = "pvd" if request.target.lower().endswith(".pvd") else formats_of(request.target)[0]
        target = "gmsh22" if target == "ansys" else target
    if target != "pvd":
        original_writer(target)
    if request.version is not None and target != "gmf":
        raise GmfError(f"{request.target}: a format version can be chosen only for GMF files")
    if request.solutions and source != "gmf":
        raise GmfError(f"{request.source}: solution files go only with a GMF mesh")
    return source, target


def _convert(request: Request) -> None:
    source, target = _formats(request)
    asked = as_list(request.solutions)
    solutions = None if asked is None else [name_of(each) for each in asked]
    if target == "pvd":
        _write_pvd(request.target, _steps(request, source, solutions))
        return
    if any(map(series.is_list, [request.source, *(solutions or ())])):
        _write_steps(request.target, target, list(_steps(request, source, solutions)))
        return
    plain = request.ref is None and request.node_order is None
    if source == target == "gmf" and plain:  # noqa: SIM102
        if transcode(request.source, request.target, solutions, request.version):
            return
    if source == "gmf":
        mesh = read_mesh(request.source, solutions, request.node_order)
    else:
        mesh = read_as(request.source, source)
        if source == "med" and is_installed("medcoupling") and _count_med_steps(request) > 1:
            warn(f"{request.source}: only the last time step is converted; a .pvd takes them all")
    mesh = with_references(mesh, request.ref, request.source, guess=target == "gmf")
    if target == "gmf":
        write_mesh(request.target, mesh, request.version)
    elif target in TARGETS:
        write_as(request.target, with_references_from_sets(mesh), target)
    else:
        write_with(original_writer(target), request.target, to_meshio(mesh), request.target)


def _count_med_steps(request: Request) -> int:
    from ..bridges.med import count_steps

    return count_steps(request.source)


def _steps(request: Request, source: str, solutions: list[str] | None) -> Iterator[Mesh]:
    """Each step's mesh, with its time."""
    if source == "gmf":
        if solutions and len(solutions) > 1:
            steps = series.find_steps(solutions, request.source)
        else:
            paths = [request.source] if solutions else series.series_of(request.source)
            steps = series.find_steps(paths, "", solutions or ())
        reader = StepReader()
        for step in steps:
            mesh = reader.read(step, request.node_order, EVERYTHING)
            mesh.time = step.time if len(steps) > 1 else mesh.time
            yield with_references(mesh, request.ref, step.mesh)
    elif source == "med" and is_installed("medcoupling"):
        from ..bridges.med import from_med

        for index in range(max(_count_med_steps(request), 1)):
            yield with_references(
                from_med(request.source, None, index), request.ref, request.source
            )
    else:
        yield with_references(read_as(request.source, source), request.ref, request.source, False)


def _write_pvd(path: str, steps: Iterator[Mesh]) -> None:
    stem = Path(path).stem
    with staged(path) as stage:
        folder = os.path.dirname(stage)
        rows = []
        for index, mesh in enumerate(steps):
            name = f"{stem}_{index:04d}.vtu"
            timeless = replace(mesh, time=None, iterations=None)
            write_as(os.path.join(folder, name), timeless, "vtu", path)
            time = float(index if mesh.time is None else mesh.time)
            rows.append(f'    <DataSet timestep="{time!r}" file={quoteattr(name)}/>\n')
        Path(stage).write_text(
            '<?xml version="1.0"?>\n<VTKFile type="Collection" version="0.1">\n  <Collection>\n'
            + "".join(rows)
            + "  </Collection>\n</VTKFile>\n",
            encoding="utf-8",
        )


def _write_steps(path: str, target: str, steps: list[Mesh]) -> None:
    """The formats that hold several steps on one mesh."""
    if target not in ("med", "pos"):
        raise GmfError(f"{path}: a series converts to .pvd, .med or .pos")
    first = steps[0]
    for step in steps:
        same = len(step.cells) == len(first.cells) and np.array_equal(step.points, first.points)
        if not same or not all(
            np.array_equal(a.nodes, b.nodes) for a, b in zip(step.cells, first.cells)
        ):
            raise GmfError(f"{path}: the mesh changes between steps, which only a .pvd can hold")
    if target == "med":
        require("medcoupling")
        write_med(path, steps)
        return
    mesh = replace(first.copy(), time=None, iterations=None)
    for holder, *at_steps in zip(mesh.holders, *(step.holders for step in steps)):
        holder.data = {name: field for name, field in holder.data.items() if name in RESERVED}
        for index, other in enumerate(at_steps):
            own = {name: field for name, field in other.data.items() if name not in RESERVED}
            holder.data.update({step_name(name, index): field for name, field in own.items()})
    write_as(path, mesh, "pos", times=[step.time or 0.0 for step in steps])
