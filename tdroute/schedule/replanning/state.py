"""How far a vehicle has come at the time of replanning."""

from collections.abc import Sequence
from typing import NamedTuple

from tdroute.model.plan import Route, Visit


class State(NamedTuple):
    """A vehicle that has set out.

    Attributes:
        route: Its route as it was planned.
        past: The visits that are fixed, from its depot on. If the last has no departure, the vehicle is back.
        future: The rest of its plan. Until the first call at its depot, these are the stops of the trip that it is on.
        approach: The leg from the last of `past` to where it is now, unless it is there.
        is_as_planned: Whether all this is as the plan has it.
    """

    route: Route
    past: Sequence[Visit]
    future: Sequence[Visit]
    approach: Visit | None = None
    is_as_planned: bool = False


def planned_state(route: Route, now: float) -> State | None:
    """The state by the plan, or None if the vehicle has not left. It finishes its leg, and the visit at its end."""
    if len(route.stops) < 2 or route.stops[0].end >= now:
        return None
    count = 1 + sum(visit.end < now for visit in route.stops[:-1])
    return State(route, route.stops[:count], route.stops[count:], is_as_planned=True)


def finished_at(visit: Visit) -> float:
    """When the work at a visit is over, before any break that follows it."""
    return min([visit.end, *(rest.start for rest in visit.late_breaks)])
