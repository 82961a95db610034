"""Settings of the whole process, which only the command line may make."""

import ctypes
import gc
import os
import sys
from contextlib import suppress
from typing import NoReturn

_M_TRIM_THRESHOLD, _M_MMAP_THRESHOLD = -1, -3


def prepare() -> None:
    # Our matrices are small: extra BLAS threads only cost start-up time.
    os.environ.setdefault("OPENBLAS_NUM_THREADS", "1")
    # A run makes many objects and few cycles, so frequent collections only slow it down.
    gc.set_threshold(100_000, 50, 100)
    if sys.platform == "linux":
        # Keep freed arrays for the next ones, rather than ask the kernel for new pages each time.
        with suppress(AttributeError, OSError):
            mallopt = ctypes.CDLL(None).mallopt
            mallopt(_M_MMAP_THRESHOLD, 32 << 20)
            mallopt(_M_TRIM_THRESHOLD, 256 << 20)
    for stream in (sys.stdout, sys.stderr):
        if hasattr(stream, "reconfigure"):
            stream.reconfigure(errors="replace")  # cron's locale may be plain ASCII


def leave(code: int) -> NoReturn:
    """Every file is closed by now, and taking the libraries apart would only cost time."""
    for stream in (sys.stdout, sys.stderr):
        with suppress(OSError, ValueError):
            stream.flush()
    os._exit(code)
