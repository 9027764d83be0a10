"""What a file's name says. Reading goes by content; writing and companions go by name."""

from __future__ import annotations

import re
from typing import NamedTuple

EXTENSIONS = (".mesh", ".meshb", ".sol", ".solb")
_NAME = re.compile(r"(?is)(.*)(\.(?:mesh|sol)b?)(\.gz)?")


class FileName(NamedTuple):
    stem: str
    # As spelled; empty if the name has none of the four.
    extension: str
    compression: str

    @property
    def binary(self) -> bool:
        return self.extension.lower().endswith("b")

    @property
    def is_solution(self) -> bool:
        return self.extension.lower().startswith(".sol")


def split_name(path: str) -> FileName:
    found = _NAME.fullmatch(path)
    return FileName(found[1], found[2], found[3] or "") if found else FileName(path, "", "")
