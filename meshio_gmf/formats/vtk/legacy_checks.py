"""Check the lists of cells in a legacy file. VTK trusts their counts, and crashes on wrong ones."""

from __future__ import annotations

import re

import numpy as np

from ...errors import GmfError, warn
from ...mesh import ragged
from ...numbers.streams import numbers_in
from ...runtime.workers import run_spans

_HEADER = re.compile(rb"\s*# vtk DataFile Version *(\d).*?[\r\n]\s*(ASCII|BINARY)", re.I | re.S)
_KEYWORDS = [b"CELLS", b"POLYGONS", b"LINES", b"VERTICES", b"TRIANGLE_STRIPS"]
_LISTS = re.compile(rb"(%s)[ \t]+(-?\d+)[ \t]*(\S*)[ \t]*\r?\n?" % b"|".join(_KEYWORDS), re.I)
_TYPES = re.compile(rb"CELL_TYPES\s+(\d{1,18})", re.I)
_WORD = re.compile(rb"[A-Za-z]|\Z")
_CHUNK, _UPPER_CASE = 1 << 20, 0xDF


def stated_cells(text: bytes, path: str) -> int:
    """How many cells the file lists."""
    header = _HEADER.match(text, 0, 1024)
    if header is None:
        raise GmfError(f"{path}: expected '# vtk DataFile Version', a title, and ASCII or BINARY")
    total, places = 0, _places_of(text, [*_KEYWORDS, b"CELL_TYPES"])
    all_types = [found for at in places if (found := _TYPES.match(text, at))]
    for at in places:
        found = _LISTS.match(text, at)
        if found is None or at < header.end() or not _starts_line(text, at):
            continue
        where = f"{path}: {found[1].decode()}"
        if not all(
            word.isdigit() and len(word) < 19 and int(word) <= len(text)
            for word in found.groups()[1:]
        ):
            raise GmfError(f"{where}: expected two counts that the file can hold")
        count, size = int(found[2]), int(found[3])
        if int(header[1]) >= 5:
            count = max(count - 1, 0)
        else:
            if header[2].upper() == b"ASCII":
                end = _WORD.search(text, found.end()) or found
                values = numbers_in(memoryview(text)[found.end() : end.start()], "i", where)
            else:
                fitting = min(size, (len(text) - found.end()) // 4)
                values = np.frombuffer(text, ">i4", fitting, found.end())
            if len(values) != size or not _are_lists(values, count):
                raise GmfError(f"{where}: expected {count} cells in {size} numbers")
        if found[1].upper() == b"CELLS" and count:
            types = next((each for each in all_types if each.start() >= found.end()), None)
            if types is None or int(types[1]) != count:
                raise GmfError(f"{where}: expected CELL_TYPES for its {count} cells")
        total += count
    if not total and b"UNSTRUCTURED_GRID" in text[:1024] and b"CELLS" not in text.upper():
        warn(f"{path}: there are no CELLS, so the file may be cut short")
    return total


def _places_of(text: bytes, words: list[bytes]) -> list[int]:
    """Where words that end in S start, in either case. A regular expression would take seconds."""
    codes = np.frombuffer(text, np.uint8)

    def find(span: slice) -> list[int]:
        ends, places = span.start + np.flatnonzero(codes[span] & _UPPER_CASE == ord("S")), []
        for word in words:
            starts = ends[ends >= len(word) - 1] - (len(word) - 1)
            for offset, letter in enumerate(word[:-1]):
                starts = starts[codes[starts + offset] & _UPPER_CASE == letter]
            places += starts.tolist()
        return places

    return sorted(at for places in run_spans(len(codes), _CHUNK, find) for at in places)


def _starts_line(text: bytes, at: int) -> bool:
    while text[at - 1] == ord(" "):
        at -= 1
    return text[at - 1] in b"\r\n"


def _are_lists(values: np.ndarray, count: int) -> bool:
    """Whether they are just ``count`` lists, each after its length."""
    size = len(values)
    if values.min(initial=0) < 0:
        return False
    # From the end, and from any place that leads beyond it, there is only a dead end.
    following = np.minimum(np.arange(1, size + 1) + np.minimum(values, size), size + 1)
    return bool(ragged.walk(np.append(following, [size + 1] * 2), count + 1)[-1] == size)
