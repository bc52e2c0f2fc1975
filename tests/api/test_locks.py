"""Stops that are locked to a vehicle, and routes that are locked whole."""

import collections
import dataclasses
import functools
import itertools
import json
import math

import numpy as np
import pytest

import tdroute
from tdroute import Depot, InputError, LockedRoute, Matrix, Problem, Relation, Shipment, Stop, Vehicle
from tdroute.cli.examples import example
from tests import brute_force
from tests.api.test_shipments import with_new_rules
from tests.api.test_variants import random_problem
from tests.builders import network_of, on_a_line, orders, quickly, random_day, random_roads, random_zones, scattered

QUICK = {"iterations": 500, "threads": 1}


def by_vehicle(plan):
    return {(route.vehicle_number, route.day): [visit.id for visit in route.stops] for route in plan.routes}


def with_random_locks(seed, new_rules=False):
    """A tiny problem in which each kind of vehicle has one depot, and its objective."""
    random = np.random.default_rng(seed)
    problem, objective = random_problem(seed)
    small, big = problem.vehicles
    fleet = [dataclasses.replace(small, count=2), dataclasses.replace(big, count=1, depot="A")]
    problem = dataclasses.replace(problem, vehicles=fleet)
    if new_rules:  # no stop is at a depot's node, as the search does not reload just to spare a setup there
        problem = dataclasses.replace(with_new_rules(problem, seed), depots=problem.depots)
    plan = quickly(problem, objective=str(random.choice(["duration", "distance"])), iterations=0, seed=seed)
    if plan.routes and seed % 3:
        problem = tdroute.lock(problem, plan, 1 + int(random.integers(len(plan.routes))))
    locked = {name for lock in problem.locked_routes for name in lock.stops}
    ties = [*(own.ends for own in problem.shipments), *(own.stops for own in problem.relations)]
    for names in ties:  # one lock for each, so that none contradict
        locked |= set(names) if locked.intersection(names) else set(names) - {names[seed % len(names)]}
    stops = [
        dataclasses.replace(stop, vehicles=["small"], vehicle_number=int(random.integers(1, 3)))
        if stop.id not in locked and random.random() < 0.4
        else stop
        for stop in problem.stops
    ]
    return dataclasses.replace(problem, stops=stops), objective


def optimum_with_locks(problem, objective):
    """As `brute_force.optimum`, with each vehicle told apart by its number."""
    units = [(vehicle, number) for vehicle in problem.vehicles for number in range(1, vehicle.count + 1)]
    locks = {
        (lock.day, unit): lock.stops
        for lock in problem.locked_routes
        for unit, (vehicle, number) in enumerate(units)
        if (vehicle.id, number) == (lock.vehicle, lock.vehicle_number)
    }
    locked_visits = collections.defaultdict(set)
    for visit, names in locks.items():
        for name in names:
            locked_visits[name].add(visit)

    def cost_of(vehicle, trips):
        rates = brute_force.rates_of(vehicle, objective)
        return brute_force.route_cost(problem, vehicle, problem.place(vehicle.depot), trips, rates)

    @functools.cache
    def cheapest(visit, members):
        vehicle = units[visit[1]][0]
        if visit in locks:
            runs = itertools.groupby(map(problem.stop, locks[visit]), bool)
            return cost_of(vehicle, [list(trip) for at_stops, trip in runs if at_stops])
        return min(
            cost_of(vehicle, [order[a:b] for a, b in itertools.pairwise([0, *cuts, len(order)])])
            for order in itertools.permutations(problem.stops[k] for k in members)
            for count in range(min(vehicle.max_trips, len(order)))
            for cuts in itertools.combinations(range(1, len(order)), count)
        )

    def assignments(stop):
        able = [
            unit
            for unit, (vehicle, number) in enumerate(units)
            if set(stop.skills) <= set(vehicle.skills) and vehicle.id in (stop.vehicles or [vehicle.id])
            if stop.vehicle_number in (None, number)
        ]
        for days in [[], *(stop.patterns or [[day] for day in range(1, problem.days + 1)])]:
            for chosen in itertools.product(able, repeat=len(days)):
                visits = set(zip(days, chosen, strict=True))
                working = all(day in (units[unit][0].days or [day]) for day, unit in visits)
                if working and len({units[unit][0].depot for unit in chosen}) <= 1:
                    if visits & set(locks) == locked_visits[stop.id]:
                        yield visits

    def keeps_ties(plan):
        visits = {stop.id: frozenset(own) for stop, own in zip(problem.stops, plan, strict=True)}
        together = (len({visits[name] for name in own.stops} - {frozenset()}) <= 1 for own in problem.relations)
        return all(together) and all(visits[own.pickup] == visits[own.delivery] for own in problem.shipments)

    def scores():
        for plan in filter(keeps_ties, itertools.product(*map(assignments, problem.stops))):
            routes = collections.defaultdict(tuple)
            for k, visits in enumerate(plan):
                for visit in visits:
                    routes[visit] += (k,)
            if (cost := sum(cheapest(visit, members) for visit, members in routes.items())) < math.inf:
                left = [stop for stop, visits in zip(problem.stops, plan, strict=True) if not visits]
                yield *brute_force.shortfall(left), len({unit for _, unit in routes}) * (objective == "vehicles"), cost

    return min(scores())


