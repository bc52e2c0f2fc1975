"""Distance budgets, and the front of fleet size against cost."""

import csv
import dataclasses
import functools
import itertools
import json
import math

import numpy as np
import pytest

import tdroute
from tdroute import Depot, InputError, Matrix, Problem, Stop, Vehicle
from tdroute.cli.examples import example
from tests import brute_force
from tests.builders import quickly


@functools.cache
def clusters(seed):
    """Each depot lies among stops of its own, so every vehicle less makes for more driving."""
    random = np.random.default_rng(seed)
    depots = random.integers(0, 40, (3, 2))
    spots = np.vstack([depots, depots[[0, 0, 1, 1, 2, 2]] + random.integers(-4, 5, (6, 2))])
    matrix = Matrix(distances=np.abs(spots[:, None] - spots).sum(axis=2))
    stops = [Stop(str(k), demand=1) for k in range(6)]
    return Problem([Depot(name) for name in "ABC"], stops, [Vehicle(capacity=4 + seed % 2 * 2)], matrix=matrix)


@functools.cache
def all_plans(seed):
    """The distance of each depot's route, for every way to share out the stops."""
    problem = clusters(seed)

    @functools.cache
    def shortest(depot, members):
        trips = ([[problem.stops[k] for k in order]] for order in itertools.permutations(members))
        return min(
            brute_force.route_cost(
                problem, problem.vehicles[0], problem.depots[depot], t, brute_force.Rates(distance=1)
            )
            for t in trips
        )

    plans = [
        [shortest(depot, tuple(k for k in range(6) if owners[k] == depot)) for depot in set(owners)]
        for owners in itertools.product(range(3), repeat=6)
    ]
    return [plan for plan in plans if sum(plan) < math.inf]


def true_front(seed):
    front = []
    for size, cost in sorted((len(plan), sum(plan)) for plan in all_plans(seed)):
        front += [(size, cost)] if not front or cost < front[-1][1] else []
    return front


@pytest.mark.parametrize("seed", range(8))
def test_the_front_equals_brute_force_and_each_plan_passes(seed):
    plans = tdroute.pareto(clusters(seed), iterations=20_000, threads=1 + seed % 2)
    assert [(plan.fleet_size, plan.cost) for plan in plans] == true_front(seed)
    assert all(tdroute.check(clusters(seed), plan).ok for plan in plans)


@pytest.mark.parametrize("seed", range(8))
def test_a_total_budget_buys_the_smallest_fleet_within_it(seed):
    for size, cost in true_front(seed):
        plan = quickly(dataclasses.replace(clusters(seed), distance_budget=cost + 0.5), iterations=20_000)
        assert (plan.fleet_size, plan.cost, plan.unmet) == (size, cost, ())


@pytest.mark.parametrize("seed", range(8))
def test_a_budget_for_each_depot_equals_brute_force(seed):
    for size, _ in true_front(seed):
        budget = min(max(plan) for plan in all_plans(seed) if len(plan) == size)
        problem = dataclasses.replace(clusters(seed), distance_budget=budget, budget_per="depot-day")
        plan = quickly(problem, iterations=20_000)
        assert not plan.unmet
        assert (plan.fleet_size, plan.cost) == min((len(p), sum(p)) for p in all_plans(seed) if max(p) <= budget)


def test_a_daily_budget_spreads_the_stops_over_the_days():
    positions = np.array([0, 10, -10])
    matrix, stops = Matrix(distances=abs(positions[:, None] - positions)), [Stop("east"), Stop("west")]
    plan = quickly(Problem([Depot("d")], stops, days=2, matrix=matrix, distance_budget=20, budget_per="depot-day"))
    assert ([route.day for route in plan.routes], plan.fleet_size, plan.unmet) == ([1, 2], 1, ())


@pytest.mark.parametrize(("scope", "who"), [("plan", "the plan"), ("depot-day", 'depot "d" on day 1')])
def test_an_unmet_budget_is_reported_and_all_stops_are_still_served(run, file, tmp_path, scope, who):
    given = (
        file("s.csv", "id,kind,x_km,y_km\nd,depot,0,0\na,stop,3,4\n"),
        "--distance-budget",
        "9km",
        "--budget-per",
        scope,
    )
    status, out, _ = run("solve", *given, "--objective", "vehicles", "--iterations", 50, "-o", tmp_path / "plan.json")
    message, plan = (
        f"The distance budget of 9 km is unmet: {who} drives 10 km.",
        json.loads((tmp_path / "plan.json").read_text()),
    )
    assert (status, plan["unmet"], plan["unassigned"]) == (3, [message], [])
    assert message in out
    assert message in run("check", given[0], tmp_path / "plan.json", *given[1:]).out


def test_a_budget_goes_with_no_other_objective():
    with pytest.raises(InputError, match='goes with the objective "vehicles"'):
        tdroute.solve(dataclasses.replace(clusters(0), distance_budget=100), objective="distance")


def test_the_command_writes_a_table_a_plot_and_plans_that_pass_on_a_map(run, tmp_path):
    stops, road_map = example("town")
    given = stops, "--map", road_map, "--capacity", 200
    status, out, _ = run("pareto", *given, "--iterations", 20_000, "--threads", 1, "-o", tmp_path / "front")
    rows = list(csv.DictReader((tmp_path / "front/front.csv").read_text().splitlines()))
    assert (status, out.split()[0]) == (0, "Vehicles")
    assert len(rows) > 1
    for smaller, larger in itertools.pairwise(rows):
        assert int(smaller["vehicles"]) < int(larger["vehicles"])
        assert float(smaller["cost"]) > float(larger["cost"])
    assert all(run("check", given[0], tmp_path / "front" / row["plan"], *given[1:]).status == 0 for row in rows)
    assert (tmp_path / "front/front.png").read_bytes().startswith(b"\x89PNG")
