"""The sections of a Fluent file: ``(index (header) (body))``, with a body of text or of bytes."""

from __future__ import annotations

import re
from codecs import BOM_UTF8
from collections.abc import Iterator
from typing import NamedTuple

import numpy as np

from ....errors import DataError
from ....numbers.streams import numbers_in
from ...text.lines import Span
from ...text.source import FileText
from . import hexadecimal

POINTS, CELLS, FACES = 10, 12, 13
_START = re.compile(rb"\s*\(\s*(\d{1,6})")
_HEADER = re.compile(rb"\s*\(([^()]*)\)\s*(\(?)")
# A case file's settings are Scheme, whose strings and characters may be brackets.
_BRACKET_OR_STRING = re.compile(rb'[()]|"[^"\\]*(?:\\.[^"\\]*)*"|#\\.', re.DOTALL)
_BINARY_END = b"End of Binary Section"
# Thousands of an index: 2 for a binary body in single precision, 3 for one in double.
_REALS = {2: "<f4", 3: "<f8"}


class Section(NamedTuple):
    # Without its thousands.
    number: int
    precision: int
    # Only for points, cells and faces: the zone, the first and last entity, and two types.
    header: list[int]
    # Where the body is.
    span: Span

    @property
    def body(self) -> bytes:
        return self.span.text[self.span.start : self.span.stop]

    def integers(self) -> np.ndarray:
        return self._binary("<i4") if self.precision else hexadecimal.from_text(*self.span)

    def reals(self, label: str) -> np.ndarray:
        if self.precision:
            return self._binary(_REALS[self.precision])
        return numbers_in(self.body, "r", f"{label}: nodes")

    def _binary(self, dtype: str) -> np.ndarray:
        body = self.body
        return np.frombuffer(body, dtype, len(body) // np.dtype(dtype).itemsize)


def sections_of(text: FileText) -> Iterator[Section]:
    """The bodies stay in the file."""
    data = text[:]
    at = len(BOM_UTF8) * data.startswith(BOM_UTF8)
    while start := _START.match(data, at):
        precision, number = divmod(int(start[1]), 1000)
        precision, number = (precision, number) if precision in _REALS else (0, int(start[1]))
        found = _HEADER.match(data, start.end()) if number in (POINTS, CELLS, FACES) else None
        header = hexadecimal.from_text(found[1]).tolist() if found else []
        has_body = found is None or bool(found[2])
        first = found.end() if found else start.end()
        if precision and has_body:
            stop = _find(data, _BINARY_END, first)
            at, stop = _find(data, b")", stop) + 1, data.rfind(b")", first, stop)
        elif found:
            stop = _find(data, b")", first)
            at = _closed(data, stop + 1) if has_body else stop + 1
        else:
            at = _closed(data, first)
            stop = at - 1
        stop = max(stop, first) if has_body else first
        yield Section(number, precision, header, Span(text, first, stop))
    if data[at:].strip(b" \t\r\n\x00\x1a"):
        raise DataError(f"expected a section such as (10 ...), found {data[at:].lstrip()[:30]!r}")


def _find(data: bytes, wanted: bytes, start: int) -> int:
    if (at := data.find(wanted, start)) < 0:
        raise DataError("the file ends inside a section")
    return at


def _closed(data: bytes, start: int) -> int:
    """The end of the section in which ``start`` lies."""
    depth = 1
    for found in _BRACKET_OR_STRING.finditer(data, start):
        depth += {b"(": 1, b")": -1}.get(found[0], 0)
        if not depth:
            return found.end()
    raise DataError("the file ends inside a section")
