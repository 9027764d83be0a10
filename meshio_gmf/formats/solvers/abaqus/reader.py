"""Read a deck as one mesh: instances in their places, and surfaces as faces."""

from __future__ import annotations

import re
from collections import Counter
from collections.abc import Sequence
from itertools import count, islice

import numpy as np

from ....errors import GmfError, warn, warnings_to
from ....mesh import ragged
from ....mesh.families import group_reference, references_from_group_names
from ....mesh.mesh import NONE, REF, Cells, Field, Mesh, by_kind
from ....mesh.references import labels_from_sets
from ...record import Input
from ...text.numbering import distinct
from ...zones import plain_reference
from ..decks.frames import check_places
from .keywords import Keyword, keywords_in
from .model import NSET, SURFACE, Group, Model
from .surfaces import faces_of

# Keywords that make or move nodes and elements in ways that we do not follow.
_GENERATORS = (
    *("NGEN", "NFILL", "NCOPY", "NMAP", "ELGEN", "ELCOPY"),
    *("IMPORT", "SYMMETRICMODELGENERATION"),
)
_BOUNDARY = re.compile(r"boundary_(m?\d{1,18})")
_GMSH_MARK = b"******* E L E M E N T S ****"
_GMSH_ENTITY = re.compile(r"(?:Line|Surface|Volume)(\d{1,18})")

Sets = dict[str, np.ndarray]


def read(source: Input) -> Sequence[Mesh]:
    path = source.path
    messages: dict[str, None] = {}
    keywords = keywords_in(path)
    from_gmsh = any(k.name == "NODE" and _is_gmshs(k) for k in keywords)
    # Each instance of a part would repeat the part's warnings.
    with np.errstate(all="ignore"), warnings_to(messages.setdefault):
        model = _model_of(keywords)
    if not model.blocks and any(keyword.name == "ELEMENT" for keyword in keywords):
        raise GmfError(next(iter(messages), f"{path}: *ELEMENT lists no elements"))
    del keywords
    for message in messages:
        warn(message)
    points = np.concatenate(model.points)
    if not len(points):
        raise GmfError(f"{path}: there is no *NODE with nodes")
    check_places(points, path)
    groups = [group for group in model.groups if not group.is_helper]
    surfaces = [group for group in groups if group.keyword == SURFACE]
    faces, members = faces_of(model, surfaces, points, path)
    for surface, rows in zip(surfaces, members):
        surface.members = {"": rows}
    blocks = [*(block.cells for block in model.blocks), *faces]
    node_sets, cell_sets = _sets_by_name(groups, model.instances)
    flat = model.most_coordinates < 3 and all(cells.dimension < 3 for cells in blocks)
    mesh = Mesh(points[:, :2].copy() if flat and not points[:, 2].any() else points, sets=node_sets)
    del model, groups, surfaces
    _drop_nodes_of_surfaces(mesh, blocks, cell_sets)
    references_from_group_names([mesh])
    references = _references(sum(map(len, blocks)), cell_sets, from_gmsh)
    mesh.cells = _merged(blocks, references, cell_sets)
    return [mesh]


def _is_gmshs(nodes: Keyword) -> bool:
    """Gmsh draws this line under its nodes."""
    return any(text[stop : stop + len(_GMSH_MARK)] == _GMSH_MARK for text, _, stop in nodes.spans)


def _model_of(keywords: list[Keyword]) -> Model:
    top: list[Keyword] = []
    parts: dict[str, tuple[Keyword, list[Keyword]]] = {}
    instances: list[tuple[Keyword, list[Keyword]]] = []
    current = top
    for keyword in keywords:
        if keyword.name in _GENERATORS:
            raise GmfError(
                f"{keyword.where}: our reader does not generate meshes; have the solver write out "
                "the nodes and elements"
            )
        if keyword.name == "PART":
            current = []
            if (
                parts.setdefault(keyword.required("NAME").upper(), (keyword, current))[1]
                is not current
            ):
                raise GmfError(f"{keyword.where}: there are two parts of this name")
        elif keyword.name == "INSTANCE":
            current = []
            instances.append((keyword, current))
        elif keyword.name in ("ENDPART", "ENDINSTANCE"):
            current = top
        else:
            current.append(keyword)
    model, unused = Model(), dict(parts)
    for instance, own in instances:
        name = instance.required("PART").upper()
        if name not in parts:
            raise GmfError(f"{instance.where}: there is no part {instance.parameters['PART']!r}")
        model.add(parts[name][1] + own, instance)
        unused.pop(name, None)
    for part, own in unused.values():
        if not instances:
            model.add(own, Keyword(part.name, part.parameters, part.path))
        elif any(keyword.name == "ELEMENT" for keyword in own):
            warn(f"{part.where}: left out this part, of which the assembly has no instance")
    model.add(top)
    return model


