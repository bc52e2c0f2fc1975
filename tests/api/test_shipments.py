"""Shipments, relations, setup times and mixed fleets, alone and in random mixes."""

import collections
import dataclasses
from dataclasses import replace

import numpy as np
import pytest

import tdroute
from tdroute import Break, Depot, InputError, Matrix, Plan, Problem, Relation, Route, Shipment, Stop, Vehicle, Visit
from tests import brute_force
from tests.api.test_variants import random_problem
from tests.builders import (
    HOUR,
    network_of,
    on_a_line,
    orders,
    quickly,
    random_day,
    random_roads,
    random_soft_day,
    scattered_shipments,
)


def with_new_rules(problem, seed, rides=True):
    """The problem with a random mix of shipments, relations, stays, travel modes, and limits and costs for them."""
    random = np.random.default_rng(seed + 5000)
    has = collections.defaultdict(lambda: random.random() < 0.35, shipments=seed % 4 > 0)

    def number(least, most):
        return int(random.integers(least, most + 1))

    stops, shipments, relations, kind = list(problem.stops), [], [], problem.vehicles[0].id
    for first in range(0, 2 * number(1, 2) * has["shipments"], 2):
        pickup, delivery = sorted(stops[first : first + 2], key=lambda stop: stop.windows)
        load, shared = (
            pickup.demand,
            {"demand": 0, "pickup": 0, "optional": pickup.optional, "patterns": pickup.patterns},
        )
        stops[first : first + 2] = [replace(stop, priority=pickup.priority, **shared) for stop in (pickup, delivery)]
        longest = number(10, 70) if rides and has["rides"] else np.inf
        shipments.append(Shipment(pickup.id, delivery.id, load=load, max_ride_time=longest))
    single = [stop.id for stop in stops if all(len(days) == 1 for days in stop.patterns)]
    if has["relations"]:
        members = [stop.id for stop in stops if stop.id in random.permutation(single)[:3]]
        relations.append(Relation(members, ordered=has["order"]))
    sites = np.arange(len(problem.places))
    if has["setup"]:
        reloads = any(vehicle.max_trips > 1 for vehicle in problem.vehicles)  # none is made only to spare a setup
        sites[-len(stops) :] = random.choice(sites[-len(stops) :] if reloads else sites, len(stops))
        stops = [replace(stop, setup=number(0, 12), setup_by_type={kind: number(0, 12)}) for stop in stops]
    if has["service by type"]:
        stops = [replace(stop, service_by_type={kind: number(0, 25)}) for stop in stops]
    stops = [replace(stop, node=int(site)) for stop, site in zip(stops, sites[-len(stops) :], strict=True)]
    depots = [replace(depot, node=site) for site, depot in enumerate(problem.depots)]

    def matrix():
        points = random.integers(0, 25, (len(sites), 2))[sites]
        legs = 2 * (np.abs(points[:, None] - points) // 2 + (points[:, None] != points)).sum(axis=2)
        return Matrix(
            distances=legs, durations=legs, costs=random.integers(0, 40, legs.shape) if has["costs"] else None
        )

    def vehicle(old):
        return replace(
            old,
            profile="bike" if has["profiles"] and old.id == kind else None,
            speed_factor=[0.5, 1, 2][number(0, 2)] if has["speeds"] else 1,
            max_driving=number(40, 110) if has["driving"] else np.inf,
            max_distance=number(50, 120) if has["distance"] else np.inf,
            service_cost=number(0, 3) * has["service costs"],
            driving_cost=number(0, 2) * has["driving costs"],
            breaks=[replace(pause, max_load=number(0, 6)) for pause in old.breaks],
        )

    ties = {"shipments": shipments, "relations": relations}
    fleet = list(map(vehicle, problem.vehicles))
    return replace(
        problem, depots=depots, stops=stops, vehicles=fleet, matrix=matrix(), matrices={"bike": matrix()}, **ties
    )


def result(problem, objective, iterations):
    plan = quickly(problem, objective=objective, iterations=iterations)
    left_out = [problem.stop(stop.id) for stop in plan.unassigned]
    return *brute_force.shortfall(left_out), plan.fleet_size * (objective == "vehicles"), plan.cost


@pytest.mark.parametrize("seed", range(120))
def test_random_mixes_equal_brute_force(seed):
    problem, objective = random_problem(seed)
    problem = with_new_rules(problem, seed)
    assert result(problem, objective, 8000) == pytest.approx(brute_force.optimum(problem, objective))


@pytest.mark.parametrize("seed", range(60))
def test_mixes_with_breaks_and_soft_limits_equal_brute_force(seed):
    problem, objective = random_soft_day(seed)
    problem = with_new_rules(problem, seed, rides=False)
    assert result(problem, objective, 3000) == pytest.approx(brute_force.optimum(problem, objective), abs=1e-3)


@pytest.mark.parametrize("seed", range(40))
def test_rides_keep_their_limits_beside_breaks_and_soft_limits(seed):
    problem, objective = random_soft_day(seed)
    problem = with_new_rules(problem, 4 * seed + 1, rides=False)
    limited = replace(problem, shipments=[replace(own, max_ride_time=45) for own in problem.shipments])
    assert result(limited, objective, 1000) >= tuple(np.subtract(result(problem, objective, 3000), 1e-3))


def courier_day(seed, longest_ride=np.inf, **vehicle):
    """Five shipments and an ordinary stop, on `random_roads`."""
    day = random_day(seed, 11)
    stops, shipments = [day.stops[-1]], []
    for pickup, delivery in zip(day.stops[0:10:2], day.stops[1:10:2], strict=True):
        due = (pickup.windows[0][0] + 1800, 10.5 * HOUR)
        stops += [replace(pickup, demand=0), replace(delivery, demand=0, windows=[due])]
        shipments.append(Shipment(pickup.id, delivery.id, load=pickup.demand, max_ride_time=longest_ride))
    return replace(day, stops=stops, shipments=shipments, vehicles=[Vehicle(capacity=7, count=None, **vehicle)])


@pytest.mark.parametrize("seed", range(6))
@pytest.mark.parametrize("objective", ["duration", "distance"])
@pytest.mark.parametrize(
    "rules",
    [
        {},
        {"longest_ride": 1500},
        {"longest_ride": 1500, "breaks": [Break(300, [(8.5 * HOUR, 9.5 * HOUR)], max_load=0)]},
    ],
    ids=["plain", "rides", "rides and breaks"],
)
def test_in_traffic_all_are_served_and_check_agrees(seed, objective, rules):
    assert quickly(courier_day(seed, **rules), network_of(random_roads(seed, extra=50)), objective=objective).complete


@pytest.mark.parametrize(
    "options", [{"iterations": 60_000}, {"iterations": 4000, "threads": 2}, {"objective": "vehicles"}], ids=str
)
def test_pairs_and_relations_stay_whole_in_every_strategy(options):
    problem = scattered_shipments(60 if "threads" in options else 12, 0, Vehicle(count=None, capacity=7, max_stops=6))
    assert quickly(replace(problem, relations=[Relation(["0", "4"])]), **options).complete


def test_an_initial_plan_that_splits_pairs_is_mended():
    problem = scattered_shipments(4, 0, Vehicle(count=None, max_trips=2))
    ids = [["1", "0", "2", "depot", "3", "4"], ["5", "6", "7"]]
    initial = Plan(None, None, [Route("1", 1, [Visit(name) for name in ("depot", *own, "depot")]) for own in ids])
    assert quickly(problem, initial=initial, iterations=0).complete


def ride(longest=np.inf, **vehicle):
    stops = [Stop("10", service=2), Stop("30", windows=[(100, 120)]), Stop("5", windows=[(0, 6)])]
    return replace(on_a_line(stops, **vehicle), shipments=[Shipment("10", "30", load=3, max_ride_time=longest)])


def test_a_pickup_is_put_off_to_keep_the_ride_short():
    (route,) = quickly(ride(25)).routes
    assert [(visit.id, visit.start) for visit in route.stops[2:4]] == [("10", 73), ("30", 100)]
    assert (route.stops[2].deliver_to, route.stops[3].picked_up_at) == ("30", "10")


def test_a_ride_that_is_too_long_in_the_rush_hour_comes_after_it():
    legs = 100 - 100 * np.eye(3)
    stops, matrix = [Stop("a"), Stop("b")], Matrix(durations=[legs, legs / 2], period_starts=[0, 2000])
    assert quickly(
        Problem([Depot("d")], stops, shipments=[Shipment("a", "b", max_ride_time=99)], matrix=matrix)
    ).complete


@pytest.mark.parametrize("problem", [ride(19), ride(capacity=2)])
def test_both_ends_are_left_out_together(problem):
    assert {stop.id for stop in quickly(problem).unassigned} == {"10", "30"}


def test_a_setup_is_paid_once_for_stops_at_one_place():
    legs = np.array([[0, 9, 9, 9], [9, 0, 1, 0], [9, 1, 0, 1], [9, 0, 1, 0]])
    stops = [Stop(name, node=node, setup=50) for name, node in zip("abc", (1, 2, 1), strict=True)]
    plan = quickly(Problem([Depot("d", node=0)], stops, [Vehicle()], matrix=Matrix(durations=legs)))
    assert (plan.cost, sum(visit.setup or 0 for visit in plan.routes[0].stops)) == (19 + 100, 100)


def test_an_order_holds_against_the_shortest_route():
    problem = replace(on_a_line([Stop("1"), Stop("9"), Stop("2")]), relations=[Relation(["9", "1", "2"], ordered=True)])
    assert orders(quickly(problem)) == [["d", "9", "1", "2", "d"]]


def faults(problem, *ids):
    plan = Plan(None, None, [Route("1", 1, [Visit(name) for name in ("d", *own, "d")]) for own in ids])
    return " ".join(tdroute.check(problem, plan).faults)


@pytest.mark.parametrize(
    ("problem", "ids", "fault"),
    [
        (ride(), [["5", "30", "10"]], 'delivers at "30" what it has not picked up'),
        (ride(count=2), [["5", "10"], ["30"]], 'picks up at "10", and does not deliver'),
        (ride(max_trips=2), [["5", "10", "d", "30"]], "later on that trip"),
        (ride(capacity=2), [["5", "10", "30"]], "it carries 3, and holds 2"),
        (ride(19), [["5", "10", "30"]], "and may last 19"),
        (ride(max_driving=59), [["5", "10", "30"]], "it drives for 60, and may drive for 59"),
        (replace(ride(count=2), relations=[Relation(["5", "30"])]), [["5"], ["10", "30"]], "must be on one route"),
        (
            replace(ride(), relations=[Relation(["10", "5"], ordered=True)]),
            [["5", "10", "30"]],
            '"10" must come before',
        ),
    ],
)
def test_check_judges_each_rule(problem, ids, fault):
    assert fault in faults(problem, *ids)


def test_check_judges_the_load_during_a_break():
    pause = Break(5, [(20, 25)])
    plan = quickly(ride(breaks=[pause]))
    (fault,) = tdroute.check(ride(breaks=[dataclasses.replace(pause, max_load=2)]), plan).faults
    assert "more on board during break 1" in fault


@pytest.mark.parametrize(
    ("changes", "complaint"),
    [
        ({"shipments": [Shipment("10", "31")]}, 'there is no stop "31"'),
        ({"shipments": [Shipment("10", "30"), Shipment("5", "30")]}, "an end of another shipment too"),
        ({"stops": [Stop("10", demand=1), Stop("30"), Stop("5")]}, "has a load of its own"),
        ({"stops": [Stop("10", optional=True), Stop("30"), Stop("5")]}, "only one of its ends is optional"),
        ({"stops": [Stop("10"), Stop("30"), Stop("5", service_by_type={"bike": 1})]}, 'no vehicle has the type "bike"'),
        ({"relations": [Relation(["30", "5", "10"], ordered=True)]}, "the orders contradict each other"),
        ({"vehicles": [Vehicle(profile="bike")]}, 'there is no profile "bike"'),
    ],
)
def test_bad_input_is_named(changes, complaint):
    with pytest.raises(InputError, match=complaint):
        replace(ride(), **changes)


@pytest.mark.parametrize("method", ["gmira", "cordeau", "relinking"])
def test_published_methods_say_that_they_take_no_shipments(method):
    with pytest.raises(InputError, match=r'cannot take shipments\. Use the method "hybrid"'):
        tdroute.solve(ride(), method=method)
