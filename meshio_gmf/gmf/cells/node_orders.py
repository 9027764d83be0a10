"""Decide the node order of an element keyword: by its Ordering, the caller, or the geometry."""

from __future__ import annotations

from collections.abc import Mapping
from typing import Union

import numpy as np

from ...codec.reader import sections_of
from ...elements import recognition
from ...elements.kinds import order_in
from ...elements.orders import ORDER_NAMES, has_order, node_order, nodes_of_table, permutation
from ...elements.recognition import FEW_FOLDED, MOST_FOLDED
from ...elements.shapes import LINE, Nodes
from ...errors import GmfError
from ...mesh.mesh import Cells
from ...runtime.workers import run_spans
from ..inventory import Inventory
from ..vocabulary import ELEMENTS, FAMILIES, Element

# One name for every disputed keyword, or a name by keyword.
NamedOrder = Union[str, Mapping[str, str], None]

_NEARLY_STRAIGHT = 0.1
_NODES_AT_ONCE = 1 << 17


def check_named_order(named: NamedOrder) -> None:
    if isinstance(named, str) and named not in ORDER_NAMES:
        raise GmfError(f"node_order must be one of {', '.join(ORDER_NAMES)}, not {named!r}")
    for keyword, name in named.items() if isinstance(named, Mapping) else ():
        if keyword not in ELEMENTS or not has_order(name, *ELEMENTS[keyword]):
            raise GmfError(f"node_order: there is no order {name!r} for {keyword!r}")


def stated_order(inventory: Inventory, element: Element) -> Nodes | None:
    name = f"{element.graded_name}Ordering"
    block = inventory.take_last(name)
    if block is None:
        return None
    nodes = nodes_of_table(element.shape, element.degree, block.integers)
    if nodes is None:
        count = len(element.written_order)
        cause = f"expected a permutation of the {count} nodes of {element.name}"
        raise sections_of(inventory.reader, name)[-1].error(0, cause)
    return nodes


def file_order(
    inventory: Inventory, cells: Cells, points: np.ndarray, named: NamedOrder, bezier: bool
) -> Nodes:
    """The order in which the file lists the nodes of cells of degree 2 or more."""
    kind, element = cells.kind, ELEMENTS[cells.keyword]
    regular = kind.complete and kind.degree == element.degree
    stated = stated_order(inventory, element) if regular else None
    if stated is not None:
        return stated
    if regular:
        usual = element.written_order
    else:
        usual = order_in("gmsh" if element.degree == 1 else "vtk", kind)
    disputed = kind.degree >= FAMILIES[kind.shape].disputed_from or not regular
    name = named.get(cells.keyword) if isinstance(named, Mapping) else named if disputed else None
    known = {
        each: tuple(node for node in node_order(each, kind.shape, kind.degree) if node in usual)
        for each in ORDER_NAMES
        if has_order(each, kind.shape, kind.degree)
    }
    if name in known:
        return known[name]
    if not len(cells) or kind.shape == LINE or kind.shape.dimension > points.shape[1]:
        return usual
    sample = points[recognition.sample_of(cells.nodes)]
    return _by_geometry(inventory, cells, sample, bezier, usual, known, disputed)


def _by_geometry(
    inventory: Inventory,
    cells: Cells,
    sample: np.ndarray,
    bezier: bool,
    usual: Nodes,
    known: dict[str, Nodes],
    disputed: bool,
) -> Nodes:
    kind = cells.kind
    bezier = bezier and kind.complete
    scores = {usual: recognition.score(kind, usual, sample, bezier)}
    if not disputed and scores[usual].folded < MOST_FOLDED:
        return usual
    labels = {order: f"the order {name!r}" for name, order in reversed(known.items())}
    scores.update({o: recognition.score(kind, o, sample, bezier) for o in labels if o != usual})
    if min(scores.values()).folded > FEW_FOLDED:
        nearest = recognition.nearest_order(kind, sample)
        if nearest is not None and nearest not in scores:
            found = recognition.score(kind, nearest, sample, bezier)
            if found.folded <= FEW_FOLDED:
                scores[nearest] = found
    best, *others = sorted(scores, key=lambda order: (scores[order].folded, order != usual))
    conclusive = scores[best].folded <= FEW_FOLDED and all(
        scores[other].folded >= MOST_FOLDED for other in others
    )
    if not disputed and not (conclusive and scores[best].distance < _NEARLY_STRAIGHT):
        return usual
    if not conclusive:
        best = min(scores, key=lambda order: (scores[order], order != usual))
    if conclusive and disputed and best in labels:
        inventory.source.note(f"{cells.keyword} has no Ordering; its geometry has {labels[best]}")
        return best
    label = labels.get(best, "an order recovered from the positions of the nodes")
    doubt = (
        "the usual order would fold the cells" if conclusive else "the geometry is not conclusive"
    )
    inventory.warn(
        f"{cells.keyword} has no Ordering and {doubt}; using {label}. "
        f"Pass node_order= to name one of: {', '.join(known)}"
    )
    return best


def reorder_in_place(nodes: np.ndarray, have: Nodes, want: Nodes) -> None:
    if have != want:
        columns = permutation(have, want)

        def reorder(span: slice) -> None:
            nodes[span] = nodes[span].take(columns, axis=1)

        run_spans(len(nodes), _NODES_AT_ONCE // len(columns), reorder)
