"""`balance`: even hours for the vehicles in use."""

import dataclasses

import pytest

import tdroute
from tdroute import InputError, LockedRoute, Stop, Vehicle
from tests.builders import network_of, on_a_line, orders, quickly, random_day, random_roads, scattered


def longest_over_mean(plan):
    return max(route.duration for route in plan.routes) / (plan.duration / len(plan.routes))


def six_stops(**changes):
    """Five fit on a vehicle, so the least driving leaves the nearest one to a vehicle of its own."""
    stops = [Stop(str(k), demand=1, service=100) for k in range(1, 7)]
    return dataclasses.replace(on_a_line(stops, capacity=5, count=None), **changes)


def test_it_shares_the_work_among_the_same_vehicles():
    plain, even = (quickly(six_stops(balance=balance), objective="duration") for balance in (False, True))
    assert sorted(len(ids) - 2 for ids in orders(plain)) == [1, 5]
    assert [len(ids) - 2 for ids in orders(even)] == [3, 3]
    assert even.cost == 600 + 2 * 6 + 2 * 3  # the cost of imbalance is no part of it


def test_check_faults_uneven_hours():
    plain = quickly(six_stops(), objective="duration")
    assert tdroute.check(six_stops(balance=True), plain).faults == [
        "The longest route lasts 66.8% more than the mean, and balance allows 10%."
    ]


def test_hours_that_cannot_be_even_are_named():
    stops = [Stop("1", demand=1), Stop("9", demand=1)]
    plan = quickly(dataclasses.replace(on_a_line(stops, capacity=1, count=2), balance=True))
    assert plan.notes == ("The hours could not be evened out: the longest route lasts 80% more than the mean.",)


@pytest.mark.parametrize("seed", range(3))
@pytest.mark.parametrize("objective", ["duration", "distance", "vehicles"])
def test_vehicles_that_reload_end_within_a_tenth_of_the_mean(seed, objective):
    fleet = [Vehicle(capacity=9, count=3, max_trips=3)]
    problem = dataclasses.replace(scattered(30, seed=seed), vehicles=fleet)
    plain, even = (
        quickly(dataclasses.replace(problem, balance=balance), objective=objective, iterations=6000, threads=2)
        for balance in (False, True)
    )
    assert even.complete
    assert longest_over_mean(even) < min(1.1, longest_over_mean(plain))


@pytest.mark.parametrize("objective", ["duration", "distance"])
def test_in_traffic_too(objective):
    stops = [dataclasses.replace(stop, windows=(), demand=1) for stop in random_day(0, 11).stops]
    problem = dataclasses.replace(random_day(0, 11, capacity=10), stops=stops, balance=True)
    plan = quickly(problem, network_of(random_roads(0, extra=40)), objective=objective, iterations=4000)
    assert len(plan.routes) == 2
    assert longest_over_mean(plan) < 1.1


def test_the_open_routes_are_evened_out_around_a_locked_one():
    stops = [Stop(str(k), demand=1, service=100) for k in range(1, 10)]
    lock = LockedRoute("1", ["7", "8", "9"])
    problem = dataclasses.replace(on_a_line(stops, capacity=5, count=3), balance=True, locked_routes=[lock])
    assert [len(ids) - 2 for ids in orders(quickly(problem, objective="duration"))] == [3, 3, 3]


def test_a_published_method_refuses_it():
    with pytest.raises(InputError, match="cannot take --balance"):
        tdroute.solve(six_stops(balance=True), method="cordeau")
