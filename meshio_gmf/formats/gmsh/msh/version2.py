"""The nodes and elements of MSH 2, in which each element carries its own tags."""

from __future__ import annotations

import numpy as np

from ....mesh.ragged import in_turn
from ..element_types import node_counts
from ..sections import Cursor, Numbers, gather
from .contents import Contents

_MOST_TAGS = 10_000


def read_nodes(cursor: Cursor, contents: Contents) -> None:
    count = cursor.count()
    numbers = cursor.numbers("r")
    tables = list(numbers.tables(count, [("i", 1), ("r", 3)]))
    contents.set_nodes([tags[:, 0] for tags, _ in tables], [points for _, points in tables])
    numbers.end()


def read_parametric_nodes(cursor: Cursor, contents: Contents) -> None:
    """Tag, place, the dimension and tag of the entity, and u on a curve or u v on a surface."""
    left = cursor.count()
    numbers, real = cursor.numbers("r"), 2 if cursor.types else 1

    def width_of(heads: np.ndarray) -> np.ndarray:
        dimensions = heads[:, -1]
        widths = 3 + real * (3 + (dimensions == 1) + 2 * (dimensions == 2))
        return widths * np.isin(dimensions, range(4))

    tags, points = [], []
    while left:
        words, starts = numbers.rows(left, 2 + 3 * real, width_of)
        tags.append(numbers.integers(words[starts]))
        points.append(numbers.reals(gather(words, starts + 1, 3 * real)))
        left -= len(starts)
    contents.set_nodes(tags, points)
    numbers.end()


def _row_widths(types: np.ndarray, tag_counts: np.ndarray, head: int) -> np.ndarray:
    nodes = node_counts(types)
    known = (nodes > 0) & (tag_counts >= 0) & (tag_counts <= _MOST_TAGS)
    return (nodes + tag_counts + head) * known


def _text_widths(heads: np.ndarray) -> np.ndarray:
    """Of: tag, type, number of tags, the tags, the nodes."""
    return _row_widths(heads[:, 1], heads[:, 2], 3)


def _binary_widths(heads: np.ndarray) -> np.ndarray:
    """Of a block of one element, as Gmsh writes them: type, 1, number of tags, tag, ..."""
    return _row_widths(heads[:, 0], heads[:, 2], 4) * (heads[:, 1] == 1)


def read_elements(cursor: Cursor, contents: Contents) -> None:
    left = cursor.count()
    numbers, binary = cursor.numbers("i"), bool(cursor.types)
    while left:
        head = numbers.peek(3).tolist()
        if len(head) < 3:
            raise numbers.too_few()
        kind = contents.kind(head[0 if binary else 1])
        if binary and head[1] != 1:
            left -= _read_block(numbers, contents, left)
            continue
        if 2 <= head[2] <= _MOST_TAGS:
            # Most elements come in long runs of one type, which need no search for each row.
            first = 3 + binary + head[2]
            run = numbers.run(left, first + len(kind.nodes), (0, 1, 2) if binary else (1, 2))
            if len(run):
                tags, physical, entities = (
                    run[:, at] for at in (3 * binary, 3 + binary, 4 + binary)
                )
                contents.add_tagged(kind, tags, run[:, first:], physical, entities)
                left -= len(run)
                continue
        words, starts = numbers.rows(left, 3, _binary_widths if binary else _text_widths)
        types = words[starts + (not binary)]
        for number in in_turn(types):
            own = starts[types == number]
            kind, tag_counts, first = contents.kind(number), words[own + 2], own + 3 + binary
            nodes = gather(words, first + tag_counts, len(kind.nodes))
            physical, entities = (
                words.take(first + place, mode="clip") * (tag_counts > place) for place in (0, 1)
            )
            contents.add_tagged(kind, words[own + 3 * binary], nodes, physical, entities)
        left -= len(starts)
    numbers.end()


def _read_block(numbers: Numbers, contents: Contents, most: int) -> int:
    number, count, tag_count = numbers.take("i", 3).tolist()
    if not (0 <= count <= most and 0 <= tag_count <= _MOST_TAGS):
        raise numbers.cursor.error(f"no block can have {count} elements of {tag_count} tags")
    runs = [("i", 1 + tag_count), ("i", len(contents.kind(number).nodes))]
    for tags, nodes in numbers.tables(count, runs):
        physical, entities = (tags[:, at] if at <= tag_count else np.zeros(1, int) for at in (1, 2))
        contents.add_tagged(contents.kind(number), tags[:, 0], nodes, physical, entities)
    return int(count)
