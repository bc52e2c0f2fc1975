"""The search by area, made to divide small problems. `quickly` holds each plan to the independent check."""

import dataclasses
import threading

import numpy as np
import pytest

import tdroute
from tdroute import Depot, Matrix, Problem, Stop, Vehicle
from tdroute.network.generators.files import write_town
from tdroute.paths.table.execution import Execution
from tdroute.schedule.travel.choice import travel_for
from tdroute.search.areas import sizes
from tdroute.search.areas.division import divide
from tdroute.search.operators.tours import Tour
from tests.builders import HOUR, by_area, orders, quickly, random_zones, scattered, scattered_shipments
from tests.vroom_mixes import FEATURES, mixed_problem


@pytest.fixture(scope="module")
def town(tmp_path_factory):
    roads, stops = write_town(tmp_path_factory.mktemp("town"), side=24, stops=90, seed=2)
    return tdroute.read(stops, capacity=50), tdroute.RoadNetwork.read(roads)


def both_ways(problem, network=None, **options):
    """The plans by area and as a whole."""
    options = {"iterations": 20_000} | options
    with by_area(3):
        divided = quickly(problem, network, **options)
    return divided, quickly(problem, network, **options)


def with_fleet(problem, **changes):
    return dataclasses.replace(problem, vehicles=[dataclasses.replace(own, **changes) for own in problem.vehicles])


def test_a_division_holds_everything_once_and_keeps_ties_together():
    problem = scattered_shipments(30, 0, Vehicle(count=None))
    problem = dataclasses.replace(problem, relations=[tdroute.Relation(["0", "58"])])
    tours, unserved = [Tour(0, 0, list(range(k, k + 4))) for k in range(0, 20, 4)], np.arange(20, 60)
    random = np.random.default_rng(0)
    parts = divide(problem, random.random((60, 2)), tours, unserved, 4, random)
    stops = [{*part.unserved.tolist(), *(stop for own in part.tours for stop in tours[own].stops)} for part in parts]
    assert sorted(stop for own in stops for stop in own) == list(range(60))
    assert all(11 <= len(own) <= 19 and all(stop ^ 1 in own for stop in own) for own in stops)
    assert all((0 in own) == (58 in own) for own in stops)


@pytest.mark.parametrize("tolerance", [0, 10])
def test_an_areas_table_is_a_part_of_the_whole_table(town, tolerance):
    problem, network = town
    travel, spans, sites = (
        travel_for(problem, network, tolerance),
        problem.departure_spans(),
        np.array([0, 40, 7, 88, 3]),
    )
    whole, own = travel.table(spans, Execution()), travel.tabulator(spans, False, Execution()).layer(sites).table
    assert own.least_time == pytest.approx(whole.least_time[np.ix_(sites, sites)], abs=tolerance + 1e-6)


@pytest.mark.parametrize(("days", "vehicles"), [(1, None), (1, 28), (4, None), (4, 12)])
def test_areas_come_close_to_the_whole_search(days, vehicles):
    divided, whole = both_ways(scattered(120, days=days, vehicles=vehicles), iterations=60_000)
    assert divided.complete
    assert divided.cost < 1.04 * whole.cost


@pytest.mark.parametrize("objective", ["duration", "distance", "vehicles"])
def test_in_traffic(town, objective):
    divided, whole = both_ways(*town, objective=objective)
    assert divided.complete
    assert len(divided.routes) <= len(whole.routes) if objective == "vehicles" else divided.cost < 1.1 * whole.cost


@pytest.mark.parametrize("seed", range(12))
def test_with_all_of_vrooms_rules(seed):
    features = np.random.default_rng(seed).choice([name for name in FEATURES if name != "few_vehicles"], 12)
    divided, whole = both_ways(tdroute.from_vroom(mixed_problem(seed, 70, features)), iterations=3000)
    assert len(divided.unassigned) <= len(whole.unassigned) + 6


@pytest.mark.parametrize("seed", range(3))
def test_in_zones(seed):
    assert both_ways(random_zones(seed, 40), iterations=3000)[0].complete


def test_a_coarse_table_is_repaired(town):
    with by_area(3):
        assert quickly(*town, tolerance=400, iterations=20_000).complete


def test_on_time(town):
    problem, network = town
    problem = dataclasses.replace(problem, stops=[dataclasses.replace(stop, on_time=95) for stop in problem.stops])
    divided, whole = both_ways(problem, network, iterations=5000)
    assert divided.complete
    assert len(divided.simulation.below_on_time) <= len(whole.simulation.below_on_time)


