import dataclasses
import re

import numpy as np
import pytest

from tdroute import Break, Depot, Matrix, Problem, Relation, Shipment, Stop, Vehicle
from tdroute.schedule.reasons import Reasons
from tdroute.schedule.subproblem import subproblem
from tdroute.schedule.travel.choice import travel_for
from tests import brute_force
from tests.api.test_shipments import with_new_rules
from tests.api.test_variants import random_problem
from tests.builders import on_a_line, orders, quickly, random_soft_day


def test_each_unserved_stop_has_its_own_true_reason():
    stops = [
        Stop("heavy", demand=11),
        Stop("frozen", skills=["cold"]),
        Stop("picky", vehicles=["spare"]),
        Stop("sunday", patterns=[[2]]),
        Stop("early", windows=[(0, 9)]),
        Stop("late", windows=[(95, 99)]),
        Stop("slow", service=45),
        Stop("one", windows=[(30, 31)], service=5),
        Stop("other", windows=[(30, 31)], service=5, priority=1),
    ]
    fleet = [Vehicle("van", capacity=10, max_duration=60, days=[1]), Vehicle("spare", count=0)]
    matrix = Matrix(distances=10 - 10 * np.eye(10))
    plan = quickly(Problem([Depot("d", window=(0, 100))], stops, fleet, days=2, matrix=matrix))
    assert {stop.id: stop.reason for stop in plan.unassigned} == {
        "heavy": "capacity",
        "frozen": "skills",
        "picky": "vehicles",
        "sunday": "days",
        "early": "window",
        "late": "shift",
        "slow": "duration",
        "one": "fleet",
    }
    assert "could be served alone" in plan.unassigned[-1].message


@pytest.mark.parametrize("seed", range(40))
def test_an_unserved_stop_fits_on_no_idle_vehicle_and_its_reason_is_true(seed):
    problem, _ = random_problem(seed)
    plan = quickly(problem, iterations=0)
    for unassigned in plan.unassigned:
        rows = [*range(len(problem.depots)), problem.site[unassigned.id]]
        matrix = Matrix(
            distances=problem.matrix.distances[np.ix_(rows, rows)],
            durations=problem.matrix.durations[0][np.ix_(rows, rows)],
        )
        alone = dataclasses.replace(problem, stops=[problem.places[rows[-1]]], matrix=matrix)
        assert bool(quickly(alone, iterations=0).routes) == (unassigned.reason == "fleet")
        busy = {route.vehicle for route in plan.routes}
        idle = [
            dataclasses.replace(vehicle, count=0) if vehicle.id in busy else vehicle for vehicle in problem.vehicles
        ]
        if len(busy) < len(idle):
            assert not quickly(dataclasses.replace(alone, vehicles=idle), iterations=0).routes


@pytest.mark.parametrize(
    ("delivery", "shipment", "vehicle", "reason", "words"),
    [
        ({"skills": ["cold"]}, {}, {}, "skills", "cold"),
        ({}, {}, {"max_stops": 1}, "vehicles", "two stops"),
        ({}, {"load": 5}, {"capacity": 4}, "capacity", "load is 5"),
        ({"windows": [(0, 34)]}, {}, {}, "window", 'delivery "20" closes at 34, .* by way of the pickup before 35'),
        ({}, {"max_ride_time": 9}, {}, "ride_time", "may last 9, and the way there takes 10"),
        ({}, {"max_ride_time": 15}, {"speed_factor": 0.5}, "ride_time", "the way there takes 20"),
        ({"windows": [(500, 600)]}, {"max_ride_time": 50}, {}, "ride_time", "its windows"),
        ({}, {"load": 2}, {"breaks": [Break(5, [(26, 30)], max_load=1)], "latest_departure": 0}, "break_load", "break"),
        ({}, {}, {"max_driving": 39}, "driving", "more driving"),
        ({"service_by_type": {"1": 20}}, {}, {"max_duration": 70}, "duration", "lasts longer"),
        ({}, {}, {"shift": (0, 54)}, "shift", "both of its ends"),
    ],
)
def test_a_shipment_is_explained_as_a_whole(delivery, shipment, vehicle, reason, words):
    problem = on_a_line([Stop("20", **delivery), Stop("10", setup=15, windows=[(0, 20)])], **vehicle)
    one, other = quickly(dataclasses.replace(problem, shipments=[Shipment("10", "20", **shipment)])).unassigned
    assert one.reason == other.reason == reason and one.message == other.message and re.search(words, one.message)


