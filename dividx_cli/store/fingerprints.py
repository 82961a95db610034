"""Hashes of input files."""

import hashlib
import os
import sys
from collections.abc import Callable, Iterable
from concurrent.futures import Future, ThreadPoolExecutor
from contextlib import suppress
from pathlib import Path
from threading import get_native_id
from typing import Any

from dividx_cli.store.keeping import kept


def sha256_of(path: Path) -> str:
    digest, buffer = hashlib.sha256(), memoryview(bytearray(min(path.stat().st_size + 1, 1 << 23)))
    with path.open("rb", buffering=0) as file:
        # Large blocks, so that the thread seldom waits for the interpreter lock.
        while size := file.readinto(buffer):
            digest.update(buffer[:size])
    return digest.hexdigest()


def _give_way() -> None:
    """Hash with the time that reading leaves idle. On Linux, each thread has its own priority."""
    if sys.platform == "linux":
        with suppress(OSError):
            os.setpriority(os.PRIO_PROCESS, get_native_id(), 10)


class Fingerprints:
    """Hashes each file once, in the background, while the run goes on."""

    def __init__(self, sha256: Callable[[Path], str]) -> None:
        self._sha256 = sha256
        self._pool = ThreadPoolExecutor(max_workers=1, initializer=_give_way)
        self._kept: dict[object, Any] = {}

    def start(self, files: Iterable[Path]) -> None:
        for file in files:
            self._hash(file)

    def of(self, files: list[Path]) -> list[str]:
        self.start(files)
        return [self._hash(file).result() for file in files]

    @kept
    def _hash(self, file: Path) -> Future[str]:
        return self._pool.submit(self._sha256, file)
