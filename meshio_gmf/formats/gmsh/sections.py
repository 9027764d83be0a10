"""Read a file of $Sections, text or binary, a piece at a time.

No array is made from a count before the rest of the file is known to be long enough for it.
"""

from __future__ import annotations

import re
from collections.abc import Callable, Iterator, Sequence

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view

from ...errors import GmfError
from ...mesh.ragged import walk
from ...numbers.streams import describe, numbers_ahead
from ...runtime import progress
from ...runtime.source import Source

_LINE = re.compile(rb"[\x00-\x20]*([^\r\n]*)(\r\n?|\n|\Z)")
_USUAL_LINE, _LONGEST_LINE = 256, 1 << 16
# A search stays within the cache.
_SEARCH_BYTES = 1 << 18
_NUMBERS_AT_ONCE = 1 << 17
# Rows of one width are stepped over at once; shorter runs than this are found by ``walk``.
_SHORTEST_RUN, _WALKED_NUMBERS = 2048, 1 << 15

# Columns of a table, as (code, width): "i" is C's int, "s" its size_t and "r" a real.
Runs = Sequence[tuple[str, int]]


class Cursor:
    """A place in the file."""

    def __init__(self, source: Source) -> None:
        self.source = source
        self.position = 3 if source.read(0, 3) == b"\xef\xbb\xbf" else 0
        self.section = ""
        # The type of each code in a binary file; empty for text.
        self.types: dict[str, np.dtype] = {}

    @property
    def where(self) -> str:
        return f"{self.source.name}: ${self.section}"

    def error(self, cause: str) -> GmfError:
        return GmfError(f"{self.where}: {cause}")

    def line(self) -> bytes:
        """The next line that is not blank; empty at the end of the file."""
        while self.position < self.source.size:
            found = _LINE.match(self.source.read(self.position, _USUAL_LINE))
            if found and found.end() == _USUAL_LINE:
                found = _LINE.match(self.source.read(self.position, _LONGEST_LINE))
            assert found is not None
            self.position += found.end()
            if found[1]:
                return found[1].rstrip()
        return b""

    def count(self) -> int:
        """A line that holds only a count."""
        line = self.line()
        if not re.fullmatch(rb"\+?\d{1,18}", line):
            raise self.error(f"expected a count, found {describe(line)}")
        return int(line)

    def sections(self) -> Iterator[str]:
        """The name of each section. Gmsh, too, passes over whatever stands between them."""
        while line := self.line():
            found = re.match(rb"\$(\w+)", line)
            if found and not found[1].lower().startswith(b"end"):
                self.section = found[1].decode()
                yield self.section

    def find(self, mark: bytes) -> int:
        start, size = self.position, 1 << 12
        while start < self.source.size:
            if (at := self.source.read(start, size + len(mark)).find(mark)) >= 0:
                return start + at
            start, size = start + size, min(4 * size, _SEARCH_BYTES)
        raise self.error(f"there is no $End{self.section}: the file is truncated")

    def skip(self) -> int:
        """Go to the section's last line; returns the place before."""
        start, self.position = self.position, self.find(b"$End" + self.section.encode())
        return start

    def rest(self) -> bytes:
        start = self.skip()
        return self.source.read(start, self.position - start)

    def end(self) -> None:
        """Any end will do, as in Gmsh, one of whose tutorials misspells it."""
        line = self.line()
        if not line.lower().startswith(b"$end"):
            raise self.error(f"expected $End{self.section}, found {describe(line)}")

    def start_binary(self, size_bytes: int = 8, real_bytes: int = 8) -> None:
        """The integer 1 stands here to show the order of the bytes."""
        order = {b"\1\0\0\0": "<", b"\0\0\0\1": ">"}.get(self.source.read(self.position, 4))
        if order is None or not {size_bytes, real_bytes} <= {4, 8}:
            raise self.error("expected numbers of 4 or 8 bytes, and the binary integer 1")
        self.position += 4
        codes = {"i": "i4", "s": f"i{size_bytes}", "r": f"f{real_bytes}"}
        self.types = {code: np.dtype(order + name) for code, name in codes.items()}

    def numbers(self, kind: str) -> Numbers:
        """The rest of the section. ``kind`` is "i" if it has only integers, else "r"."""
        return BinaryNumbers(self) if self.types else TextNumbers(self, kind)


