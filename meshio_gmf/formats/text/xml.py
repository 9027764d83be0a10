"""XML whose long arrays stay in the file, as a parser is slow to pass them and copies them."""

from __future__ import annotations

import re

from .lines import Span, whole
from .source import Text

_TAG = re.compile(rb"""<(?:[^<>"']|"[^"]*"|'[^']*')*>""")
_LONG_CONTENT = 1 << 12


class Outline:
    """``xml`` is the text up to ``stop``, with a key in place of each long content of a tag."""

    def __init__(self, text: Text, tag: bytes, stop: int) -> None:
        self._contents: dict[str, Span] = {}
        kept, done, end = [], 0, 0
        while 0 <= (place := text.find(b"<" + tag, end)) < stop:
            found = _TAG.match(text[place : place + _LONG_CONTENT])
            start = place + (found.end() if found else 1)
            end = max(text.find(b"<", start), start) if found else start
            if end - start > _LONG_CONTENT:
                self._contents[key := f"@{len(self._contents)}"] = Span(text, start, end)
                kept += [text[done:start], f"{key} ".encode()]
                done = end
        self.xml = b"".join([*kept, text[done:stop]])

    def content(self, parsed: str) -> Span:
        """What an element holds, from the text that the parser gives for it."""
        key, _, rest = parsed.strip().partition(" ")
        if key not in self._contents:
            return whole(parsed.encode())
        own = self._contents[key]
        return whole(bytes(own.view) + rest.encode()) if rest else own
