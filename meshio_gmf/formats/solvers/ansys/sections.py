"""The sections of a Fluent file: ``(index (header) (body))``, with a body of text or of bytes."""

from __future__ import annotations

import re
from codecs import BOM_UTF8
from collections.abc import Callable, Iterator
from typing import NamedTuple

import numpy as np

from ....errors import DataError
from ...text.lines import Span
from ...text.source import FileText
from ...text.tables import numbers_of
from . import hexadecimal

POINTS, CELLS, FACES = 10, 12, 13
_START = re.compile(rb"\s*\(\s*(\d{1,6})")
_HEADER = re.compile(rb"\s*\(([^()]*)\)\s*(\(?)")
# A case file's settings are Scheme, whose strings and characters may be brackets.
_BRACKET_OR_STRING = re.compile(rb'[()]|"[^"\\]*(?:\\.[^"\\]*)*"|#\\.|"', re.DOTALL)
_HEAD_BYTES = 1 << 12
_BLANKS = b" \t\r\n\f\v\x00\x1a"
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

    def integers(self, keep: Callable[[np.ndarray], object]) -> None:
        """Pass them on, a piece after the other."""
        if self.precision:
            keep(self._binary("<i4"))
        else:
            hexadecimal.in_pieces(self.span, keep)

    def reals(self, label: str) -> np.ndarray:
        if self.precision:
            return self._binary(_REALS[self.precision])
        return numbers_of(self.span, [("r", -1)], b"", f"{label}: nodes")[0]

    def _binary(self, dtype: str) -> np.ndarray:
        body = self.body
        return np.frombuffer(body, dtype, len(body) // np.dtype(dtype).itemsize)


def sections_of(text: FileText) -> Iterator[Section]:
    """The bodies stay in the file."""
    at = len(BOM_UTF8) * (text[:3] == BOM_UTF8)
    while start := _START.match(head := text[(at := _after_blanks(text, at)) : at + _HEAD_BYTES]):
        precision, number = divmod(int(start[1]), 1000)
        precision, number = (precision, number) if precision in _REALS else (0, int(start[1]))
        found = _HEADER.match(head, start.end()) if number in (POINTS, CELLS, FACES) else None
        header = hexadecimal.from_text(found[1]).tolist() if found else []
        has_body = found is None or bool(found[2])
        first = at + (found or start).end()
        if precision and has_body:
            stop = _find(text, _BINARY_END, first)
            at, stop = _find(text, b")", stop) + 1, text.rfind(b")", first, stop)
        elif found:
            stop = _find(text, b")", first)
            at = _closed(text, stop + 1) if has_body else stop + 1
        else:
            at = _closed(text, first)
            stop = at - 1
        stop = max(stop, first) if has_body else first
        yield Section(number, precision, header, Span(text, first, stop))
    if head:
        raise DataError(f"expected a section such as (10 ...), found {head[:30]!r}")


def _after_blanks(text: FileText, at: int) -> int:
    while (head := text[at : at + _HEAD_BYTES]) and not head.lstrip(_BLANKS):
        at += len(head)
    return at + len(head) - len(head.lstrip(_BLANKS))


def _find(text: FileText, wanted: bytes, start: int) -> int:
    if (at := text.find(wanted, start)) < 0:
        raise DataError("the file ends inside a section")
    return at


def _closed(text: FileText, start: int) -> int:
    """The end of the section in which ``start`` lies."""
    size = _HEAD_BYTES
    while True:
        depth, is_all = 1, start + size >= len(text)
        for found in _BRACKET_OR_STRING.finditer(text[start : start + size]):
            if found[0] == b'"' and not is_all:
                break
            depth += {b"(": 1, b")": -1}.get(found[0], 0)
            if not depth:
                return start + found.end()
        if is_all:
            raise DataError("the file ends inside a section")
        size *= 8
