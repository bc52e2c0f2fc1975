"""`simulate`, against closed forms, a plain loop over days, and the plan's own times."""

import dataclasses
import itertools
import json
import math
import random
from statistics import NormalDist

import numpy as np
import pandas as pd
import pytest

import tdroute
from tdroute import Break, Plan, Route, Shipment, Spreads, Stop, Visit
from tdroute.cli.examples import example
from tdroute.model.plan import Rest
from tdroute.schedule.check.driving import cover
from tests import driven_days
from tests.builders import (
    HOUR,
    PERIOD_STARTS,
    SAMPLES,
    network_of,
    on_a_line,
    orders,
    quickly,
    random_day,
    random_roads,
    random_zones,
    scattered,
)

CALM = Spreads(0, 0, 0)


def bare(*ids):
    return Plan(None, None, [Route("1", 1, [Visit("d", departure=0.0), *map(Visit, ids), Visit("d")])])


def chance_above(limit, mean, spread):
    """For a lognormal time with this mean."""
    return 1 - NormalDist(math.log(mean) - spread**2 / 2, spread).cdf(math.log(limit))


def assert_calm_days_keep_the_plan(problem, plan, network=None):
    simulated = tdroute.simulate(problem, plan, network, runs=3, spreads=CALM)
    assert plan.routes
    for route in simulated.routes:
        for visit in route.stops[1:]:
            assert visit.arrival_range == pytest.approx((visit.arrival,) * 2, abs=0.01)
            assert not visit.late_chance
        assert (route.overrun_chance, route.mean_duration) == (0, pytest.approx(route.duration, abs=0.01))


def test_one_leg_has_the_lognormal_chance_and_range():
    problem = on_a_line([Stop("100", windows=[(0, 115)], on_time=90)])
    simulated = tdroute.simulate(problem, bare("100"), runs=40_000)
    visit, spread = simulated.routes[0].stops[1], math.hypot(0.10, 0.15)
    assert visit.late_chance == pytest.approx(chance_above(115, 100, spread), abs=0.006)
    assert [chance_above(time, 100, spread) for time in visit.arrival_range] == pytest.approx([0.95, 0.05], abs=0.004)
    assert simulated.simulation.mean_duration == pytest.approx(200, rel=0.003)
    assert simulated.simulation.below_on_time == ("100",)


@pytest.mark.parametrize("hours", [{"shift": (0, 330)}, {"max_duration": 330}, {"shift": (0, 330), "overtime": 99}])
def test_a_long_service_overruns_the_hours(hours):
    problem = on_a_line([Stop("100", service=100)], **hours)
    (route,) = tdroute.simulate(problem, bare("100"), runs=40_000, spreads=Spreads(0, 0, 0.25)).routes
    assert route.overrun_chance == pytest.approx(chance_above(130, 100, 0.25), abs=0.006)


def test_a_stop_is_late_after_its_planned_window_and_is_then_served_at_once():
    plain = on_a_line([Stop("100", windows=[(0, 105)]), Stop("200", windows=[(0, 230)])])
    first = Stop("100", windows=[(0, 105), (120, 125), (900, 999)], late_by=10)
    with_more_windows = dataclasses.replace(plain, stops=[first, plain.stops[1]])
    expected, found = (tdroute.simulate(own, bare("100", "200")).routes[0] for own in (plain, with_more_windows))
    assert 0.2 < expected.stops[1].late_chance < 0.5
    assert found.stops == expected.stops


def test_a_stop_planned_for_its_second_window_waits_for_that():
    problem = on_a_line([Stop("100", windows=[(0, 95), (300, 400)])])
    (route,) = tdroute.simulate(problem, bare("100")).routes
    assert route.stops[1].late_chance == 0
    assert route.mean_duration == pytest.approx(400, rel=0.01)


def test_the_break_of_a_rule_does_not_vary():
    visits = [Visit("d", departure=0.0), Visit("100", 145.0, 145.0, 145.0, 100.0, breaks=[Rest(0, 50, 95)])]
    plan = Plan(None, None, [Route("1", 1, [*visits, Visit("d", 245.0, distance=100.0)])])
    (route,) = tdroute.simulate(on_a_line([Stop("100")]), plan, spreads=Spreads(0.2, 0, 0)).routes
    assert [chance_above(time - 45, 100, 0.2) for time in route.stops[1].arrival_range] == pytest.approx(
        [0.95, 0.05], abs=0.002
    )