def test_a_ride_that_is_short_enough_after_the_rush_hour_is_not_called_too_long():
    legs = 100 - 100 * np.eye(3)
    matrix = Matrix(durations=[legs, legs / 2], period_starts=[0, 5000])
    shipments = [Shipment("a", "b", max_ride_time=99)]
    for closes, reasons in ((6000, ("no_route", "fleet")), (4000, ["ride_time"])):
        problem = Problem(
            [Depot("d")], [Stop("a", windows=[(0, closes)]), Stop("b")], shipments=shipments, matrix=matrix
        )
        assert Reasons(problem, travel_for(problem, None)).explain(0, fits_alone=False).reason in reasons


def test_more_vehicles_are_not_promised_to_help_a_related_stop():
    problem = on_a_line([Stop("10", demand=1, priority=1), Stop("20", demand=1)], capacity=1, count=2)
    (unserved,) = quickly(dataclasses.replace(problem, relations=[Relation(["10", "20"])])).unassigned
    assert unserved.reason == "relation" and '"10"' in unserved.message


def test_a_setup_that_another_stop_could_spare_proves_nothing():
    problem = on_a_line([Stop("10", node=1, setup=50), Stop("11", node=1)], shift=(0, 40))
    assert Reasons(problem, travel_for(problem, None)).explain(0, fits_alone=False).reason == "no_route"
    problem = on_a_line([Stop("10", node=1, setup=50), Stop("11", node=2)], shift=(0, 40))
    assert Reasons(problem, travel_for(problem, None)).explain(0, fits_alone=False).reason == "shift"


@pytest.mark.parametrize("seed", range(60))
def test_with_any_mix_of_ties_and_modes_a_reason_is_true(seed):
    """Brute force serves a stop alone just if the reason allows that, and with any others only if none is proved."""
    problem = with_new_rules(random_problem(seed)[0] if seed % 2 else random_soft_day(seed)[0], seed, rides=seed % 2)
    reasons = Reasons(problem, travel_for(problem, None))
    for index, stop in enumerate(problem.stops):
        reason, own = reasons.explain(index, fits_alone=False).reason, {stop.id, (problem.other_end(stop) or stop).id}
        stops = [dataclasses.replace(other, optional=other.id not in own, priority=0) for other in problem.stops]
        alone = subproblem(problem, stops=[other for other in stops if other.id in own])
        assert (brute_force.optimum(alone, "duration")[0] == 0) == (reason == "fleet")
        if reason not in ("fleet", "no_route", "skills", "capacity"):
            assert brute_force.optimum(subproblem(problem, stops=stops), "duration")[0]


def one_way_ring(closed, *extra_stops, shift=3600):
    legs = np.full((3 + len(extra_stops),) * 2, closed)
    legs[[0, 1, 2], [1, 2, 0]] = 100
    np.fill_diagonal(legs, 0)
    stops = [Stop("1"), Stop("2"), *extra_stops]
    return Problem([Depot("0")], stops, [Vehicle(shift=(0, shift))], matrix=Matrix(durations=legs))


@pytest.mark.parametrize("closed", [99_999, np.inf])
def test_stops_that_can_only_be_served_together_are(closed):
    plan = quickly(one_way_ring(closed))
    assert (orders(plan), plan.cost) == ([["0", "1", "2", "0"]], 300)


@pytest.mark.parametrize(("closed", "reason"), [(99_999, "shift"), (np.inf, "unreachable")])
def test_a_reason_holds_on_every_way_through_other_stops(closed, reason):
    def reasons(problem, **options):
        return {stop.id: stop.reason for stop in quickly(problem, **options).unassigned}

    assert reasons(one_way_ring(closed, Stop("3"))) == {"3": reason}
    assert reasons(one_way_ring(closed, shift=299)) == {"1": "shift", "2": "shift"}
    assert reasons(one_way_ring(closed), iterations=0) == {"1": "no_route", "2": "no_route"}


@pytest.mark.parametrize("closed", [99_999, np.inf])
def test_a_long_chain_of_one_way_legs_is_found(closed):
    random = np.random.default_rng(0)
    legs, ring = random.integers(50, 150, (31, 31)).astype(float), np.append(0, 1 + random.permutation(30))
    legs[random.random(legs.shape) < 0.8] = closed
    legs[ring, np.roll(ring, -1)] = 60
    stops = [Stop(str(k)) for k in range(1, 31)]
    problem = Problem([Depot("0")], stops, [Vehicle(count=3, shift=(0, 3600))], matrix=Matrix(durations=legs))
    assert quickly(problem, iterations=20_000).complete
