"""Lines that each start with a word, as those of OBJ, STL and FLAC3D do."""

from __future__ import annotations

import numpy as np

from .lines import line_bounds


class Statements:
    def __init__(self, text: bytes) -> None:
        """The text ends with a line feed."""
        self._text = np.frombuffer(text, np.uint8)
        self._firsts, self._ends = line_bounds(self._text)

    def lines_with(self, word: bytes) -> np.ndarray:
        """The numbers of the lines that start with it."""
        lines = np.flatnonzero(self._text[self._firsts] == word[0])
        for place, letter in enumerate(word[1:], 1):
            lines = lines[self._text[self._firsts[lines] + place] == letter]
        return lines[self._text[self._firsts[lines] + len(word)] <= ord(" ")]

    def after(self, word: bytes) -> bytes:
        """What follows the word on each of those lines."""
        lines = self.lines_with(word)
        bounds = np.column_stack([self._firsts[lines] + len(word), self._ends[lines] + 1]).ravel()
        is_kept = np.repeat(np.arange(len(bounds)) % 2 == 1, np.diff(bounds, prepend=0))
        return self._text[: len(is_kept)][is_kept].tobytes()
