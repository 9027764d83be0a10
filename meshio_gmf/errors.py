"""The package's error and warning, shared by every layer."""

from __future__ import annotations

import os
import sys
import threading
import warnings
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from importlib.util import find_spec

_PACKAGE = os.path.dirname(__file__) + os.sep
_PIP_NAMES = {"vtkmodules": "vtk"}
_EXTRAS = {
    "vtk": "vtk",
    "medcoupling": "med",
    "h5py": "hdf5",
    "netCDF4": "exodus",
    "pyvista": "view",
}
_local = threading.local()


class GmfError(ValueError):
    """A file or a mesh that cannot be read or written as asked.

    Not a ``meshio.ReadError``: meshio answers those by trying its own Medit reader.
    """


class GmfWarning(UserWarning):
    """Something was repaired, guessed or left out."""


class MissingPackage(GmfError, ImportError):
    """An optional package is needed and is not installed."""


def warn(message: str) -> None:
    """Issue a GmfWarning that points at the first caller outside this package."""
    handler = getattr(_local, "handler", None)
    if handler is not None:
        handler(message)
        return
    frame, level = sys._getframe(), 1
    while frame.f_back is not None and frame.f_code.co_filename.startswith(_PACKAGE):
        frame, level = frame.f_back, level + 1
    warnings.warn(message, GmfWarning, stacklevel=level)


@contextmanager
def warnings_to(handler: Callable[[str], object]) -> Iterator[None]:
    """Send this thread's warnings to ``handler``; Python's filters are shared by all threads."""
    previous = getattr(_local, "handler", None)
    _local.handler = handler
    try:
        yield
    finally:
        _local.handler = previous


def one_line(error: BaseException) -> str:
    """An exception as a message for someone who will see no traceback."""
    if isinstance(error, GmfError):
        text = str(error)
    elif isinstance(error, OSError) and error.filename is not None:
        text = f"{error.filename}: {error.strerror}"
    else:
        text = f"{type(error).__name__}: {error}"
    return " ".join(text.splitlines())


def is_installed(module: str) -> bool:
    if module in sys.modules:
        return sys.modules[module] is not None
    try:
        return find_spec(module) is not None
    except ImportError:
        return False


def missing(module: str) -> MissingPackage:
    package = _PIP_NAMES.get(module, module)
    extra = f", of the extra meshio-gmf[{_EXTRAS[package]}]" if package in _EXTRAS else ""
    return MissingPackage(f"this needs the package {package}{extra}: pip install {package}")


def require(module: str) -> None:
    # For a program that uses meshlane, that fork stands in for meshio.
    if not is_installed(module) and not (module == "meshio" and sys.modules.get("meshlane")):
        raise missing(module)


class DataError(Exception):
    """Numbers that cannot be right; the catcher adds the file and the place."""


@contextmanager
def errors_about(place: str) -> Iterator[None]:
    """Make a DataError the GmfError that names the file."""
    try:
        yield
    except DataError as error:
        raise GmfError(f"{place}: {error}") from None
