"""Headers and rows to bytes, in binary and in text."""

from __future__ import annotations

from collections.abc import Sequence
from typing import Any

import numpy as np

from . import irregular, keywords, limits, strings
from .binary_reader import row_bytes
from .block import Block, Encoding, Header, HeaderError, copy_rows
from .numbers import lines_of, rows_at_once
from .workers import scratch

LARGEST_SHORT_FILE = 2**31 - 1
_BINARY_CHUNK_BYTES = 1 << 21


class IntegerTooWide(HeaderError):
    pass


def _narrow(values: np.ndarray, dtype: np.dtype, version: int) -> np.ndarray:
    """The values in the file's type; an error if one does not survive."""
    if values.dtype == dtype:
        return values
    if dtype.kind == "i":
        check_integers(values, dtype, version)
        return values.astype(dtype)
    with np.errstate(over="ignore", invalid="ignore"):
        narrowed = values.astype(dtype)
    if dtype.itemsize < values.itemsize and (lost := np.isinf(narrowed) & ~np.isinf(values)).any():
        raise HeaderError(f"{values[lost][0]} does not fit a 32-bit real; write version 2")
    return narrowed


def check_integers(values: np.ndarray, dtype: np.dtype, version: int) -> None:
    if values.size and not np.can_cast(values.dtype, dtype):
        bound = 1 << (8 * dtype.itemsize - 1)
        for value in (int(values.min()), int(values.max())):
            if not -bound <= value < bound:
                advice = "; write version 4" if version < 4 else ""
                raise IntegerTooWide(
                    f"{value} does not fit an integer of version {version}{advice}"
                )


def _solution_numbers(header: Header) -> list[list[int]]:
    if not header.keyword.is_solution:
        return []
    types = [len(header.field_types), *header.field_types]
    if header.keyword.form == "solution":
        return [types]
    return [types, [header.degree or 0, header.nodes or 1]]


def _encode_string(text: str, most: int, binary: bool) -> bytes:
    try:
        encoded = text.encode() if binary else strings.escape(text)
    except UnicodeEncodeError:
        raise HeaderError(f"the string {text[:40]!r} is not valid Unicode") from None
    if "\0" in text or len(encoded) > most:
        raise HeaderError(f"the string {text[:40]!r} has a NUL or more than {most} bytes")
    return encoded


