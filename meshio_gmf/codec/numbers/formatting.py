"""Text from rows of numbers."""

from __future__ import annotations

from collections.abc import Sequence

import numpy as np


def format_rows(columns: Sequence[np.ndarray], float_fmt: str | None = None) -> bytes:
    """The 2-D arrays side by side: one space between values, a newline after each row."""
    fields = []
    for table in columns:
        real = table.dtype.kind == "f" and float_fmt
        fields += [f"{{:{float_fmt}}}" if real else "{}"] * table.shape[1]
    values = np.hstack([table.astype(object) for table in columns])
    return ((" ".join(fields) + "\n") * len(values)).format(*values.ravel()).encode()
