"""Runs independent jobs at once. Polars and NumPy let go of the interpreter while they work."""

from collections.abc import Callable, Iterable
from concurrent.futures import ThreadPoolExecutor
from typing import TypeVar

from dividx_cli.errors import Problems

Result = TypeVar("Result")
_THREADS = 3


def together(jobs: Iterable[Callable[[], Result]], threaded: bool = True) -> list[Result]:
    """The results in the jobs' order. The input problems of all of them are raised as one.

    For small jobs, threads cost more than they save.
    """
    problems, results = Problems(), []
    with ThreadPoolExecutor(_THREADS) as pool:
        for outcome in [pool.submit(job).result if threaded else job for job in jobs]:
            with problems.gather():
                results.append(outcome())
    problems.raise_if_any()
    return results
