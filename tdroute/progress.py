"""What a long computation tells whoever is watching."""

from collections.abc import Callable
from typing import NamedTuple


class Progress(NamedTuple):
    stage: str  # "paths" or "search"
    done: float  # from 0 to 1
    cost: float | None = None  # of the best plan so far
    unserved: int = 0


Watcher = Callable[[Progress], None]


def unwatched(progress: Progress) -> None:
    pass
