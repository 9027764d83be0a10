"""A deck as a list of keywords, each with its parameters and its data lines."""

from __future__ import annotations

import re
from collections.abc import Iterator
from dataclasses import dataclass, field

import numpy as np

from ....errors import GmfError
from ....runtime.text import decode
from ...text.lines import Lines, Span, line_at, lines_in
from ...text.source import Text, open_text
from ..decks.includes import Includes

_ENTRY = re.compile(r'(?:"[^"\n]*"|[^,\n])+')
# After a comma at the end of a keyword line.
_MORE_PARAMETERS = re.compile(rb"(?i)[ \t]*(?:[a-z][a-z ]*=|generate\b|internal\b|unsorted\b)")
_EMPTY_ENTRY = re.compile(rb",(?=[ \t]*,[ \t,]*[^\s,])")
_READ_FROM_FILES = ("NODE", "ELEMENT", "NSET", "ELSET")


@dataclass
class Keyword:
    # In upper case and without blanks, as are the parameters' names.
    name: str
    parameters: dict[str, str]
    path: str
    # Comments and included files part the data lines.
    spans: list[Span] = field(default_factory=list)

    @property
    def where(self) -> str:
        keys = (self.name, "NAME", "TYPE")
        title = next((f" {self.parameters[key]}" for key in keys if key in self.parameters), "")
        return f"{self.path}: *{self.name}{title[:81]}"

    @property
    def data(self) -> Span:
        if len(self.spans) != 1:
            text = b"".join(span.view for span in self.spans)
            self.spans = [Span(text, 0, len(text))]
        return self.spans[0]

    def required(self, parameter: str) -> str:
        if not self.parameters.get(parameter):
            raise GmfError(f"{self.path}: *{self.name} has no {parameter}=")
        return self.parameters[parameter]

    def lines(self, kind: str, piece: memoryview | None = None) -> Lines:
        """The numbers of all data lines, or of a piece of them. An empty entry is 0."""
        text = self.data.view if piece is None else piece
        lines = lines_in(text, kind, self.where, commas=True)
        commas = np.count_nonzero(np.frombuffer(text, np.uint8) == ord(","))
        if commas == len(lines.values) - len(lines.lengths):
            return lines
        return lines_in(_EMPTY_ENTRY.sub(b",0", text), kind, self.where, commas=True)


def entries_of(text: str) -> list[str]:
    """What stands between commas and line ends, without quotes."""
    return [entry.strip().replace('"', "") for entry in _ENTRY.findall(text) if entry.strip()]


def keywords_in(path: str) -> list[Keyword]:
    keywords: list[Keyword] = []
    for item in _items((path,), Includes()):
        if isinstance(item, Keyword):
            keywords.append(item)
        elif keywords:
            keywords[-1].spans.append(item)
    return keywords


def _items(chain: tuple[str, ...], includes: Includes) -> Iterator[Keyword | Span]:
    text, start = open_text(chain[-1]), 0
    for line in _starred_lines(text):
        if start < line.start:
            yield Span(text, start, line.start)
        start, title = line.stop, decode(bytes(line.view)).strip()
        if title.startswith("**"):
            continue
        entries = entries_of(title[1:]) or [""]
        pairs = (entry.partition("=") for entry in entries[1:])
        parameters = {_plain(key): value.strip() for key, _, value in pairs}
        keyword = Keyword(_plain(entries[0]), parameters, chain[-1])
        if keyword.name != "INCLUDE":
            yield keyword
        if keyword.name == "INCLUDE" or (
            keyword.name in _READ_FROM_FILES and "INPUT" in parameters
        ):
            yield from _items((*chain, includes.find(keyword.required("INPUT"), chain)), includes)
    if start < len(text):
        yield Span(text, start, len(text))


def _starred_lines(text: Text) -> Iterator[Span]:
    """Comments, and keyword lines with those that continue them."""
    place = text.find(b"*")
    while place >= 0:
        _, start, stop = line_at(text, place)
        if not text[start:place].strip():
            last = start
            while (
                text[place + 1 : place + 2] != b"*"
                and text[last:stop].rstrip().endswith(b",")
                and _MORE_PARAMETERS.match(Span(text, stop, len(text)).head)
            ):
                _, last, stop = line_at(text, stop)
            yield Span(text, start, stop)
        place = text.find(b"*", stop)


def _plain(word: str) -> str:
    return "".join(word.split()).upper()
