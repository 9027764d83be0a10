"""Write the mesh in a format other than GMF."""

from __future__ import annotations

from collections.abc import Callable, Iterator, Sequence
from contextlib import contextmanager
from typing import Any

import numpy as np

from ..codec.destination import staged
from ..codec.source import PathOrBuffer, is_path, name_of
from ..errors import GmfError, is_installed, one_line, require
from ..model.mesh import Mesh
from .adaptation import adapted, as_meshio, warn_of_carried
from .registration import original_writer
from .targets import TARGETS
from .vtk_target import mixes_polyhedra


def write_as(path: PathOrBuffer, mesh: Mesh, name: str, label: str = "", **options: Any) -> None:
    label = label or name_of(path)
    if name == "med" and is_path(path) and is_installed("medcoupling"):
        write_med(name_of(path), [mesh])
        return
    target = TARGETS[name]
    for package in target.packages:
        require(package)
    mesh = adapted(mesh, target, name, label)
    if name == "vtu" and mixes_polyhedra(mesh):
        from ..bridges.vtk.files import write_vtu

        with staged(name_of(path)) as stage:
            write_vtu(stage, mesh, options.get("binary", True), label)
        return
    result, own_options = as_meshio(mesh, target, label)
    write_with(original_writer(name), path, result, label, target.mend, {**options, **own_options})


def write_with(
    writer: Callable[..., None],
    path: PathOrBuffer,
    mesh: Any,
    label: str,
    mend: Callable[[str], None] | None = None,
    options: dict[str, Any] | None = None,
) -> None:
    """Call one of meshio's writers so that a failure is a GmfError and leaves the old file."""
    with _staged_if_path(path) as stage, _plain_numbers():
        try:
            writer(stage, mesh, **options or {})
        except (GmfError, OSError):
            raise
        except Exception as error:
            raise GmfError(f"{label}: meshio's writer failed: {one_line(error)}") from error
        if mend is not None and isinstance(stage, str):
            mend(stage)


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


def write_med(path: str, steps: Sequence[Mesh]) -> None:
    from ..bridges.med import to_med

    warn_of_carried(steps[0], path)
    data = to_med(steps, "mesh", path)
    with staged(path) as stage:
        try:
            data.write(stage, 2)
        except Exception as error:
            raise GmfError(f"{path}: MEDCoupling could not write: {one_line(error)}") from error
