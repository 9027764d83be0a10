"""Reference groups (IRefGroups, DRefGroups) and the named sets that they stand for."""

from __future__ import annotations

from dataclasses import replace

import numpy as np

from ..codec.block import Block, numeric_block, string_block
from ..codec.keywords import BY_CODE, KEYWORDS
from ..errors import warn
from .inventory import Inventory
from .marks import Holder, holders
from .mesh import NONE, REF, Field, Mesh
from .vocabulary import hosts_for

# For each name, its references by entity keyword.
Groups = dict[str, dict[str, list[int]]]


def _stated(titles: Block, members: Block, counts: dict[str, int]) -> tuple[Groups, int]:
    """The groups, and how many members belong to none."""
    names = dict(zip(titles.integers[:, 0].tolist(), titles.strings))
    groups: Groups = {name: {} for name in titles.strings}
    strays = 0
    for code, reference, number in members.integers.tolist():
        if number in names and code in BY_CODE:
            named = BY_CODE[code].name
            host = next(iter(hosts_for(named, counts)), named)
            groups[names[number]].setdefault(host, []).append(reference)
        else:
            strays += 1
    return groups, strays


def _members(holder: Holder, references: list[int]) -> np.ndarray:
    return np.flatnonzero(np.isin(holder.data[REF].values, references))


def read_groups(inventory: Inventory, mesh: Mesh) -> None:
    if inventory.peek("IRefGroups") is None or inventory.peek("DRefGroups") is None:
        return
    titles, members = inventory.take_block("IRefGroups"), inventory.take_block("DRefGroups")
    assert titles is not None and members is not None
    mesh.origin.sources.update(IRefGroups=titles, DRefGroups=members)
    groups, strays = _stated(titles, members, mesh.census.counts)
    if strays:
        inventory.warn(f"DRefGroups: {strays} rows name no group or no keyword")
    for name, references in groups.items():
        for keyword, values in references.items():
            for holder, _ in holders(mesh, keyword):
                holder.sets[name] = _members(holder, values)
        if mesh.cells and not any(name in holder.sets for holder in mesh.holders):
            mesh.cells[0].sets[name] = NONE


def stated_groups(mesh: Mesh) -> Groups:
    """The groups of the file that the mesh was read from."""
    sources = mesh.origin.sources
    if "IRefGroups" not in sources:
        return {}
    return _stated(sources["IRefGroups"], sources["DRefGroups"], mesh.census.counts)[0]


def labels_from_sets(parts: list[tuple[int, dict[str, np.ndarray]]]) -> list[np.ndarray]:
    """For blocks of (length, sets): one number for each combination of sets, 0 for none.

    Sets that do not overlap get 1, 2, ... in their order.
    """
    labels = [np.zeros(count, np.int64) for count, _ in parts]
    latest = 0
    for name in dict.fromkeys(name for _, sets in parts for name in sets):
        inside = [sets.get(name, NONE) for _, sets in parts]
        old = np.unique(np.concatenate([label[at] for label, at in zip(labels, inside)]))
        for label, at in zip(labels, inside):
            label[at] = latest + 1 + old.searchsorted(label[at])
        latest += len(old)
    used = np.unique(np.concatenate([[0], *labels]))
    return [used.searchsorted(label) for label in labels]


def with_references_from_sets(mesh: Mesh) -> Mesh:
    """Give references to points or cells that have sets and no references."""
    mesh = mesh.copy()
    if mesh.sets and REF not in mesh.data:
        mesh.data[REF] = Field(labels_from_sets([(len(mesh.points), mesh.sets)])[0])
    if mesh.cell_set_names() and not any(REF in cells.data for cells in mesh.cells):
        labels = labels_from_sets([(len(cells), cells.sets) for cells in mesh.cells])
        mesh.cells = [
            replace(c, data={REF: Field(v), **c.data}) for c, v in zip(mesh.cells, labels)
        ]
    return mesh


def references_of_set(parts: list[Holder], name: str) -> list[int] | None:
    """The references that make up a set; None if it takes only part of one."""
    if not any(len(part.sets.get(name, NONE)) for part in parts):
        return []
    if not all(REF in part.data for part in parts):
        return None
    inside = [part.data[REF].values[part.sets.get(name, NONE)] for part in parts]
    references = np.unique(np.concatenate(inside)).tolist()
    whole = all(
        np.array_equal(_members(part, references), np.unique(part.sets.get(name, NONE)))
        for part in parts
    )
    return references if whole else None


def group_blocks(mesh: Mesh, by_keyword: dict[str, list[Holder]], target: str) -> list[Block]:
    groups: Groups = {}
    for name in dict.fromkeys([*mesh.cell_set_names(), *mesh.sets]):
        found = {keyword: references_of_set(parts, name) for keyword, parts in by_keyword.items()}
        if None in found.values():
            warn(
                f"{target}: left out the set {name!r}: a group is made of whole references, "
                "and this one takes only part of a reference"
            )
        else:
            groups[name] = {keyword: values for keyword, values in found.items() if values}
    if not groups:
        return []
    sources = mesh.origin.sources
    if "IRefGroups" in sources:
        blocks = [sources["IRefGroups"], sources["DRefGroups"]]
        stated, _ = _stated(blocks[0], blocks[1], dict.fromkeys(by_keyword, 1))
        if _in_use(stated, by_keyword) == groups:
            return blocks
    titles, members = [], []
    for number, references in enumerate(groups.values(), 1):
        rows = [(KEYWORDS[k].code, r, number) for k, values in references.items() for r in values]
        titles.append((number, rows[0][0] if rows else 0, len(rows)))
        members += rows
    return [string_block("IRefGroups", list(groups), titles), numeric_block("DRefGroups", members)]


def _in_use(groups: Groups, by_keyword: dict[str, list[Holder]]) -> Groups:
    present = {
        keyword: {r for p in parts if REF in p.data for r in np.unique(p.data[REF].values).tolist()}
        for keyword, parts in by_keyword.items()
    }
    return {
        name: {
            keyword: used
            for keyword, values in references.items()
            if (used := sorted(present.get(keyword, set()).intersection(values)))
        }
        for name, references in groups.items()
    }