class Numbers:
    """The numbers of a section, the same way for text and binary."""

    def __init__(self, cursor: Cursor) -> None:
        self.cursor = cursor

    def peek(self, count: int) -> np.ndarray:
        """Up to ``count`` words: the numbers of a text, or the 4-byte integers of a binary."""
        raise NotImplementedError

    def advance(self, count: int) -> None:
        raise NotImplementedError

    def table(self, count: int, runs: Runs) -> list[np.ndarray]:
        """One array of ``count`` rows for each run. They may be views of a larger one."""
        raise NotImplementedError

    def integers(self, words: np.ndarray) -> np.ndarray:
        return words

    def reals(self, words: np.ndarray) -> np.ndarray:
        """The reals that rows of words spell."""
        return words.view(self.cursor.types["r"]) if self.cursor.types else words

    def take(self, code: str, count: int) -> np.ndarray:
        return self.table(count, [(code, 1)])[0][:, 0]

    def one(self, code: str) -> int:
        return int(self.take(code, 1)[0])

    def tables(self, count: int, runs: Runs) -> Iterator[list[np.ndarray]]:
        """As ``table``, in pieces."""
        step = max(_NUMBERS_AT_ONCE // sum(width for _, width in runs), 1)
        if count < 0:
            raise self.too_few()
        for start in range(0, count, step):
            yield self.table(min(step, count - start), runs)

    def run(self, most: int, width: int, alike: Sequence[int]) -> np.ndarray:
        """Rows of words that agree in the columns ``alike``; none unless there are many."""
        words = self.peek(_NUMBERS_AT_ONCE)
        table = words[: min(most, len(words) // width) * width].reshape(-1, width)
        same = np.logical_and.reduce([table[:, at] == table[:1, at] for at in alike])
        count = len(table) if same.all() else int(same.argmin())
        count *= count >= min(len(table), _SHORTEST_RUN)
        self.advance(count * width)
        return table[:count]

    def rows(
        self, most: int, head: int, width_of: Callable[[np.ndarray], np.ndarray]
    ) -> tuple[np.ndarray, np.ndarray]:
        """Some rows of differing widths, as words and where each row starts in them.

        ``width_of`` tells the widths from the first ``head`` words of each; 0 is for no such row.
        """
        words = self.peek(_NUMBERS_AT_ONCE)
        if len(words) < head:
            raise self.too_few()
        heads = sliding_window_view(words, head)
        width = int(width_of(heads[:1])[0])
        if width < head:
            raise self.cursor.error(f"no row can start with {' '.join(map(str, heads[0]))}")
        if width > len(words):
            raise self.too_few()
        alike = width_of(heads[::width][: min(most, len(words) // width)]) == width
        starts = np.arange(len(alike) if alike.all() else alike.argmin()) * width
        end = len(starts) * width
        if len(starts) < min(len(alike), _SHORTEST_RUN):
            widths = width_of(heads[:_WALKED_NUMBERS])
            ends = np.arange(len(widths)) + widths
            whole = np.append((widths >= head) & (ends <= len(words)), False)
            following = np.where(whole, np.append(ends, 0).clip(0, len(widths)), len(widths))
            starts = walk(following, min(most, len(widths) // head + 1))
            starts = starts[whole[starts]]
            end = int(ends[starts[-1]])
        self.advance(end)
        return words, starts

    def end(self) -> None:
        self.cursor.end()

    def too_few(self) -> GmfError:
        return self.cursor.error(
            "there are fewer numbers than the counts say: the file is truncated or damaged"
        )

    def _report(self) -> None:
        done = self.cursor.position / self.cursor.source.size
        progress.report(f"Reading ${self.cursor.section}", done)


def gather(words: np.ndarray, starts: np.ndarray, width: int) -> np.ndarray:
    """A row of ``width`` words from each start."""
    return sliding_window_view(words, width)[starts]


class TextNumbers(Numbers):
    def __init__(self, cursor: Cursor, kind: str, parsed: np.ndarray | None = None) -> None:
        """``parsed`` are the numbers before the cursor, for a section that holds words too."""
        super().__init__(cursor)
        self._kind, self._stop = kind, cursor.find(b"$")
        empty = np.zeros(0, np.int64 if kind == "i" else np.float64)
        # The numbers that are parsed and not yet used, a piece of text after another.
        self._ahead = [empty if parsed is None else parsed]

    def _parse_ahead(self) -> None:
        cursor = self.cursor
        pieces, cursor.position = numbers_ahead(
            cursor.source, cursor.position, self._stop, self._kind, cursor.where
        )
        self._ahead += pieces
        self._report()

    def peek(self, count: int) -> np.ndarray:
        if len(self._ahead[0]) >= count:
            return self._ahead[0][:count]
        while sum(map(len, self._ahead)) < count and self.cursor.position < self._stop:
            self._parse_ahead()
        parts = []
        for piece in self._ahead:
            parts.append(piece[: max(count, 0)])
            count -= len(piece)
        return np.concatenate(parts)

    def advance(self, count: int) -> None:
        while len(self._ahead) > 1 and count >= len(self._ahead[0]):
            count -= len(self._ahead.pop(0))
        self._ahead[0] = self._ahead[0][count:]

    def table(self, count: int, runs: Runs) -> list[np.ndarray]:
        width = sum(width for _, width in runs)
        words = self.peek(count * width)
        if len(words) != count * width:
            raise self.too_few()
        self.advance(len(words))
        rest, columns = words.reshape(count, width), []
        for code, width in runs:
            columns.append(rest[:, :width] if code == "r" else self.integers(rest[:, :width]))
            rest = rest[:, width:]
        return columns

    def integers(self, words: np.ndarray) -> np.ndarray:
        if self._kind == "i":
            return words
        whole = (np.abs(words) < 2**53) & (words == np.floor(words))
        if not whole.all():
            raise self.cursor.error(f"expected an integer, found {words[~whole][0]}")
        return words.astype(np.int64)

    def end(self) -> None:
        if len(self.peek(1)):
            raise self.cursor.error("there are more numbers than the counts say")
        self.cursor.end()


class BinaryNumbers(Numbers):
    def _read(self, size: int) -> np.ndarray:
        if not 0 <= size <= self.cursor.source.size - self.cursor.position:
            raise self.too_few()
        data = np.empty(size, np.uint8)
        self.cursor.source.read_into(self.cursor.position, data)
        self._report()
        return data

    def peek(self, count: int) -> np.ndarray:
        left = self.cursor.source.size - self.cursor.position
        return self._read(4 * min(count, left // 4)).view(self.cursor.types["i"])

    def advance(self, count: int) -> None:
        self.cursor.position += 4 * count

    def table(self, count: int, runs: Runs) -> list[np.ndarray]:
        types = self.cursor.types
        row_bytes = sum(types[code].itemsize * width for code, width in runs)
        rest, columns = self._read(count * row_bytes).reshape(count, row_bytes), []
        self.cursor.position += rest.size
        for code, width in runs:
            size = types[code].itemsize * width
            columns.append(rest[:, :size].view(types[code]))
            rest = rest[:, size:]
        return columns
