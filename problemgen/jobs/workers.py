"""Running independent tasks on several cores, with one count of progress."""

import gc
import multiprocessing
import os
import signal
import sys
from collections.abc import Callable, Sequence
from concurrent.futures import FIRST_EXCEPTION, ProcessPoolExecutor, wait
from concurrent.futures.process import BrokenProcessPool
from typing import Any, TypeAlias, TypeVar

from problemgen.errors import InputError

T = TypeVar("T")
Tick: TypeAlias = Callable[[], None]
Progress: TypeAlias = Callable[[str, int, int], None]
"""Called with a stage's name, how much of it is done, and how much there is."""

_tasks: Sequence[Callable[[Tick], Any]] = ()
_done: Any = None


def silent(stage: str, done: int, total: int) -> None:
    """The progress of a caller who is not watching."""


def ticker(progress: Progress, stage: str, total: int) -> Tick:
    counts = iter(range(1, sys.maxsize))
    progress(stage, 0, total)
    return lambda: progress(stage, next(counts), total)


def available_cores() -> int:
    cores = len(os.sched_getaffinity(0)) if hasattr(os, "sched_getaffinity") else os.cpu_count()
    return min(cores or 1, 8)


def run_tasks(
    tasks: Sequence[Callable[[Tick], T]], workers: int, progress: Progress, stage: str, total: int
) -> list[T]:
    """Each task calls its argument once for each of the `total` steps that it completes."""
    if min(workers, len(tasks)) <= 1 or total < 24:
        tick = ticker(progress, stage, total)
        return [task(tick) for task in tasks]
    # Forked workers share the parent's key; elsewhere the tasks are pickled once for each.
    context = multiprocessing.get_context("fork" if sys.platform == "linux" else "spawn")
    done = context.Value("q", 0)
    pool = ProcessPoolExecutor(min(workers, len(tasks)), context, _start_worker, (tasks, done))
    gc.freeze()  # or a worker's collector would touch, and so copy, every page of the key
    try:
        futures = [pool.submit(_run, index) for index in range(len(tasks))]
        while (state := wait(futures, 0.1, FIRST_EXCEPTION)).not_done:
            for future in state.done:
                future.result()
            progress(stage, done.value, total)
        progress(stage, total, total)
        return [future.result() for future in futures]
    except BrokenProcessPool:
        raise InputError(
            "A worker was stopped, perhaps for want of memory. Try --workers 1."
        ) from None
    finally:
        with done.get_lock():
            done.value = -1  # tells a worker that is still busy to give up
        pool.shutdown(cancel_futures=True)
        gc.unfreeze()


def _start_worker(tasks: Sequence[Callable[[Tick], Any]], done: Any) -> None:
    global _tasks, _done
    _tasks, _done = tasks, done
    signal.signal(signal.SIGINT, signal.SIG_IGN)


def _run(index: int) -> Any:
    parent = os.getppid()

    def tick() -> None:
        if os.getppid() != parent:
            os._exit(1)
        with _done.get_lock():
            if _done.value < 0:
                raise InterruptedError
            _done.value += 1

    return _tasks[index](tick)


def batches(items: Sequence[T], size: int = 10) -> list[Sequence[T]]:
    return [items[start : start + size] for start in range(0, len(items), size)]
