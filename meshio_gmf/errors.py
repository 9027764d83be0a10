"""The package's error and warning, shared by every layer."""

from __future__ import annotations

import os
import sys
import warnings

_PACKAGE = os.path.dirname(__file__) + os.sep


class GmfError(ValueError):
    """A file or a mesh that cannot be read or written as asked.

    Not a ``meshio.ReadError``: meshio answers those by trying its own Medit reader.
    """


class GmfWarning(UserWarning):
    """Something was repaired, guessed or left out."""


def warn(message: str) -> None:
    """Issue a GmfWarning that points at the first caller outside this package."""
    frame, level = sys._getframe(), 1
    while frame.f_back is not None and frame.f_code.co_filename.startswith(_PACKAGE):
        frame, level = frame.f_back, level + 1
    warnings.warn(message, GmfWarning, stacklevel=level)
