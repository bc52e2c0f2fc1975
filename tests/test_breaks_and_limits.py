"""Drivers' breaks, and limits on a vehicle's distance and stops."""

import dataclasses
import itertools
import math

import numpy as np
import pytest

import tdroute
from tdroute import Break, Depot, InputError, Matrix, Problem, Stop, Vehicle
from tdroute.examples import example
from tdroute.model.plan import Rest
from tests.builders import HOUR, orders, quickly

DEPARTURES = np.arange(301.0)


def random_day(seed):
    random = np.random.default_rng(seed)
    points = random.integers(0, 25, (5, 2))
    distances = np.abs(points[:, None] - points).sum(axis=2)
    opens = random.integers(30, 200, 4).tolist()
    stops = [Stop(str(k), service=10, windows=[(opens[k], opens[k] + 60)]) for k in range(4)]
    starts = sorted(random.choice([60, 110, 160, 210], 1 + seed % 2, replace=False).tolist())
    vehicle = Vehicle(
        count=2,
        shift=(0, 300),
        breaks=[Break(20, [(start, start + int(random.integers(25)))]) for start in starts],
        max_distance=[math.inf, 80][seed % 3 == 0],
        max_stops=[None, 2][seed % 5 == 0],
    )
    return Problem([Depot("d")], stops, [vehicle], matrix=Matrix(distances=distances, durations=distances))


def route_cost(problem, order, objective):
    """Each break goes into every gap between the acts of the day: leaving, driving, serving and ending."""
    vehicle, sites = problem.vehicles[0], [0, *(1 + k for k in order), 0]
    legs = [problem.matrix.distances[pair] for pair in itertools.pairwise(sites)]
    if sum(legs) > vehicle.max_distance or len(order) > (vehicle.max_stops or 9):
        return math.inf
    acts = ["leave"]
    for leg, k in zip(legs, order, strict=False):
        acts += [(0, math.inf, leg), (*problem.stops[k].windows[0], 10)]
    acts += [(0, math.inf, legs[-1]), "end"]
    least = math.inf
    for gaps in itertools.combinations_with_replacement(range(len(acts) + 1), len(vehicle.breaks)):
        day, time = list(acts), np.zeros_like(DEPARTURES)
        for gap, pause in reversed(list(zip(gaps, vehicle.breaks, strict=True))):
            day.insert(gap, (*pause.windows[0], pause.duration))
        for act in day:
            if act == "leave":
                time = np.where(time <= DEPARTURES, DEPARTURES, np.inf)
            elif act == "end":
                durations = time - DEPARTURES
            else:
                time = np.where(time <= act[1], np.maximum(time, act[0]) + act[2], np.inf)
        least = min(least, durations[time <= 300].min(initial=np.inf))
    return sum(legs) if objective == "distance" and least < math.inf else least


def optimum(problem, objective):
    subsets = [members for size in range(5) for members in itertools.combinations(range(4), size)]
    best = {
        members: min(route_cost(problem, order, objective) for order in itertools.permutations(members))
        for members in subsets[1:]
    } | {(): 0}
    pairs = [pair for pair in itertools.product(subsets, repeat=2) if not set(pair[0]) & set(pair[1])]
    return min((4 - len(a + b), best[a] + best[b]) for a, b in pairs if best[a] + best[b] < math.inf)


@pytest.mark.parametrize("objective", ["distance", "duration"])
@pytest.mark.parametrize("seed", range(20))
def test_tiny_days_against_brute_force(seed, objective):
    plan = quickly(random_day(seed), objective=objective, iterations=3000)
    unserved, cost = optimum(random_day(seed), objective)
    assert len(plan.unassigned) == unserved
    assert cost <= plan.cost <= cost * (1.02 if objective == "duration" else 1)  # breaks are placed to be ready soonest


