"""Limits on the ride times of shipments, which a vehicle keeps by picking up later."""

import math
from collections.abc import Sequence
from typing import NamedTuple

from tdroute.model.clock import ROUNDING
from tdroute.model.problem import Problem
from tdroute.schedule.departure import Call

SPARE_PASSES = 8  # with constant travel times, a pass for each ride settles all; breaks and traffic may take more


class Ride(NamedTuple):
    pickup: int  # a position among a route's calls, as is `delivery`
    delivery: int
    longest: float


def rides_of(problem: Problem, calls: Sequence[Call]) -> list[Ride]:
    """The rides between these calls that have a limit."""
    if not problem.shipments:
        return []
    positions = {problem.places[call.site].id: position for position, call in enumerate(calls)}
    shipments = (problem.shipment_at[name] for name in positions if name in problem.shipment_at)
    return [
        Ride(positions[shipment.pickup], positions[shipment.delivery], shipment.max_ride_time)
        for shipment in {shipment.pickup: shipment for shipment in shipments}.values()
        if shipment.max_ride_time < math.inf
        and positions.get(shipment.pickup, math.inf) < positions.get(shipment.delivery, 0)
    ]


def with_later_pickups(
    calls: Sequence[Call], arrivals: Sequence[float], starts: Sequence[float], rides: Sequence[Ride], leap: float
) -> list[Call] | None:
    """The calls, with each pickup put off by as much as its ride is too long. None if no ride is.

    A ride that is too long even with no waiting needs other traffic, and is put off by `leap` times its limit.
    """
    later, changed = list(calls), False
    for pickup, delivery, longest in rides:
        if (excess := starts[delivery] - starts[pickup] - calls[pickup].service - longest) > ROUNDING:
            waiting = sum(starts[k] - arrivals[k] for k in range(pickup + 1, delivery + 1))
            release = starts[pickup] + max(excess, leap * longest * (excess > waiting + ROUNDING))
            windows = [
                (max(opens, release), closes) for opens, closes in calls[pickup].windows if release <= closes + ROUNDING
            ]
            later[pickup], changed = calls[pickup]._replace(windows=windows), True
    return later if changed else None