def test_it_agrees_with_a_plain_loop_in_traffic():
    roads, problem, days = random_roads(3), random_day(3, 9), 1500
    plan, rng = quickly(problem, network := network_of(roads)), random.Random(1)
    late, duration = dict.fromkeys(problem.stop_index, 0), 0.0

    def factor(spread):
        return rng.lognormvariate(-(spread**2) / 2, spread)

    for today, route in itertools.product([factor(0.1) for _ in range(days)], plan.routes):
        time = route.stops[0].departure
        for visit in route.stops[1:]:
            arrival = time
            for length, kmh in map(roads.get, itertools.pairwise(visit.path)):
                arrival = cover([3.6 * length / speed for speed in kmh], PERIOD_STARTS, 24 * HOUR, arrival)
            time += (arrival - time) * today * factor(0.15)
            if stop := problem.stop(visit.id):
                late[stop.id] += time > stop.windows[0][1]
                time = max(time, stop.windows[0][0]) + stop.service * factor(0.25)
        duration += time - route.stops[0].departure
    simulated = tdroute.simulate(problem, plan, network, runs=10_000)
    chances = {visit.id: visit.late_chance for route in simulated.routes for visit in route.stops[1:-1]}
    assert max(chances.values()) > 0.1
    assert chances == pytest.approx({name: late[name] / days for name in chances}, abs=0.04)
    assert simulated.simulation.late_share == pytest.approx(np.mean(list(chances.values())))
    assert simulated.simulation.mean_duration == pytest.approx(duration / days, rel=0.01)


@pytest.mark.parametrize("seed", range(4))
@pytest.mark.parametrize("objective", ["duration", "distance"])
def test_calm_days_keep_a_plan_with_breaks_and_reloads(seed, objective):
    problem, network = random_day(seed, 8), network_of(random_roads(seed))
    breaks = [Break(300, [(8.3 * HOUR, 8.4 * HOUR)]), Break(200, [(8.8 * HOUR, 9 * HOUR)])][: seed % 3]
    vehicle = dataclasses.replace(problem.vehicles[0], capacity=6, max_trips=3, reload_time=60, breaks=breaks)
    problem = dataclasses.replace(problem, vehicles=[vehicle])
    assert_calm_days_keep_the_plan(problem, quickly(problem, network, objective=objective, iterations=300), network)


@pytest.mark.parametrize("problem", [*map(random_zones, range(1, 6)), scattered(12, days=4)])
def test_calm_days_keep_a_plan_with_zones_or_days(problem):
    assert_calm_days_keep_the_plan(problem, quickly(problem, iterations=300))


@pytest.mark.parametrize("seed", range(24))
def test_calm_days_keep_a_plan_with_shipments_stays_and_modes(seed):
    problem, network, _ = driven_days.with_ties(driven_days.random_day(seed), seed)
    assert_calm_days_keep_the_plan(problem, quickly(problem, network, iterations=300), network)


def test_a_pickup_that_is_put_off_is_not_started_early():
    problem = on_a_line([Stop("100"), Stop("200", windows=[(1000, 2000)])], latest_departure=0)
    problem = dataclasses.replace(problem, shipments=[Shipment("100", "200", max_ride_time=150)])
    plan = quickly(problem)
    assert plan.routes[0].stops[1].start == 850
    earliest, latest = tdroute.simulate(problem, plan).routes[0].stops[2].arrival_range
    assert 900 < earliest < 950 < latest < 1000


def test_calm_days_keep_a_plan_whose_stops_lie_along_streets():
    network = tdroute.RoadNetwork.read(SAMPLES / "harbour.osm")
    problem = tdroute.read(SAMPLES / "harbour-stops.csv", depot=tuple(network.coordinates[0]))
    assert_calm_days_keep_the_plan(problem, quickly(problem, network, iterations=100), network)


