"""A keyword's header and its rows in memory."""

from __future__ import annotations

from dataclasses import dataclass, field
from typing import Any, NamedTuple

import numpy as np

from ..errors import DataError
from ..mesh.components import FIELD_TYPE_NAMES, field_width
from . import keywords, limits
from .keywords import Keyword, Runs


class Encoding(NamedTuple):
    """How numbers are stored in a file."""

    binary: bool
    version: int
    byte_order: str = "<"

    @property
    def integer(self) -> np.dtype:
        return np.dtype(self.byte_order + ("i8" if self.version == 4 else "i4"))

    @property
    def real(self) -> np.dtype:
        return np.dtype(self.byte_order + ("f4" if self.version == 1 else "f8"))

    @property
    def position(self) -> np.dtype:
        return np.dtype(self.byte_order + ("i8" if self.version >= 3 else "i4"))

    @property
    def word(self) -> np.dtype:
        return np.dtype(self.byte_order + "i4")

    def holds_bytes_of(self, other: Encoding) -> bool:
        """Whether data of unknown layout from ``other`` means the same here."""
        if not (self.binary and other.binary):
            return self.binary == other.binary
        return (self.integer, self.real) == (other.integer, other.real)


class Header(NamedTuple):
    """All that is known of a block before its rows are read."""

    keyword: Keyword
    length: int
    runs: Runs = ()
    field_types: tuple[int, ...] = ()
    degree: int | None = None
    nodes: int | None = None


def solution_header(
    keyword: Keyword,
    length: int,
    dimension: int,
    field_types: tuple[int, ...],
    degree: int | None = None,
    nodes: int | None = None,
) -> Header:
    check_field_count(len(field_types), length)
    for field_type in field_types:
        if field_type not in FIELD_TYPE_NAMES:
            raise DataError(f"expected a field type from 1 to 4, found {field_type}")
    width = sum(field_width(field_type, dimension) for field_type in field_types)
    if keyword.form == "ho_solution":
        if degree is None or not 0 <= degree <= limits.MAX_DEGREE:
            raise DataError(f"expected a degree from 0 to {limits.MAX_DEGREE}, found {degree}")
        if nodes is None or not 1 <= nodes <= limits.MAX_NODES:
            raise DataError(f"expected 1 to {limits.MAX_NODES} nodes a cell, found {nodes}")
        width *= nodes
    if width > limits.MAX_ROW_VALUES:
        raise DataError(f"expected at most {limits.MAX_ROW_VALUES} values a row, found {width}")
    return Header(keyword, length, (("r", width),), field_types, degree, nodes)


def check_field_count(count: int, length: int) -> None:
    if not min(length, 1) <= count <= limits.MAX_FIELDS:
        raise DataError(f"expected 1 to {limits.MAX_FIELDS} fields, found {count}")


@dataclass(eq=False)
class Block:
    """Rows of one keyword, with the numbers as the file has them (indices start at 1).

    ``integers`` and ``reals`` have a row for each row of the block and hold its integer and real
    columns from left to right; either may have no columns. ``numpy.asarray(block)`` gives them
    as one array, in the file's column order.
    """

    _header: Header = field(repr=False)
    integers: np.ndarray
    reals: np.ndarray
    strings: list[str] = field(default_factory=list)
    # The payload of ByteFlow, or of a keyword that no table has.
    data: bytes = b""
    # Set when ``data`` has a meaning only in the encoding it came from.
    _encoding: Encoding | None = field(default=None, repr=False)
    # NASA refine counts ByteFlow in bytes and cannot read libMeshb's layout.
    _counts_bytes: bool = field(default=False, repr=False)

    @property
    def keyword(self) -> str:
        return self._header.keyword.name

    @property
    def field_types(self) -> tuple[int, ...]:
        """Of a solution: 1 scalar, 2 vector, 3 symmetric matrix, 4 full matrix."""
        return self._header.field_types

    @property
    def degree(self) -> int | None:
        """Of a high-order solution."""
        return self._header.degree

    @property
    def nodes(self) -> int | None:
        """Of a high-order solution: nodes a cell."""
        return self._header.nodes

    def __len__(self) -> int:
        return len(self.integers)

    def __array__(self, dtype: Any = None, copy: bool | None = None) -> np.ndarray:
        columns = in_file_order(self._header.runs, self.integers, self.reals)
        return np.asarray(np.hstack(columns) if columns else self.integers, dtype=dtype)


def make_block(
    header: Header, integers: np.ndarray | None = None, reals: np.ndarray | None = None, **rest: Any
) -> Block:
    rows = next((len(a) for a in (integers, reals, rest.get("strings")) if a is not None), 0)
    if integers is None:
        integers = np.empty((rows, 0), np.int64)
    return Block(header, integers, np.empty((rows, 0)) if reals is None else reals, **rest)


def numeric_block(name: str, values: Any, dimension: int = 3) -> Block:
    """A block of a keyword whose columns are all integers or all reals."""
    keyword = keywords.KEYWORDS[name]
    runs = keywords.runs_of(keyword.columns, dimension)
    ((kind, width),) = runs
    rows = np.asarray(values, np.int64 if kind == "i" else np.float64).reshape(-1, width)
    header = Header(keyword, len(rows), runs)
    return make_block(header, rows) if kind == "i" else make_block(header, reals=rows)


def string_block(name: str, strings: list[str], integers: Any = ()) -> Block:
    keyword = keywords.KEYWORDS[name]
    runs = keywords.runs_of(keyword.columns, 3)
    rows = np.array(integers, np.int64).reshape(len(strings), keywords.width_of(runs))
    return make_block(Header(keyword, len(strings), runs), rows, strings=strings)


def in_file_order(runs: Runs, integers: np.ndarray, reals: np.ndarray) -> list[np.ndarray]:
    """One array for each numeric run."""
    left = {"i": integers, "r": reals}
    columns = []
    for kind, width in runs:
        if kind in left:
            columns.append(left[kind][:, :width])
            left[kind] = left[kind][:, width:]
    return columns


def by_kind(runs: Runs, columns: list[np.ndarray]) -> tuple[np.ndarray, np.ndarray]:
    """The inverse of ``in_file_order``."""
    kinds = [kind for kind, _ in runs if kind != "t"]

    def gather(wanted: str, dtype: type) -> np.ndarray:
        parts = [column for kind, column in zip(kinds, columns) if kind == wanted]
        if len(parts) == 1:
            return parts[0]
        return np.hstack(parts) if parts else np.empty((len(columns[0]), 0), dtype)

    return gather("i", np.int64), gather("r", np.float64)
