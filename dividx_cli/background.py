"""Work on other threads. It pays where Polars and NumPy have large tables to work on."""

import os
from collections.abc import Callable, Iterator, Sequence
from concurrent.futures import Executor, ThreadPoolExecutor
from contextlib import contextmanager
from typing import TypeVar

from dividx_cli.errors import Problems

_Value = TypeVar("_Value")
# Each task holds a table in memory, and Polars has threads of its own.
_MOST_THREADS = 4


@contextmanager
def workers(count: int = 1) -> Iterator[Executor]:
    """When the block ends, the work that has not begun is dropped."""
    pool = ThreadPoolExecutor(count)
    try:
        yield pool
    finally:
        pool.shutdown(cancel_futures=True)


def all_of(tasks: Sequence[Callable[[], _Value]], side_by_side: bool = True) -> list[_Value]:
    """The tasks' results. The problems of all are raised together, in the tasks' order."""
    threads = min(len(tasks), os.cpu_count() or 1, _MOST_THREADS)
    if side_by_side and threads > 1:
        with workers(threads) as pool:
            return all_of([pool.submit(task).result for task in tasks], side_by_side=False)
    problems, results = Problems(), []
    for task in tasks:
        with problems.gather():
            results.append(task())
    problems.raise_if_any()
    return results
