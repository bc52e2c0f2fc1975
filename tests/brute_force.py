"""The best plan of a tiny matrix problem with any attributes, by trying everything. Times must be whole numbers."""

import functools
import itertools
import math

import numpy as np

from tests.brute_force_days import least_cost

DEPARTURES = np.arange(401.0)


def route_cost(problem, vehicle, depot, trips, rates):
    """Of these trips (lists of stops) from the best departure; infinite if they break a rule."""
    matrix, site, order = problem.matrix, problem.site, [stop for trip in trips for stop in trip]
    if any(stop.position == "first" for stop in order[1:]) or any(stop.position == "last" for stop in order[:-1]):
        return math.inf
    for trip, (dimension, capacity) in itertools.product(trips, enumerate(problem.load(vehicle.capacity))):
        for served in range(len(trip) + 1):
            aboard = [stop.pickup for stop in trip[:served]] + [stop.demand for stop in trip[served:]]
            if sum(problem.load(load)[dimension] for load in aboard) > capacity:
                return math.inf
    closes = min(depot.window[1], vehicle.shift[1])
    calls = []
    for number, trip in enumerate(trips):
        calls += [(depot.id, [(0, closes)], vehicle.reload_time)] * (number > 0)
        calls += [(stop.id, stop.windows, stop.service) for stop in trip]
    if vehicle.end != "anywhere":
        end = next(place for place in problem.depots if place.id == (vehicle.end or depot.id))
        calls.append((end.id, [(0, end.window[1])], 0))
    departures = DEPARTURES[(max(depot.window[0], vehicle.shift[0]) <= DEPARTURES) & (closes >= DEPARTURES)]
    if problem.needs_scheduler:
        return _cost_under_rich_rules(problem, vehicle, depot, calls, departures, rates)
    times, here, distance = departures, site[depot.id], 0.0
    for name, windows, service in calls:
        arrivals = times + matrix.durations[0, here, site[name]]
        times = service + np.min(
            [np.where(arrivals <= last, np.maximum(arrivals, first), np.inf) for first, last in windows], axis=0
        )
        here, distance = site[name], distance + matrix.distances[here, site[name]]
    duration = np.where(times <= vehicle.shift[1], times - departures, np.inf).min(initial=np.inf)
    return (
        rates[0] + rates[1] * distance + rates[2] * duration if duration <= min(vehicle.max_duration, 1e9) else math.inf
    )


def _cost_under_rich_rules(problem, vehicle, depot, calls, departures, rates):
    """The costs of lateness and overtime must be given."""
    legs = list(itertools.pairwise(problem.site[name] for name, *_ in [(depot.id,), *calls]))
    terms, deadline = [], vehicle.shift[1]
    for name, windows, service in calls:
        stop = problem.stop(name)
        late = (stop.late_by, stop.late_cost or 0) if stop and not stop.on_time else (0, 0)
        terms.append((windows, service, *late))
    if vehicle.end != "anywhere":
        terms[-1], deadline = None, min(deadline, calls[-1][1][0][1])
    times = [problem.matrix.durations[0][leg] for leg in legs]
    cost = least_cost(vehicle, departures, times, terms, deadline, rates[2])
    return rates[0] + rates[1] * sum(problem.matrix.distances[leg] for leg in legs) + cost


def optimum(problem, objective):
    """(required stops left out, priority left out, optional stops left out, vehicles if they count, cost)"""
    units = [
        (vehicle, depot)
        for vehicle in problem.vehicles
        for depot in problem.depots
        if vehicle.depot in (None, depot.id)
        for _ in range(vehicle.count)
    ]

    @functools.cache
    def cheapest(unit, members):
        vehicle, depot = units[unit]
        priced = (vehicle.fixed_cost, vehicle.distance_cost, vehicle.time_cost)
        rates, best = {"distance": (0, 1, 0), "duration": (0, 0, 1)}.get(objective, priced), math.inf
        for order in itertools.permutations(problem.stops[k] for k in members):
            for count in range(min(vehicle.max_trips, len(order))):
                for cuts in itertools.combinations(range(1, len(order)), count):
                    trips = [order[a:b] for a, b in itertools.pairwise([0, *cuts, len(order)])]
                    best = min(best, route_cost(problem, vehicle, depot, trips, rates))
        return best

    def assignments(stop):
        """Each a tuple of (day, unit)."""
        yield ()
        able = [
            unit
            for unit, (vehicle, _) in enumerate(units)
            if set(stop.skills) <= set(vehicle.skills) and (stop.vehicles is None or vehicle.id in stop.vehicles)
        ]
        for days in stop.patterns or [[day] for day in range(1, problem.days + 1)]:
            for chosen in itertools.product(able, repeat=len(days)):
                visits = tuple(zip(days, chosen, strict=True))
                working = all(units[unit][0].days is None or day in units[unit][0].days for day, unit in visits)
                if working and len({units[unit][1].id for unit in chosen}) == 1:
                    yield visits

    def scores():
        for plan in itertools.product(*map(assignments, problem.stops)):
            routes = {}
            for k, visits in enumerate(plan):
                for visit in visits:
                    routes[visit] = (*routes.get(visit, ()), k)
            cost = sum(cheapest(unit, members) for (_, unit), members in routes.items())
            if cost < math.inf:
                left = [stop for stop, visits in zip(problem.stops, plan, strict=True) if not visits]
                yield *shortfall(left), len({unit for _, unit in routes}) * (objective == "vehicles"), cost

    return min(scores())


def shortfall(left_out):
    optional = [stop for stop in left_out if stop.optional]
    return len(left_out) - len(optional), sum(stop.priority for stop in optional), len(optional)
