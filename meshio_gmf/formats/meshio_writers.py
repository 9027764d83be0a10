"""Write through one of meshio's writers."""

from __future__ import annotations

from collections.abc import Callable, Iterator
from contextlib import contextmanager
from dataclasses import dataclass
from inspect import signature
from typing import Any

import numpy as np

from ..bridges.meshio.internals import own_function
from ..bridges.meshio.outward import cell_block, to_meshio
from ..bridges.meshio.supervision import supervised, warn_of
from ..elements import kinds
from ..elements.kinds import Kind
from ..elements.orders import reordered
from ..elements.shapes import Nodes
from ..errors import require, warn
from ..mesh.mesh import REF, Mesh
from ..runtime.destination import staged
from ..runtime.source import PathOrBuffer, is_path, name_of
from .capacity import Capacity
from .record import Output
from .reduction import reduced


@dataclass(frozen=True)
class MeshioWriter:
    """A format's ``write``: reduce the mesh to what meshio's writer holds, and call that."""

    name: str
    capacity: Capacity
    packages: tuple[str, ...] = ()
    # A kind's name and node order, where they are not meshio's.
    spelling: Callable[[Kind], tuple[str, Nodes]] | None = None
    # A last step on the meshio.Mesh, which may return options for the writer.
    finish: Callable[[Any, Mesh, str], dict[str, Any] | None] | None = None

    def __call__(self, output: Output, mesh: Mesh) -> None:
        for package in self.packages:
            require(package)
        self.write_reduced(output, reduced(mesh, self.capacity, self.name, output.label))

    def write_reduced(self, output: Output, mesh: Mesh) -> None:
        result, options = _as_meshio(mesh, self, output.label)
        call_writer(self.name, output, result, options)


def _as_meshio(mesh: Mesh, writer: MeshioWriter, label: str) -> tuple[Any, dict[str, Any]]:
    """A reduced mesh in the form that the writer wants, and the writer's options."""
    result = to_meshio(mesh)
    result.info = None
    for index, block in enumerate(result.cells):
        kind = kinds.named(block.type)
        if kind is not None and kind.nodes:
            spelled, order = writer.spelling(kind) if writer.spelling else (kind.name, kind.nodes)
            nodes = reordered(block.data, kind.nodes, order).astype(np.int64)
            result.cells[index] = cell_block(spelled, nodes, block.dim)
        elif block.type == "polygon":
            block.data = block.data.astype(np.int64)
    for data, tag in (
        (result.point_data, writer.capacity.point_tag),
        (result.cell_data, writer.capacity.cell_tag),
    ):
        arrays = {tag if name == REF else name: values for name, values in data.items()}
        data.clear()
        data.update(arrays)
    options = writer.finish(result, mesh, label) if writer.finish else None
    return result, options or {}


def call_writer(
    name: str,
    output: Output,
    mesh: Any,
    options: dict[str, Any] | None = None,
) -> None:
    """Call one of meshio's writers so that a failure is a GmfError and leaves the old file."""
    writer = own_function("write", name)
    options = {**output.options, **(options or {})}
    takes = signature(writer).parameters
    # Such a writer has only one form, which may well be the text that is asked for.
    wants_text = not {"binary", "kwargs"} & takes.keys() and options.get("binary") is False
    if wants_text:
        del options["binary"]
    with _staged_if_path(output.path) as stage, _plain_numbers():
        with supervised(f"{output.label}: meshio's writer failed", output.label) as printed:
            writer(stage, mesh, **options)
        warn_of(printed, output.label)
        if wants_text and isinstance(stage, str) and _is_binary(stage):
            warn(f"{output.label}: the file is binary, as this {name} file has no text form")


def _is_binary(path: str) -> bool:
    with open(path, "rb") as file:
        return b"\0" in file.read(1024)


@contextmanager
def _staged_if_path(path: PathOrBuffer) -> Iterator[Any]:
    if is_path(path):
        with staged(name_of(path)) as stage:
            yield stage
    else:
        yield path


@contextmanager
def _plain_numbers() -> Iterator[None]:
    """meshio writes the repr of numbers, which from numpy 2 on is ``np.float64(1.0)``."""
    options: dict[str, Any] = {} if np.__version__.startswith("1.") else {"legacy": "1.25"}
    with np.printoptions(**options):
        yield
