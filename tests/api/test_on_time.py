"""`on_time`, judged by a plain loop over random days."""

import dataclasses
import itertools
import math

import numpy as np
import pytest

import tdroute
from tdroute import Break, Depot, Matrix, Problem, Spreads, Stop, Vehicle
from tests import brute_force
from tests.api.test_variants import random_problem
from tests.builders import network_of, on_a_line, orders, quickly, random_day, random_roads, random_zones

DAYS = 20_000
SAMPLING_ERROR = 0.015  # three deviations of a 5% share over the 2,000 days that a plan is simulated for


def asking(problem, percentage=95, **changes):
    stops = [dataclasses.replace(stop, on_time=percentage) for stop in problem.stops]
    return dataclasses.replace(problem, stops=stops, **changes)


def late_shares(problem, ids, departure):
    """By stop of this route on a constant matrix: the share of days on which it is late."""
    random, spreads = np.random.default_rng(1), problem.spreads

    def factor(spread):
        return random.lognormal(-(spread**2) / 2, spread, DAYS)

    time, today, shares = np.full(DAYS, departure, float), factor(spreads.day), {}
    for origin, name in itertools.pairwise(ids[:-1]):
        stop, travel = problem.stop(name), problem.matrix.durations[0, problem.site[origin], problem.site[name]]
        time += travel * today * factor(spreads.leg)
        shares[name] = (time > stop.windows[0][1]).mean()
        time = np.maximum(time, stop.windows[0][0]) + stop.service * factor(spreads.service)
    return shares


def worst_share(problem, plan):
    routes = zip(orders(plan), plan.routes, strict=True)
    return max(max(late_shares(problem, ids, route.stops[0].departure).values()) for ids, route in routes)


def tight_day(seed, count=25):
    random = np.random.default_rng(seed)
    points = random.uniform(0, 60, (1 + count, 2))
    opens = random.integers(120, 400, count).tolist()
    stops = [Stop(str(k), service=10, windows=[(opens[k], opens[k] + 45)]) for k in range(count)]
    matrix = Matrix(durations=np.linalg.norm(points[:, None] - points, axis=2))
    return Problem([Depot("d")], stops, [Vehicle(count=None)], matrix=matrix)


@pytest.mark.parametrize(("seed", "percentage"), [(0, 95), (1, 95), (2, 80), (3, 99)])
def test_every_stop_reaches_its_figure_where_a_plain_plan_does_not(seed, percentage):
    problem = asking(tight_day(seed), percentage)
    plain, plan = quickly(tight_day(seed), iterations=3000), quickly(problem, iterations=3000)
    error = 3 * math.sqrt(percentage * (100 - percentage) / 2000) / 100
    assert worst_share(problem, plan) <= 1 - percentage / 100 + error < worst_share(problem, plain)
    assert (plan.complete, plan.simulation.below_on_time) == (True, ())
    assert any("of simulated days" in fault for fault in tdroute.check(problem, plain).faults)


def test_slack_goes_where_delays_add_up():
    """Each leaves as late as it can, to wait the least for a second stop, and the far one keeps ten times the slack."""

    def slack(distance):
        stops = [Stop(str(distance), windows=[(0, 2000)]), Stop(str(distance + 1), windows=[(3000, 4000)])]
        plan = quickly(asking(on_a_line(stops, count=1)), objective="duration")
        return 2000 - plan.routes[0].stops[1].arrival

    spread = math.hypot(0.10, 0.15)
    share = math.exp(1.645 * spread - spread**2 / 2) - 1
    assert [slack(50), slack(500)] == pytest.approx([50 * share, 500 * share], rel=0.3)


def test_a_stop_that_cannot_reach_the_figure_is_served_and_named():
    problem = asking(on_a_line([Stop("100", windows=[(0, 105)]), Stop("50", windows=[(0, 500)])]))
    plan = quickly(problem)
    assert (plan.complete, plan.simulation.below_on_time) == (True, ("100",))
    assert not tdroute.check(problem, dataclasses.replace(plan, simulation=None)).ok


def test_margins_give_way_where_the_fleet_is_too_small_for_them():
    stops = [Stop("10", windows=[(0, 20)], service=100), Stop("20", windows=[(0, 125)])]
    few, enough = (quickly(asking(on_a_line(stops, count=count))) for count in (1, 2))
    assert (few.complete, few.simulation.below_on_time) == (True, ("20",))
    assert (len(enough.routes), enough.simulation.below_on_time) == (2, ())


def test_a_window_that_is_narrower_than_its_margin_is_met_by_waiting():
    problem = asking(on_a_line([Stop("300", windows=[(1000, 1010)])]))
    plan = quickly(problem, objective="duration")
    assert plan.routes[0].stops[1].start == 1000
    assert worst_share(problem, plan) == pytest.approx(0.05, abs=2 * SAMPLING_ERROR)


@pytest.mark.parametrize("seed", range(15))
def test_on_days_that_keep_to_the_forecast_it_equals_brute_force(seed):
    problem, objective = random_problem(seed)
    plan = quickly(asking(problem, spreads=Spreads(0, 0, 0)), objective=objective, iterations=8000)
    assert plan.cost == pytest.approx(brute_force.optimum(problem, objective)[-1])


@pytest.mark.parametrize("seed", range(40))
def test_in_random_mixes_it_serves_as_many_required_stops_as_brute_force(seed):
    problem, objective = random_problem(seed)
    plan = quickly(asking(problem, balance=seed % 3 == 0), objective=objective, iterations=8000)
    assert sum(not stop.optional for stop in plan.unassigned) == brute_force.optimum(problem, objective)[0]


@pytest.mark.parametrize("seed", range(3))
@pytest.mark.parametrize("objective", ["duration", "distance"])
@pytest.mark.parametrize("breaks", [(), [Break(600, windows=[(30000, 32000)])]])
def test_in_traffic_no_stop_is_left_short(seed, objective, breaks):
    problem = asking(random_day(seed, 9), vehicles=[Vehicle(capacity=20, count=None, breaks=breaks)])
    plan = quickly(problem, network_of(random_roads(seed, extra=40)), objective=objective)
    assert (plan.complete, plan.simulation.below_on_time) == (True, ())


def test_in_zones_fewer_stops_are_short_than_in_a_plain_plan():
    before = after = 0
    for problem in map(random_zones, range(8)):
        before += len(tdroute.simulate(asking(problem), quickly(problem)).simulation.below_on_time)
        after += len(quickly(asking(problem)).simulation.below_on_time)
    assert after < before


def test_each_plan_of_a_front_is_punctual():
    problem = asking(tight_day(0, 12))
    front = tdroute.pareto(problem, iterations=6000, threads=1)
    assert front
    assert all(worst_share(problem, plan) <= 0.05 + SAMPLING_ERROR for plan in front)
