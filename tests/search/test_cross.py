"""The constant-time evaluation of a CROSS exchange, against driving both new routes from their depot."""

import functools
import itertools
import math

import numpy as np
import pytest

from tdroute import Vehicle
from tdroute.search.data.state import AFFORDABLE
from tdroute.search.operators.cross import MOVE, SEGMENT, describe_segments, evaluate_exchange, exchange
from tdroute.search.operators.edits import evaluate_changes, undo
from tdroute.support.jit import kernel
from tests import oracles
from tests.builders import first_solution, network_of, random_day, random_roads, scattered_shipments


@kernel
def estimate_and_evaluate(search, segments, moves):
    move = moves[0]
    describe_segments(search, move.first, move.second, segments[0])
    describe_segments(search, move.second, move.first, segments[1])
    estimate = evaluate_exchange(search, segments, move, math.inf)
    exchange(search, move.first, move.first_length, move.second, move.second_length)
    evaluate_changes(search)
    exact = search.trial.totals[0].cost - search.kept.totals[0].cost
    undo(search)
    return estimate, exact


def visits_of(search):
    """For each route in use: its start, then its stops."""
    for route in search.trial.routes[search.trial.routes["size"] > 0]:
        visits = [route["start"]]
        while len(visits) <= route["size"]:
            visits.append(search.trial.visits["next"][visits[-1]])
        yield visits


@pytest.mark.parametrize("seed", range(4))
def test_the_verdict_equals_a_full_drive(seed):
    roads, problem = random_roads(seed, 16, 30), random_day(seed, 14, capacity=22)
    search = first_solution(problem, network_of(roads), "duration", seed).search
    arrivals = functools.cache(functools.partial(oracles.dijkstra, roads))

    def feasible(visits):
        time, node, stops = problem.depots[0].window[0], 0, [problem.stops[visit] for visit in visits]
        for stop in stops:
            if (arrival := arrivals(node, time)[stop.node]) > stop.windows[0][1]:
                return False
            time, node = max(arrival, stop.windows[0][0]) + stop.service, stop.node
        return arrivals(node, time)[0] <= problem.depots[0].window[1] and sum(stop.demand for stop in stops) <= 22

    segments, verdicts, costs = np.zeros((2, 4), SEGMENT), [], []
    for one, other in itertools.combinations(visits_of(search), 2):
        for i, j, given, taken in itertools.product(range(len(one)), range(len(other)), range(4), range(4)):
            if given + taken and i + given < len(one) and j + taken < len(other):
                estimate, exact = estimate_and_evaluate(
                    search, segments, np.array([(0, one[i], other[j], given, taken)], MOVE)
                )
                new_one = one[1 : i + 1] + other[j + 1 :][:taken] + one[i + 1 + given :]
                new_other = other[1 : j + 1] + one[i + 1 :][:given] + other[j + 1 + taken :]
                verdicts.append(estimate < AFFORDABLE)
                assert verdicts[-1] == (feasible(new_one) and feasible(new_other))
                costs += [(estimate, exact)] if verdicts[-1] else []
    assert 10 < sum(verdicts) < len(verdicts)
    assert np.corrcoef(np.transpose(costs))[0, 1] > 0.7


@pytest.mark.parametrize("seed", range(3))
def test_an_exchange_is_refused_exactly_if_it_splits_a_shipment(seed):
    problem = scattered_shipments(16, seed, Vehicle(count=None, max_stops=8))
    search = first_solution(problem, None, "distance", seed).search
    segments, verdicts = np.zeros((2, 5), SEGMENT), []
    for one, other in itertools.combinations(visits_of(search), 2):
        for i, j, given, taken in itertools.product(range(len(one)), range(len(other)), range(5), range(5)):
            if given + taken and i + given < len(one) and j + taken < len(other):
                move = np.array([(0, one[i], other[j], given, taken)], MOVE)
                verdicts.append(estimate_and_evaluate(search, segments, move)[0] < math.inf)
                moved = {*one[i + 1 :][:given], *other[j + 1 :][:taken]}
                assert verdicts[-1] == all(stop ^ 1 in moved for stop in moved)
    assert 0 < sum(verdicts) < len(verdicts)
