"""Share out a mesh among Exodus's blocks and sets."""

from __future__ import annotations

from dataclasses import dataclass, field
from itertools import count

import numpy as np

from ....errors import warn
from ....geometry.faces import top_dimension
from ....mesh.labels import reference_names, rows_by_reference
from ....mesh.mesh import Cells, Mesh
from ....mesh.ragged import as_slice
from ...zones import plain_name
from ..containers.groups import Group, other_cell_sets, point_groups
from ..containers.legend import Legend, Namer
from .entities import ASSEMBLY, BLOCK, EDGE_BLOCK, NODE_SET, SETS_OF, SIDE_SET, Entity
from .hosts import Host, on_volumes

LARGEST_ID = 2**31 - 1
LONGEST_NAME = 255


@dataclass(eq=False)
class Part:
    """A block or a set of the file."""

    reference: int | None
    set_name: str
    # Its cells, as the index of their block in the mesh and their rows there.
    pieces: list[tuple[int, np.ndarray]] = field(default_factory=list)
    # For a set: its members, from 1. For a side set also the side of each.
    members: np.ndarray | None = None
    sides: np.ndarray | None = None
    # For an assembly: the sort of its blocks, and their places among that sort.
    of: Entity | None = None
    blocks: list[int] = field(default_factory=list)
    id: int = 0
    name: str = ""

    def __len__(self) -> int:
        return sum(len(r) for _, r in self.pieces) if self.members is None else len(self.members)


Layout = dict[Entity, list[Part]]


def layout_of(mesh: Mesh, hosts: list[Host] | None) -> Layout:
    """With no ``hosts``, every face is taken to lie on a cell."""
    names = reference_names(mesh)
    homes = _homes(mesh, hosts)
    layout: Layout = {each: [] for each in (BLOCK, EDGE_BLOCK, SIDE_SET, NODE_SET)}
    side_sets: dict[int, Part] = {}
    for index, cells in sorted(enumerate(mesh.cells), key=lambda pair: -pair[1].dimension):
        for entity, flags in homes[index].items():
            for reference, rows in _by_reference(cells, flags):
                name = names.get((cells.dimension, reference), "") if cells.dimension else ""
                part = Part(reference, name)
                if entity is SIDE_SET:
                    part = side_sets.setdefault(reference, part)
                else:
                    layout[entity].append(part)
                part.pieces.append((index, rows))
    layout[SIDE_SET] = [side_sets[reference] for reference in sorted(side_sets)]
    for group in other_cell_sets(mesh, names):
        _add_set(layout, mesh, homes, group)
    for group in point_groups(mesh, names):
        layout[NODE_SET].append(Part(group.number, group.name, members=group.rows[mesh] + 1))
    return {entity: parts for entity, parts in layout.items() if parts}


def give_numbers(layout: Layout, mesh: Mesh, hosts: list[Host], legend: Legend, label: str) -> None:
    """Give the sets their members, and every part its id and name."""
    _number_members(layout, mesh, hosts)
    namer = Namer(LONGEST_NAME, label)
    for entity, parts in layout.items():
        _identify(entity, parts, mesh, namer, legend, label)


def _by_reference(cells: Cells, flags: np.ndarray) -> list[tuple[int, np.ndarray]]:
    if not flags.any():
        return []
    if flags.all():
        return list(rows_by_reference(cells).items())
    pairs = ((number, rows[flags[rows]]) for number, rows in rows_by_reference(cells).items())
    return [(number, rows) for number, rows in pairs if len(rows)]


def _homes(mesh: Mesh, hosts: list[Host] | None) -> list[dict[Entity, np.ndarray]]:
    """For each block of the mesh, flags for the cells that go into each sort of entity.

    What lies on a cell only marks it. What does not is an element: a shell, a bar or a sphere.
    """
    homes, top = [], top_dimension(mesh)
    for index, cells in enumerate(mesh.cells):
        entity, lying = (
            SIDE_SET,
            np.full(len(cells), hosts is None and cells.dimension == top - 1 > 0),
        )
        for host in (host for host in hosts or () if host.face_block == index):
            lying[host.face_rows] = True
        if cells.dimension == 1 and top == 3:
            entity, lying = EDGE_BLOCK, on_volumes(mesh, cells)
        homes.append({BLOCK: ~lying, entity: lying})
    return homes


