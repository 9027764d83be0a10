"""Run the chunks of one block on a few threads. numpy and file calls release the GIL."""

from __future__ import annotations

import os
import threading
from collections.abc import Callable
from typing import Any

import numpy as np

from ..errors import GmfError

# Beyond this the GIL limits the gain, and each thread's scratch memory still adds up.
_DEFAULT_MOST = 4
_FEWEST_TASKS_FOR_THREADS = 4
_local = threading.local()


def thread_count() -> int:
    setting = os.environ.get("MESHIO_GMF_THREADS", "").strip()
    if setting:
        if not setting.isdecimal() or int(setting) < 1:
            raise GmfError(f"MESHIO_GMF_THREADS must be a positive integer, not {setting!r}")
        return int(setting)
    if hasattr(os, "sched_getaffinity"):
        return min(len(os.sched_getaffinity(0)), _DEFAULT_MOST)
    return min(os.cpu_count() or 1, _DEFAULT_MOST)


def scratch(purpose: str, size: int) -> np.ndarray:
    """Bytes that this thread reuses, so that they stay in its cache."""
    buffer = getattr(_local, purpose, None)
    if buffer is None or len(buffer) < size:
        buffer = np.empty(size + size // 8, np.uint8)
        setattr(_local, purpose, buffer)
    return buffer[:size]


def run_tasks(
    count: int, work: Callable[[int], Any], in_order: Callable[[Any], Any] | None = None
) -> None:
    """Call ``work(0)`` to ``work(count - 1)``, and ``in_order`` on each result in that order.

    If several tasks fail, the first one's error is raised, as it would be on one thread.
    """
    _run(count, work, in_order, count >= _FEWEST_TASKS_FOR_THREADS)


def run_together(*jobs: Callable[[], Any], worth_threads: bool = True) -> list[Any]:
    """The results of unlike jobs. Only the first, which runs on this thread, may warn."""
    results: list[Any] = [None] * len(jobs)
    _run(len(jobs), lambda index: results.__setitem__(index, jobs[index]()), None, worth_threads)
    return results


def _run(
    count: int, work: Callable[[int], Any], in_order: Callable[[Any], Any] | None, shared: bool
) -> None:
    threads = min(thread_count(), count) if shared and not getattr(_local, "busy", False) else 1
    if threads > 1:
        _Team(count, work, in_order).run(threads)
        return
    for index in range(count):
        result = work(index)
        if in_order is not None:
            in_order(result)


def run_spans(length: int, step: int, work: Callable[[slice], Any]) -> list[Any]:
    """The results of ``work`` on slices that cover ``range(length)``, in order."""
    spans = [slice(start, min(start + step, length)) for start in range(0, length, step)]
    results: list[Any] = [None] * len(spans)
    run_tasks(len(spans), lambda index: results.__setitem__(index, work(spans[index])))
    return results


class _Team:
    def __init__(
        self, count: int, work: Callable[[int], Any], in_order: Callable[[Any], Any] | None
    ) -> None:
        self._tasks = iter(range(count))
        self._work = work
        self._in_order = in_order
        self._turn = 0
        self._changed = threading.Condition()
        self._errors: dict[int, BaseException] = {}

    def run(self, threads: int) -> None:
        others, first = [], next(self._tasks)
        for _ in range(threads - 1):
            thread = threading.Thread(target=self._serve, daemon=True)
            try:
                thread.start()
            except RuntimeError:  # The system has no thread to give.
                break
            others.append(thread)
        self._serve(first)
        for thread in others:
            thread.join()
        if self._errors:
            raise self._errors[min(self._errors)]

    def _serve(self, index: int = -1) -> None:
        _local.busy = True
        try:
            if index >= 0:
                self._hand_over(index, self._work(index))
            while True:
                with self._changed:
                    index = -1 if self._errors else next(self._tasks, -1)
                if index < 0:
                    return
                self._hand_over(index, self._work(index))
        except BaseException as error:
            with self._changed:
                self._errors[index] = error
                self._changed.notify_all()
        finally:
            _local.busy = False

    def _hand_over(self, index: int, result: Any) -> None:
        if self._in_order is None:
            return
        with self._changed:
            self._changed.wait_for(lambda: self._turn == index or self._errors)
            if self._errors:
                return
        self._in_order(result)
        with self._changed:
            self._turn += 1
            self._changed.notify_all()
