"""Clocks, peak memory and tables."""

from __future__ import annotations

import gc
import math
import multiprocessing
import re
import time
from collections.abc import Callable, Iterable, Sequence
from concurrent.futures import ProcessPoolExecutor
from pathlib import Path
from typing import Any

MB = 1e6


def seconds(*works: Callable[[], Any], runs: int = 3, output: Path | None = None) -> list[float]:
    """The best time of each work. They take turns, so that a busy moment slows them all.

    ``output`` is deleted before each run, so that each makes a new file.
    """
    best = [math.inf] * len(works)
    for _ in range(runs):
        for index, work in enumerate(works):
            # The second of two runs finds memory that the system has just had in use.
            best[index] = min(best[index], _once(work, output), _once(work, output))
    return best


def _once(work: Callable[[], Any], output: Path | None) -> float:
    if output is not None:
        output.unlink(missing_ok=True)
    gc.collect()
    start = time.perf_counter()
    result = work()
    elapsed = time.perf_counter() - start
    del result
    return elapsed


def _status(name: str) -> int:
    found = re.search(rf"{name}:\s*(\d+) kB", Path("/proc/self/status").read_text())
    assert found is not None
    return int(found[1]) * 1024


def added_memory(work: Callable[[], Any]) -> tuple[int, Any]:
    """How far resident memory rose at its peak, and the result. Needs Linux."""
    Path("/proc/self/clear_refs").write_text("5")
    before = _status("VmRSS")
    result = work()
    return _status("VmHWM") - before, result


def in_new_process(function: Callable[..., Any], *arguments: Any) -> Any:
    """Memory that earlier work freed would otherwise be reused unseen."""
    with ProcessPoolExecutor(1, multiprocessing.get_context("spawn")) as pool:
        return pool.submit(function, *arguments).result()


def print_table(title: str, head: Sequence[str], rows: Iterable[Sequence[Any]]) -> None:
    print(f"\n### {title}\n\n| {' | '.join(head)} |\n|{'---|' * len(head)}", flush=True)
    for row in rows:
        cells = (f"{value:.3g}" if isinstance(value, float) else str(value) for value in row)
        print(f"| {' | '.join(cells)} |", flush=True)