@pytest.mark.parametrize("new_rules", [False, True])
@pytest.mark.parametrize("seed", range(60))
def test_tiny_problems_with_locks_equal_brute_force(seed, new_rules):
    problem, objective = with_random_locks(seed, new_rules)
    plan = quickly(problem, objective=objective, iterations=3000)
    left_out = brute_force.shortfall([problem.stop(stop.id) for stop in plan.unassigned])
    fleet = len({(route.vehicle, route.vehicle_number) for route in plan.routes}) * (objective == "vehicles")
    assert (*left_out, fleet, plan.cost) == pytest.approx(optimum_with_locks(problem, objective))


def test_stops_go_to_their_own_vans():
    stops = [Stop("10", vehicle_number=3), Stop("11", vehicle_number=1), Stop("12")]
    plan = quickly(on_a_line(stops, id="van", count=4))
    assert {number: sorted(order[1:-1]) for (number, _), order in by_vehicle(plan).items()} == {
        1: ["11", "12"],
        3: ["10"],
    }


def test_a_numbered_van_has_one_depot():
    points = np.array([0, 100, 10, 90, 95])
    stops = [Stop("a", vehicle_number=3), Stop("b", vehicle_number=2), Stop("c", demand=1)]
    matrix = Matrix(distances=abs(points[:, None] - points))
    problem = Problem([Depot("A"), Depot("B")], stops, [Vehicle("van", count=2)], matrix=matrix)
    plan = quickly(problem)
    assert (by_vehicle(plan)[2, 1][0], by_vehicle(plan)[3, 1][0]) == ("A", "B")
    assert 'The depot of van 3 is taken to be "B".' in plan.notes
    earlier = tdroute.Plan(None, None, [tdroute.Route("van", 1, [tdroute.Visit("B")] * 2, vehicle_number=2)])
    assert by_vehicle(quickly(problem, initial=earlier))[2, 1][0] == "B"


@pytest.mark.parametrize("seed", range(9))
def test_a_route_stays_in_traffic_and_the_plan_costs_no_more(seed):
    problem, network = random_day(seed, 10), network_of(random_roads(seed))
    settings = {"objective": ["duration", "distance", "vehicles"][seed % 3], **QUICK}
    plan = quickly(problem, network, **settings)
    locked = tdroute.lock(problem, plan, 2)
    for again in (quickly(locked, network, **settings), quickly(locked, network, initial=plan, **settings)):
        assert by_vehicle(again)[2, 1] == by_vehicle(plan)[2, 1]
    assert (again.fleet_size * (seed % 3 == 2), again.cost) <= (plan.fleet_size * (seed % 3 == 2), plan.cost + 1e-6)


def test_pareto_compare_and_stored_paths_keep_a_locked_route(tmp_path):
    problem, network = random_day(1, 10), network_of(random_roads(1))
    order = orders(quickly(problem, network))[0]
    locked = dataclasses.replace(problem, locked_routes=[LockedRoute("1", order[1:2], vehicle_number=7)])
    tdroute.build_paths(problem.places, network, tmp_path / "day.paths")
    stored = quickly(locked, network, paths=tmp_path / "day.paths")
    for plan in [stored, *tdroute.pareto(locked, network, **QUICK), *tdroute.compare(locked, network, **QUICK)]:
        assert by_vehicle(plan)[7, 1] == ["0", order[1], "0"]


@pytest.mark.parametrize("seed", range(4))
def test_a_route_with_zones_is_locked(seed):
    problem = random_zones(seed, 12)
    plan = quickly(problem)
    assert by_vehicle(quickly(tdroute.lock(problem, plan, 1)))[1, 1] == by_vehicle(plan)[1, 1]


