"""A block that is still in its file, read by row range in chunks."""

from __future__ import annotations

from abc import ABC, abstractmethod
from collections.abc import Callable, Iterator
from dataclasses import replace

import numpy as np

from ..errors import GmfError
from ..mesh.mesh import Rows
from ..mesh.ragged import copy_rows
from ..runtime import progress
from ..runtime.source import Source
from ..runtime.workers import run_tasks
from .block import Block, Header, make_block
from .dialects import Variant
from .keywords import width_of

# Takes the place of a chunk among the wanted rows, and its integer and real columns. It runs on
# any thread, and the arrays are valid only during the call.
Consumer = Callable[[slice, np.ndarray, np.ndarray], None]


class Section(ABC):
    variant: Variant | None = None
    # The block with the rows beyond its count, where lenient reading cut those off.
    with_surplus: Section | None = None

    def __init__(self, source: Source, header: Header) -> None:
        self.source = source
        self.header = header
        self.keyword = header.keyword
        self.name = header.keyword.name
        self.length = header.length
        self.integer_dtype: np.dtype = np.dtype(np.int64)
        self.real_dtype: np.dtype = np.dtype(np.float64)

    @abstractmethod
    def place(self, row: int) -> str:
        """The line or byte offset of a row, for messages."""

    @abstractmethod
    def cuts(self, start: int, stop: int) -> list[int]:
        """Row numbers from ``start`` to ``stop`` that bound chunks of a good size."""

    @abstractmethod
    def chunk(self, start: int, stop: int) -> tuple[np.ndarray, np.ndarray]:
        """Integer and real columns of a few rows, valid until this thread's next call."""

    def parse_now(self) -> None:  # noqa: B027
        """Raise at once any error that reading would. A binary table has none to raise."""

    @property
    def integer_width(self) -> int:
        return width_of(self.header.runs, "i")

    @property
    def real_width(self) -> int:
        return width_of(self.header.runs, "r")

    def error(self, row: int, cause: str) -> GmfError:
        return self.source.error(cause, self.name, self.place(row))

    def size_of(self, rows: Rows) -> int:
        return len(range(self.length)[rows]) if isinstance(rows, slice) else len(rows)

    def row_number(self, rows: Rows, index: int) -> int:
        return range(self.length)[rows][index] if isinstance(rows, slice) else int(rows[index])

    def scan(self, rows: Rows, consume: Consumer) -> None:
        """Pass the wanted rows to ``consume``. Chunks that hold none of them are not read."""
        if not self.size_of(rows):
            return
        first = self.row_number(rows, 0)
        cuts = self.cuts(first, self.row_number(rows, -1) + 1)
        places = [c - first for c in cuts] if isinstance(rows, slice) else rows.searchsorted(cuts)

        def work(index: int) -> None:
            place = slice(int(places[index]), int(places[index + 1]))
            if isinstance(rows, slice):
                consume(place, *self.chunk(cuts[index], cuts[index + 1]))
            elif place.stop > place.start:
                wanted = rows[place]
                integers, reals = self.chunk(int(wanted[0]), int(wanted[-1]) + 1)
                consume(place, integers[wanted - wanted[0]], reals[wanted - wanted[0]])
            progress.report(f"Reading {self.name}", (index + 1) / (len(cuts) - 1))

        run_tasks(len(cuts) - 1, work)

    def read(self, rows: Rows = slice(None)) -> Block:
        size = self.size_of(rows)
        integers = np.empty((size, self.integer_width), self.integer_dtype)
        reals = np.empty((size, self.real_width), self.real_dtype)

        def keep(place: slice, some_integers: np.ndarray, some_reals: np.ndarray) -> None:
            copy_rows(integers[place], some_integers)
            copy_rows(reals[place], some_reals)

        self.scan(rows, keep)
        return make_block(self.header._replace(length=size), integers, reals)

    @property
    def streams(self) -> bool:
        """Whether ``chunk`` gives all there is to the block."""
        return self.keyword.form in ("numbers", "solution", "ho_solution")


def even_cuts(start: int, stop: int, step: int) -> list[int]:
    return [*range(start, stop, max(step, 1)), stop]


