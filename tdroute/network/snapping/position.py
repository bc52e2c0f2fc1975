"""Where a vehicle stands for a place."""

from typing import NamedTuple

from tdroute.support.arrays import NONE

WALKING_PACE = 1.0  # seconds for each metre of the straight line: 4.7 km/h on a way that is 30% longer


class Position(NamedTuple):
    """A snapped place: at a node, part of the way along a road, or nowhere, in which case `fault` says why."""

    node: int = NONE
    road: int = NONE
    share: float = 0.0  # how far along the road, as a share of its length
    twin: int = NONE  # the road in the opposite direction, if the vehicle may use either
    lat: float | None = None
    lon: float | None = None
    distance: float | None = None  # metres from the place's own coordinates
    fault: tuple[str, str] | None = None  # the reason code and the message
    walk: float = 0.0  # the metres that the driver walks, because the place's own street is closed
    special: bool = False  # whether it depends on more than the place's location, such as its windows
    anywhere: bool = False  # whether it is an `OpenStart`

    @property
    def sides(self) -> list[tuple[int, float]]:
        """Each road on which the vehicle may stand, with the share of it that lies behind the vehicle."""
        return [side for side in ((self.road, self.share), (self.twin, 1 - self.share)) if side[0] != NONE]

    @property
    def walking_time(self) -> float:
        """The seconds to walk to the door and back. They count as part of the leg that leads here."""
        return 2 * WALKING_PACE * self.walk

    @property
    def spot(self) -> tuple[int, int, float, int, float, bool]:
        """Places with the same spot need no travel between them."""
        return self.node, self.road, self.share, self.twin, self.walk, self.anywhere
