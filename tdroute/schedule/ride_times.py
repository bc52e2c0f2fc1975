"""How long the shipments of a timed route are on board."""

import itertools
from collections.abc import Sequence
from typing import NamedTuple

from tdroute.model.plan import Route, Visit
from tdroute.model.problem import Problem
from tdroute.model.shipments import Shipment
from tdroute.model.vehicle import Vehicle
from tdroute.schedule.check.ties import OVERLONG


class TimedRide(NamedTuple):
    shipment: Shipment
    pickup: int  # a position among the route's visits, as is `delivery`
    delivery: int
    length: float
    waiting: float  # the part of its length for which the vehicle waits at stops, which a later pickup may save

    def in_words(self, problem: Problem) -> str:
        (pickup, delivery), show = self.shipment.ends, problem.format_time
        limit = show(self.shipment.max_ride_time)
        return f'the ride from "{pickup}" to "{delivery}" lasts {show(self.length)}, and may last {limit}'


def ride_starts(problem: Problem, vehicle: Vehicle, visits: Sequence[Visit]) -> dict[str, float]:
    """When the service ends at each pickup among these visits, by its id."""
    return {
        stop.id: min((visit.start or 0.0) + problem.stay(stop, vehicle, problem.place(previous.id)), visit.end)
        for previous, visit in itertools.pairwise(visits)
        if (stop := problem.stop(visit.id)) and (own := problem.shipment_at.get(stop.id)) and own.pickup == stop.id
    }


def overlong_rides(problem: Problem, vehicle: Vehicle, route: Route) -> list[TimedRide]:
    visits, rides = route.stops, []
    positions = {visit.id: position for position, visit in enumerate(visits)}
    for name, start in ride_starts(problem, vehicle, visits).items():
        shipment = problem.shipment_at[name]
        pickup, delivery = positions[name], positions.get(shipment.delivery, 0)
        if delivery and (length := (visits[delivery].start or 0.0) - start) > shipment.max_ride_time + OVERLONG:
            waiting = sum((visit.start or 0.0) - (visit.arrival or 0.0) for visit in visits[pickup + 1 : delivery + 1])
            rides.append(TimedRide(shipment, pickup, delivery, length, waiting))
    return rides
