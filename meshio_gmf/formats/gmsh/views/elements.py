"""Views list each element with its own coordinates. This joins them into one mesh."""

from __future__ import annotations

from collections.abc import Collection, Sequence
from dataclasses import replace
from typing import NamedTuple

import numpy as np

from ....elements import kinds
from ....elements.bases import evaluation
from ....elements.kinds import Kind, lagrange
from ....elements.shapes import HEXAHEDRON, LINE, PYRAMID, QUAD, TETRA, TRIANGLE, WEDGE
from ....geometry.interpolation import carry_values
from ....geometry.merging import in_order_of_appearance, row_keys
from ....mesh import components
from ....mesh.mesh import Cells, Field, Mesh, Sampling, free_name
from ....runtime import progress
from ...record import Steps
from ..steps import Moment, lined_up

RANKS = {"S": 1, "V": 3, "T": 9}
_SHAPES = (LINE, TRIANGLE, QUAD, TETRA, HEXAHEDRON, WEDGE, PYRAMID)
# In the order of a $PostFormat file.
KINDS = {"P": kinds.VERTEX} | {
    letter: lagrange(shape, 1) for letter, shape in zip("LTQSHIY", _SHAPES)
}
_SUFFIXES = {1: "_scalar", 3: "_vector", 9: "_tensor"}


class Elements(NamedTuple):
    """Nodes are in the kinds' own order."""

    kind: Kind
    # By element: (node, axis), and (node, step, component).
    coordinates: np.ndarray
    values: np.ndarray
    # The kind at whose nodes the values stand.
    nodal: Kind


class View(NamedTuple):
    name: str
    # Empty if the file gives none.
    times: list[float]
    elements: list[Elements]


class Joined(NamedTuple):
    # With a field for each step of each view.
    mesh: Mesh
    # By the name of a view, that of each step's field, and the times.
    steps: dict[str, list[str]]
    times: dict[str, list[float]]


def step_name(name: str, step: int) -> str:
    return f"{name}[{step}]"


def joined(views: list[View], labels: Collection[str] = ()) -> Joined:
    """Views share the elements that they have in common, and points merge where values agree.

    A view that ``labels`` names goes to the cells, if it is one integer in each.
    """
    arrays: dict[str, list[tuple[Elements, int]]] = {}
    steps: dict[str, list[str]] = {}
    times = {}
    for view in views:
        widths = dict.fromkeys(group.values.shape[3] for group in view.elements)
        for width in widths:
            own = [group for group in view.elements if group.values.shape[3] == width]
            suffix = _SUFFIXES[width] if len(widths) > 1 else ""
            name = free_name((view.name or "view") + suffix, [n.rsplit("[", 1)[0] for n in arrays])
            count = max(group.values.shape[2] for group in own)
            steps[name] = [step_name(name, step) if count > 1 else name for step in range(count)]
            times[name] = view.times
            for step, array in enumerate(steps[name]):
                arrays[array] = [(group, step) for group in own if step < group.values.shape[2]]
    return Joined(_mesh(arrays, labels), steps, times)


def _mesh(arrays: dict[str, list[tuple[Elements, int]]], labels: Collection[str]) -> Mesh:
    progress.report("Joining the cells of the views", 0)
    groups = list({id(group): group for parts in arrays.values() for group, _ in parts}.values())
    places: dict[int, tuple[Cells, np.ndarray]] = {}
    blocks, corners, total = [], [np.zeros((0, 3))], 0
    for kind in dict.fromkeys(group.kind for group in groups):
        own = [group for group in groups if group.kind == kind]
        keys = [row_keys([g.coordinates.reshape(len(g.coordinates), -1)]) for g in own]
        first, numbers = in_order_of_appearance(np.concatenate(keys))
        nodes = total + np.arange(len(first) * len(kind.nodes)).reshape(len(first), -1)
        blocks.append(Cells(kind, nodes))
        for group, rows in zip(own, np.split(numbers, np.cumsum([len(key) for key in keys]))):
            places[id(group)] = blocks[-1], rows
        corners.append(np.concatenate([g.coordinates for g in own])[first].reshape(-1, 3))
        total += nodes.size
    points, data = np.concatenate(corners), {}
    for name, parts in arrays.items():
        width = parts[0][0].values.shape[3]
        if name in labels and all(_is_label(group.values) for group, _ in parts):
            for group, _ in parts:
                cells, rows = places[id(group)]
                field = cells.data.setdefault(name, Field(np.zeros(len(cells), np.int64)))
                field.values[rows] = group.values[:, 0, 0, 0]
            continue
        if any(group.nodal.degree > group.kind.degree for group, _ in parts):
            for group, step in parts:
                _add_high_order(*places[id(group)], name, group.nodal, group.values[:, :, step])
            continue
        values = np.full((total, width), np.nan)
        for group, step in parts:
            (cells, rows), own_values = places[id(group)], group.values[:, :, step]
            if group.nodal != group.kind:
                weights = evaluation(group.nodal, group.kind.positions)
                own_values = carry_values(weights, own_values)
            values[cells.nodes[rows]] = own_values
        data[name] = values[:, 0] if width == 1 else values
    first, numbers = in_order_of_appearance(row_keys([points, *data.values()], ranked=False))
    return Mesh(
        points[first],
        [replace(cells, nodes=numbers[cells.nodes]) for cells in blocks],
        {name: Field(values[first]) for name, values in data.items()},
    )


def _is_label(values: np.ndarray) -> bool:
    first = values[:, :1, :1, :1]
    return values.shape[3] == 1 and bool(((values == np.rint(first)) & (abs(first) < 2**53)).all())


def _add_high_order(
    cells: Cells, rows: np.ndarray, name: str, kind: Kind, values: np.ndarray
) -> None:
    table = np.full((len(cells), values[0].size), np.nan)
    table[rows] = values.reshape(len(rows), -1)
    sampling = Sampling(kind.degree, kind.positions) if cells.dimension else None
    flat = table[:, 0] if table.shape[1] == 1 else table
    cells.data[name] = components.typed(Field(flat, sampling=sampling), 3)


def time_steps(views: Joined, label: str) -> Sequence[Mesh]:
    """Steps with no stated time count 0, 1, 2, as in Gmsh."""
    names = list(views.steps)
    moments = []
    for name, own in views.steps.items():
        stated = views.times[name][: len(own)]
        times = [*stated, *range(len(stated), len(own))]
        moments.append([Moment(step, float(time)) for step, time in enumerate(times)])
    steps = lined_up(moments, label)

    def load(number: int) -> Mesh:
        mesh = replace(views.mesh.copy(), time=steps[number].time)
        chosen = sorted(steps[number].moments.items())
        arrays = {names[view]: views.steps[names[view]][place] for view, place in chosen}
        for holder in mesh.holders:
            holder.data = {n: holder.data[own] for n, own in arrays.items() if own in holder.data}
        return mesh

    return Steps(len(steps), load)
