"""An open file whose keywords are ticked off as they are given a meaning."""

from __future__ import annotations

import numpy as np

from ..codec.block import Block
from ..codec.reader import Reader, merged_sections, section_of, sections_of, source_of
from ..codec.section import Section
from ..mesh.mesh import Rows
from ..mesh.ragged import copy_rows


class Inventory:
    def __init__(self, reader: Reader) -> None:
        self.reader = reader
        self.source = source_of(reader)
        self.keywords = reader.keywords
        self._claimed: set[str] = set()

    def claim(self, *names: str) -> None:
        self._claimed.update(names)

    def peek(self, name: str) -> Section | None:
        """All rows of a keyword; None if it is absent or empty."""
        section = section_of(self.reader, name) if name in self.keywords else None
        return section if section is not None and section.length else None

    def take(self, name: str) -> Section | None:
        section = self.peek(name)
        if section is not None:
            self.claim(name)
        return section

    def take_block(self, name: str) -> Block | None:
        section = self.take(name)
        return None if section is None else section.read()

    def take_last(self, name: str) -> Block | None:
        """For a keyword that states one thing: like libMeshb, believe its last block."""
        sections = [s for s in sections_of(self.reader, name) if s.length]
        if not sections:
            return None
        self.claim(name)
        blocks = [section.read() for section in sections]
        if any(not np.array_equal(block, blocks[-1]) for block in blocks[:-1]):
            self.warn(f"{name} is repeated with other values; the last one is used")
        return blocks[-1]

    def unclaimed(self) -> list[Section]:
        names = [name for name in self.keywords if name not in self._claimed]
        return [section for name in names for section in merged_sections(self.reader, name)]

    def warn(self, text: str) -> None:
        self.source.note(text, warning=True)


class Arena:
    """Room for the nodes and references of several blocks, end to end.

    VTK wants all cells in one array; blocks that were read into one need no copy.
    """

    def __init__(self, nodes: int, references: int, dtype: np.dtype) -> None:
        self._nodes, self._references = np.empty(nodes, dtype), np.empty(references, np.int64)

    def allot(self, count: int, width: int, references: int) -> tuple[np.ndarray, np.ndarray]:
        nodes, self._nodes = self._nodes[: count * width], self._nodes[count * width :]
        last, self._references = self._references[:references], self._references[references:]
        return nodes.reshape(count, width), last


def read_indices(
    section: Section, rows: Rows, width: int, limit: int, arena: Arena | None = None
) -> tuple[np.ndarray, np.ndarray]:
    """The first ``width`` columns, from 0 and checked against ``limit``, and the next column.

    The work is done on each chunk while it is in the cache.
    """
    count = section.size_of(rows)
    with_last = count if section.integer_width > width else 0
    arena = arena or Arena(count * width, with_last, section.integer_dtype)
    indices, last = arena.allot(count, width, with_last)
    unsigned = np.dtype(f"u{indices.itemsize}")
    ceiling = min(limit, np.iinfo(indices.dtype).max)

    def keep(place: slice, integers: np.ndarray, _: np.ndarray) -> None:
        part = indices[place]
        copy_rows(part, integers[:, :width])
        part -= 1
        # Seen as unsigned, a negative index is a huge one, so one comparison finds both faults.
        if int(part.view(unsigned).max()) >= ceiling:
            row, column = np.argwhere(part.view(unsigned) >= ceiling)[0]
            raise section.error(
                section.row_number(rows, place.start + int(row)),
                f"expected a vertex index from 1 to {limit}, found {integers[row, column]}",
            )
        if len(last):
            last[place] = integers[:, width]

    section.scan(rows, keep)
    return indices, last
