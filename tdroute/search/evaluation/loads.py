"""Loads that are not plain: several dimensions, pickups, shipments, and trips between reloads."""

from typing import NamedTuple

from tdroute.search.data.instance import EPSILON, Instance
from tdroute.search.data.solution import Solution
from tdroute.support.arrays import NONE, FloatArray, Record
from tdroute.support.jit import helper, inline


class Cargo(NamedTuple):
    """The load segment of consecutive stops, in one dimension."""

    delivery: float
    pickup: float
    peak: float  # the most on board, if these stops made a trip of their own


EMPTY = Cargo(0.0, 0.0, 0.0)


@inline
def join(first: Cargo, second: Cargo) -> Cargo:
    peak = max(first.peak + second.delivery, first.pickup + second.peak)
    return Cargo(first.delivery + second.delivery, first.pickup + second.pickup, peak)


@inline
def cargo_of(instance: Instance, stop: int, dimension: int) -> Cargo:
    delivery, pickup = instance.loads.delivery[stop, dimension], instance.loads.pickup[stop, dimension]
    return Cargo(delivery, pickup, max(delivery, pickup))


@inline
def _read(stored: Record) -> Cargo:
    return Cargo(stored.delivery, stored.pickup, stored.peak)


@helper
def refresh_loads(instance: Instance, solution: Solution, route: Record) -> float:
    """Bring the route's load segments up to date. Returns its overload."""
    visits, overload = solution.visits, 0.0
    for dimension in range(solution.loads.shape[1]):
        cargo, visit = EMPTY, route.start
        while visit != route.start + 1:
            visit = visits[visit].next
            if visits[visit].stop == NONE:
                overload += max(cargo.peak - instance.loads.capacity[route.vehicle, dimension], 0.0)
                cargo = EMPTY
            else:
                cargo = join(cargo, cargo_of(instance, visits[visit].stop, dimension))
            head = solution.loads[visit, dimension].head
            head.delivery, head.pickup, head.peak = cargo
        while visit != route.start:
            visit = visits[visit].previous
            stop = visits[visit].stop
            cargo = EMPTY if stop == NONE else join(cargo_of(instance, stop, dimension), cargo)
            tail = solution.loads[visit, dimension].tail
            tail.delivery, tail.pickup, tail.peak = cargo
    return overload


@helper
def trip_overload(
    instance: Instance, solution: Solution, vehicle: int, head: int, first: int, count: int, tail: int
) -> float:
    """The overload of a trip that joins the one up to `head`, `count` stops from `first`, and the one from `tail`.

    `head` and `tail` may be NONE.
    """
    overload = 0.0
    for dimension in range(solution.loads.shape[1]):
        cargo, visit = EMPTY if head == NONE else _read(solution.loads[head, dimension].head), first
        for _ in range(count):
            cargo = join(cargo, cargo_of(instance, solution.visits[visit].stop, dimension))
            visit = solution.visits[visit].next
        if tail != NONE:
            cargo = join(cargo, _read(solution.loads[tail, dimension].tail))
        overload += max(cargo.peak - instance.loads.capacity[vehicle, dimension], 0.0)
    return overload


@inline
def shipment_overload(
    instance: Instance, solution: Solution, vehicle: int, pickup: int, index: int, overloads: FloatArray
) -> float:
    """The overload that a shipment adds to a trip, if it is also on board after this visit.

    `overloads` holds what it adds in each dimension on the legs before, and is brought up to date.
    """
    total, following = 0.0, solution.visits[index].next
    for dimension in range(len(overloads)):
        head, tail = _read(solution.loads[index, dimension].head), _read(solution.loads[following, dimension].tail)
        limit = max(instance.loads.capacity[vehicle, dimension], join(head, tail).peak)
        aboard = head.pickup + tail.delivery + instance.loads.pickup[pickup, dimension]
        overloads[dimension] = max(overloads[dimension], aboard - limit)
        total += overloads[dimension]
    return total


@helper
def breaks_allowed(instance: Instance, solution: Solution, route: Record, index: int, taken: int) -> int:
    """The number of breaks that can be over with the load after this visit, if so many are already."""
    vehicle, following = instance.vehicles[route.vehicle], solution.visits[index].next
    for number in range(taken, vehicle.break_count):
        for dimension in range(solution.loads.shape[1]):
            aboard = solution.loads[index, dimension].head.pickup + solution.loads[following, dimension].tail.delivery
            if aboard > instance.loads.during_breaks[vehicle.first_break + number, dimension] + EPSILON:
                return number
    return vehicle.break_count
