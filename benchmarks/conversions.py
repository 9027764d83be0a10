"""Whole conversions from and to .meshb, beside the other libraries."""

from __future__ import annotations

import warnings
from collections.abc import Iterator
from functools import partial
from pathlib import Path
from typing import Any

import numpy as np

import meshio_gmf as gmf

from .converters import OURS, PLAIN, RIVAL, TARGETS, Target, convert, native_half
from .measure import MB, added_memory, in_new_process, print_table, seconds_within
from .meshes import write_box, write_polyhedra

_TETRAHEDRA = 1_300_000
_BUDGET = 1.0
_CONTENDERS = (OURS, RIVAL, PLAIN)
_TIMES = [*_CONTENDERS, "Gmsh or VTK, one half", f"÷ {RIVAL}"]
_PEAKS = ["peak ÷ arrays", f"that of {RIVAL}"]
# The extension of each further format, and what its file must give back.
_OTHERS = {
    **{
        name: (suffix, "tetrahedra")
        for name, suffix in {
            "AVS": ".avs", "DOLFIN XML": ".xml", "FLAC3D": ".f3grid", "Fluent": ".cas",
            "Kratos": ".mdpa", "Nastran": ".bdf", "Netgen": ".vol", "PERMAS": ".post",
            "Tecplot": ".dat", "TetGen": ".ele", "UGRID": ".ugrid", "VTU, text": ".vtu",
            "XDMF, text": ".xdmf", "Legacy VTK": ".vtk", "Legacy VTK, text": ".vtk",
            "MED": ".med", "MOAB": ".h5m", "HMF": ".hmf",
        }.items()
    },
    **{name: (f".{name.lower()}", "faces") for name in ("OBJ", "OFF", "PLY", "STL")},
}  # fmt: skip


def _traits(path: Path) -> dict[str, np.ndarray]:
    """Numbers that tell the mesh, however a format orders its vertices and cells."""
    with warnings.catch_warnings():
        warnings.simplefilter("ignore")
        mesh = gmf.read(path)
    weights, traits = np.exp(mesh.points @ [0.3, 0.5, 0.7]), {}
    for kind, name in (("tetra", "tetrahedra"), ("triangle", "faces")):
        if (nodes := mesh.cells_dict.get(kind)) is None:
            continue
        keys = weights[nodes].sum(axis=1)
        traits[name] = np.sort(keys)
        if "medit:ref" in mesh.cell_data:
            references = mesh.cell_data_dict["medit:ref"][kind]
            traits[f"references of {name}"] = np.bincount(np.abs(references), keys)
    return traits


def _losses(who: str, output: Path, wanted: dict[str, np.ndarray]) -> list[str]:
    """What a peer's file lacks. Ours must lack nothing."""
    try:
        found = _traits(output)
    except gmf.GmfError:
        found = {}
    lost = [
        name
        for name, values in wanted.items()
        if name not in found
        or found[name].shape != values.shape
        or not np.allclose(found[name], values, rtol=1e-9, atol=0)
    ]
    if lost and who == OURS:
        raise SystemExit(f"{output.name} lacks the {' and the '.join(lost)}")
    return [name for name in lost if name.removeprefix("references of ") not in set(lost) - {name}]


def _array_bytes(path: Path) -> int:
    """Coordinates take 8 bytes, and indices and references 4, as they do in the file."""
    return path.stat().st_size


def _peak(who: str, target: Target, small: Path, source: Path, output: Path) -> int:
    convert(who, target, small, output)  # Loads the libraries.
    return added_memory(partial(convert, who, target, source, output))[0]


def _size(output: Path) -> int:
    """With the file beside it in which XDMF keeps its arrays."""
    return sum(path.stat().st_size for path in output.parent.glob(f"{output.stem}.*"))


def _row(target: Target, box: Path, small: Path, source: Path, output: Path) -> list[Any]:
    wanted = {name: values for name, values in _traits(box).items() if name not in target.lacks}
    works, sizes, notes = {}, [], []
    times: dict[str, Any] = {}
    for who in _CONTENDERS:
        for old in output.parent.glob(f"{output.stem}.*"):
            old.unlink()
        work = partial(convert, who, target, source, output)
        try:
            convert(who, target, small, output)
        except Exception:
            if who == OURS:
                raise
            sizes.append("-")
            notes.append(f"{who} fails")
            continue
        (times[who],) = seconds_within(1e-9, work, output=output)
        if times[who] < 2 * _BUDGET:
            works[who] = work
        sizes.append(f"{_size(output) / MB:.0f}")
        if lost := _losses(who, output, wanted):
            notes.append(f"{who}: {', '.join(lost)}")
    for who, best in zip(works, seconds_within(_BUDGET, *works.values(), output=output)):
        times[who] = min(times[who], best)
    exporting = source == box
    given = box.with_suffix(".vtu" if target.module == "vtu" else ".msh") if exporting else source
    with native_half(target, given, output if exporting else None) as half:
        native = "" if half is None else seconds_within(_BUDGET, half, output=output)[0]
    peaks = [
        f"{in_new_process(_peak, who, target, small, source, output) / _array_bytes(box):.1f}"
        if who in times
        else "-"
        for who in (OURS, RIVAL)
    ]
    ratio = f"{times[OURS] / times[RIVAL]:.2f}" if RIVAL in times else "-"
    shown = [times.get(who, "-") for who in _CONTENDERS]
    return [*shown, native, ratio, *peaks, *[" / ".join(sizes)] * exporting, "; ".join(notes)]