def test_balance_shortens_the_longest_route(town):
    problem, network = with_fleet(town[0], capacity=100), town[1]
    with by_area(2):
        plans = [
            quickly(dataclasses.replace(problem, balance=own), network, iterations=20_000) for own in (False, True)
        ]
    plain, even = (max(route.duration for route in plan.routes) for plan in plans)
    assert plans[1].complete
    assert even < plain


@pytest.mark.parametrize("scope", ["plan", "depot-day"])
def test_a_distance_budget_is_shared(scope):
    problem = scattered(90)
    budget = 1.1 * quickly(problem, iterations=20_000).cost
    with by_area(3):
        plan = quickly(dataclasses.replace(problem, distance_budget=budget, budget_per=scope), iterations=40_000)
    assert plan.complete
    assert plan.distance <= budget


def test_a_front(town):
    with by_area(3):
        front = tdroute.pareto(with_fleet(town[0], capacity=1000), town[1], iterations=20_000, threads=1)
    assert len(front) > 1
    assert all(tdroute.check(plan.problem, plan, town[1]).ok for plan in front)


def test_stops_all_over_find_the_one_vehicle_that_may_serve_them():
    problem = scattered(90)
    stops = [dataclasses.replace(stop, skills=["cold"] * (k % 15 == 0)) for k, stop in enumerate(problem.stops)]
    fleet = [*problem.vehicles, Vehicle("fridge", count=1, skills=["cold"])]
    with by_area(4):
        assert quickly(dataclasses.replace(problem, stops=stops, vehicles=fleet), iterations=20_000).complete


def test_reasons_tell_a_heavy_stop_from_a_small_fleet():
    problem = scattered(90, vehicles=6)
    problem = dataclasses.replace(problem, stops=[dataclasses.replace(problem.stops[0], demand=99), *problem.stops[1:]])
    divided, whole = ({stop.id: stop.reason for stop in plan.unassigned} for plan in both_ways(problem))
    assert (divided["0"], set(divided.values())) == (whole["0"], set(whole.values()))


def test_a_warm_start_is_kept_even_if_it_names_a_stop_twice():
    good = quickly(problem := scattered(90), iterations=50_000)
    doubled = dataclasses.replace(good, routes=[*good.routes, good.routes[0]])
    with by_area(3):
        assert quickly(problem, initial=doubled, iterations=10).cost <= good.cost + 1e-6


def test_a_seed_repeats_on_two_threads(town):
    with by_area(4):
        first, second = (orders(quickly(*town, threads=2, iterations=10_000, seed=5)) for _ in range(2))
    assert first == second


def test_a_stop_in_the_first_pass_still_serves_all(town):
    stop = threading.Event()
    with by_area(3):
        plan = quickly(
            *town, iterations=10**12, stop=stop, progress=lambda state: state.stage == "search" and stop.set()
        )
    assert plan.complete


def line_of(count, vehicle):
    stops = [Stop(str(k), demand=1, windows=[(0, 9 * HOUR)]) for k in range(count)]
    return Problem([Depot("depot")], stops, [vehicle], matrix=Matrix(distances=np.zeros((count + 1, count + 1))))


def test_long_routes_keep_a_problem_whole_while_memory_lasts(monkeypatch):
    short, long = line_of(2400, Vehicle(capacity=20, count=None)), line_of(2400, Vehicle(count=None))
    assert sizes.area_counts(short, False, 1, False) != sizes.WHOLE == sizes.area_counts(long, False, 1, False)
    monkeypatch.setattr(sizes, "memory_limit", lambda: 2e8)
    assert sizes.area_counts(long, False, 1, False) != sizes.WHOLE


@pytest.mark.parametrize(("options", "remedy"), [({}, "Add vehicles"), ({"method": "gmira"}, 'the method "hybrid"')])
def test_what_will_not_fit_is_refused_with_an_estimate(monkeypatch, options, remedy):
    monkeypatch.setattr(sizes, "memory_limit", lambda: 2e8)
    with pytest.raises(tdroute.InputError, match=rf"about 0\.\d GB .* 2,400 stops.* has 0\.2 GB.*{remedy}"):
        tdroute.solve(line_of(2400, Vehicle(count=1)), **options)
