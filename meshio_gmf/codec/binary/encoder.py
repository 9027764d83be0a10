"""Headers and rows to binary."""

from __future__ import annotations

from collections.abc import Sequence
from typing import Any

import numpy as np

from ...errors import DataError
from ...mesh.ragged import copy_rows
from ...runtime.workers import scratch
from .. import irregular, keywords, strings
from ..block import Block, Encoding, Header
from ..encoding import encode_string, narrow, solution_numbers
from .reader import row_bytes

LARGEST_SHORT_FILE = 2**31 - 1
_BINARY_CHUNK_BYTES = 1 << 21


class BinaryEncoder:
    def __init__(self, encoding: Encoding) -> None:
        self.encoding = encoding
        self.real = encoding.real
        self._position = 8

    def _integers(self, values: Any) -> bytes:
        return narrow(np.asarray(values), self.encoding.integer, self.encoding.version).tobytes()

    def _words(self, values: list[int]) -> bytes:
        return np.array(values, self.encoding.word).tobytes()

    def _open_block(self, code: int | None, head: bytes, rest: int) -> bytes:
        if code is None:
            raise DataError("this keyword exists only in text files")
        position = self.encoding.position
        self._position += 4 + position.itemsize + len(head) + rest
        if position.itemsize == 4 and self._position > LARGEST_SHORT_FILE:
            raise DataError(f"version {self.encoding.version} ends at 2 GiB; write version 3")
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
        head += b"".join(map(self._words, solution_numbers(header)))
        size = header.length * self.row_bytes(header) if payload is None else payload
        return self._open_block(header.keyword.code, head, size)

    def rows(self, columns: Sequence[np.ndarray]) -> Any:
        types = [self.real if c.dtype.kind == "f" else self.encoding.integer for c in columns]
        sizes = [column.shape[1] * dtype.itemsize for column, dtype in zip(columns, types)]
        buffer = scratch("output", len(columns[0]) * sum(sizes))
        records = buffer.reshape(len(columns[0]), sum(sizes))
        for column, dtype, size in zip(columns, types, sizes):
            copy_rows(records[:, :size].view(dtype), narrow(column, dtype, self.encoding.version))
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
        text = encode_string(block.strings[row], strings.BINARY_BYTES - 1, binary=True)
        text = text.ljust(strings.BINARY_BYTES, b"\0")
        numbers = self._integers(block.integers[row])
        return text + numbers if block._header.runs[0][0] == "t" else numbers + text