def test_a_stop_on_a_locked_route_gets_its_other_visits():
    problem = scattered(12, days=4)
    locked = dataclasses.replace(problem, locked_routes=[LockedRoute("1", ["1", "0"], day=2)])
    assert [route.day for route in quickly(locked).routes if "1" in [visit.id for visit in route.stops]] == [2, 4]
    busy = [*locked.locked_routes, LockedRoute("1", [], day=4)]
    with pytest.raises(InputError, match='stop "1": a locked route visits it, and no room was found'):
        quickly(dataclasses.replace(problem, vehicles=[Vehicle()], locked_routes=busy))


def test_a_van_with_a_locked_route_is_free_to_use_on_other_days():
    problem = on_a_line([Stop(str(k), demand=1) for k in (5, 10, 20, 30)], capacity=2, count=3)
    problem = dataclasses.replace(problem, days=3, locked_routes=[LockedRoute("1", ["5"], vehicle_number=2)])
    plan = quickly(problem, objective="vehicles")
    assert (plan.fleet_size, {route.vehicle_number for route in plan.routes}) == (1, {2})


@pytest.mark.parametrize("on_map", [False, True])
def test_a_locked_route_uses_up_the_budget_of_its_own_day_only(on_map):
    stops, network = [Stop(str(k), node=k, demand=1) for k in (400, 300, 450)], None
    problem = on_a_line(stops, capacity=1, count=3, max_trips=2)
    if on_map:
        ways = itertools.pairwise([0, 300, 400, 450])
        network = network_of({pair: (b - a, [30] * 5) for a, b in ways for pair in ((a, b), (b, a))})
        problem = dataclasses.replace(problem, depots=[Depot("d", node=0)], matrix=None)
    locks = [LockedRoute("1", ["400"], vehicle_number=2)]
    problem = dataclasses.replace(problem, days=2, distance_budget=1450, budget_per="depot-day", locked_routes=locks)
    plan = quickly(problem, network)
    assert not plan.unmet
    assert sorted((route.day, route.stops[1].id) for route in plan.routes) == [(1, "300"), (1, "400"), (2, "450")]


def test_a_locked_route_counts_against_the_budget_of_the_plan():
    points = np.array([0, 50, 10, 40, -100])
    fleet = [Vehicle("a", depot="A", count=2), Vehicle("b", depot="B")]
    stops, matrix = [Stop("10"), Stop("40"), Stop("far")], Matrix(distances=abs(points[:, None] - points))
    problem = Problem([Depot("A"), Depot("B")], stops, fleet, matrix=matrix)
    problem = dataclasses.replace(problem, locked_routes=[LockedRoute("a", ["far"])])
    assert [quickly(dataclasses.replace(problem, distance_budget=limit)).fleet_size for limit in (280, 250)] == [2, 3]


def test_unserved_stops_blame_the_locks():
    stops = [Stop("10"), Stop("20", vehicle_number=1), Stop("30"), Stop("40", demand=9)]
    problem = dataclasses.replace(on_a_line(stops, id="van", capacity=5), locked_routes=[LockedRoute("van", ["10"])])
    assert [(stop.reason, stop.message) for stop in quickly(problem).unassigned][:2] == [
        ("locked", "It is locked to van, whose route is locked without it. Unlock one of the two."),
        ("locked", "The vehicles that could serve it have locked routes. Unlock one, or add a vehicle."),
    ]
    assert quickly(problem).unassigned[2].reason == "capacity"


@pytest.mark.parametrize(
    ("vehicle", "closes", "complaint"),
    [
        ({}, 25, 'it reaches "10" at 30, which closes at 25. Allow that with --late-by 5'),
        ({"capacity": 1}, 99, "it would carry 2, and holds 1"),
        ({"max_stops": 1}, 99, "it has 2 stops, and may have 1"),
        ({"shift": (0, 35)}, 99, "it ends at 40, and its hours end at 35. Allow that with --overtime 5"),
        ({"max_duration": 38}, 99, "it lasts 40, and may last 38"),
        ({"max_distance": 38}, 99, "it drives 40, and may drive 38"),
    ],
)
def test_a_route_that_cannot_be_driven_says_why(vehicle, closes, complaint):
    problem = on_a_line(
        [Stop("10", demand=1, windows=[(0, closes)]), Stop("20", demand=1)], id="van", count=2, **vehicle
    )
    with pytest.raises(InputError, match=f"The locked route of van 2 cannot be driven: {complaint}.*unlock the route"):
        tdroute.solve(dataclasses.replace(problem, locked_routes=[LockedRoute("van", ["20", "10"], vehicle_number=2)]))