def _sets_by_name(groups: list[Group], instances: dict[str, tuple[int, int]]) -> tuple[Sets, Sets]:
    """Of nodes and of cells. A name that several instances have gets theirs before it."""
    owners = Counter(name for name, _ in {(g.name.upper(), g.instance) for g in groups})
    nodes: Sets = {}
    cells: Sets = {}
    named = [
        (f"{g.instance}.{g.name}" if g.instance and owners[g.name.upper()] > 1 else g.name, g)
        for g in groups
    ]
    for name, group in named:
        sets = nodes if group.keyword == NSET else cells
        sets[name] = distinct(np.append(sets[name], group.rows)) if name in sets else group.rows
    if len(instances) > 1:
        for name, (start, stop) in instances.items():
            cells.setdefault(name, np.arange(start, stop))
    return nodes, cells


def _drop_nodes_of_surfaces(mesh: Mesh, blocks: list[Cells], cell_sets: Sets) -> None:
    """Our decks for a solver repeat each surface as a set of nodes, which says nothing new."""
    if not any(map(_BOUNDARY.fullmatch, cell_sets)):
        return
    starts = ragged.offsets_of(np.array(list(map(len, blocks)), np.int64))
    top = max((cells.dimension for cells in blocks), default=0)
    for name in mesh.sets.keys() & cell_sets.keys():
        parts = np.split(cell_sets[name], cell_sets[name].searchsorted(starts[1:-1]))
        nodes = [
            cells.nodes[rows - start].ravel()
            for cells, start, rows in zip(blocks, starts, parts)
            if cells.dimension < top and len(rows)
        ]
        if np.array_equal(distinct(np.concatenate([NONE, *nodes])), mesh.sets[name]):
            del mesh.sets[name]


def _references(total: int, sets: Sets, from_gmsh: bool) -> np.ndarray | None:
    """Sets that only stand for a number give it, and are removed. The others give free numbers."""
    if not sets:
        return None
    references, numbered, taken = np.zeros(total, np.int64), np.zeros(total, bool), set()
    for name, rows in list(sets.items()):
        boundary, entity = _BOUNDARY.fullmatch(name), from_gmsh and _GMSH_ENTITY.fullmatch(name)
        number = plain_reference(name) if boundary else group_reference(name)
        number = int(entity[1]) if entity else number
        if number is not None and not numbered[rows].any():
            references[rows], numbered[rows] = number, True
            taken.add(number)
            if not entity:
                del sets[name]
    if not numbered.all():
        (labels,) = labels_from_sets([(total, {n: r[~numbered[r]] for n, r in sets.items()})])
        free = islice((n for n in count(1) if n not in taken), int(labels.max()))
        references += np.array([0, *free])[labels]
    return references


def _merged(blocks: list[Cells], references: np.ndarray | None, sets: Sets) -> list[Cells]:
    """One block for each kind, with its share of the references and of the sets."""
    merged = by_kind(blocks)
    starts = ragged.offsets_of(np.array(list(map(len, blocks)), np.int64))
    for cells in merged:
        own = np.array([i for i, block in enumerate(blocks) if block.kind == cells.kind])
        sizes = np.diff(starts)[own]
        if references is not None:
            parts = [references[start : start + size] for start, size in zip(starts[own], sizes)]
            cells.data[REF] = Field(np.concatenate(parts) if parts[1:] else parts[0])
        shifts = ragged.offsets_of(sizes)[:-1] - starts[own]
        for name, rows in sets.items():
            first, stop = rows.searchsorted(starts[own]), rows.searchsorted(starts[own + 1])
            _, places = ragged.spans(first, stop - first)
            if len(places) or (not len(rows) and cells is merged[0]):
                cells.sets[name] = rows[places] + np.repeat(shifts, stop - first)
    return merged
