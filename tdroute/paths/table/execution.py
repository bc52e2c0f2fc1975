"""The executor and the progress callback that a path build uses."""

from collections.abc import Callable, Iterable, Iterator
from typing import Any, NamedTuple


def _ignore(done: float) -> None:
    """Unlike a lambda, this can be sent to a cluster."""


class Execution(NamedTuple):
    map: Callable[[Callable[[Any], Any], Iterable[Any]], Iterator[Any]] = map  # results must come in order
    threads: int = 1  # the threads for work that must stay on this machine
    advance: Callable[[float], None] = _ignore  # called with the share that is done
