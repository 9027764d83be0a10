"""Clocks, peak memory and tables."""

from __future__ import annotations

import gc
import multiprocessing
import os
import re
import time
from collections.abc import Callable, Iterable, Sequence
from concurrent.futures import ProcessPoolExecutor
from pathlib import Path
from statistics import median
from typing import Any

MB = 1e6


def seconds(work: Callable[[], Any], runs: int = 5, output: Path | None = None) -> float:
    """The median time. ``output`` is deleted before each run, so that each makes a new file."""
    times = []
    for _ in range(runs):
        if output is not None:
            output.unlink(missing_ok=True)
            os.sync()
        gc.collect()
        start = time.perf_counter()
        result = work()
        times.append(time.perf_counter() - start)
        del result
    return median(times)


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
