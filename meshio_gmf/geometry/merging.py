"""Several meshes as one."""

from __future__ import annotations

from dataclasses import replace

import numpy as np

from ..mesh import ragged
from ..mesh.mesh import Mesh, first_of_each
from ..runtime.workers import run_spans
from .matching import first_equal, scrambled


def merged(parts: list[Mesh], ids: str) -> Mesh:
    """Points of different parts become one if they agree in place and in every common array.

    Points that coincide within a part stay apart, as that is how a crack is meshed. Where all
    parts have the array ``ids``, the points come out in its order.
    """
    examples = first_of_each(part.data for part in parts)
    common = [name for name in examples if all(name in part.data for part in parts)]
    keys = [row_keys([p.points, *(p.data[name].values for name in common)]) for p in parts]
    first, numbers = in_order_of_appearance(np.concatenate(keys))
    if ids in common:
        order = np.argsort(
            np.concatenate([p.data[ids].values for p in parts])[first], kind="stable"
        )
        first, numbers = first[order], np.argsort(order)[numbers]
    points = np.concatenate([part.points for part in parts])[first]
    mesh = replace(parts[0], points=points, cells=[], sets={})
    mesh.data = {name: f.with_values(f.blank(len(points))) for name, f in examples.items()}
    starts = ragged.offsets_of(np.array([len(part.points) for part in parts]))
    for part, start in zip(parts, starts):
        own = numbers[start : start + len(part.points)]
        mesh.cells += [replace(cells, nodes=own[cells.nodes]) for cells in part.cells]
        for name, field in part.data.items():
            values = mesh.data[name].values
            values = values.astype(np.result_type(values, field.values), copy=False)
            values[own] = field.values
            mesh.data[name] = field.with_values(values)
    return mesh


def row_keys(columns: list[np.ndarray], ranked: bool = True) -> np.ndarray:
    """One comparable item for each row. ``ranked`` makes equal rows differ by their turn."""
    # Adding zero makes -0.0 and 0.0 the same bytes.
    table = np.column_stack([*columns, np.zeros(len(columns[0]))]).astype(float) + 0.0
    table = np.ascontiguousarray(table)
    rows = table.view(np.dtype((np.void, table.itemsize * table.shape[1]))).reshape(-1)
    if ranked:
        order = np.argsort(rows, kind="stable")
        new = np.append(True, rows[order][1:] != rows[order][:-1])[: len(rows)]
        table[order, -1] = np.arange(len(rows)) - np.flatnonzero(new)[np.cumsum(new) - 1]
    return rows


def in_order_of_appearance(keys: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    """Where each distinct key first stands, and for each key the number of its kind."""
    hashes = np.zeros((2, len(keys)), np.uint64)
    words = np.ascontiguousarray(keys).view(np.uint64).reshape(len(keys), keys.itemsize // 8)

    def fill(span: slice) -> None:
        one, other = hashes[:, span]
        for column in words[span].T:
            # A product loses its high bits, which are all that round numbers differ in.
            bits = column ^ (column >> np.uint64(32))
            one[:], other[:] = scrambled(one ^ bits), scrambled(other + scrambled(bits))

    run_spans(len(keys), 1 << 15, fill)
    first = first_equal(hashes)
    is_new = first == np.arange(len(first))
    return np.flatnonzero(is_new), (np.cumsum(is_new) - 1)[first]
