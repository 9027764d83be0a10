"""CGNS's nodes in an HDF5 file: each is a group with a label, a type and perhaps an array."""

from __future__ import annotations

from collections.abc import Iterator
from contextlib import contextmanager
from functools import cached_property
from typing import Any

import numpy as np

from ....errors import DataError, GmfError, require
from ..containers.access import reading, text_of
from ..containers.chunks import read_whole, write_compressed

LONGEST_NAME = 32
# The Descriptor_t that holds the legend.
LEGEND = "meshio-gmf"
_DATA = " data"
_TYPES = {"int8": "C1", "int32": "I4", "int64": "I8", "float32": "R4", "float64": "R8"}
_SMALLEST_COMPRESSED = 1 << 9


class Node:
    """A node to read."""

    def __init__(self, group: Any, name: str) -> None:
        self.name, self._group, self.label = name, group, _attribute(group, "label")
        if group.id.links.exists(b" link") or (
            not self.label and _attribute(group, "type") == "LK"
        ):
            if (target := group.get(" link")) is None:
                raise DataError(f"the link {group.name} leads to a file or node that is missing")
            self._group, self.label = target, _attribute(target, "label")

    def __str__(self) -> str:
        return str(self._group.name)

    @cached_property
    def _children(self) -> dict[str, Node]:
        group = self._group
        names = {n if isinstance(n, str) else n.decode("latin-1"): n for n in group}
        found = {name: group[own] for name, own in names.items() if not name.startswith(" ")}
        return {name: Node(own, name) for name, own in found.items() if hasattr(own, "keys")}

    def children(self, *labels: str) -> list[Node]:
        return [child for child in self._children.values() if child.label in labels]

    def get(self, name: str) -> Node | None:
        return self._children.get(name)

    def __getitem__(self, name: str) -> Node:
        if name not in self._children:
            raise DataError(f"{self} lacks its {name}")
        return self._children[name]

    @property
    def has_data(self) -> bool:
        return _DATA in self._group

    def array(self) -> np.ndarray:
        """The axes are in the opposite order to that of CGNS's manual."""
        if not self.has_data:
            raise DataError(f"{self} holds no data")
        values = np.atleast_1d(read_whole(self._group[_DATA], self.name))
        return values.astype(values.dtype.newbyteorder("="), copy=False)

    def integers(self) -> list[int]:
        return [int(value) for value in self.array().ravel()]

    @property
    def text(self) -> str:
        return text_of(self.array()) if self.has_data else ""

    @property
    def words(self) -> list[str]:
        """Of a table with a name in each row."""
        return list(map(text_of, np.atleast_2d(self.array())))

    def text_of(self, name: str, default: str = "") -> str:
        return self[name].text if name in self._children else default


def _attribute(group: Any, name: str) -> str:
    value = group.attrs.get(name, b"")
    return value if isinstance(value, str) else text_of(np.asarray(value))


@contextmanager
def opened(path: str) -> Iterator[Node]:
    require("h5py")
    import h5py

    with open(path, "rb") as file:
        if b"ADF Database" in file.read(32):
            raise GmfError(
                f"{path}: this CGNS file is in the older ADF form, and only HDF5 is read here; "
                "the CGNS tools convert it with: cgnsconvert -h old.cgns new.cgns"
            )
    with reading(path, "CGNS"), h5py.File(path, "r") as file:
        yield Node(file, "")


class Branch:
    """A node to add children to."""

    def __init__(self, group: Any, level: int | None) -> None:
        """``level`` is zlib's, or None for no compression."""
        self._group, self._level = group, level

    @classmethod
    def root(cls, file: Any, level: int | None) -> Branch:
        _describe(file, "HDF5 MotherNode", "Root Node of HDF5 File", "MT")
        file[" format"] = characters("IEEE_LITTLE_32\0")
        file[" hdf5version"] = characters("HDF5 Version 1.8".ljust(33, "\0"))
        return cls(file, level)

    def add(self, name: str, label: str, values: Any = None) -> Branch:
        """``values`` are a text, a list of integers or an array."""
        group = self._group.create_group(name, track_order=True)
        if isinstance(values, str):
            values = characters(values)
        elif isinstance(values, list):
            values = narrowed(np.array(values, np.int64))
        _describe(group, name, label, "MT" if values is None else _TYPES[values.dtype.name])
        group.attrs["flags"] = np.array([1], np.int32)
        if values is None:
            pass
        elif self._level is None or values.ndim > 1 or values.size < _SMALLEST_COMPRESSED:
            group[_DATA] = values
        else:
            write_compressed(group, _DATA, values, self._level, name)
        return Branch(group, self._level)


def characters(text: str) -> np.ndarray:
    return np.frombuffer(text.encode(), np.int8)


def narrowed(integers: np.ndarray) -> np.ndarray:
    """32 bits if they do, as not every build of CGNS's library takes more."""
    fits = not integers.size or -(2**31) <= integers.min() <= integers.max() < 2**31
    return integers.astype(np.int32 if fits else np.int64, copy=False)


def _describe(group: Any, name: str, label: str, data_type: str) -> None:
    group.attrs["name"] = np.array(name.encode(), f"S{LONGEST_NAME + 1}")
    group.attrs["label"] = np.array(label.encode(), f"S{LONGEST_NAME + 1}")
    group.attrs["type"] = np.array(data_type.encode(), "S3")
