"""The search methods, by name."""

from collections.abc import Callable
from typing import NamedTuple

from tdroute.search.methods.gmira import gmira
from tdroute.search.methods.hybrid import hybrid
from tdroute.search.run import Run


class Method(NamedTuple):
    search: Callable[[Run], None]
    needs_short_paths: bool = False  # even where the objective does not
    minimises_fleet: bool = False


METHODS = {"hybrid": Method(hybrid, minimises_fleet=True), "gmira": Method(gmira, needs_short_paths=True)}
