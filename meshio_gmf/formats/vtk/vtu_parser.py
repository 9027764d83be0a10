"""Read a VTU file: twice as fast as VTK, and with no need for it.

Limits: zlib, LZMA or no compression, and one time step; ``NeedsVtk`` says when a file is beyond
them. An array is allocated only once the file is known to hold enough bytes for it.
"""

from __future__ import annotations

import re
import zlib
from binascii import a2b_base64
from codecs import BOM_UTF8
from typing import Any
from xml.etree.ElementTree import Element

import numpy as np

from ...bridges.vtk_model.grid import ROLES, Arrays, FaceLists, FaceStream, Grid
from ...errors import DataError, GmfError
from ...geometry.polytopes import in_space
from ...mesh import ragged
from ...mesh.mesh import NONE
from ...numbers.arrays import as_integers
from ...runtime import progress
from ...runtime.source import Source
from ...runtime.workers import run_spans
from ..text.lines import Span
from ..text.source import FileText
from ..text.tables import numbers_of
from ..text.xml import Outline
from .documents import parse_xml
from .vtu_writer import COMPRESSORS

_NUMERIC = re.compile(r"U?Int(8|16|32|64)|Float(32|64)")
_APPENDED = re.compile(rb"<AppendedData[^>]*>\s*_?")
# No block grows by more than this when it is unpacked.
_HIGHEST_RATIO = {COMPRESSORS["zlib"]: 1040, COMPRESSORS["lzma"]: 7500}
_BYTES_A_TASK = 1 << 19


class NeedsVtk(Exception):
    """The file may be right, but has what only VTK reads."""


def read_vtu(path: str) -> tuple[list[Grid], Arrays]:
    """The pieces that have points, and the field data."""
    try:
        return _File(path).read()
    except DataError as error:
        raise GmfError(f"{path}: {error}") from None


