"""Locked routes in a day that has begun: the vehicle serves what is left of its route, in the locked order."""

import dataclasses
import itertools
from collections.abc import Collection, Mapping, Sequence

from tdroute.model.lock_validation import vehicle_type_of_lock
from tdroute.model.locks import LockedRoute
from tdroute.model.plan import Route
from tdroute.model.problem import Problem
from tdroute.model.routes import RELOAD
from tdroute.schedule.locks.faults import load_fault, time_fault
from tdroute.schedule.locks.timing import order_of_lock, require_reachable, timed_lock, undrivable
from tdroute.schedule.replanning.remainder import depots_from
from tdroute.schedule.replanning.under_way import UnderWay
from tdroute.schedule.travel.legs import Travel


def rest_of_lock(
    problem: Problem, lock: LockedRoute, over: Collection[str], carriers: Mapping[str, UnderWay]
) -> LockedRoute:
    """The locked route without the stops that are over."""
    rest = dataclasses.replace(lock, stops=[name for name in lock.stops if name not in over])
    for name in rest.stops:
        if name in carriers and carriers[name].id != lock.driven_by:
            raise undrivable(problem, lock, (f'the goods for "{name}" are on {carriers[name].name}', "Take it off"))
    return rest


def waiting_lock(
    problem: Problem, travel: Travel, lock: LockedRoute, objective: str, earlier: Sequence[Route], now: float
) -> Route | None:
    """The locked route of a vehicle that has not left, or None if it has no stops."""
    if not order_of_lock(problem, lock):
        return None
    if now > (closes := vehicle_type_of_lock(problem, lock).departure_window[1]):
        raise undrivable(problem, lock, (f"it had to leave by {problem.format_time(closes)}", "Extend its hours"))
    return timed_lock(dataclasses.replace(problem, depots=depots_from(problem, now)), travel, lock, objective, earlier)


def continued_lock(out: UnderWay, lock: LockedRoute, objective: str) -> tuple[Route, bool]:
    """The whole route of a vehicle under way, and whether it is feasible. It must be if it has stops left."""
    problem, order = out.problem, order_of_lock(out.problem, lock)
    require_reachable(problem, out.travel, lock, order)
    trip = [problem.stops[index] for index in itertools.takewhile(lambda index: index != RELOAD, order)]
    deliveries = {stop.id for stop in trip if any(problem.load(stop.demand))}
    if trip and (out.returned or not deliveries <= out.aboard):
        order = [RELOAD, *order]
    if order.count(RELOAD) > out.trips_left:
        raise undrivable(problem, lock, ("it has no trip left to fetch its goods", "Allow more with --trips"))
    cut = order.index(RELOAD) if RELOAD in order else len(order)
    for stop in (problem.stops[index] for index in order[cut:] if index != RELOAD):
        if stop.id in out.aboard and stop.id in problem.shipment_at:
            fault = f'it would have to reload with the shipment for "{stop.id}" on board', "Deliver that first"
            raise undrivable(problem, lock, fault)
    with_room = dataclasses.replace(out.vehicle, capacity=out.room_for(deliveries & out.aboard))
    if overload := load_fault(problem, with_room, order[:cut]) or load_fault(problem, out.vehicle, order):
        raise undrivable(problem, lock, overload)
    route, feasible = out.continued(order, (), objective)
    if order and not feasible:
        raise undrivable(problem, lock, time_fault(problem, out.vehicle_type, route, len(out.past)))
    return route, feasible
