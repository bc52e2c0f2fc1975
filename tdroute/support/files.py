"""Atomic writing, and the cache folder."""

import contextlib
import os
import sys
import tempfile
import uuid
from collections.abc import Iterator
from pathlib import Path
from typing import BinaryIO

import platformdirs

PathLike = str | os.PathLike[str]


@contextlib.contextmanager
def replacing(path: PathLike) -> Iterator[Path]:
    """A scratch file that takes the place of `path` only once the block has succeeded."""
    target = Path(path).resolve()
    scratch = target.with_name(f".{uuid.uuid4().hex[:12]}{target.suffix}")
    try:
        yield scratch
        with scratch.open("r+b") as file:
            os.fsync(file.fileno())
        scratch.replace(target)
    finally:
        scratch.unlink(missing_ok=True)


@contextlib.contextmanager
def resuming(path: PathLike) -> Iterator[BinaryIO]:
    """Like `replacing`, but the scratch file outlives a failure, and the next call opens it again.

    Raises BlockingIOError while another process has it.
    """
    target = Path(path).resolve()
    scratch = target.with_name(f"{target.name}.partial")
    scratch.touch()
    with scratch.open("r+b") as file:
        if sys.platform != "win32":
            import fcntl

            fcntl.flock(file, fcntl.LOCK_EX | fcntl.LOCK_NB)
        yield file
        file.flush()
        os.fsync(file.fileno())
        if sys.platform == "win32":
            file.close()  # it cannot rename an open file
        scratch.replace(target)


def write_text(path: PathLike, text: str) -> None:
    with replacing(path) as scratch:
        scratch.write_text(text, encoding="utf-8", newline="")


def cache_folder(*parts: str) -> Path | None:
    """A folder in the user's cache, or None where nothing can be written."""
    folder = Path(os.environ.get("TDROUTE_CACHE") or platformdirs.user_cache_dir("tdroute"), *parts)
    try:
        folder.mkdir(parents=True, exist_ok=True)
        tempfile.TemporaryFile(dir=folder).close()
    except OSError:
        return None
    return folder
