"""The best plan of a tiny matrix problem with any attributes, by trying everything. Times must be whole numbers."""

import collections
import functools
import itertools
import math

import numpy as np

from tests.brute_force_days import least_cost

DEPARTURES = np.arange(401.0)
Rates = collections.namedtuple("Rates", "fixed distance time driving service legs", defaults=[0] * 6)


def route_cost(problem, vehicle, depot, trips, rates):
    """Of these trips (lists of stops) from the best departure; infinite if they break a rule."""
    order = [stop for trip in trips for stop in trip]
    if not _keeps_order(problem, order, trips):
        return math.inf
    loads = [load for trip in trips for load in _loads(problem, trip)]
    if (np.array(loads) > problem.load(vehicle.capacity)).any():
        return math.inf
    closes, calls, kind = min(depot.window[1], vehicle.shift[1]), [], vehicle.type or vehicle.id
    for number, trip in enumerate(trips):
        calls += [(depot.id, [(0, closes)], vehicle.reload_time)] * (number > 0)
        for previous, stop in itertools.pairwise([depot, *trip]):
            setup = stop.setup_by_type.get(kind, stop.setup) * (stop.node is None or stop.node != previous.node)
            calls.append((stop.id, stop.windows, setup + stop.service_by_type.get(kind, stop.service)))
    if vehicle.end != "anywhere":
        end = next(place for place in problem.depots if place.id == (vehicle.end or depot.id))
        calls.append((end.id, [(0, end.window[1])], 0))
    matrix = problem.matrices[vehicle.profile] if vehicle.profile else problem.matrix
    sites = [problem.site[name] for name, *_ in [(depot.id,), *calls]]
    legs, distance = (
        matrix.durations[0, sites[:-1], sites[1:]] / vehicle.speed_factor,
        matrix.distances[sites[:-1], sites[1:]].sum(),
    )
    if distance > vehicle.max_distance or legs.sum() > vehicle.max_driving:
        return math.inf
    cost = rates.fixed + rates.distance * distance + rates.driving * legs.sum()
    cost += rates.service * sum(stay for name, _, stay in calls if problem.stop(name))
    cost += 0 if matrix.costs is None else rates.legs * matrix.costs[sites[:-1], sites[1:]].sum()
    departures = DEPARTURES[(max(depot.window[0], vehicle.shift[0]) <= DEPARTURES) & (closes >= DEPARTURES)]
    if problem.has_breaks or problem.has_soft_rules:
        return cost + _cost_under_rich_rules(problem, vehicle, calls, legs, loads, departures, rates.time)
    shortest = _duration_with_rides if problem.has_ride_limits else _duration
    duration = shortest(problem, vehicle, calls, legs, departures)
    return cost + rates.time * duration if duration <= min(vehicle.max_duration, 1e9) else math.inf


def _keeps_order(problem, order, trips):
    if any(stop.position == "first" for stop in order[1:]) or any(stop.position == "last" for stop in order[:-1]):
        return False
    ids = [stop.id for stop in order]
    for relation in problem.relations:
        if relation.ordered and [own for own in ids if own in relation.stops] != [
            own for own in relation.stops if own in ids
        ]:
            return False
    return all(
        [stop.id for stop in trip if stop.id in shipment.ends] in ([], [shipment.pickup, shipment.delivery])
        for trip in trips
        for shipment in problem.shipments
    )


def _loads(problem, trip):
    """On each leg of the trip."""
    for served in range(len(trip) + 1):
        done = [stop.id for stop in trip[:served]]
        aboard = [stop.pickup for stop in trip[:served]] + [stop.demand for stop in trip[served:]]
        aboard += [own.load for own in problem.shipments if own.pickup in done and own.delivery not in done]
        yield np.sum([problem.load(load) for load in aboard], axis=0)


def _duration(problem, vehicle, calls, legs, departures):
    times = departures
    for leg, (_, windows, service) in zip(legs, calls, strict=True):
        starts = [np.where(times + leg <= last, np.maximum(times + leg, first), np.inf) for first, last in windows]
        times = service + np.min(starts, axis=0)
    return np.where(times <= vehicle.shift[1], times - departures, np.inf).min(initial=np.inf)


def _duration_with_rides(problem, vehicle, calls, legs, departures):
    """By shortest paths in the network of constraints: `most[a, b]` bounds how much later start b is than start a."""
    position, stays = {name: k for k, (name, *_) in enumerate(calls, 1)}, [0, *(stay for *_, stay in calls)]
    best, last, midnight = math.inf, len(calls), len(calls) + 1
    for windows in itertools.product([departures[[0, -1]]], *(windows for _, windows, _ in calls)):
        most = np.where(np.eye(last + 2), 0, np.inf)
        for k, (opens, closes) in enumerate(windows):
            most[k, midnight], most[midnight, k] = -opens, closes
        most[midnight, last] = min(most[midnight, last], vehicle.shift[1] - stays[last])
        for k, leg in enumerate(legs):
            most[k + 1, k] = -stays[k] - leg
        for own in (own for own in problem.shipments if own.pickup in position):
            most[position[own.pickup], position[own.delivery]] = own.max_ride_time + stays[position[own.pickup]]
        for k in range(last + 2):
            most = np.minimum(most, most[:, [k]] + most[k])
        if most.diagonal().min() >= 0:
            best = min(best, stays[last] - most[last, 0])
    return best


def _cost_under_rich_rules(problem, vehicle, calls, legs, loads, departures, time_cost):
    """The costs of lateness and overtime must be given, and rides must have no limit."""
    terms, deadline = [], vehicle.shift[1]
    for name, windows, service in calls:
        stop = problem.stop(name)
        late = (stop.late_by, stop.late_cost or 0) if stop and not stop.on_time else (0, 0)
        terms.append((windows, service, *late))
    if vehicle.end != "anywhere":
        terms[-1], deadline = None, min(deadline, calls[-1][1][0][1])
    bans = [[(load > problem.load(pause.max_load)).any() for pause in vehicle.breaks] for load in loads]
    return least_cost(vehicle, departures, legs, terms, deadline, time_cost, bans)


def rates_of(vehicle, objective):
    if objective in ("distance", "duration"):
        return Rates(**{"distance" if objective == "distance" else "time": 1})
    given = vehicle.fixed_cost, vehicle.distance_cost, vehicle.time_cost, vehicle.driving_cost, vehicle.service_cost
    return Rates(*(rate or 0 for rate in given), legs=1)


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
        rates, best = rates_of(vehicle, objective), math.inf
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
            served = {stop.id: visits for stop, visits in zip(problem.stops, plan, strict=True)}
            if any(served[own.pickup] != served[own.delivery] for own in problem.shipments):
                continue
            if any(len({served[name] for name in own.stops} - {()}) > 1 for own in problem.relations):
                continue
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
