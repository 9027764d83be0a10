"""Put arrays where a DataItem points: into the XML, an HDF5 file or files of raw numbers."""

from __future__ import annotations

import os
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import Any
from xml.etree.ElementTree import Element, SubElement

import numpy as np

from ....errors import GmfError, require
from ....numbers.streams import write_rows
from ...record import Output
from ..containers.chunks import write_compressed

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
        table, text = values[:, None] if values.ndim == 1 else values, bytearray(b"\n")
        write_rows(lambda lines: text.extend(bytes(lines)), len(table), lambda s: [table[s]], what)
        return text.decode()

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
        yield Storage(path, form, None, output.options)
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
