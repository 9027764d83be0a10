"""The bulk data of a deck and of the files that it includes, a few megabytes at a time."""

from __future__ import annotations

import re
from collections.abc import Callable, Iterator
from typing import TypeVar

from ....errors import GmfError, warn
from ....runtime import progress
from ....runtime.text import decode
from ...text.lines import line_at
from ...text.source import Text, open_text
from ..decks.includes import Includes
from .cards import Cards

GMSH_MARK = b"Created by Gmsh"
_INCLUDE = re.compile(rb"""(?i)\n *INCLUDE\b *(?:'([^']*)'|"([^"]*)"|([^\s$]+))[^\n]*""")
_BEGIN = re.compile(rb"(?i)\n *BEGIN +([^\n$]*)[^\n]*")
_END = re.compile(rb"(?i)\n *ENDDATA")
_MESH_CARD = re.compile(rb"(?i)\n(?:GRID|C[A-Z]{3})")
_COMMENT = re.compile(rb"\$[^\n]*")
_IDLE_LINE = re.compile(rb"\n(?:[ \x00-\x09\x0b-\x1f]*|(?:#|//)[^\n]*)(?=\n)")
_PIECE_BYTES = 1 << 21
_SEARCHED_BYTES = 1 << 12
_Result = TypeVar("_Result")


def bulk_data(path: str, work: Callable[[Cards, bytes], _Result]) -> tuple[bytes, list[_Result]]:
    """The deck's first line, and what ``work`` makes of each run of cards and of that line."""
    text, has_begun = open_text(path), False
    results: list[_Result] = []
    first_line, pieces = bytes(line_at(text, 0).view), _pieces(text, (path,), Includes())
    for piece in pieces:
        end = _END.search(piece)
        if end and (_MESH_CARD.search(piece, end.end()) or any(map(_MESH_CARD.search, pieces))):
            warn(f"{path}: left out the cards after the first ENDDATA, as Nastran does")
        piece = piece[: end.start() + 1] if end else piece
        begins = list(_BEGIN.finditer(piece))
        for begin in (begin for begin in begins if begin[1].strip().upper() != b"BULK"):
            raise GmfError(
                f"{path}: our reader does not take BEGIN {decode(begin[1][:40]).strip()}"
            )
        if begins and not has_begun:
            # What came before was the control sections.
            piece, results, has_begun = piece[begins[0].end() :], [], True
        results.append(work(Cards(_IDLE_LINE.sub(b"", piece)[1:], path), first_line))
        if end:
            return first_line, results
    if has_begun or GMSH_MARK in first_line:
        warn(f"{path}: there is no ENDDATA; the file may have been cut short")
    return first_line, results


def _pieces(text: Text, chain: tuple[str, ...], includes: Includes) -> Iterator[bytes]:
    """Each starts and ends with a line feed, and has whole cards."""
    waiting = bytearray()
    for part in _parts(text, chain, includes):
        # An included file may go on with a card that the file before it began.
        if len(waiting) >= _PIECE_BYTES // 2 and _MESH_CARD.match(part):
            yield bytes(waiting + b"\n")
            waiting.clear()
        waiting += part
    yield bytes(waiting + b"\n")


def _parts(text: Text, chain: tuple[str, ...], includes: Includes) -> Iterator[bytes]:
    """Runs of lines without their comments. A line feed comes before each line."""
    start = 0
    while start < len(text):
        stop = _next_card(text, start + _PIECE_BYTES)
        progress.report("Reading cards", start / len(text))
        part, start, done = b"\n" + text[start : stop - 1], stop, 0
        part = _COMMENT.sub(b"", part.expandtabs(8) if b"\t" in part else part)
        for found in _INCLUDE.finditer(part):
            yield part[done : found.start()]
            lines = decode(found[found.lastindex or 0]).split("\n")
            path = includes.find("".join(line.strip() for line in lines), chain)
            yield from _parts(open_text(path), (*chain, path), includes)
            done = found.end()
        yield part[done:]


def _next_card(text: Text, start: int) -> int:
    """Where a card of the mesh starts, at some place after ``start``; or else the text's end."""
    for first in range(start, len(text), _SEARCHED_BYTES):
        if found := _MESH_CARD.search(text[first : first + _SEARCHED_BYTES]):
            return first + found.start() + 1
    return len(text)