def _boxes(folder: Path, scale: float) -> tuple[Path, Path, int]:
    box, small = folder / "box.meshb", folder / "small.meshb"
    write_box(small, 100)
    return box, small, write_box(box, round(_TETRAHEDRA * scale))


def report_export(folder: Path, scale: float) -> None:
    box, small, count = _boxes(folder, scale)
    for suffix in (".vtu", ".msh"):
        gmf.convert(box, box.with_suffix(suffix))
    rows = (
        [name, *_row(target, box, small, box, folder / f"out{target.suffix}")]
        for name, target in TARGETS.items()
    )
    head = ["to", *_TIMES, *_PEAKS, "files, MB", "what the others lose"]
    print_table(f"From .meshb: {count:,} tetrahedra, {_array_bytes(box) / MB:.0f} MB", head, rows)


def report_import(folder: Path, scale: float) -> None:
    box, small, count = _boxes(folder, scale)

    def rows() -> Iterator[list[Any]]:
        for name, target in TARGETS.items():
            for path in (small, box):
                convert(OURS, target, path, path.with_suffix(target.suffix))
            tiny, source = (path.with_suffix(target.suffix) for path in (small, box))
            yield [name, *_row(target, box, tiny, source, folder / "out.meshb")]

    head = ["from", *_TIMES, *_PEAKS, "what the others lose"]
    print_table(f"To .meshb: {count:,} tetrahedra", head, rows())


def _measure_other(
    small: tuple[Path, Path], paths: tuple[Path, Path], text: bool
) -> tuple[float, int]:
    warnings.simplefilter("ignore")
    binary = False if text and paths[1].suffix != ".meshb" else None
    gmf.convert(*small, binary=binary)
    work = partial(gmf.convert, *paths, binary=binary)
    peak = added_memory(work)[0]
    return seconds_within(_BUDGET, work, output=paths[1])[0], peak


def report_others(folder: Path, scale: float) -> None:
    box, small, count = _boxes(folder, scale)
    wanted, back = _traits(box), folder / "back.meshb"

    def rows() -> Iterator[list[Any]]:
        for name, (suffix, held) in _OTHERS.items():
            tiny, other, text = folder / f"tiny{suffix}", folder / f"other{suffix}", "text" in name
            row: list[Any] = [name]
            for pairs in (((small, tiny), (box, other)), ((tiny, back), (other, back))):
                time, peak = in_new_process(_measure_other, *pairs, text)
                row += [time, f"{peak / _array_bytes(box):.1f}"]
            _losses(OURS, back, {held: wanted[held]})
            yield row

    head = ["", "from `.meshb`, s", "peak ÷ arrays", "to `.meshb`, s", "peak ÷ arrays"]
    print_table(f"Other formats: {count:,} tetrahedra", head, rows())


def _measure_polyhedra(small: Path, source: Path, output: Path) -> tuple[int, float]:
    gmf.convert(small, output)
    work = partial(gmf.convert, source, output)
    return added_memory(work)[0], seconds_within(3 * _BUDGET, work, output=output)[0]


def report_polyhedra(folder: Path, scale: float) -> None:
    source, small = folder / "cubes.meshb", folder / "small.meshb"
    write_polyhedra(small, 8)
    count = write_polyhedra(source, round(10**6 * scale))
    # In memory each cube lists its own 6 faces: 4 indices and an offset for each, and its own
    # offset and reference. The file has a face between two cubes only once.
    arrays = count * (6 * (4 * 4 + 8) + 8 + 4) + gmf.info(source)["keywords"]["Vertices"] * 28

    def rows() -> Iterator[list[Any]]:
        for name, suffix in (("VTU", ".vtu"), ("CGNS", ".cgns"), ("Fluent", ".cas")):
            output = folder / f"out{suffix}"
            peak, time = in_new_process(_measure_polyhedra, small, source, output)
            counts = gmf.info(output)["keywords"]
            if count not in counts.values():
                raise SystemExit(f"{output.name} has not {count} cells, but {counts}")
            yield [name, time, round(_size(output) / MB), round(peak / MB), f"{peak / arrays:.1f}"]
            output.unlink()

    head = ["to", "seconds", "file, MB", "peak, MB", "peak ÷ arrays"]
    print_table(f"From .meshb: {count:,} polyhedra, {arrays / MB:.0f} MB of arrays", head, rows())
