"""Memory, the road to VTK, and how time grows with size."""

from __future__ import annotations

from collections.abc import Iterator
from functools import partial
from pathlib import Path
from typing import Any

import meshio

import meshio_gmf as gmf

from . import meshes
from .measure import MB, added_memory, in_new_process, print_table, seconds
from .meshes import BINARY_VERTICES, TEXT_VERTICES, Tetrahedra, random_tetrahedra


def _measure_write(path: Path, vertices: int) -> tuple[int, float]:
    write = partial(meshio.write, path, random_tetrahedra(vertices).as_mesh(meshio))
    return added_memory(write)[0], seconds(write, runs=2, output=path)[0]


def _measure_read(path: Path, vertices: int) -> tuple[int, float, int]:
    peak, mesh = added_memory(partial(meshio.read, path))
    random_tetrahedra(vertices).require_equal(Tetrahedra.of(mesh), "reading")
    size = sum(array.nbytes for array in Tetrahedra.of(mesh))
    del mesh
    return peak, seconds(partial(meshio.read, path), runs=2)[0], size


def _measure_conversion(path: Path, output: Path) -> int:
    peak = added_memory(partial(gmf.convert, path, output))[0]
    output.unlink()
    return peak


def report_memory(folder: Path, scale: float) -> None:
    def rows() -> Iterator[list[Any]]:
        for form, suffix, other, base in (
            ("binary", ".meshb", ".mesh", BINARY_VERTICES),
            ("text", ".mesh", ".meshb", TEXT_VERTICES),
        ):
            for vertices in (round(base * scale), round(10 * base * scale)):
                path = folder / f"a{suffix}"
                writing, write_time = in_new_process(_measure_write, path, vertices)
                reading, read_time, arrays = in_new_process(_measure_read, path, vertices)
                converting = in_new_process(_measure_conversion, path, folder / f"b{other}")
                sizes = (round(size / MB) for size in (arrays, reading, writing, converting))
                yield [f"{form}, {path.stat().st_size / MB:.0f} MB", read_time, write_time, *sizes]
                path.unlink()

    head = ["", "read, s", "write, s", "arrays, MB", "read peak, MB", "write adds, MB"]
    print_table("Size and memory", [*head, "conversion adds, MB"], rows())


def report_vtk(folder: Path, scale: float) -> None:
    def tetrahedra(path: Path, count: int) -> int:
        gmf.write(path, random_tetrahedra(count // 6).as_mesh(meshio))
        return count // 6 * 6

    def rows() -> Iterator[list[Any]]:
        for label, name, make, count in (
            ("tetrahedra, binary", "a.meshb", tetrahedra, 6 * BINARY_VERTICES),
            ("tetrahedra, text", "b.mesh", tetrahedra, 6 * TEXT_VERTICES),
            ("polyhedra", "c.meshb", meshes.write_polyhedra, 10**6),
            ("cubic triangles with a solution", "d.meshb", meshes.write_cubic_triangles, 10**6),
        ):
            path = folder / name
            cells = make(path, round(count * scale))
            if gmf.read_vtk(path).GetNumberOfCells() != cells:
                raise SystemExit(f"read_vtk lost some {label}")
            to_vtk, to_meshio = seconds(partial(gmf.read_vtk, path), partial(gmf.read, path))
            yield [f"{cells:,} {label}", to_vtk, to_meshio, f"{to_vtk / to_meshio:.2f}"]

    print_table("To VTK", ["", "`read_vtk`, s", "`read`, s", "ratio"], rows())


def report_small(folder: Path, scale: float) -> None:
    def rows() -> Iterator[list[Any]]:
        for count in (1, max(round(1000 * scale), 1), max(round(10_000 * scale), 1)):
            times = []
            for path in (folder / "a.meshb", folder / "a.mesh"):
                meshes.write_small_blocks(path, count)
                if len(meshio.read(path).cells[0]) != 10 * count:
                    raise SystemExit("reading lost some blocks")
                times.append(1000 * seconds(partial(meshio.read, path))[0])
            yield [count, *times]

    print_table("Small blocks", ["blocks of 10 tetrahedra", "binary, ms", "text, ms"], rows())
