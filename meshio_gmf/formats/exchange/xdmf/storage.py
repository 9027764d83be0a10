"""Put arrays where a DataItem points: into the XML, an HDF5 file or files of raw numbers."""

from __future__ import annotations

import os
import re
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path
from tempfile import TemporaryFile
from typing import Any
from xml.etree.ElementTree import Element, SubElement, indent, tostring

import numpy as np

from ....errors import GmfError, require
from ....numbers.streams import write_table
from ...record import Output
from ..containers.chunks import write_compressed

_MARK = re.compile(rb"(?<=>)\0(\d+) (\d+)(?=</DataItem>)")
_COPIED_BYTES = 1 << 20
_NUMBER_TYPES = {"i": "Int", "u": "UInt", "f": "Float"}


class Storage:
    """``path`` is the XML file's, and ``options`` are the keywords of meshio's writer."""

    def __init__(self, path: str, form: str, heavy: Any, options: dict[str, Any]) -> None:
        self._path, self._form, self._heavy = Path(path), form, heavy
        self._compression = options.get("compression", "gzip")
        self._level = options.get("compression_opts")
        self._count = 0

    def add(self, parent: Element, values: np.ndarray, what: str) -> None:
        item = SubElement(
            parent,
            "DataItem",
            DataType=_NUMBER_TYPES[values.dtype.kind],
            Dimensions=" ".join(map(str, values.shape)),
            Format=self._form,
            Precision=str(values.itemsize),
        )
        put = {"XML": self._as_text, "HDF": self._in_hdf, "Binary": self._in_raw_file}
        item.text = put[self._form](values, what)
        self._count += 1

    def _as_text(self, values: np.ndarray, what: str) -> str:
        """The lines wait in a file of their own; the XML gets a mark that says where they are."""
        start = self._heavy.tell()
        write_table(self._heavy.write, values[:, None] if values.ndim == 1 else values, what)
        return f"\0{start} {self._heavy.tell()}"

    def write_document(self, root: Element) -> None:
        indent(root)
        first, *parts = _MARK.split(tostring(root, "utf-8", xml_declaration=True))
        with self._path.open("wb") as file:
            file.write(first)
            for start, stop, rest in zip(map(int, parts[::3]), map(int, parts[1::3]), parts[2::3]):
                file.write(b"\n")
                self._heavy.seek(start)
                for place in range(start, stop, _COPIED_BYTES):
                    file.write(self._heavy.read(min(_COPIED_BYTES, stop - place)))
                file.write(rest)

    def _in_raw_file(self, values: np.ndarray, what: str) -> str:
        path = self._path.with_name(f"{self._path.stem}{self._count}.bin")
        values.tofile(path)
        return path.name

    def _in_hdf(self, values: np.ndarray, what: str) -> str:
        name = f"data{self._count}"
        if self._compression == "gzip" and values.size:
            level = 1 if self._level is None else self._level
            write_compressed(self._heavy, name, values, level, what)
        else:
            compression = self._compression if values.size else None
            level = self._level if compression else None
            self._heavy.create_dataset(
                name, data=values, compression=compression, compression_opts=level
            )
        return f"{os.path.basename(self._heavy.filename)}:/{name}"


@contextmanager
def storage_beside(path: str, output: Output) -> Iterator[Storage]:
    form = output.options.get("data_format", "HDF" if output.options.get("binary", True) else "XML")
    if form not in ("HDF", "XML", "Binary"):
        raise GmfError(f"{output.label}: data_format must be HDF, XML or Binary, not {form!r}")
    if form != "HDF":
        with TemporaryFile(dir=os.path.dirname(path)) as lines:
            yield Storage(path, form, lines, output.options)
        return
    require("h5py")
    import h5py

    heavy = Path(path).with_suffix(".h5")
    if ":" in heavy.name or heavy == Path(path):
        raise GmfError(
            f"{output.label}: XDMF cannot point to a file named {heavy.name}; try --text"
        )
    with h5py.File(heavy, "w") as file:
        yield Storage(path, form, file, output.options)
