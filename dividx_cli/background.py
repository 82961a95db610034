"""Work on another thread. It pays where Polars and NumPy have large tables to work on."""

from collections.abc import Iterator
from concurrent.futures import Executor, ThreadPoolExecutor
from contextlib import contextmanager


@contextmanager
def worker() -> Iterator[Executor]:
    """Takes its tasks in order. When the block ends, those that have not begun are dropped."""
    pool = ThreadPoolExecutor(1)
    try:
        yield pool
    finally:
        pool.shutdown(cancel_futures=True)
