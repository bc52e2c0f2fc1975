"""Plans with soft windows, overtime and break rules."""

import dataclasses
import json

import numpy as np
import pytest

import tdroute
from tdroute import Break, BreakRule, Depot, InputError, LockedRoute, Matrix, Problem, Stop, Vehicle
from tdroute.cli.examples import example
from tests import brute_force
from tests.api.test_first_and_last import with_positions
from tests.builders import HOUR, network_of, on_a_line, orders, quickly, random_day, random_roads, random_soft_day

EU_RULE = BreakRule(45 * 60, after_driving=4.5 * HOUR)


@pytest.mark.parametrize("seed", range(90))
def test_random_mixes_equal_brute_force(seed):
    problem, objective = random_soft_day(seed)
    plan = quickly(problem, objective=objective, iterations=3000)
    found = len(plan.unassigned), 0, 0, plan.fleet_size * (objective == "vehicles"), plan.cost
    assert found == pytest.approx(brute_force.optimum(problem, objective), abs=1e-3)


@pytest.mark.parametrize("seed", range(100, 130))
def test_mixes_with_positions_and_on_time_figures_equal_brute_force(seed):
    problem, objective = random_soft_day(seed)
    first, *others = with_positions(problem, seed).stops
    problem = dataclasses.replace(
        problem, stops=[dataclasses.replace(first, on_time=95), *others], spreads=tdroute.Spreads(0, 0, 0)
    )
    plan = quickly(problem, objective=objective, iterations=3000)
    found = len(plan.unassigned), 0, 0, plan.fleet_size * (objective == "vehicles"), plan.cost
    assert found == pytest.approx(brute_force.optimum(problem, objective), abs=1e-3)


def either_side(late_cost, **changes):
    """One vehicle is 5 late at its second stop, and saves the fixed cost of another."""
    stops = [Stop(name, windows=[(0, 25)], late_by=5, late_cost=late_cost, **changes) for name in ("10", "-10")]
    return on_a_line(stops, count=2, fixed_cost=100, time_cost=1)


@pytest.mark.parametrize(("late_cost", "routes", "cost"), [(19, 1, 140 + 5 * 19), (21, 2, 240)])
def test_a_stop_is_late_only_where_that_beats_another_vehicle(late_cost, routes, cost):
    plan = quickly(either_side(late_cost), objective="cost")
    assert (len(plan.routes), plan.cost) == (routes, cost)


def test_a_stop_with_an_on_time_figure_is_never_planned_late():
    assert len(quickly(either_side(0, on_time=60), objective="cost").routes) == 2


@pytest.mark.parametrize("hours", [{"shift": (0, 90)}, {"max_duration": 90}])
@pytest.mark.parametrize(("overtime", "worked"), [(10, [10]), (9, [])])
def test_overtime_serves_a_stop_that_would_be_left_out(hours, overtime, worked):
    plan = quickly(on_a_line([Stop("50")], overtime=overtime, overtime_cost=1000, **hours))
    assert [route.overtime for route in plan.routes] == worked


@pytest.mark.parametrize(
    ("stop", "vehicle", "message"),
    [
        ({"windows": [(0, 40)], "late_by": 9}, {}, "It closes at 40 and may be served until 49"),
        ({"service": 61}, {"break_rule": BreakRule(5, after_work=60)}, "longer than any driver may work"),
        ({}, {"break_rule": BreakRule(5, after_driving=60), "shift": (0, 104)}, "take its breaks"),
    ],
)
def test_a_stop_that_no_rule_lets_in_is_explained(stop, vehicle, message):
    (unserved,) = quickly(on_a_line([Stop("50", **stop)], **vehicle)).unassigned
    assert message in unserved.message


@pytest.mark.parametrize("forbidden", [np.inf, 1e9])
def test_a_forbidden_leg_gets_no_endless_breaks(forbidden):
    legs = np.array([[0, 50, forbidden], [forbidden, 0, 50], [50, forbidden, 0]])
    fleet = [Vehicle(break_rule=BreakRule(500, after_driving=20))]
    plan = quickly(Problem([Depot("d")], [Stop("a"), Stop("b")], fleet, matrix=Matrix(durations=legs)))
    assert (orders(plan), plan.cost) == ([["d", "a", "b", "d"]], 150 + 7 * 500)


