"""The XML of an XDMF file: what its elements point to, and the arrays of its DataItems."""

from __future__ import annotations

import math
import os
import re
from xml.etree import ElementTree
from xml.etree.ElementTree import Element

import numpy as np

from ....errors import DataError, one_line, require
from ....numbers.streams import numbers_in
from ....runtime.source import Source
from ....runtime.text import decode
from ...text.source import FileText
from ...text.tables import numbers_of
from ...text.xml import Outline
from ..containers.chunks import read_whole

_KINDS = {"float": "f", "int": "i", "uint": "u", "char": "i", "uchar": "u"}
_BY_TAG = re.compile(r"/\*\[((?:\s*(?:or)?\s*self::\w+)+)\s*\]$")
_MOST_HOPS = 8
# Deflate packs at most 1032 bytes into one.
_MOST_PACKED = 1100


class Unsupported(DataError):
    """Valid XDMF that is not read here."""


def attribute_of(element: Element, *names: str, default: str = "") -> str:
    """XDMF 2 and 3 have different names for the same attributes."""
    return next((element.attrib[name] for name in names if name in element.attrib), default)


class Document:
    def __init__(self, path: str) -> None:
        self.path = path
        file = FileText(Source(path))
        self._outline = Outline(file, b"DataItem", len(file))
        text = re.sub(r"\A\ufeff?\s*(<\?xml[^>]*>)?", "", decode(self._outline.xml))
        try:
            self.root = ElementTree.fromstring(text)
        except ElementTree.ParseError as error:
            raise DataError(f"this is not well-formed XML: {error}") from None
        if self.root.tag != "Xdmf":
            raise DataError(f"expected an Xdmf element, found {self.root.tag!r}")

    def children(self, parent: Element, tag: str) -> list[Element]:
        """Those that it has, or includes from elsewhere in the file."""
        found = []
        for child in parent:
            found += self._included(child) if child.tag.endswith("}include") else [child]
        return [child for child in found if child.tag == tag]

    def _included(self, include: Element) -> list[Element]:
        if include.get("href"):
            raise Unsupported(f"our reader does not include other files: {include.get('href')}")
        pointer = include.get("xpointer", "").strip()
        if steps := re.fullmatch(r"element\(/1((?:/\d{1,9})*)\)", pointer):
            found = [self.root]
            for step in map(int, steps[1].split("/")[1:]):
                found = [child for each in found for child in each[step - 1 : step]]
            return found
        path = pointer.removeprefix("xpointer(").removesuffix(")")
        if tags := _BY_TAG.search(path):
            parents = self._find(path[: tags.start()])[:1]
            return [c for p in parents for c in p if c.tag in re.findall(r"::(\w+)", tags[1])]
        return self._find(path)

    def _find(self, path: str) -> list[Element]:
        try:
            found = self.root.findall("." + path.strip().removeprefix("/Xdmf"))
        except (SyntaxError, KeyError, TypeError, AttributeError):
            found = []
        if not found:
            raise DataError(f"cannot follow the pointer {path!r}")
        return found

    def items(self, parent: Element) -> list[Element]:
        """Its DataItems, or those that they refer to."""
        items = self.children(parent, "DataItem")
        for index, item in enumerate(items):
            for _ in range(_MOST_HOPS):
                if reference := item.get("Reference"):
                    item = self._find((item.text or "") if reference == "XML" else reference)[0]
            items[index] = item
        return items

    def array(self, parent: Element) -> np.ndarray:
        items = self.items(parent)
        if len(items) != 1:
            raise Unsupported(f"expected one DataItem in a {parent.tag}, found {len(items)}")
        return self.values(items[0])

    def values(self, item: Element) -> np.ndarray:
        layout = attribute_of(item, "ItemType", "Type", default="Uniform")
        if layout.lower() != "uniform" or item.get("Reference"):
            raise Unsupported(f"our reader has no DataItem of type {layout}")
        form, text = item.get("Format", "XML").upper(), (item.text or "").strip()
        name = attribute_of(item, "DataType", "NumberType", default="Float").lower()
        if name not in _KINDS:
            raise Unsupported(f"our reader has no numbers of type {name}")
        sizes = item.get("Dimensions", "").encode()
        shape = numbers_in(sizes, "i", f"{self.path}: Dimensions").tolist()
        if form == "XML":
            runs = [("r" if name == "float" else "i", -1)]
            values, _ = numbers_of(self._outline.content(text), runs, b"", self.path)
        elif form == "HDF":
            values = self._from_hdf(text)
        elif form == "BINARY":
            values = self._from_raw_file(item, name, text)
        else:
            raise Unsupported(f"our reader has no DataItem of format {form}")
        if shape and (math.prod(shape) != values.size or min(shape) < 0 or len(shape) > 8):
            raise DataError(f"a DataItem of dimensions {shape} has {values.size} numbers")
        return values.reshape(shape) if shape and values.size else values

    def _beside(self, name: str) -> str:
        path = os.path.join(os.path.dirname(os.path.realpath(self.path)), name)
        if not os.path.isfile(path):
            raise DataError(f"its arrays are in {name!r}, which is missing")
        return path

    def _from_raw_file(self, item: Element, name: str, file: str) -> np.ndarray:
        order = {"big": ">", "little": "<"}.get(item.get("Endian", "").lower(), "=")
        size = "1" if name.endswith("char") else item.get("Precision", "4")
        if item.get("Seek", "0") != "0" or size not in ("4", "8", *("12" * (name != "float"))):
            raise Unsupported(f"our reader has no raw data with Seek or of precision {size}")
        dtype = np.dtype(f"{order}{_KINDS[name]}{size}")
        return np.fromfile(self._beside(file), dtype).astype(dtype.newbyteorder("="), copy=False)

    def _from_hdf(self, place: str) -> np.ndarray:
        require("h5py")
        import h5py

        name, _, inside = place.partition(":/") if ":/" in place else place.rpartition(":")
        path = self._beside(name)
        try:
            with h5py.File(path, "r") as file:
                dataset = file.get(inside)
                if not isinstance(dataset, h5py.Dataset) or dataset.dtype.kind not in "iuf":
                    raise DataError(f"{name} has no array of numbers {inside!r}")
                if dataset.nbytes > _MOST_PACKED * os.path.getsize(path):
                    raise DataError(f"{name} is too short to hold {inside!r}")
                values = np.atleast_1d(read_whole(dataset, place))
                return values.astype(values.dtype.newbyteorder("="), copy=False)
        except (OSError, KeyError, RuntimeError, TypeError) as error:
            raise DataError(f"cannot read {place}: {one_line(error)}") from None
