"""What ten times the cells cost, for a conversion, a check and each edit."""

from __future__ import annotations

import warnings
from collections.abc import Iterator
from functools import partial
from pathlib import Path
from typing import Any

import meshio_gmf as gmf

from .measure import MB, added_memory, in_new_process, once, print_table
from .meshes import write_box

_RUNS = 5
# The keywords of ``convert`` for each edit.
_EDITS: dict[str, dict[str, Any]] = {
    "select": {"references": [1]},
    "repair": {"repair": True},
    "add_boundary": {"add_boundary": True},
    "renumber": {"renumber": True},
    "join": {"join": True},
}


def _neighbour(path: Path) -> Path:
    return path.with_stem(f"{path.stem}_next")


def _run(job: str, path: Path, output: Path) -> None:
    if job == "check":
        if not gmf.check(path)["ok"]:
            raise SystemExit("check finds errors in a valid mesh")
    else:
        sources = [path, _neighbour(path)] if job == "join" else [path]
        with warnings.catch_warnings():
            # The two walls that meet have different references.
            warnings.filterwarnings("ignore", ".*entities that became one")
            gmf.convert(sources, output, **_EDITS.get(job, {}))


def _measure(job: str, tiny: Path, path: Path) -> tuple[float, int]:
    output = path.with_name("out.vtu" if job == "convert" else "out.meshb")
    _run(job, tiny, output)  # Loads the modules.
    peak, time = added_memory(partial(once, partial(_run, job, path, output), output))
    return time, peak


def _both(job: str, tiny: Path, small: Path, large: Path) -> list[tuple[float, int]]:
    """Each run has a new process, as a command has. A second would find a small mesh's memory
    ready, but not a large one's. The sizes take turns, so that a busy moment slows both.
    """
    runs = [[in_new_process(_measure, job, tiny, p) for p in (small, large)] for _ in range(_RUNS)]
    return [min(own) for own in zip(*runs)]


def report(folder: Path, scale: float) -> None:
    tiny, small, large = paths = [folder / f"{name}.meshb" for name in ("tiny", "small", "large")]

    def rows() -> Iterator[list[Any]]:
        for shuffled in (False, True):
            # Cubes of 39 and 84 cells a side differ by a factor of 9.99.
            for path, count in zip(paths, (100, 6 * 39**3 * scale, 6 * 84**3 * scale)):
                write_box(path, round(count), shuffled)
                write_box(_neighbour(path), round(count), shuffled, shift=1)
            for job in ("convert", "check", *_EDITS):
                (time, peak), (long, high) = _both(job, tiny, small, large)
                label = f"`{job}`", "random" if shuffled else "in order"
                memory = round(peak / MB), round(high / MB), f"{high / max(peak, MB):.1f}"
                yield [*label, time, long, f"{long / time:.1f}", *memory]

    head = ["", "numbering", "small, s", "large, s", "growth", "small, MB", "large, MB", "growth"]
    print_table("Ten times the size", head, rows())
