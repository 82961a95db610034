"""Replace files and folders so that a reader, or a kill, finds the old version or the new one."""

import ctypes
import os
import shutil
import sys
from collections.abc import Collection, Iterator, Mapping
from concurrent.futures import ThreadPoolExecutor
from contextlib import contextmanager, suppress
from pathlib import Path

from dividx_cli.errors import bad_input

_AT_FDCWD = -100
_EXCHANGE = 2  # RENAME_EXCHANGE on Linux, RENAME_SWAP on macOS
_WRITERS = 16


def write_file(path: Path, content: bytes) -> None:
    """Put `content` at `path`. A file that already has it is left untouched."""
    with _reported(path):
        if _holds(path, content):
            return
        path.parent.mkdir(parents=True, exist_ok=True)
        with _staging(path) as staged:
            _write_through(staged, content)
            staged.replace(path)


def write_folder(path: Path, files: Mapping[str, bytes], whole: Collection[str] = ()) -> None:
    """Put all of `files` into the folder at once.

    Other files in the folder stay, except in the subfolders that are written `whole`.
    """
    with _reported(path):
        held = (file for name in whole for file in (path / name).rglob("*") if file.is_file())
        outdated = any(file.relative_to(path).as_posix() not in files for file in held)
        if not outdated and all(_holds(path / name, content) for name, content in files.items()):
            _sweep(path.resolve())
            return
        with staged_folder(path) as staged:
            if path.is_dir():
                shutil.copytree(path, staged, symlinks=True, dirs_exist_ok=True)
            for name in whole:
                _remove(staged / name)
            for name in files:
                (staged / name).parent.mkdir(parents=True, exist_ok=True)
                (staged / name).unlink(missing_ok=True)
            # Each file waits for the disk, which serves many such waits at once.
            with ThreadPoolExecutor(_WRITERS) as pool:
                list(pool.map(_write_through, (staged / name for name in files), files.values()))


@contextmanager
def staged_folder(path: Path) -> Iterator[Path]:
    """An empty folder that takes the place of `path` if the block ends without an error."""
    with _reported(path):
        path = path.resolve()
        if path.exists() and not path.is_dir():
            raise NotADirectoryError(0, "a file of that name is in the way")
        path.parent.mkdir(parents=True, exist_ok=True)
        aside = path.with_name(f".{path.name}.previous")
        if aside.exists() and not path.exists():
            aside.rename(path)  # a run was killed between the two renames below
        with _staging(path) as staged:
            staged.mkdir()
            yield staged
            if not path.exists():
                staged.rename(path)
            elif not _exchange(staged, path):
                _remove(aside)
                path.rename(aside)
                staged.rename(path)
        _remove(aside)


@contextmanager
def _staging(path: Path) -> Iterator[Path]:
    """A hidden name beside `path`, free of what killed runs left there."""
    _sweep(path)
    staged = path.with_name(f".{path.name}.staging-{os.getpid()}")
    _remove(staged)
    try:
        yield staged
    finally:
        _remove(staged)


def _sweep(path: Path) -> None:
    prefix = f".{path.name}.staging-"
    for entry in path.parent.iterdir():
        if entry.name.startswith(prefix) and not _running(entry.name.removeprefix(prefix)):
            _remove(entry)


def _running(pid: str) -> bool:
    if sys.platform == "win32":
        return True  # there, signal 0 would end the process
    try:
        os.kill(int(pid), 0)
    except ProcessLookupError:
        return False
    except (PermissionError, ValueError):
        pass
    return True


def _exchange(first: Path, second: Path) -> bool:
    """Swap two folders in one step, where the system can."""
    names = os.fsencode(first), os.fsencode(second)
    with suppress(AttributeError, OSError, TypeError):
        libc = ctypes.CDLL(None)
        if sys.platform == "darwin":
            return bool(libc.renamex_np(*names, _EXCHANGE) == 0)
        return bool(libc.renameat2(_AT_FDCWD, names[0], _AT_FDCWD, names[1], _EXCHANGE) == 0)
    return False


def _holds(path: Path, content: bytes) -> bool:
    return path.is_file() and path.stat().st_size == len(content) and path.read_bytes() == content


def _write_through(path: Path, content: bytes) -> None:
    with path.open("wb") as file:
        file.write(content)
        file.flush()
        os.fsync(file.fileno())


def _remove(path: Path) -> None:
    if path.is_dir():
        shutil.rmtree(path, ignore_errors=True)
    else:
        path.unlink(missing_ok=True)


@contextmanager
def _reported(path: Path) -> Iterator[None]:
    try:
        yield
    except OSError as error:
        cause = f"cannot be written: {error.strerror or error}"
        raise bad_input(str(path), cause, "Free the place or choose another.") from error
