"""Days that do not keep to their plan, driven in plain Python, and what a dispatcher hears of them."""

import dataclasses
import itertools
from typing import NamedTuple

import numpy as np

import tdroute
from tdroute import Break, Depot, Matrix, Problem, Relation, Shipment, Status, Stop, Vehicle
from tests.builders import HOUR, network_of, quickly, random_roads
from tests.oracles import dijkstra

DEPOTS = {"yard": 0, "dock": 6}  # with their nodes
QUICK = {"iterations": 300, "threads": 1}


class Day(NamedTuple):
    problem: Problem
    network: object
    roads: dict | None

    def vehicle(self, route):
        return next(vehicle for vehicle in self.problem.vehicles if vehicle.id == route.vehicle)

    def arrival(self, vehicle, origin, destination, time):
        """From a place or a node to a place."""
        problem = self.problem
        if self.roads is None:
            durations = problem.matrices.get(vehicle.profile, problem.matrix).durations
            return time + durations[0, problem.site[origin], problem.site[destination]] / vehicle.speed_factor
        node = problem.place(origin).node if origin in problem.site else origin
        roads = {pair: (length / vehicle.speed_factor, kmh) for pair, (length, kmh) in self.roads.items()}
        return dijkstra(roads, int(node), time)[int(problem.place(destination).node)]


