"""Small inputs that tests share."""

import collections
import dataclasses
from pathlib import Path
from unittest import mock

import numpy as np
import pandas as pd

import tdroute
from tdroute import Break, BreakRule, Depot, Matrix, Problem, Stop, SupplyPoint, Vehicle, WaitingStation
from tdroute.api.planning import contexts
from tdroute.cli.examples import example
from tdroute.paths.table.execution import Execution
from tdroute.paths.table.layers import Layer
from tdroute.schedule.timing import retimed
from tdroute.schedule.travel.choice import travel_for
from tdroute.search.areas.sizes import AreaCounts
from tdroute.search.data.encoding import encode, vehicle_groups
from tdroute.search.data.random_state import seeded
from tdroute.search.runtime.allocation import new_search, route_counts
from tdroute.search.runtime.run import Run
from tdroute.search.runtime.stopping import StoppingCriterion

SAMPLES = Path(__file__).parent / "samples"
HOUR = 3600
PERIODS = ("00:00", "08:15", "08:30", "09:00", "09:20")
PERIOD_STARTS = (0, 29700, 30600, 32400, 33600)


def random_roads(seed, nodes=12, extra=16):
    """A ring with chords, as {(tail, head): (metres, km/h by period)}."""
    random = np.random.default_rng(seed)
    pairs = {(node, (node + 1) % nodes) for node in range(nodes)}
    while len(pairs) < nodes + extra:
        pairs.add(tuple(random.choice(nodes, 2, replace=False).tolist()))
    return {pair: (float(random.integers(300, 2500)), random.integers(8, 70, 5).tolist()) for pair in sorted(pairs)}


def network_of(roads):
    rows = [[*pair, length, *kmh] for pair, (length, kmh) in roads.items()]
    header = ["from", "to", "length_m", *(f"kmh_{start}" for start in PERIODS)]
    return tdroute.RoadNetwork.read(pd.DataFrame(rows, columns=header))


def random_day(seed, stop_count, capacity=12):
    """Stops at nodes 1 and up, on a morning that spans the periods of `random_roads`."""
    random, stops = np.random.default_rng(seed), []
    for node in range(1, stop_count + 1):
        opens = 8 * HOUR + 60 * int(random.integers(60))
        window = (opens, opens + 60 * int(random.integers(25, 60)))
        stops.append(Stop(str(node), node=node, demand=int(random.integers(1, 6)), service=120, windows=[window]))
    return Problem([Depot("0", node=0, window=(8 * HOUR, 11 * HOUR))], stops, [Vehicle(capacity=capacity, count=None)])


def scattered(count, *, days=1, vehicles=None, seed=0):
    """Stops on a plane, four or five to a route."""
    random = np.random.default_rng(seed)
    points = random.uniform(0, 100, (1 + count, 2))
    patterns = [[[1], [2], [3], [4]], [[1, 3], [2, 4]]] if days > 1 else [()]
    stops = [
        Stop(str(k), demand=int(random.integers(1, 4)), patterns=patterns[k % len(patterns)]) for k in range(count)
    ]
    matrix = Matrix(distances=np.linalg.norm(points[:, None] - points, axis=2))
    return Problem([Depot("depot")], stops, [Vehicle(capacity=9, count=vehicles)], days=days, matrix=matrix)


def scattered_shipments(count, seed, vehicle):
    """On a plane, with wide windows. The stops 2k and 2k + 1 are the ends of a shipment."""
    random = np.random.default_rng(seed)
    points = random.uniform(0, 100, (1 + 2 * count, 2))
    opens = np.repeat(random.uniform(0, 600, count), 2)
    stops = [Stop(str(k), service=5, windows=[(time, time + 300 + 200 * (k % 2))]) for k, time in enumerate(opens)]
    shipments = [tdroute.Shipment(str(k), str(k + 1), load=int(random.integers(1, 5))) for k in range(0, 2 * count, 2)]
    matrix = Matrix(distances=np.linalg.norm(points[:, None] - points, axis=2))
    return Problem([Depot("depot")], stops, [vehicle], shipments=shipments, matrix=matrix)


