"""The depot of the vehicles that have no start on a map."""

from dataclasses import dataclass

from tdroute.model.places import Depot


@dataclass(frozen=True, kw_only=True)
class OpenStart(Depot):
    """A depot from which every place is reached at once, so that a route begins at its first stop.

    It borrows the location of another depot, which keeps it on the map and plays no part in a plan.
    """

    @property
    def spot(self) -> object:
        return "id", self.id