class WholeSection(Section):
    """A block with no fixed row size, which is decoded in one go on first use."""

    def __init__(
        self, source: Source, header: Header, load: Callable[[], Block], place: Callable[[], str]
    ) -> None:
        super().__init__(source, header)
        self._load = load
        self._place = place
        self._block: Block | None = None

    def _whole(self) -> Block:
        if self._block is None:
            self._block = self._load()
        return self._block

    def parse_now(self) -> None:
        self._whole()

    def place(self, row: int) -> str:
        return f"row {row + 1} of the block at {self._place()}"

    def cuts(self, start: int, stop: int) -> list[int]:
        self._whole()
        return even_cuts(start, stop, 1 << 15)

    def chunk(self, start: int, stop: int) -> tuple[np.ndarray, np.ndarray]:
        return self._whole().integers[start:stop], self._whole().reals[start:stop]

    def read(self, rows: Rows = slice(None)) -> Block:
        block = self._whole()
        strings = np.array(block.strings, object)[rows].tolist() if block.strings else []
        return replace(
            block,
            integers=block.integers[rows].copy(),
            reals=block.reals[rows].copy(),
            strings=strings,
        )


class JoinedSection(Section):
    """The blocks of a repeated keyword, end to end."""

    def __init__(self, parts: list[Section]) -> None:
        self._parts = parts
        self._starts = np.cumsum([0] + [part.length for part in parts])
        first = parts[0]
        super().__init__(first.source, first.header._replace(length=int(self._starts[-1])))
        self.variant = first.variant
        self.integer_dtype = first.integer_dtype
        self.real_dtype = max((part.real_dtype for part in parts), key=lambda d: d.itemsize)

    def _overlaps(self, start: int, stop: int) -> Iterator[tuple[Section, int, int, int]]:
        first = int(self._starts.searchsorted(start, "right")) - 1
        for index in range(first, int(self._starts.searchsorted(stop))):
            part, base = self._parts[index], int(self._starts[index])
            yield part, base, max(start - base, 0), min(stop - base, part.length)

    def place(self, row: int) -> str:
        part, _, low, _ = next(self._overlaps(row, row + 1))
        return part.place(low)

    def cuts(self, start: int, stop: int) -> list[int]:
        overlaps = self._overlaps(start, stop)
        inner = (base + cut for part, base, *ends in overlaps for cut in part.cuts(*ends)[1:])
        return [start, *inner]

    def chunk(self, start: int, stop: int) -> tuple[np.ndarray, np.ndarray]:
        overlaps = list(self._overlaps(start, stop))
        if len(overlaps) == 1:
            part, _, low, high = overlaps[0]
            return part.chunk(low, high)
        blocks = [part.read(slice(low, high)) for part, _, low, high in overlaps]
        return np.vstack([b.integers for b in blocks]), np.vstack([b.reals for b in blocks])

    def scan(self, rows: Rows, consume: Consumer) -> None:
        # Threads gain nothing on many small blocks, so each block decides for itself.
        if not isinstance(rows, slice):
            super().scan(rows, consume)
            return
        start, stop, _ = rows.indices(self.length)
        for part, base, low, high in self._overlaps(start, stop):
            part.scan(slice(low, high), _shifted(consume, base + low - start))

    def read(self, rows: Rows = slice(None)) -> Block:
        if self.streams:
            return super().read(rows)
        blocks = [part.read() for part in self._parts]
        width = max(block.integers.shape[1] for block in blocks)
        padded = [np.pad(b.integers, ((0, 0), (0, width - b.integers.shape[1]))) for b in blocks]
        strings = [string for block in blocks for string in block.strings]
        whole = make_block(self.header, np.vstack(padded), strings=strings)
        return WholeSection(self.source, self.header, lambda: whole, str).read(rows)


def _shifted(consume: Consumer, by: int) -> Consumer:
    return lambda place, *columns: consume(slice(place.start + by, place.stop + by), *columns)


def join(parts: list[Section]) -> Section | None:
    """One section for all blocks of a keyword, or None if their layouts differ."""
    parts = [part for part in parts if part.length] or parts[:1]
    if len(parts) == 1:
        return parts[0]
    layouts = {part.header._replace(length=0) for part in parts}
    if len(layouts) > 1 or parts[0].keyword.form in ("bytes", "raw", "quoted"):
        return None
    return JoinedSection(parts)
