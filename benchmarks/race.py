"""Reading and writing beside the other libraries and raw I/O."""

from __future__ import annotations

import os
from collections.abc import Iterator
from functools import partial
from pathlib import Path
from typing import Any

import meshio
import numpy as np

import meshio_gmf as gmf

from .measure import MB, print_table, seconds
from .meshes import BINARY_VERTICES, TEXT_VERTICES, Tetrahedra, graded_box, random_tetrahedra
from .peers import OURS, PEERS

# As Mmg and libMeshb write reals.
_MESHER_FORMAT = ".15g"


def _row(label: str, times: list[float]) -> list[Any]:
    ours, *peers, raw = times
    return [label, *times, f"{ours / min(peers):.2f}", f"{ours / raw:.1f}"]


def _rows(label: str, path: Path, mesh: Tetrahedra, float_fmt: str | None) -> Iterator[list[Any]]:
    gmf.write(path, mesh.as_mesh(meshio), float_fmt=float_fmt)
    os.sync()
    if float_fmt:
        mesh = mesh._replace(points=np.char.mod(f"%{float_fmt}", mesh.points).astype(float))
    output = path.with_stem("out")
    reads, writes = [], []
    for name, peer in PEERS.items():
        reads.append(partial(peer.read, str(path)))
        writes.append(partial(peer.write, str(output), peer.to_own(mesh)))
        mesh.require_equal(peer.from_own(reads[-1]()), f"reading with {name}")
        writes[-1]()
        judge = PEERS["libMeshb" if name == OURS else OURS]
        rounding = 0 if path.suffix == ".meshb" else peer.rounding
        mesh.require_equal(judge.from_own(judge.read(str(output))), f"{name}'s file", rounding)
        output.unlink()
    data = np.fromfile(path, np.uint8)
    label = f"{label}, {len(data) / MB:.0f} MB"
    yield _row(f"read {label}", seconds(*reads, partial(np.fromfile, path, np.uint8)))
    writes.append(partial(data.tofile, output))
    yield _row(f"write {label}", seconds(*writes, output=output))
    if path.suffix == ".meshb":
        yield _row(f"overwrite {label}", seconds(*writes))


def report(folder: Path, scale: float) -> None:
    binary, text = round(BINARY_VERTICES * scale), round(TEXT_VERTICES * scale)

    def rows() -> Iterator[list[Any]]:
        yield from _rows("binary", folder / "a.meshb", random_tetrahedra(binary), None)
        yield from _rows("random text", folder / "a.mesh", random_tetrahedra(text), None)
        yield from _rows("mesher's text", folder / "a.mesh", graded_box(text), _MESHER_FORMAT)

    print_table("Seconds", ["", *PEERS, "raw", "÷ fastest peer", "÷ raw"], rows())
