"""numpy arrays as VTK arrays, sharing memory."""

from __future__ import annotations

from typing import Any

import numpy as np
from vtkmodules.util.numpy_support import numpy_to_vtk
from vtkmodules.vtkCommonCore import VTK_ID_TYPE, vtkTypeInt32Array, vtkTypeInt64Array
from vtkmodules.vtkCommonDataModel import vtkCellArray


def vtk_array(values: np.ndarray, name: str = "", ids: bool = False) -> Any:
    values = np.ascontiguousarray(values, values.dtype.newbyteorder("="))
    array = numpy_to_vtk(values, array_type=VTK_ID_TYPE if ids else None)
    if name:
        array.SetName(name)
    return array


def cell_array(offsets: np.ndarray, connectivity: np.ndarray) -> Any:
    narrow = connectivity.dtype == np.int32 and len(connectivity) < 2**31
    dtype, array_class = (np.int32, vtkTypeInt32Array) if narrow else (np.int64, vtkTypeInt64Array)
    buffers = [np.ascontiguousarray(values, dtype) for values in (offsets, connectivity)]
    arrays = [array_class(), array_class()]
    for array, buffer in zip(arrays, buffers):
        if len(buffer):
            array.SetVoidArray(buffer, len(buffer), 1)
    cells = vtkCellArray()
    cells.SetData(*arrays)
    # Older VTK takes the memory into arrays of its own, so those are the ones to pin.
    keep_alive(cells.GetOffsetsArray(), buffers[0])
    keep_alive(cells.GetConnectivityArray(), buffers[1])
    return cells


def keep_alive(array: Any, buffer: np.ndarray) -> None:
    """Tie the numpy memory to the C++ object; an attribute would go with the Python wrapper."""
    owner = array.GetBuffer() if hasattr(array, "GetBuffer") else array
    owner.AddObserver("DeleteEvent", lambda *_, kept=buffer: None)


def joined(arrays: list[np.ndarray]) -> np.ndarray:
    """``np.concatenate``, with no copy when the arrays already lie end to end."""
    if len(arrays) == 1:
        return arrays[0]
    base = arrays[0].base
    if isinstance(base, np.ndarray) and base.ndim == 1 and base.size == sum(a.size for a in arrays):
        address = base.ctypes.data
        for array in arrays:
            same = array.base is base and array.dtype == base.dtype and array.ndim == 1
            if not (same and array.flags.c_contiguous and array.ctypes.data == address):
                break
            address += array.nbytes
        else:
            return base
    return np.concatenate(arrays)
