"""The parts of the default method, and how threads share them."""

import dataclasses
import importlib
import threading

import numpy as np
import pytest

import tdroute
from tdroute import Stop, Vehicle
from tdroute.search.engines import annealer
from tdroute.search.engines.annealer import Annealer
from tdroute.search.engines.day_symmetry import closest_order, day_orders, reordered
from tdroute.search.engines.population import Elite, ElitePool, elite_of
from tdroute.search.methods.hybrid import decomposition, evolution
from tdroute.search.operators.srex import srex
from tdroute.search.operators.tours import Tour, stops_of
from tdroute.search.runtime.stopping import StoppingCriterion
from tests.builders import first_solution, quickly, scattered


def elite(cost, successors):
    return Elite(0.0, cost, (), np.array([successors, successors]))


def spy(monkeypatch, owner, name):
    calls, original = [], getattr(owner, name)
    monkeypatch.setattr(owner, name, lambda *arguments: calls.append(arguments) or original(*arguments))
    return calls


def test_a_full_pool_gives_up_a_near_copy_before_a_worse_but_different_solution():
    pool = ElitePool(2)
    for member in (elite(10, [1, 2, 3, 4]), elite(11, [1, 2, 3, 5]), elite(20, [5, 6, 7, 8])):
        pool.offer(member, 2)
    assert [member.cost for member in pool.members] == [10, 20]
    pool.offer(elite(11, [1, 2, 3, 5]), 0)
    assert [member.cost for member in pool.members] == [10, 11]


def test_a_pool_never_holds_the_same_solution_twice():
    pool = ElitePool(3)
    for _ in range(2):
        pool.offer(elite(10, [1, 2, 3]), 0)
    assert len(pool.members) == 1


@pytest.mark.parametrize("days", [1, 4])
@pytest.mark.parametrize("centre", range(0, 40, 8))
def test_an_offspring_has_the_donors_routes_and_no_visit_twice(days, centre):
    runs = [first_solution(scattered(40, days=days), None, "distance", seed) for seed in (0, 1)]
    receiver, donor = (run.best.tours() for run in runs)
    offspring = srex(runs[0].search.instance, receiver, donor, centre, 3)
    visits = [(stop, tour.day) for tour in offspring for stop in tour.stops]
    assert len(visits) == len(set(visits))
    assert all(tour in donor for tour in offspring[:3])
    assert not all(tour in donor for tour in offspring)
    assert len(set(stops_of(offspring))) >= 25


def test_a_solution_with_its_days_in_another_order_costs_the_same_and_is_matched_back():
    run = first_solution(scattered(40, days=4), None, "distance")
    orders, original = day_orders(run), elite_of(run)
    assert len(orders) == 8
    for order in orders:
        turned = reordered(original, order)
        run.load(turned.tours)
        assert run.current.cost == pytest.approx(original.cost)
        back = reordered(turned, closest_order(orders, turned, original, np.arange(40)))
        assert back.tours == original.tours
        assert (back.links == original.links).all()


def test_days_that_differ_keep_their_places():
    problem = scattered(10, days=4)
    on_monday = dataclasses.replace(problem, stops=[Stop("0", patterns=[[1]]), *problem.stops[1:]])
    one_day_off = dataclasses.replace(problem, vehicles=[Vehicle("a"), Vehicle("b", capacity=3, days=[2, 3, 4])])
    for special in (on_monday, one_day_off):
        orders = day_orders(first_solution(special, None, "distance"))
        assert [order.tolist() for order in orders] == [[0, 1, 2, 3], [0, 3, 2, 1]]


@pytest.mark.parametrize(("days", "threads"), [(1, 1), (1, 2), (4, 1), (4, 2)])
def test_evolved_plans_are_valid_and_all_threads_use_one_pool(days, threads, monkeypatch):
    offers, crossovers = spy(monkeypatch, ElitePool, "offer"), spy(monkeypatch, evolution, "srex")
    assert not quickly(scattered(30, days=days), iterations=60_000, threads=threads).unassigned
    assert len(crossovers) > 10
    assert len({pool for pool, *_ in offers}) == 1


def test_evolution_repeats_exactly(monkeypatch):
    crossovers = spy(monkeypatch, evolution, "srex")
    first, second = (quickly(scattered(40), iterations=50_000, seed=3) for _ in range(2))
    assert crossovers
    assert first.routes == second.routes


@pytest.mark.parametrize(("vehicles", "threads"), [(None, 2), (48, 2), (48, 5)])
def test_threads_decompose_a_large_problem_within_its_fleet(vehicles, threads, monkeypatch):
    problem, merges = scattered(200, vehicles=vehicles), spy(monkeypatch, decomposition.Decomposition, "merge")
    plan = quickly(problem, iterations=40_000, threads=threads)
    assert len(merges) > 10
    assert not plan.unassigned
    assert plan.cost < 0.95 * quickly(problem, iterations=0).cost


def test_every_route_joins_a_subproblem_in_turn_even_one_that_strays_across_the_map():
    run = first_solution(scattered(200), None, "distance")
    run.team.size, shuffled = 2, np.random.default_rng(0).permutation(200).tolist()
    run.load([Tour(0, 0, shuffled[k : k + 2]) for k in range(0, 200, 2)])
    run.set_best(run.current)
    shared, taken = decomposition.Decomposition(run), set()
    for _ in range(100):
        subproblem = shared.take_subproblem()
        taken.update(stops_of(subproblem.tours).tolist())
        shared.merge(subproblem, subproblem.tours)
    assert len(taken) == 200


def test_with_no_limit_an_easy_problem_ends_well_before_the_most_iterations(monkeypatch):
    runs = spy(monkeypatch, evolution, "_OffspringGenerator")
    plan = tdroute.solve(problem := scattered(12), threads=1)
    stopping = runs[0][0].stopping
    assert stopping.spent < stopping.iterations / 2
    assert plan.cost == pytest.approx(quickly(problem, iterations=stopping.iterations).cost)


def test_an_interrupted_search_cools_its_plan_first(monkeypatch):
    def cost():
        stop = threading.Event()
        monkeypatch.setattr(Annealer, "step", lambda *given, **named: step(*given, **named) or stop.set())
        return quickly(scattered(150), iterations=10**12, stop=stop).cost

    step, hybrid = Annealer.step, importlib.import_module("tdroute.search.methods.hybrid")
    monkeypatch.setattr(hybrid, "StoppingCriterion", lambda *_, **__: StoppingCriterion(iterations=5000))
    quenched = cost()
    monkeypatch.setattr(hybrid, "_quench", lambda run: None)
    assert quenched < 0.97 * cost()


def test_stops_in_the_country_are_annealed_hotter_than_those_in_town():
    random = np.random.default_rng(0)
    points = np.vstack([random.uniform(0, 10, (31, 2)), random.uniform(100, 200, (30, 2))])
    matrix = tdroute.Matrix(distances=np.linalg.norm(points[:, None] - points, axis=2))
    run = first_solution(dataclasses.replace(scattered(60), matrix=matrix), None, "distance")
    heats = annealer._local_heats(run.instance)
    assert heats[:30].max() < 1 < heats[30:].min()
    assert heats.mean() == pytest.approx(1)