def test_no_day_is_quick_enough_to_pass_a_closed_road():
    roads = {(0, 1): (1000.0, [36] * 5), (1, 0): (1000.0, [36] * 5)}
    closure = pd.DataFrame({"from": [0], "to": [1], "hours": ["07:00-09:00"]})
    network = network_of(roads).with_closures(closure)
    problem = tdroute.Problem([tdroute.Depot("d", node=0)], [Stop("1", node=1)])
    plan = Plan(None, None, [Route("1", 1, [Visit("d", departure=8.0 * HOUR), Visit("1"), Visit("d")])])
    low, high = tdroute.simulate(problem, plan, network).routes[0].stops[1].arrival_range
    assert 9 * HOUR + 60 < low < 9 * HOUR + 100 < high < 9 * HOUR + 150


def test_what_was_driven_before_replanning_is_certain():
    problem = on_a_line([Stop(name, service=10, windows=[(0, int(name) + 40)]) for name in ("100", "200", "300")])
    plan = tdroute.simulate(problem, quickly(problem))
    replanned = tdroute.replan(problem, plan, at=200, iterations=50, threads=1)
    assert not any(visit.arrival_range for visit in replanned.routes[0].stops)
    _, done, ahead, last, _ = tdroute.simulate(problem, replanned).routes[0].stops
    assert (done.arrival_range, done.late_chance) == ((100, 100), 0)
    assert 200 < ahead.arrival_range[0] < 210 < ahead.arrival_range[1] < 215
    assert 0 < last.late_chance < plan.routes[0].stops[3].late_chance


def test_a_bare_order_is_timed_first_and_the_seed_decides_the_days():
    problem, network = random_day(1, 8), network_of(random_roads(1))
    plan = quickly(problem, network)
    order = Plan(None, None, [Route("1", 1, list(map(Visit, ids))) for ids in orders(plan)[1:]])
    simulated = tdroute.simulate(problem, order, network, seed=5)
    assert simulated.cost == pytest.approx(plan.cost - plan.routes[0].cost, rel=0.01)
    assert {stop.id for stop in simulated.unassigned} >= set(orders(plan)[0][1:-1])
    assert simulated == tdroute.simulate(problem, order, network, seed=5) != tdroute.simulate(problem, order, network)


@pytest.mark.parametrize(
    ("plan", "options", "message"),
    [
        (bare("7"), {}, 'Route 1 of the plan calls at "7"'),
        (Plan(None, None, [Route("1", 1, [Visit("100"), Visit("d")])]), {}, "does not start at a depot"),
        (Plan(None, None, [Route("1", 3, [Visit("d"), Visit("100"), Visit("d")])]), {}, "is on day 3"),
        (bare("100"), {"runs": 0}, "The number of runs is 0"),
        (bare("100"), {"seed": -1}, "The seed is -1"),
    ],
)
def test_bad_input_is_named(plan, options, message):
    with pytest.raises(tdroute.InputError, match=message):
        tdroute.simulate(on_a_line([Stop("100")]), plan, **options)


def test_a_plan_for_another_map_is_refused():
    problem = random_day(1, 8)
    plan = quickly(problem, network_of(random_roads(1)), iterations=50)
    with pytest.raises(tdroute.InputError, match=r"cannot be driven: from .* there is no road"):
        tdroute.simulate(problem, plan, network_of(random_roads(2)))


def test_the_command_prints_and_writes_the_same_figures(run, tmp_path):
    (stops, road_map), plan, out = example("town"), tmp_path / "plan.json", tmp_path / "simulated.json"
    inputs = "--map", road_map, "--capacity", 60
    run("solve", stops, *inputs, "--iterations", 300, "--threads", 1, "-o", plan)
    status, text, err = run("simulate", stops, plan, *inputs, "--runs", 200, "-o", out)
    figures = json.loads(run("simulate", stops, plan, *inputs, "--runs", 200, "--json").out)
    written = tdroute.read_plan(out)
    assert (status, "differ" in err) == (0, False)
    assert "The spreads are a model" in text and f"{figures['late_share']:.1%} of the stops are late" in text
    assert written.simulation.late_share == figures["late_share"] > 0
    assert [tuple(stop["arrival_range"]) for stop in figures["routes"][0]["stops"]] == [
        visit.arrival_range for visit in written.routes[0].stops[1:]
    ]
    assert run("check", stops, out, *inputs).status == 0
    assert "The plan's times differ" in run("simulate", stops, plan, *inputs, "--traffic", "heavy", "--runs", 5).err