def _add_set(
    layout: Layout, mesh: Mesh, homes: list[dict[Entity, np.ndarray]], group: Group
) -> None:
    parts: dict[Entity, Part] = {}
    for index, cells in enumerate(mesh.cells):
        for entity, flags in homes[index].items() if cells in group.rows else ():
            if len(rows := group.rows[cells][flags[group.rows[cells]]]):
                parts.setdefault(entity, Part(None, group.name)).pieces.append((index, rows))
    for entity, part in parts.items():
        if entity.width and (blocks := _whole_blocks(layout[entity], part)):
            layout.setdefault(ASSEMBLY, []).append(Part(None, group.name, of=entity, blocks=blocks))
        else:
            layout.setdefault(SETS_OF.get(entity, entity), []).append(part)


def _whole_blocks(blocks: list[Part], part: Part) -> list[int]:
    """The places of the blocks that make up a set; none if it takes only some of a block."""
    rows = dict(part.pieces)
    inside = [
        place
        for place, ((index, own),) in enumerate(block.pieces for block in blocks)
        if index in rows and np.isin(own, rows[index]).all()
    ]
    return inside if sum(len(blocks[place]) for place in inside) == len(part) else []


def _number_members(layout: Layout, mesh: Mesh, hosts: list[Host]) -> None:
    """Exodus numbers elements through its blocks, and edges through its edge blocks."""
    numbers = [np.zeros(len(cells), np.int32) for cells in mesh.cells]
    for entity in (BLOCK, EDGE_BLOCK):
        start = 1
        for index, rows in (part.pieces[0] for part in layout.get(entity, ())):
            numbers[index][as_slice(rows)] = np.arange(start, start + len(rows), dtype=np.int32)
            start += len(rows)
    sides = {host.face_block: np.zeros_like(numbers[host.face_block]) for host in hosts}
    for host in hosts:
        numbers[host.face_block][host.face_rows] = numbers[host.block][host.rows]
        sides[host.face_block][host.face_rows] = host.sides
    for entity, parts in layout.items():
        for part in parts if entity in (SIDE_SET, *SETS_OF.values()) else ():
            part.members = np.concatenate([numbers[index][rows] for index, rows in part.pieces])
            if entity is SIDE_SET:
                part.sides = np.concatenate([sides[index][rows] for index, rows in part.pieces])


def _identify(
    entity: Entity, parts: list[Part], mesh: Mesh, namer: Namer, legend: Legend, label: str
) -> None:
    """Ids are the references, where Exodus allows: they must differ and cannot be negative."""
    usable = {p.reference for p in parts if p.reference is not None}
    usable = {reference for reference in usable if 0 <= reference <= LARGEST_ID}
    # Further blocks of the reference 7 are 107, 207 and so on, so that it can still be seen.
    stride = 10 ** len(str(max(usable | {10})))
    given: set[int] = set()
    spare = (number for number in count(1) if number not in usable and number not in given)
    moved = []
    for part in parts:
        reference = part.reference
        own = range(reference, LARGEST_ID + 1, stride) if reference in usable else range(0)
        part.id = next(
            (n for n in own if n not in given and (n == reference or n not in usable)), -1
        )
        part.id = next(spare) if part.id < 0 else part.id
        given.add(part.id)
        if reference is not None and part.id != reference:
            kind = mesh.cells[part.pieces[0][0]].kind.name if entity.width else ""
            part.name = namer(part.set_name or plain_name(reference, 0), kind and f"_{kind}")
            moved.append(f"{reference}{kind and ' on ' + kind} as {part.id} ({part.name!r})")
        elif part.set_name:
            part.name = namer(part.set_name)
        elif entity is NODE_SET:
            # meshio knows node sets by their names alone.
            part.name = namer(f"{entity.title}_{part.id}")
        if (part.id, part.name) != (reference, part.set_name):
            legend.groups[entity.key(part.id, part.name)] = [reference, part.set_name]
    if moved:
        rule = "holds one type of cell and has its own id" if entity.width else "has an id"
        warn(
            f"{label}: each {entity.noun} {rule} from 0 to {LARGEST_ID}; writing the references "
            + ", ".join(moved[:8] + ["..."] * (len(moved) > 8))
        )