def random_day(seed, stop_count=14, stop_rules=lambda random: {}, **vehicle):
    """On roads for an odd seed, and else on a matrix. The vehicles get a random mix of attributes, and these."""
    random, stops = np.random.default_rng(seed), []
    for k in range(stop_count):
        opens, kind = 8 * HOUR + 60 * int(random.integers(90)), "pickup" if k % 4 == 0 else "demand"
        window, load = (opens, opens + 60 * int(random.integers(40, 240))), {kind: int(random.integers(1, 4))}
        stops.append(Stop(f"s{k}", node=1 + k % 11, service=180, windows=[window], **load, **stop_rules(random)))
    extras = {
        "max_trips": 3,
        "breaks": [Break(600, [(8.8 * HOUR, 9.6 * HOUR)])],
        "max_stops": 8,
        "max_duration": 4 * HOUR,
        "end": "anywhere",
    }
    chosen = {name: value for name, value in extras.items() if random.random() < 0.4} | vehicle
    depots = [Depot(name, node=node, window=(7 * HOUR, 16 * HOUR)) for name, node in DEPOTS.items()]
    depots = depots[: 1 + (random.random() < 0.3)]
    fleet = [Vehicle("van", capacity=8, count=4 // len(depots), reload_time=240, **chosen)]
    if seed % 2:
        roads = random_roads(seed)
        return Day(Problem(depots, stops, fleet), network_of(roads), roads)
    points = random.uniform(0, 900, (len(depots) + stop_count, 2))
    legs = np.linalg.norm(points[:, None] - points, axis=2)
    return Day(Problem(depots, stops, fleet, matrix=Matrix(distances=10 * legs, durations=legs)), None, None)


def with_ties(day, seed):
    """The day with a random mix of shipments, relations, stays, a second kind of vehicle, and its limits and costs."""
    random, problem = np.random.default_rng(seed + 2000), day.problem
    stops, shipments = {stop.id: stop for stop in problem.stops}, []
    for ends in random.permutation(list(stops))[: 2 * int(random.integers(1, 6))].reshape(-1, 2):
        ends = sorted(map(str, ends), key=lambda name: stops[name].windows)
        stops |= {name: dataclasses.replace(stops[name], demand=0, pickup=0, position=None) for name in ends}
        ride = 60 * int(random.integers(12, 45)) if random.random() < 0.5 else np.inf
        shipments.append(Shipment(*ends, load=int(random.integers(5)), max_ride_time=ride))
    groups = [random.choice(list(stops), int(random.integers(2, 4)), replace=False) for _ in range(random.integers(3))]
    relations = [  # in the order of their windows, as the shipments are, so that no two contradict each other
        Relation(sorted(map(str, group), key=lambda name: stops[name].windows), ordered=random.random() < 0.6)
        for group in groups
        if len({stops[name].windows for name in group}) == len(group)
    ]
    if random.random() < 0.5:
        stays = {"setup": 120, "service_by_type": {"van": 300}, "setup_by_type": {"light": 30}}
        stops = {
            name: dataclasses.replace(stop, **stays) if random.random() < 0.7 else stop for name, stop in stops.items()
        }
    (van,) = problem.vehicles
    breaks = [dataclasses.replace(pause, max_load=4) for pause in van.breaks]
    extras = {"max_driving": 3000, "service_cost": 0.5, "breaks": breaks, "time_cost": 1.0}
    van = dataclasses.replace(van, **{name: value for name, value in extras.items() if random.random() < 0.4})
    matrices = {}
    if problem.matrix is not None and random.random() < 0.5:
        legs = problem.matrix.durations[0]
        matrices["bike"] = Matrix(distances=8 * legs, durations=1.2 * legs, costs=0.5 * legs)
    mode = {"speed_factor": float(random.choice([0.8, 1])), "profile": "bike" if matrices else None}
    fleet = [van, dataclasses.replace(van, id="bike", type="light", capacity=5, count=1, **mode)]
    changes = {"shipments": shipments, "relations": relations, "matrices": matrices, "vehicles": fleet}
    objective = str(random.choice(["duration", "cost"]))
    return day._replace(problem=dataclasses.replace(problem, stops=stops.values(), objective=objective, **changes))


@dataclasses.dataclass
class Log:
    """What one vehicle has really done by some time."""

    name: str
    done: dict  # by stop: when it was finished
    left: str  # the last place that it was at
    heading: str | None  # the place that it is at or driving to, unless its route has ended
    loaded: set  # the stops whose goods it has taken from the depot


def driven(day, route, now, random):
    """The driver leaves late, is slower or faster, swaps two stops and passes one over. None if still at the depot."""
    problem, ids = day.problem, [visit.id for visit in route.stops]
    time, pace = route.stops[0].departure + random.uniform(0, 900), random.uniform(0.8, 1.5)
    if time >= now:
        return None
    trips = [list(trip) for is_stop, trip in itertools.groupby(ids, lambda name: name not in DEPOTS) if is_stop]
    vehicle, pickups = day.vehicle(route), {shipment.delivery: shipment.pickup for shipment in problem.shipments}
    log, breaks = Log(f"{route.vehicle} {route.vehicle_number}", {}, ids[0], None, set()), list(vehicle.breaks)
    for trip in trips:
        log.loaded |= {name for name in trip if problem.stop(name).demand}
        if len(trip) > 2 and random.random() < 0.4:
            k = int(random.integers(len(trip) - 1))
            trip[k : k + 2] = trip[k + 1], trip[k]
        if len(trip) > 2 and random.random() < 0.3:
            del trip[int(random.integers(len(trip)))]
        for name in [*trip, ids[0]] if trip is not trips[-1] or ids[-1] in DEPOTS else trip:
            if name in pickups and pickups[name] not in log.done:
                continue
            time += pace * (day.arrival(vehicle, log.left, name, time) - time)
            if breaks and time >= breaks[0].windows[0][0]:
                time += breaks.pop().duration
            stop = problem.stop(name)
            stay = problem.stay(stop, vehicle, problem.place(log.left)) if stop else 240 * (trip is not trips[-1])
            time = max(time, stop.windows[0][0] if stop else 0) + stay
            if time >= now:
                return dataclasses.replace(log, heading=name)
            log.left = name
            log.done |= {name: time} if stop else {}
    return log


def reports_of(day, log, random):
    """The stops done, with or without their times, and perhaps a position. Also that position."""
    timed = random.random() < 0.5
    reports = [Status(log.name, done=[name], time=time if timed else None) for name, time in log.done.items()]
    places = [None, log.left, log.heading or log.left]
    if day.roads and log.heading:
        places.append(int(random.integers(1, 12)))
    place = places[int(random.integers(len(places)))]
    return [Status(log.name, done=[], position=place), *reports], place


def replanned(problem, plan, network=None, **reports):
    """Replan, and insist that `check` finds nothing but what the plan admits to."""
    new = tdroute.replan(problem, plan, network, **QUICK | reports)
    faults = tdroute.check(problem, new, network).faults
    excused = tuple(" ".join(message.split()[:2]) + ":" for message in new.unmet)
    assert all(any(fault.startswith(route) for fault in faults) for route in excused)
    assert sorted(fault for fault in faults if not fault.startswith(excused)) == sorted(
        f'Stop "{stop.id}" is not served.' for stop in new.unassigned
    )
    return new


def driver_of(route):
    return route.vehicle, route.vehicle_number


def replan_a_driven_day(day, seed):
    """Replans a day that has left its plan, and compares the new plan with what has really happened."""
    random, problem = np.random.default_rng(seed), day.problem
    plan = quickly(problem, day.network, **QUICK)
    now, reports, logs = random.uniform(8.2, 10.5) * HOUR, [], {}
    for route in plan.routes:
        if log := driven(day, route, now, random):
            own, place = reports_of(day, log, random)
            reports, logs[driver_of(route)] = reports + own, (log, place)
        else:
            reports.append(Status(f"{route.vehicle} {route.vehicle_number}", position=route.stops[0].id, done=[]))
    new = replanned(problem, plan, day.network, at=now, status=reports)
    routes = {driver_of(route): route for route in new.routes}
    assert len(routes) == len(new.routes)
    homes = {driver_of(route): route.stops[0].id for route in plan.routes}
    assert all(homes.get(number) in (None, route.stops[0].id) for number, route in routes.items())
    times = {report.done[0]: report.time for report in reports if report.done}
    for number, route in routes.items():
        log, place = logs.get(number, (None, None))
        stops, done = [visit for visit in route.stops if visit.id not in DEPOTS], log.done if log else {}
        assert all(a.end <= b.arrival + 1e-6 <= b.end + 2e-6 for a, b in itertools.pairwise(route.stops))
        assert {visit.id for visit in stops[: len(done)]} == set(done)
        for visit in stops[: len(done)]:
            finished = min([visit.end, *(rest.start for rest in visit.late_breaks)])
            assert finished <= now + 0.01
            assert times[visit.id] is None or place == visit.id or visit.end >= times[visit.id] - 0.01 <= finished
        assert all(visit.end > now for visit in stops[len(done) :])
        if log is None:
            assert route.stops[0].departure >= now - 1e-6
        elif place is not None and (onward := stops[len(done) :]) and onward[0].id != place:
            assert onward[0].arrival >= day.arrival(day.vehicle(route), place, onward[0].id, now) - 0.01
    assert all(number in routes for number, (log, _) in logs.items() if log.done)
    return plan, new, now
