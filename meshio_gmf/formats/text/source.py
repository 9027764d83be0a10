"""The text of a file, which for a long one stays in the file."""

from __future__ import annotations

import codecs
import weakref
from collections.abc import Iterator
from typing import Union

from ...runtime.source import Source

_LONGEST_IN_MEMORY = 1 << 22
_BLOCK_BYTES = 1 << 18
# Blocks overlap by this much, so that a word is whole in one of them.
_LONGEST_WORD = 32


class FileText:
    """Takes slices and searches, as ``bytes`` does; backwards only for single characters."""

    def __init__(self, source: Source) -> None:
        self._source = source
        weakref.finalize(self, source.close)
        self.forget()

    def forget(self) -> None:
        """For a source whose bytes have been replaced."""
        self._size = self._source.size
        # Searches mostly go on where the last one ended.
        self._block = -1, b""

    def __len__(self) -> int:
        return self._size

    def __getitem__(self, span: slice) -> bytes:
        start, stop, _ = span.indices(self._size)
        return self._source.read(start, stop - start)

    def find(self, word: bytes, start: int = 0) -> int:
        for first in range(start - start % _BLOCK_BYTES, self._size, _BLOCK_BYTES):
            if (at := self._block_at(first).find(word, max(start - first, 0))) >= 0:
                return first + at
        return -1

    def rfind(self, character: bytes, start: int, stop: int) -> int:
        for first in range(stop - stop % _BLOCK_BYTES, start - _BLOCK_BYTES, -_BLOCK_BYTES):
            at = self._block_at(first).rfind(character, max(start - first, 0), stop - first)
            if at >= 0:
                return first + at
        return -1

    def _block_at(self, first: int) -> bytes:
        block = self._block
        if block[0] != first:
            self._block = block = first, self[first : first + _BLOCK_BYTES + _LONGEST_WORD]
        return block[1]


Text = Union[bytes, FileText]


def open_text(path: str) -> Text:
    """With every line ended by a line feed alone."""
    source = Source(path)
    text = FileText(source)
    if len(text) <= _LONGEST_IN_MEMORY:
        return b"".join(_with_line_feeds(text))
    if text[-1:] != b"\n" or text[:3] == codecs.BOM_UTF8 or text.find(b"\r") >= 0:
        source.rewrite(_with_line_feeds(text))
        text.forget()
    return text


def _with_line_feeds(text: FileText) -> Iterator[bytes]:
    before = b""
    for start in range(3 * (text[:3] == codecs.BOM_UTF8), len(text), _BLOCK_BYTES):
        block = text[start : start + _BLOCK_BYTES]
        own = block.removeprefix(b"\n") if before == b"\r" else block
        yield own.replace(b"\r\n", b"\n").replace(b"\r", b"\n") if b"\r" in own else own
        before = block[-1:]
    if before not in (b"\r", b"\n"):
        yield b"\n"