class BinaryEncoder:
    def __init__(self, encoding: Encoding) -> None:
        self.encoding = encoding
        self.real = encoding.real
        self._position = 8

    def _integers(self, values: Any) -> bytes:
        return _narrow(np.asarray(values), self.encoding.integer, self.encoding.version).tobytes()

    def _words(self, values: list[int]) -> bytes:
        return np.array(values, self.encoding.word).tobytes()

    def _open_block(self, code: int | None, head: bytes, rest: int) -> bytes:
        if code is None:
            raise HeaderError("this keyword exists only in text files")
        position = self.encoding.position
        self._position += 4 + position.itemsize + len(head) + rest
        if position.itemsize == 4 and self._position > LARGEST_SHORT_FILE:
            raise HeaderError(f"version {self.encoding.version} ends at 2 GiB; write version 3")
        return self._words([code]) + np.array(self._position, position).tobytes() + head

    def start(self, dimension: int) -> bytes:
        block = self._open_block(keywords.DIMENSION_CODE, self._words([dimension]), 0)
        return self._words([1, self.encoding.version]) + block

    def end(self) -> bytes:
        return self._words([keywords.END_CODE]) + bytes(self.encoding.position.itemsize)

    def row_bytes(self, header: Header) -> int:
        return row_bytes(header.runs, self.encoding.integer, self.real)

    def rows_a_chunk(self, header: Header) -> int:
        return max(_BINARY_CHUNK_BYTES // max(self.row_bytes(header), 1), 1)

    def header(self, header: Header, payload: int | None = None) -> bytes:
        head = self._integers([header.length]) if header.keyword.rows == "count" else b""
        head += b"".join(map(self._words, _solution_numbers(header)))
        size = header.length * self.row_bytes(header) if payload is None else payload
        return self._open_block(header.keyword.code, head, size)

    def rows(self, columns: Sequence[np.ndarray]) -> Any:
        types = [self.real if c.dtype.kind == "f" else self.encoding.integer for c in columns]
        sizes = [column.shape[1] * dtype.itemsize for column, dtype in zip(columns, types)]
        buffer = scratch("output", len(columns[0]) * sum(sizes))
        records = buffer.reshape(len(columns[0]), sum(sizes))
        for column, dtype, size in zip(columns, types, sizes):
            copy_rows(records[:, :size].view(dtype), _narrow(column, dtype, self.encoding.version))
            records = records[:, size:]
        return buffer.data

    def whole(self, block: Block) -> bytes:
        """A block that is not a table of numbers."""
        header = block._header._replace(length=len(block))
        form = header.keyword.form
        if form == "strings":
            payload = b"".join(self._string_row(block, row) for row in range(len(block)))
        elif form == "variable":
            payload = self._integers(block.integers[irregular.used_values(block.integers)])
        elif form == "bytes" and not block._counts_bytes:
            words = irregular.pack_byte_flow(block.data, self.encoding.byte_order)
            header, payload = header._replace(length=len(words) - 1), self._integers(words)
        else:
            header, payload = header._replace(length=len(block.data)), block.data
        return self.header(header, len(payload)) + payload

    def _string_row(self, block: Block, row: int) -> bytes:
        text = _encode_string(block.strings[row], strings.BINARY_BYTES - 1, binary=True)
        text = text.ljust(strings.BINARY_BYTES, b"\0")
        numbers = self._integers(block.integers[row])
        return text + numbers if block._header.runs[0][0] == "t" else numbers + text


class TextEncoder:
    """Lays text out as Gmsh needs it: each keyword, count and row on a line of its own."""

    def __init__(self, encoding: Encoding, float_fmt: str | None) -> None:
        self.encoding = encoding
        self.real = encoding.real
        self._float_fmt = float_fmt

    def start(self, dimension: int) -> bytes:
        return b"MeshVersionFormatted %d\n\nDimension %d\n" % (self.encoding.version, dimension)

    def end(self) -> bytes:
        return b"\nEnd\n"

    def rows_a_chunk(self, header: Header) -> int:
        return rows_at_once(keywords.width_of(header.runs))

    def header(self, header: Header) -> bytes:
        if header.keyword.form == "raw" and header.keyword.code is not None:
            raise HeaderError("an unknown binary keyword has no text form")
        lines = [[header.length]] if header.keyword.rows == "count" else []
        text = "".join(
            f"{' '.join(map(str, line))}\n" for line in lines + _solution_numbers(header)
        )
        return f"\n{header.keyword.name}\n{text}".encode()

    def rows(self, columns: Sequence[np.ndarray]) -> Any:
        for column in columns:
            if column.dtype.kind != "f":
                check_integers(column, self.encoding.integer, self.encoding.version)
            elif self.encoding.version == 1:
                _narrow(column, self.encoding.real, 1)
        return b"".join(lines_of(columns, self._float_fmt))

    def whole(self, block: Block) -> bytes:
        """A block that is not a table of numbers."""
        header = block._header._replace(length=len(block))
        form = header.keyword.form
        if form == "raw":
            return self.header(header)[:-1] + block.data + b"\n"
        if form == "quoted":
            return self.header(header) + self._quoted(block)
        if form == "strings":
            rows = (self._string_row(block, row) for row in range(len(block)))
            return self.header(header) + b"".join(rows)
        if form == "variable":
            return self.header(header) + self._variable_rows(block.integers)
        words = irregular.pack_byte_flow(block.data, "<")
        header = header._replace(length=len(words) - 1)
        return self.header(header) + bytes(self.rows([words[:, None]]))

    def _quoted(self, block: Block) -> bytes:
        (text,) = block.strings
        encoded = _encode_string(text, limits.MAX_STRING_BYTES // 2, False) if text else b""
        nested = block.data + b"\n" if block.data else b""
        return b'"' + encoded.replace(b'"', b'""') + b'"\n' + nested

    def _string_row(self, block: Block, row: int) -> bytes:
        check_integers(block.integers[row], self.encoding.integer, self.encoding.version)
        text = [_encode_string(block.strings[row], limits.MAX_STRING_BYTES - 64, binary=False)]
        numbers = [b"%d" % number for number in block.integers[row]]
        text_first = block._header.runs[0][0] == "t"
        return b" ".join(text + numbers if text_first else numbers + text) + b"\n"

    def _variable_rows(self, rows: np.ndarray) -> bytes:
        if not len(rows):
            return b""
        text = np.frombuffer(self.rows([rows[irregular.used_values(rows)][:, None]]), np.uint8)
        text = text.copy()
        separators = np.flatnonzero(text == ord("\n"))
        text[separators] = ord(" ")
        text[separators[np.cumsum(rows[:, 1] + 2) - 1]] = ord("\n")
        return text.tobytes()