def random_zones(seed, stop_count=6):
    """Three zones on a plane, at a speed of one. Each stop can be served alone."""
    random = np.random.default_rng(seed)
    station_count, times = seed % 3, 60 + np.cumsum(random.uniform(40, 110, 3))
    spots = random.uniform(0, 30, (1 + stop_count + 3 + station_count, 2))
    distances = np.linalg.norm(spots[:, None] - spots, axis=2)
    points = [SupplyPoint(f"S{k}", appointment=times[k], max_wait=random.uniform(0, 30), service=5) for k in range(3)]
    stops = []
    for k in range(stop_count):
        opens = times[k % 3] + distances[1 + stop_count + k % 3, 1 + k] + random.uniform(0, 25)
        window, demand = (opens, opens + random.uniform(10, 60)), int(random.integers(1, 5))
        stops.append(Stop(str(k), zone=f"S{k % 3}", demand=demand, service=3, windows=[window]))
    return Problem(
        [Depot("depot")],
        stops,
        [Vehicle(capacity=min(stop_count, 12), count=None, fixed_cost=random.uniform(0, 60))],
        supply_points=points,
        waiting_stations=[WaitingStation(f"W{k}") for k in range(station_count)],
        waiting_cost=0.5 * (seed % 2),
        matrix=Matrix(distances=distances),
    )


def random_soft_day(seed, stop_count=4):
    """A problem and its objective, with soft windows, overtime or a break rule, and a random mix of other rules."""
    random = np.random.default_rng(seed)
    has = collections.defaultdict(lambda: random.random() < 0.4, {["late", "overtime", "rule"][seed % 3]: True})

    def number(least, most):
        return int(random.integers(least, most + 1))

    def windows():
        opens, width = number(20, 170), number(0, 40)
        later = opens + width + number(5, 60)
        return [(opens, opens + width)] + [(later, later + 20)] * (has["second windows"] and number(0, 1))

    def rule():
        limits = [{"after_driving": number(25, 70)}, {"after_work": number(40, 110)}]
        counted = {"driven": number(0, 30), "worked": number(0, 45)} if has["under way"] else {}
        return BreakRule(number(10, 25), **[*limits, limits[0] | limits[1]][number(0, 2)], **counted)

    def lunch():
        return Break(number(8, 25), [(opens := number(70, 130), opens + number(0, 40))])

    stops = [
        Stop(
            str(k),
            demand=number(1, 4),
            service=number(0, 15),
            windows=windows() if number(0, 4) else (),
            late_by=number(0, 50) * has["late"],
            late_cost=[0, 0.5, 2, 10][number(0, 3)],
        )
        for k in range(stop_count)
    ]
    vehicles = [
        Vehicle(
            name,
            capacity=number(5, 8) if has["reloads"] else 20,
            max_trips=1 + has["reloads"],
            reload_time=number(0, 15),
            end="anywhere" if has["open"] else None,
            shift=(number(0, 40), number(170, 300)),
            max_duration=number(70, 170) if has["limit"] else np.inf,
            overtime=number(10, 60) * has["overtime"],
            overtime_cost=[0.5, 3][number(0, 1)],
            break_rule=rule() if has["rule"] else None,
            breaks=[lunch()] * has["lunch"],
            fixed_cost=number(0, 80),
            distance_cost=number(0, 2),
            time_cost=number(0, 1),
        )
        for name in "ab"[: number(1, 2)]
    ]
    points = random.integers(0, 30, (1 + stop_count, 2))
    legs = np.abs(points[:, None] - points).sum(axis=2)
    depot, days = Depot("d", window=(0, number(200, 320))), 1 + (has["days"] and len(vehicles) == 1)
    problem = Problem([depot], stops, vehicles, days=days, matrix=Matrix(distances=legs, durations=legs))
    return problem, str(random.choice(["duration", "distance", "cost", "vehicles"]))


def on_a_line(stops, **vehicle):
    """Each stop lies at the position that its id names, and the depot at 0."""
    positions = np.array([0, *(int(stop.id) for stop in stops)])
    legs = abs(positions[:, None] - positions)
    return Problem([Depot("d")], stops, [Vehicle(**vehicle)], matrix=Matrix(distances=legs, durations=legs))


