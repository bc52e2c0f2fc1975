"""The insertion of a shipment, against trying every two positions of every route."""

import itertools
import math

import numpy as np
import pytest

from tdroute import Vehicle
from tdroute.search.operators.construction import withdraw_stops
from tests.builders import first_solution, scattered_shipments

CAPACITY = 7


def length(problem, order):
    """Infinite if the route is late or overloaded."""
    legs, time, load, total, site = problem.matrix.distances, 0.0, 0.0, 0.0, 0
    for stop in order:
        ((opens, closes),) = problem.stops[stop].windows
        load += problem.shipments[stop // 2].load * (-1) ** stop
        if time + legs[site, stop + 1] > closes or load > CAPACITY:
            return math.inf
        time, total, site = max(time + legs[site, stop + 1], opens) + 5, total + legs[site, stop + 1], stop + 1
    return total + legs[site, 0]


@pytest.mark.parametrize("seed", range(5))
def test_it_finds_the_cheapest_pair_of_positions(seed):
    problem = scattered_shipments(30, seed, Vehicle(count=None, capacity=CAPACITY))
    run = first_solution(problem, None, "distance", seed)
    for pickup in range(0, len(problem.stops), 2):
        withdraw_stops(run.search, np.array([pickup]))
        before, orders = run.current.cost, [[], *(list(tour.stops) for tour in run.current.tours())]
        least = min(
            length(problem, [*order[:i], pickup, *order[i:j], pickup + 1, *order[j:]]) - length(problem, order)
            for order in orders
            for i, j in itertools.combinations_with_replacement(range(len(order) + 1), 2)
        )
        run.insert(np.array([pickup]))
        assert run.current.cost - before == pytest.approx(least)