def lunch(**changes):
    """Two stops an hour from the depot and from each other, with lunch between their windows."""
    stops = [Stop(name, windows=[(hour * HOUR, hour * HOUR)]) for name, hour in (("a", 11), ("b", 13))]
    vehicle = Vehicle(**{"breaks": [Break(1800, [(11 * HOUR, 12.5 * HOUR)])]} | changes)
    matrix = Matrix(distances=50_000 * (1 - np.eye(3)), durations=HOUR * (1 - np.eye(3)), metric=True)
    return Problem([Depot("d")], stops, [vehicle], matrix=matrix)


def test_a_break_is_in_the_plan_and_in_its_file(tmp_path):
    plan = quickly(lunch())
    tdroute.write(plan, tmp_path / "plan.json")
    assert [rest for visit in plan.routes[0].stops for rest in visit.breaks] == [Rest(1, 11 * HOUR, 11.5 * HOUR)]
    assert tdroute.read_plan(tmp_path / "plan.json").routes == plan.routes


@pytest.mark.parametrize(
    ("changes", "fault"),
    [
        ({"breaks": [Break(1800, [(12 * HOUR, 12.5 * HOUR)])]}, "break 1 starts at 11:00, outside its window"),
        ({"breaks": [Break(2 * HOUR, [(11 * HOUR, 12.5 * HOUR)])]}, 'reaches "b" 3600 after 13:00'),
        ({"breaks": [Break(60, [(11 * HOUR,) * 2]), Break(60, [(13.5 * HOUR,) * 2])]}, "no time for break 2"),
        ({"breaks": []}, "takes the breaks [1]"),
        ({"max_distance": 120_000}, "drives 150 km, and may drive 120 km"),
        ({"max_stops": 1}, "has 2 stops, and may have 1"),
    ],
)
def test_check_names_what_is_broken(changes, fault):
    assert fault in " ".join(tdroute.check(lunch(**changes), quickly(lunch())).faults)


def test_a_stop_beyond_the_range_is_explained():
    assert [stop.reason for stop in quickly(lunch(max_distance=90_000)).unassigned] == ["distance"] * 2


def test_a_route_that_is_over_before_lunch_does_not_wait_for_it():
    plan = quickly(lunch(count=2, max_stops=1))
    assert orders(plan) == [["d", "a", "d"], ["d", "b", "d"]]
    assert plan.cost == 4 * HOUR


def test_breaks_must_fit_into_the_shift():
    with pytest.raises(InputError, match="do not fit into its shift"):
        lunch(shift=(13 * HOUR, 20 * HOUR))


@pytest.mark.parametrize(
    ("columns", "cells", "breaks"),
    [
        ("break_start,break_end", "12:00,12:45", [Break(2700, [(43200, 43200)])]),
        ("break_start,break_end,break_min", "12:00,13:00,30", [Break(1800, [(43200, 46800)])]),
        ("break_start,break_end,break_min", ",,", []),
    ],
)
def test_the_fleet_table_gives_breaks_and_limits(file, columns, cells, breaks):
    fleet = file("fleet.csv", f"id,max_distance,max_stops,{columns}\nvan,200,12,{cells}\n")
    (vehicle,) = tdroute.read(example("town")[0], fleet=fleet).vehicles
    assert vehicle == Vehicle("van", max_distance=200_000, max_stops=12, breaks=breaks)


@pytest.mark.parametrize(("objective", "tolerance"), [("duration", 0), ("cost", 20), ("distance", 20)])
def test_on_roads_in_traffic_all_limits_bind_and_hold(objective, tolerance):
    stops, road_map = example("town")
    breaks = [Break(900, [(9.5 * HOUR, 10 * HOUR)]), Break(1800, [(12 * HOUR, 13 * HOUR)])]
    fleet = [Vehicle(count=None, max_distance=22_000, max_stops=14, breaks=breaks, fixed_cost=5 * HOUR)]
    problem = dataclasses.replace(tdroute.read(stops), vehicles=fleet)
    plan = quickly(problem, tdroute.RoadNetwork.read(road_map), objective=objective, tolerance=tolerance)
    assert plan.complete
    assert max(route.distance for route in plan.routes) > 15_000
    assert objective == "duration" or any(visit.breaks for route in plan.routes for visit in route.stops)