class _File:
    def __init__(self, path: str) -> None:
        self._path, text = path, FileText(Source(path))
        self._appended, stop, ending = memoryview(b""), len(text), b""
        # Raw appended bytes are no XML.
        start = max(text.find(b"<AppendedData"), 0)
        if found := _APPENDED.match(text[start : start + 1024]):
            stop, ending = start + found.end(), b"</AppendedData></VTKFile>"
            self._appended = memoryview(text[stop:])
        self._outline = Outline(text, b"DataArray", stop)
        xml = self._outline.xml.removeprefix(BOM_UTF8) + ending
        self._root = root = parse_xml(xml, path, "UnstructuredGrid")
        self._order: Any = ">" if root.get("byte_order") == "BigEndian" else "<"
        self._header = np.dtype(
            self._order + ("u8" if root.get("header_type") == "UInt64" else "u4")
        )
        self._compressor = root.get("compressor", "")
        self._is_raw = root.find("AppendedData[@encoding='raw']") is not None
        offsets = (_count(each, "offset") for each in root.iterfind(".//*[@offset]"))
        self._offsets = np.array([*sorted(offsets), len(self._appended)])

    def read(self) -> tuple[list[Grid], Arrays]:
        if self._root.find(".//DataArray[@TimeStep]") is not None:
            raise NeedsVtk("several time steps")
        field_data = self._arrays(self._root.find("UnstructuredGrid/FieldData"))
        pieces = self._root.iterfind("UnstructuredGrid/Piece")
        filled = (p for p in pieces if _count(p, "NumberOfPoints") or _count(p, "NumberOfCells"))
        return [self._grid(piece, field_data) for piece in filled], field_data

    def _grid(self, piece: Element, field_data: Arrays) -> Grid:
        points = next(iter(self._arrays(piece.find("Points")).values.values()), None)
        if points is None or points.shape[1:] not in ((2,), (3,)):
            raise DataError("expected Points with three components")
        lists = self._arrays(piece.find("Cells")).values

        def indices(name: str) -> np.ndarray:
            values = lists.get(name)
            values = NONE if values is None else values.reshape(-1)
            wide_enough = values.dtype.kind == "i" and values.itemsize >= 4
            return values if wide_enough else as_integers(values).astype(np.int64, copy=False)

        def offsets(name: str) -> np.ndarray:
            ends = indices(name)
            return np.concatenate([np.zeros(1, ends.dtype), ends])

        types = lists.get("types")
        types = NONE if types is None else types.reshape(-1)
        for what, found in (("Points", len(points)), ("Cells", len(types))):
            if (stated := _count(piece, f"NumberOf{what}")) != found:
                raise DataError(f"expected {stated} {what.lower()}, found {found}")
        faces: FaceLists | FaceStream | None = None
        if "polyhedron_to_faces" in lists:
            by_cell = offsets("polyhedron_offsets"), indices("polyhedron_to_faces")
            faces = FaceLists(*by_cell, offsets("face_offsets"), indices("face_connectivity"))
        elif "faces" in lists:
            faces = FaceStream(indices("faces"), np.maximum.accumulate(offsets("faceoffsets")))
        version = [int(part) for part in re.findall(r"\d{1,4}", self._root.get("version", ""))]
        return Grid(
            in_space(points),
            types if types.dtype == np.uint8 else indices("types"),
            offsets("offsets"),
            indices("connectivity"),
            faces,
            self._arrays(piece.find("PointData")),
            self._arrays(piece.find("CellData")),
            field_data,
            old_hexahedra=version < [2, 1],
        )

    def _arrays(self, section: Element | None) -> Arrays:
        arrays = Arrays()
        if section is not None:
            arrays.roles = {role: name for role, name in section.attrib.items() if role in ROLES}
            for element in (each for each in section if each.tag in ("DataArray", "Array")):
                name = element.get("Name")
                try:
                    arrays.add(name, self._values(element))
                except DataError as error:
                    raise DataError(f"the array {name or section.tag!r}: {error}") from None
        return arrays

    def _values(self, element: Element) -> np.ndarray | None:
        type_name, form = element.get("type", ""), element.get("format", "ascii")
        if type_name in ("String", "Bit"):
            return None
        if not _NUMERIC.fullmatch(type_name):
            raise DataError(f"there is no type {type_name!r}")
        dtype = np.dtype(type_name.lower())
        text = self._content(element)
        if form == "ascii":
            where = f"{self._path}: the array {element.get('Name', 'Points')!r}"
            values, _ = numbers_of(text, [("r" if dtype.kind == "f" else "i", -1)], b"", where)
            if element.get("Name") not in ("connectivity", "offsets", "types"):
                with np.errstate(over="ignore"):
                    values = values.astype(dtype if dtype.kind == "f" else np.int64, copy=False)
        elif form in ("binary", "appended"):
            stored = (
                _decoded(text.text[text.start : text.stop])
                if form == "binary"
                else self._appended_at(element)
            )
            data = self._unpacked(memoryview(stored), element.get("Name", "Points"))
            if len(data) % dtype.itemsize:
                raise DataError(f"{len(data)} bytes are no whole number of {type_name}")
            values = data.view(dtype.newbyteorder(self._order)).astype(dtype, copy=False)
        else:
            raise DataError(f"there is no format {form!r}")
        width = _count(element, "NumberOfComponents") or 1
        if len(values) % width:
            raise DataError(f"expected rows of {width} values, found {len(values)} values")
        return values.reshape(-1, width) if width > 1 else values

    def _content(self, element: Element) -> Span:
        parts = (text or "" for text in (element.text, *(each.tail for each in element)))
        return self._outline.content(" ".join(parts))

    def _appended_at(self, element: Element) -> Any:
        start = _count(element, "offset")
        if start >= len(self._appended):
            raise DataError("the file ends before it")
        stored = self._appended[start : self._offsets[self._offsets > start].min()]
        return stored if self._is_raw else _decoded(bytes(stored).partition(b"<")[0])

    def _numbers(self, stored: memoryview, count: int) -> tuple[list[int], memoryview]:
        """The next numbers of a header, and what follows them."""
        size = count * self._header.itemsize
        if size > len(stored):
            raise DataError("it is cut short")
        return np.frombuffer(stored[:size], self._header).tolist(), stored[size:]

    def _unpacked(self, stored: memoryview, name: str) -> np.ndarray:
        if not self._compressor:
            (size,), stored = self._numbers(stored, 1)
            if size > len(stored):
                raise DataError("it is cut short")
            return np.frombuffer(stored[:size], np.uint8).copy()
        if self._compressor not in _HIGHEST_RATIO:
            raise NeedsVtk(f"the compressor {self._compressor}")
        (count, full, last), stored = self._numbers(stored, 3)
        sizes, stored = self._numbers(stored, count)
        total = full * (count - 1) + (last or full) if count else 0
        if sum(sizes) > len(stored) or total > sum(sizes) * _HIGHEST_RATIO[self._compressor]:
            raise DataError("it is cut short")
        starts, data = (
            ragged.offsets_of(np.array(sizes, np.int64)).tolist(),
            np.empty(total, np.uint8),
        )

        def unpack(span: slice) -> None:
            progress.report(f"Reading {name}", span.stop / count)
            for index in range(span.start, span.stop):
                target = data[index * full : (index + 1) * full if index + 1 < count else total]
                block = self._inflated(stored[starts[index] : starts[index + 1]], len(target))
                target[:] = np.frombuffer(block, np.uint8)

        run_spans(count, max(_BYTES_A_TASK // max(full, 1), 1), unpack)
        return data

    def _inflated(self, block: memoryview, size: int) -> bytes:
        unpacker: Any = zlib.decompressobj()
        failure: type[Exception] = zlib.error
        if self._compressor == COMPRESSORS["lzma"]:
            import lzma

            unpacker, failure = lzma.LZMADecompressor(), lzma.LZMAError
        try:
            data = unpacker.decompress(block, size + 1)
        except failure as error:
            raise DataError(f"its compressed bytes are damaged ({error})") from None
        if len(data) != size or not unpacker.eof:
            raise DataError("a compressed block does not have its stated size")
        return data


def _count(element: Element, name: str) -> int:
    text = element.get(name, "").strip() or "0"
    if not re.fullmatch(r"[0-9]{1,18}", text):
        raise DataError(f"{name} must be a count, not {text[:40]!r}")
    return int(text)


def _decoded(text: bytes) -> bytes:
    """A header may be encoded apart from its data, and so end in padding."""
    end = text.find(b"=") + 1
    end += text[end : end + 1] == b"="
    try:
        return a2b_base64(memoryview(text)[:end]) + a2b_base64(memoryview(text)[end:])
    except ValueError as error:
        raise DataError(f"it is not in base64 ({error})") from None
