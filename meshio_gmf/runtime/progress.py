"""Tell whoever listens how far a long block has come."""

from __future__ import annotations

import threading
from collections.abc import Callable, Iterator
from contextlib import contextmanager

_local = threading.local()


@contextmanager
def reporting(listener: Callable[[str, float], None]) -> Iterator[None]:
    """Call ``listener(what, fraction done)``, on this thread only, while blocks are processed."""
    previous = getattr(_local, "listener", None), getattr(_local, "step", "")
    _local.listener = listener
    try:
        yield
    finally:
        _local.listener, _local.step = previous


def report(what: str, fraction: float) -> None:
    listener = getattr(_local, "listener", None)
    if listener is not None:
        _local.step = what
        listener(what, fraction)


def advance(fraction: float) -> None:
    """For work that serves many steps: report under the name that was given last."""
    if what := getattr(_local, "step", ""):
        report(what, fraction)


@contextmanager
def step(what: str) -> Iterator[None]:
    """Name a part of a longer step, whose name comes back afterwards."""
    outer = getattr(_local, "step", "")
    report(what, 0)
    yield
    if outer:
        report(outer, 0)
