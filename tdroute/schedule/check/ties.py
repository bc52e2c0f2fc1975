"""The rules of shipments and relations."""

import itertools
import math
from collections.abc import Collection, Iterator, Mapping, Sequence

from tdroute.model.places import Window
from tdroute.model.plan import Route
from tdroute.model.problem import Problem
from tdroute.schedule.check.locks import begun_stops

OVERLONG = 0.01  # this much beyond a ride's limit is rounding


def shipment_faults(problem: Problem, ids: Sequence[str], past: Collection[str] = ()) -> Iterator[str]:
    """The shipments that are not picked up and then delivered within one trip of this route.

    A pickup in the `past` cannot be undone, so it may lack its delivery. That is then a stop that is not served.
    """
    for _, trip in itertools.groupby(ids, lambda name: name in problem.stop_index):
        aboard = {}
        for name in trip:
            if (shipment := problem.shipment_at.get(name)) is None:
                continue
            if name == shipment.pickup:
                aboard[name] = shipment.delivery
            elif aboard.pop(shipment.pickup, None) is None:
                yield f'it delivers at "{name}" what it has not picked up at "{shipment.pickup}" on that trip'
        for pickup, delivery in aboard.items():
            if pickup not in past:
                yield f'it picks up at "{pickup}", and does not deliver at "{delivery}" later on that trip'


def ride_faults(problem: Problem, stays: Mapping[str, Window], present: float) -> Iterator[str]:
    """The rides that last too long, given when each stop's service starts and ends. Those that are over are let be."""
    show = problem.format_time
    for name, (start, _) in stays.items():
        if (shipment := problem.shipment_at.get(name)) and name == shipment.delivery and shipment.pickup in stays:
            ride = start - stays[shipment.pickup][1]
            if ride > shipment.max_ride_time + OVERLONG and start >= present:
                lasts, limit = show(ride), show(shipment.max_ride_time)
                yield f'the ride from "{shipment.pickup}" to "{name}" lasts {lasts}, and may last {limit}'


def relation_faults(problem: Problem, routes: Sequence[Route], present: float = -math.inf) -> Iterator[str]:
    """Stops that were begun before the present bind the others, and are not judged themselves."""
    if not problem.relations:
        return
    past = begun_stops(problem, routes, present)
    where = {visit.id: (number, k) for number, route in enumerate(routes, 1) for k, visit in enumerate(route.stops)}
    for relation in problem.relations:
        served = [name for name in relation.stops if name in where]
        if not (open_stops := [name for name in served if name not in past]):
            continue
        if beside := [name for name in served if name in past and where[name][0] == where[open_stops[0]][0]]:
            served = [name for name in served if name in beside or name not in past]  # the past may have split them
        for earlier, later in itertools.pairwise(served):
            if earlier in past and later in past:
                continue
            if where[earlier][0] != where[later][0]:
                routes_now = f"{where[earlier][0]} and {where[later][0]}"
                yield f'Stops "{earlier}" and "{later}" must be on one route, and are on routes {routes_now}.'
            elif relation.ordered and where[earlier] > where[later]:
                yield f'Stop "{earlier}" must come before "{later}", and comes after it.'