@pytest.mark.parametrize(
    ("stop", "locks", "complaint"),
    [
        ({"vehicle_number": 1}, [], "it admits 2 kinds of vehicle"),
        ({"vehicles": "van", "vehicle_number": 3}, [], 'number 3 of vehicle "van", and the fleet has 2'),
        ({}, [LockedRoute("vann", ["a"])], 'no vehicle "vann". Did you mean "van"'),
        ({}, [LockedRoute("van", ["a"], vehicle_number=3)], "the fleet has 2"),
        ({}, [LockedRoute("van", ["c"])], 'there is no stop "c"'),
        ({}, [LockedRoute("van", ["a"], day=2)], "does not work on day 2"),
        ({}, [LockedRoute("van", ["a"], depot="B")], 'no such vehicle starts at "B"'),
        ({}, [LockedRoute("van", ["a", "B", "b"])], 'calls at depot "B"'),
        ({}, [LockedRoute("truck", ["a"])], "start at 2 depots"),
        ({}, [LockedRoute("truck", [], depot="A", vehicle_number=k) for k in (1, 2)], 'depot "A" has only 1'),
        ({}, [LockedRoute("van", ["a"]), LockedRoute("van", ["b"])], "van 1 is given twice"),
        ({}, [LockedRoute("van", ["a"], vehicle_number=k) for k in (1, 2)], "twice on one day .* van 1 and van 2"),
        ({"vehicles": "van", "vehicle_number": 2}, [LockedRoute("van", ["a"])], "is locked to van 2"),
        ({"vehicles": "truck"}, [LockedRoute("van", ["a"])], 'does not admit vehicle "van"'),
        ({"skills": "cold"}, [LockedRoute("van", ["a"])], "needs cold"),
        ({"position": "last"}, [LockedRoute("van", ["a", "b"])], "must be the last stop"),
    ],
)
def test_bad_locks_are_named(stop, locks, complaint):
    fleet = [Vehicle("van", count=2, depot="A"), Vehicle("truck")]
    with pytest.raises(InputError, match=complaint):
        Problem([Depot("A"), Depot("B")], [Stop("a", **stop), Stop("b")], fleet, locked_routes=locks)


PARCEL, IN_ORDER = {"shipments": [Shipment("1", "2")]}, {"relations": [Relation(["1", "2"], ordered=True)]}


def three_stops(locks, ties, numbers=(None, None, None), **vehicle):
    stops = [Stop(str(k), vehicle_number=number) for k, number in enumerate(numbers, 1)]
    locks = [LockedRoute("van", names, vehicle_number=number) for number, names in enumerate(locks, 1)]
    return dataclasses.replace(on_a_line(stops, id="van", count=3, max_trips=2, **vehicle), locked_routes=locks, **ties)


@pytest.mark.parametrize(
    ("locks", "ties", "numbers", "complaint"),
    [
        (["1"], PARCEL, [None] * 3, 'van 1: it has "1" without its delivery "2". Lock both'),
        (["1", "2"], PARCEL, [None] * 3, 'it has "1" without its delivery "2"'),
        (["21"], PARCEL, [None] * 3, 'it has "2" before its pickup "1"'),
        (["1d2"], PARCEL, [None] * 3, 'it reloads between "1" and its delivery "2"'),
        ([], PARCEL, [1, 2, None], 'from "1" to "2": "1" is locked to van 1 and "2" to van 2'),
        (["1", "2"], IN_ORDER, [None] * 3, '"1" is locked to van 1 and "2" to van 2'),
        (["1"], IN_ORDER, [None, 3, None], '"1" is locked to van 1 and "2" to van 3'),
        (["21"], IN_ORDER, [None] * 3, 'it has "2" before "1", against the relation'),
    ],
)
def test_locks_that_split_a_tie_are_named(locks, ties, numbers, complaint):
    with pytest.raises(InputError, match=complaint):
        three_stops(map(list, locks), ties, numbers)


@pytest.mark.parametrize("numbers", [(3, None, 1), (None, 3, 1)])
def test_a_lock_on_one_end_holds_for_both(numbers):
    assert by_vehicle(quickly(three_stops([], PARCEL, numbers)))[3, 1] == ["d", "1", "2", "d"]


def test_a_stop_that_is_related_to_a_locked_route_blames_the_lock():
    (unserved,) = quickly(three_stops([["1"]], IN_ORDER)).unassigned
    assert (unserved.id, unserved.reason) == ("2", "locked") and '"1", and the route of van 1' in unserved.message