def first_solution(problem, network, objective, seed=0):
    """A run that has inserted all stops greedily."""
    travel, groups, spans = travel_for(problem, network), vehicle_groups(problem), problem.departure_spans()
    table = travel.table(spans, Execution())
    instance = encode(problem, groups, objective, [Layer(table, travel.short_paths(spans, table, Execution()))])
    search = new_search(instance, route_counts(groups, instance), seeded(seed))
    run = Run(search, StoppingCriterion(), np.random.default_rng(seed), lambda objective: instance)
    run.insert_unserved()
    return run


def quickly(problem, network=None, **options):
    """Solve, and insist that an independent check finds nothing but the stops that the plan leaves out."""
    plan = tdroute.solve(problem, network, **{"iterations": 2000, "threads": 1} | options)
    verdict = tdroute.check(problem, plan, network)
    assert list(verdict.faults) == [
        f'Stop "{stop.id}" is not served.' for stop in plan.unassigned if not stop.optional
    ] + list(plan.unmet)
    return plan


def by_area(count):
    """Within this context, any problem is searched in so many areas."""
    return mock.patch.object(contexts, "area_counts", lambda *_: AreaCounts(count, count))


def orders(plan):
    return [[visit.id for visit in route.stops] for route in plan.routes]


MARKUP, FORMULA = '</script><img src=x onerror="alert(1)">', "=SUM(1,2)"


def awkward_plan():
    """Two days in the demo's town, with names that are markup or formulas, and a stop that is too heavy."""
    stops, road_map = example("town")
    table = pd.read_csv(stops, dtype=str).head(15).assign(days="1", phone="+49 6221 007")
    table.loc[1:3, "id"], table.loc[3, "demand"], table.loc[10:, "days"] = [MARKUP, FORMULA, "heavy"], "99", "2"
    return quickly(tdroute.read(table, capacity=60), tdroute.RoadNetwork.read(road_map))


def driven(problem, network, *tours):
    """The plan of these tours, timed exactly. Each is a vehicle's id and then its places, with the depots."""
    travel, objective = travel_for(problem, network), problem.choose_objective(None)
    routes = [
        retimed(problem, travel, tdroute.Route(vehicle, 1, list(map(tdroute.Visit, ids))), objective)
        for vehicle, *ids in tours
    ]
    return tdroute.Plan(objective, sum(route.cost for route in routes), routes, problem=problem, network=network)


def courier_plan(park):
    """A van and a bike on the map `PARK`, with two shipments, an ordinary stop, and a shipment that is left out."""
    stops = [
        Stop("bakery", node=11, service=120, setup=60),
        Stop(MARKUP, node=31, demand=2, service=300),
        Stop("cafe", node=14, service=60, windows=[(8.5 * HOUR, 9 * HOUR)]),
        Stop("kiosk", node=12, service=60, service_by_type={"bike": 30}),
        Stop("flat", node=13),
        Stop("forge", node=33, windows=[(9 * HOUR, 10 * HOUR)]),
        Stop("yard", node=10),
    ]
    shipments = [
        tdroute.Shipment("bakery", "cafe", load=3, max_ride_time=1800, id=FORMULA),
        tdroute.Shipment("kiosk", "flat", load=1),
        tdroute.Shipment("forge", "yard", load=99, id="anvil"),
    ]
    fleet = [Vehicle("van", capacity=9), Vehicle("bike", capacity=2, profile="cargo-bike")]
    problem = Problem([Depot("d", node=10, window=(8 * HOUR, 12 * HOUR))], stops, fleet, shipments=shipments)
    tours = ("van", "d", "bakery", MARKUP, "cafe", "d"), ("bike", "d", "kiosk", "flat", "d")
    plan = driven(problem, tdroute.RoadNetwork.read(park, traffic="none"), *tours)
    left_out = [tdroute.Unassigned(name, "capacity", "It is too heavy.") for name in ("forge", "yard")]
    return dataclasses.replace(plan, unassigned=left_out)
