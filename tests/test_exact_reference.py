"""The benchmarks' exact reference, against brute force."""

import pytest

from benchmarks.search.exact import optimum
from tests import oracles
from tests.builders import network_of, random_day, random_roads


@pytest.mark.parametrize("seed", range(3))
def test_least_duration(seed):
    roads, problem = random_roads(seed), random_day(seed, 6)
    expected = oracles.least_duration(roads, problem)  # over a grid of departures
    assert expected - 5 <= optimum(problem, network_of(roads), "duration") <= expected + 0.5


@pytest.mark.parametrize("seed", range(3))
def test_least_distance(seed):
    roads, problem = random_roads(seed, 10, 11), random_day(seed, 7, capacity=20)
    assert optimum(problem, network_of(roads), "distance") == pytest.approx(oracles.least_distance(roads, problem))