@pytest.mark.parametrize(
    ("ride", "vehicle", "complaint"),
    [
        (2, {}, 'the ride from "1" to "2" lasts 3, and may last 2'),
        (9, {"max_driving": 5}, "it drives for 6, and may drive for 5"),
    ],
)
def test_a_route_that_breaks_a_limit_on_rides_or_driving_says_so(ride, vehicle, complaint):
    ties = {"shipments": [Shipment("1", "2", load=1, max_ride_time=ride)]}
    with pytest.raises(InputError, match=complaint):
        quickly(three_stops([["1", "3", "2"]], ties, **vehicle))


def test_a_route_that_is_never_empty_enough_for_its_break_says_so():
    problem = on_a_line([Stop("5", demand=1)], breaks=[tdroute.Break(1, [(2, 3)], max_load=0)])
    with pytest.raises(InputError, match="breaks with as little on board as they allow"):
        quickly(dataclasses.replace(problem, locked_routes=[LockedRoute("1", ["5"])]))


def plan_of(*routes):
    visits = [(number, [tdroute.Visit(name) for name in ["d", *order, "d"]]) for number, order in routes]
    return tdroute.Plan(None, None, [tdroute.Route("van", 1, own, vehicle_number=number) for number, own in visits])


def test_check_judges_every_lock():
    stops = [Stop("1", position="first"), Stop("2", position="last"), Stop("3", vehicle_number=2), Stop("4"), Stop("5")]
    problem = on_a_line(stops, id="van", count=3, max_trips=2)
    problem = dataclasses.replace(problem, locked_routes=[LockedRoute("van", ["4", "5"], vehicle_number=3)])

    def faults(*routes):
        return list(tdroute.check(problem, plan_of(*routes)).faults)

    locked = "The route of van 3 is locked, but"
    assert faults((2, "132"), (3, "45")) == []
    assert faults((2, "312"), (3, "45")) == ['Route 1: stop "1" must be its first stop.']
    assert faults((2, "12d3"), (3, "45")) == ['Route 1: stop "2" must be its last stop.']
    assert faults((1, "132"), (3, "45")) == ['Route 1: stop "3" is locked to van 2, and this is van 1.']
    assert faults((2, "132"), (3, "54")) == [f'{locked} it has stop "5" in place of stop "4".']
    assert faults((2, "132"), (3, "4d5")) == [f'{locked} it has a reload in place of stop "5".']
    assert faults((2, "13"), (3, "452")) == [f'{locked} it has stop "2" in place of its end.']
    assert faults((2, "132"), (1, "45")) == [f"{locked} the plan has no such route."]
    assert faults((2, "13"), (2, "2"), (3, "45")) == ["Route 2: van 2 has another route on that day."]
    assert faults((2, "13"), (4, "2"), (3, "45")) == ["Route 2: the fleet has no van 4."]


def test_routes_are_named_as_the_output_prints_them():
    problem, plan = on_a_line([Stop(name) for name in "123"], id="van", count=5), plan_of((1, "1"), (3, "2"), (2, "3"))

    def locked(names):
        return sorted(lock.vehicle_number for lock in tdroute.lock(problem, plan, names).locked_routes)

    assert locked("van 2") == locked("Van #2") == locked("route 3") == locked(3) == [2]
    assert locked("van 2, 1") == locked([1, "van2"]) == locked("routes 1,3") == [1, 2]
    for names, complaint in [
        ("van 1,3", "could be route 3 or van 3"),
        ("van 4", "no route of van 4"),
        (9, "from 1 to 3"),
    ]:
        with pytest.raises(InputError, match=complaint):
            locked(names)


def test_the_command_locks_routes_and_check_judges_them(run, file, tmp_path):
    stops, road_map = example("town")
    given, old, new = ("--map", road_map, "--capacity", 60), tmp_path / "old.json", tmp_path / "new.json"
    morning = file("morning.csv", "".join(stops.read_text().splitlines(True)[:40]))
    run("solve", morning, *given, "--iterations", 300, "--threads", 1, "-o", old)
    locks = ("--initial", old, "--lock", "vehicle 1,2")
    assert run("solve", stops, *given, *locks, "--iterations", 300, "--threads", 1, "-o", new).status == 0
    before, after = (by_vehicle(tdroute.read_plan(path)) for path in (old, new))
    assert (after[1, 1], after[2, 1]) == (before[1, 1], before[2, 1])
    assert run("check", stops, new, *given, *locks).status == 0
    plan = json.loads(new.read_text())
    plan["routes"] = [route | {"vehicle_number": route["vehicle_number"] + 1} for route in plan["routes"]]
    assert "vehicle 1 is locked, but" in run("check", stops, file("moved.json", json.dumps(plan)), *given, *locks).out
    assert "Give that plan with --initial" in run("solve", stops, *given, "--lock", 1).err
