"""Quantities derived from a route's visits: its order, loads, totals and lateness."""

import dataclasses
import itertools
import math
from collections.abc import Sequence

import numpy as np

from tdroute.model.places import Stop
from tdroute.model.plan import Rest, Route, Visit
from tdroute.model.problem import Problem, Rates
from tdroute.model.vehicle import Vehicle, VehicleType
from tdroute.support.arrays import FloatArray

RELOAD = -1  # marks a reload in a visit order
LATE = 1e-4  # lateness up to this many time units counts as rounding error


def vehicle_type_of(problem: Problem, route: Route) -> VehicleType | None:
    """The route's vehicle type, or None. If the fleet has a single `Vehicle`, the route may give it any name."""
    vehicle_types = (
        vehicle_type
        for vehicle_type in problem.vehicle_types
        if route.stops and vehicle_type.start.id == route.stops[0].id
    )
    return next(
        (
            vehicle_type
            for vehicle_type in vehicle_types
            if vehicle_type.vehicle.id == route.vehicle or len(problem.vehicles) == 1
        ),
        None,
    )


def stops_among(problem: Problem, visits: Sequence[Visit]) -> list[Stop]:
    return [stop for visit in visits if (stop := problem.stop(visit.id))]


def order_of(problem: Problem, visits: Sequence[Visit]) -> list[int]:
    """The visit order: positions in `Problem.stops`, with `RELOAD` between trips. Other places are skipped."""
    depots, order = set() if problem.supply_points else {depot.id for depot in problem.depots}, list[int]()
    for visit in visits:
        if visit.id in problem.stop_index:
            order.append(problem.stop_index[visit.id])
        elif visit.id in depots and order and order[-1] != RELOAD:
            order.append(RELOAD)
    return order[:-1] if order[-1:] == [RELOAD] else order


def loads_aboard(problem: Problem, visits: Sequence[Visit]) -> FloatArray:
    """The load after each visit, by dimension. A trip starts with its stops' demand, or more if the plan says so."""
    stops = [problem.stop(visit.id) for visit in visits]
    aboard = np.zeros((len(visits), problem.dimension_count))
    for k, (visit, stop) in enumerate(zip(visits, stops, strict=True)):
        if stop is not None:
            aboard[k] = aboard[k - 1] - problem.load(stop.demand) + problem.load_taken_on(stop)
        elif k == len(visits) - 1:
            aboard[k] = aboard[k - 1]
        else:
            trip = itertools.takewhile(bool, stops[k + 1 :])
            aboard[k] = np.sum([problem.load(stop.demand) for stop in trip if stop], axis=0)
            if visit.load is not None and len(visit.load) == problem.dimension_count:
                aboard[k] = np.maximum(aboard[k], visit.load)
    return aboard


def with_loads(problem: Problem, visits: Sequence[Visit]) -> list[Visit]:
    """The visits, with `load` set on each one that starts a trip with goods."""
    return [
        dataclasses.replace(visit, load=tuple(load))
        if any(load) and visit.id not in problem.stop_index and visit.departure is not None
        else visit
        for visit, load in zip(visits, loads_aboard(problem, visits).tolist(), strict=True)
    ]


def with_tasks(problem: Problem, vehicle: Vehicle, visits: Sequence[Visit]) -> list[Visit]:
    """The visits, each with its setup and, where there are shipments, with its shipment and the load on board."""
    if any(visit.setup or visit.on_board for visit in visits):  # they may come from a plan for an earlier input
        stale = ("setup", "deliver_to", "picked_up_at", "shipment", "ride_time", "on_board")
        visits = [dataclasses.replace(visit, **dict.fromkeys(stale)) for visit in visits]  # type: ignore[arg-type]
    described, loaded_at = [visits[0]], dict[str, float]()
    for previous, visit in itertools.pairwise(visits):
        stop, origin = problem.stop(visit.id), problem.place(previous.id)
        if stop and (setup := problem.setup_time(stop, vehicle, origin)):
            visit = dataclasses.replace(visit, setup=setup)
        if stop and (shipment := problem.shipment_at.get(visit.id)):
            pickup, delivery = (None if name == visit.id else name for name in shipment.ends)
            visit = dataclasses.replace(visit, picked_up_at=pickup, deliver_to=delivery, shipment=shipment.id or None)
            if visit.start is not None and pickup in loaded_at:
                visit = dataclasses.replace(visit, ride_time=visit.start - loaded_at[pickup])
            elif visit.start is not None:
                loaded_at[visit.id] = min(visit.start + problem.stay(stop, vehicle, origin), visit.end)
        described.append(visit)
    if not problem.shipments:
        return described
    loads = (loads_aboard(problem, visits).round(9) + 0.0).tolist()  # sums of fractions leave specks, and -0.0
    return [dataclasses.replace(visit, on_board=tuple(load)) for visit, load in zip(described, loads, strict=True)]


def driving_times(visits: Sequence[Visit]) -> list[float]:
    """The driving time of each leg, without breaks."""
    return [
        (visit.arrival or 0.0) - previous.end - sum(rest.end - rest.start for rest in visit.breaks_on_the_way)
        for previous, visit in itertools.pairwise(visits)
    ]


def route_with_totals(vehicle: str, day: int, visits: Sequence[Visit], rates: Rates) -> Route:
    """A route of these visits, with its distance, duration and cost."""
    distance, duration = math.fsum(visit.distance or 0.0 for visit in visits), visits[-1].end - visits[0].end
    return Route(vehicle, day, visits, distance, duration, rates.cost(distance, duration, sum(driving_times(visits))))


def completed_route(
    problem: Problem, vehicle: Vehicle, day: int, visits: Sequence[Visit], objective: str, rates: Rates
) -> Route:
    """A route of these timed visits, with their loads and tasks, and with all its cost but that of soft limits."""
    route = route_with_totals(vehicle.id, day, with_tasks(problem, vehicle, with_loads(problem, visits)), rates)
    added = problem.order_cost(vehicle, objective, [visit.id for visit in visits])
    return dataclasses.replace(route, cost=route.cost + added) if added else route


def delays(problem: Problem, route: Route) -> dict[str, float]:
    """How long after its last time window each late stop is served, by id."""
    stops = ((stop, visit) for visit in route.stops if (stop := problem.stop(visit.id)))
    late = {stop.id: (visit.start or 0.0) - stop.windows[-1][1] for stop, visit in stops}
    return {name: delay for name, delay in late.items() if delay > LATE}


def returns_late(problem: Problem, route: Route) -> bool:
    vehicle_type = vehicle_type_of(problem, route)
    return vehicle_type is not None and route.stops[-1].end > vehicle_type.deadline + LATE


def breaks_off_route(route: Route, vehicle: Vehicle) -> tuple[list[Rest], list[Rest]]:
    """The breaks before the route and the breaks after it, each scheduled as close to the route as possible."""
    numbers, time = [rest.number for visit in route.stops for rest in visit.breaks], route.stops[0].end
    count = numbers[0] - 1 if numbers else vehicle.breaks_before(time, route.stops[0].load or ())
    before, after = list[Rest](), []
    for number in range(count, 0, -1):
        time = vehicle.breaks[number - 1].last_start(time)
        before.insert(0, Rest(number, time, time + vehicle.breaks[number - 1].duration))
    time = route.stops[-1].end
    for number, pause in enumerate(vehicle.breaks[count + len(numbers) :], count + len(numbers) + 1):
        after.append(Rest(number, start := pause.first_start(time), time := start + pause.duration))
    return before, after
