"""Stops that must be the first or the last of their route."""

import dataclasses

import numpy as np
import pytest

from tdroute import Stop
from tests import brute_force
from tests.api.test_variants import random_problem
from tests.builders import network_of, on_a_line, orders, quickly, random_day, random_roads, random_zones


def with_positions(problem, seed, share=0.2):
    choices = np.random.default_rng(seed).choice(
        ["first", "last", ""], len(problem.stops), p=[share, share, 1 - 2 * share]
    )
    stops = [
        dataclasses.replace(stop, position=str(own) or None) for stop, own in zip(problem.stops, choices, strict=True)
    ]
    return dataclasses.replace(problem, stops=stops)


@pytest.mark.parametrize("seed", range(40))
def test_random_mixes_equal_brute_force(seed):
    problem, objective = random_problem(seed)
    problem = with_positions(problem, seed)
    plan = quickly(problem, objective=objective, iterations=8000)
    left_out = [problem.stop(stop.id) for stop in plan.unassigned]
    found = *brute_force.shortfall(left_out), plan.fleet_size * (objective == "vehicles"), plan.cost
    assert found == pytest.approx(brute_force.optimum(problem, objective))


def test_they_hold_against_the_shortest_order():
    stops = [Stop("1"), Stop("2", position="first"), Stop("3", position="last"), Stop("4")]
    (ids,) = orders(quickly(on_a_line(stops, count=1)))
    assert (ids[1], ids[-2]) == ("2", "3")


def test_two_first_stops_need_two_vehicles():
    stops = [Stop("1", position="first"), Stop("2", position="first")]
    assert [len(quickly(on_a_line(stops, count=count)).unassigned) for count in (1, 2)] == [1, 0]


@pytest.mark.parametrize("seed", range(4))
@pytest.mark.parametrize("objective", ["duration", "distance"])
def test_in_traffic_all_are_served_and_check_agrees(seed, objective):
    problem = with_positions(random_day(seed, 10), seed)
    assert quickly(problem, network_of(random_roads(seed, extra=40)), objective=objective).complete


@pytest.mark.parametrize("seed", range(4))
def test_in_zones_check_agrees(seed):
    assert quickly(with_positions(random_zones(seed), seed)).routes
