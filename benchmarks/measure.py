"""Clocks, peak memory and tables."""

from __future__ import annotations

import gc
import math
import multiprocessing
import os
import re
import subprocess
import sys
import time
from collections.abc import Callable, Iterable, Sequence
from concurrent.futures import ProcessPoolExecutor
from pathlib import Path
from typing import Any

MB = 1e6
CHECKOUT = Path(__file__).resolve().parents[1]


def seconds(*works: Callable[[], Any], runs: int = 3, output: Path | None = None) -> list[float]:
    """The best time of each work. They take turns, so that a busy moment slows them all.

    ``output`` is deleted before each run, so that each makes a new file.
    """
    best = [math.inf] * len(works)
    for _ in range(runs):
        for index, work in enumerate(works):
            # The second of two runs finds memory that the system has just had in use.
            best[index] = min(best[index], once(work, output), once(work, output))
    return best


def seconds_within(budget: float, *works: Callable[[], Any], output: Path) -> list[float]:
    """As ``seconds``, for works of unlike length: each stops at six runs or ``budget`` seconds."""
    times: list[list[float]] = [[] for _ in works]
    for _ in range(6):
        for own, work in zip(times, works):
            if sum(own) < budget:
                own.append(once(work, output))
    return [min(own) for own in times]


def once(work: Callable[[], Any], output: Path | None) -> float:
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


def run_python(*arguments: object, checkout: Path = CHECKOUT) -> str:
    """What a new interpreter prints, with the package of that checkout if it imports it."""
    environment = {**os.environ, "PYTHONPATH": str(checkout), "MESHIO_GMF_AUTOLOAD": "0"}
    # An installed package is compiled once, and not at every start.
    environment.pop("PYTHONDONTWRITEBYTECODE", None)
    command = [sys.executable, *map(str, arguments)]
    done = subprocess.run(command, cwd=checkout, env=environment, capture_output=True, text=True)
    if done.returncode:
        raise SystemExit(f"{' '.join(command)} failed:\n{done.stdout}{done.stderr}")
    return done.stdout


def print_table(title: str, head: Sequence[str], rows: Iterable[Sequence[Any]]) -> None:
    print(f"\n### {title}\n\n| {' | '.join(head)} |\n|{'---|' * len(head)}", flush=True)
    for row in rows:
        cells = (f"{value:.3g}" if isinstance(value, float) else str(value) for value in row)
        print(f"| {' | '.join(cells)} |", flush=True)