def test_after_the_break_of_a_rule_the_vehicle_meets_the_later_traffic(tmp_path):
    legs = np.array([[0, 5 * HOUR], [HOUR, 0]])
    matrix = Matrix(distances=20 * legs, durations=[legs, 2 * legs], period_starts=[0, 13 * HOUR], metric=True)
    vehicle = Vehicle(shift=(8 * HOUR, 15 * HOUR), overtime=2 * HOUR, break_rule=EU_RULE)
    stop = Stop("far", windows=[(0, 14 * HOUR)], late_by=HOUR)
    plan = quickly(Problem([Depot("d")], [stop], [vehicle], matrix=matrix))
    for name in ("plan.json", "plan.csv"):
        tdroute.write(plan, tmp_path / name)
    assert tdroute.read_plan(tmp_path / "plan.json").routes == plan.routes
    (route,) = json.loads((tmp_path / "plan.json").read_text())["routes"]
    assert (route["stops"][1]["lateness"], route["overtime"]) == pytest.approx((15 * 60, 75 * 60))
    assert all(
        text in (tmp_path / "plan.csv").read_text() for text in ("12:30 to 13:15 on the way", "15 min", "75 min")
    )


@pytest.mark.parametrize("seed", range(12))
def test_all_three_bind_and_hold_on_roads_in_traffic(seed):
    day, rule = random_day(seed, 11), BreakRule(300, after_driving=1200, after_work=1800)
    stops = [dataclasses.replace(stop, late_by=900) for stop in day.stops]
    lunch = [Break(240, [(8.5 * HOUR, 8.8 * HOUR)])] * (seed % 3 == 0)
    fleet = [Vehicle(max_duration=HOUR / 2, overtime=HOUR, break_rule=rule, breaks=lunch, capacity=15, max_trips=3)]
    problem, objective = dataclasses.replace(day, stops=stops, vehicles=fleet), ["duration", "distance"][seed % 4 == 3]
    options = {"objective": objective, "tolerance": 10 * (seed % 2), "iterations": 500}
    (route,) = quickly(problem, network_of(random_roads(seed)), **options).routes
    assert route.overtime
    assert any(rest.number == 0 for visit in route.stops for rest in visit.breaks)


@pytest.mark.parametrize("seed", range(6))
def test_in_traffic_lateness_that_never_pays_leaves_the_cost_as_it_is(seed):
    day, network = random_day(seed, 6), network_of(random_roads(seed))
    stops = [dataclasses.replace(stop, late_by=900, late_cost=1e6) for stop in day.stops]
    soft = quickly(dataclasses.replace(day, stops=stops), network)
    assert soft.cost == pytest.approx(quickly(day, network).cost, abs=0.1)


def test_a_locked_route_may_be_late_and_takes_its_breaks():
    problem = on_a_line([Stop("50"), Stop("10", windows=[(0, 95)], late_by=9)], break_rule=BreakRule(8, after_work=70))
    (route,) = quickly(dataclasses.replace(problem, locked_routes=[LockedRoute("1", ["50", "10"])])).routes
    assert (route.stops[2].lateness, route.cost) == (3, 108 + 10 * 3)


def test_hours_that_are_only_assumed_are_no_cause_of_lateness():
    legs = HOUR * (1 - np.eye(3))
    stops = [Stop(name, windows=[(9 * HOUR, np.inf)], service=10 * HOUR, late_by=5 * HOUR) for name in "ab"]
    problem = Problem([Depot("d")], stops, [Vehicle()], matrix=Matrix(durations=legs, metric=True), assume_daytime=True)
    assert quickly(problem).cost == 23 * HOUR


def test_the_flags_give_a_plan_that_uses_all_three():
    stops, road_map = example("town")
    rules = {"late_by": "30", "overtime": "30", "break_after": "20min after 2h work", "hours": "08:00-13:00"}
    (route,) = quickly(tdroute.read(stops, vehicles=1, **rules), tdroute.RoadNetwork.read(road_map)).routes
    assert route.overtime
    assert any(visit.lateness for visit in route.stops)
    assert any(visit.breaks for visit in route.stops)


@pytest.mark.parametrize("method", ["gmira", "cordeau", "relinking"])
@pytest.mark.parametrize(
    ("stop", "vehicle", "flag"),
    [
        ({"windows": [(0, 9)], "late_by": 1}, {}, "--late-by"),
        ({}, {"max_duration": 9, "overtime": 1}, "--overtime"),
        ({}, {"break_rule": EU_RULE}, "--break-after"),
    ],
)
def test_published_methods_refuse_them(method, stop, vehicle, flag):
    with pytest.raises(InputError, match=f'cannot take {flag}. Use the method "hybrid"'):
        tdroute.solve(on_a_line([Stop("5", **stop)], **vehicle), method=method)
