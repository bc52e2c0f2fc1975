"""Soft windows, overtime and break rules, for a given order: its schedule, and what `check` says of it."""

import dataclasses
import itertools
import math

import pytest

import tdroute
from tdroute import Break, BreakRule, InputError, Plan, Route, Stop, Visit
from tdroute.model.plan import Rest
from tdroute.schedule.timing import retimed
from tdroute.schedule.travel.choice import travel_for
from tests import brute_force
from tests.builders import on_a_line, random_soft_day, random_zones


def bare(problem, stops):
    vehicle = problem.vehicles[0]
    ids = ["d", *(stop.id for stop in stops), *["d"] * (vehicle.end is None)]
    return Route(vehicle.id, 1, [Visit(name) for name in ids])


def timed(problem):
    return retimed(problem, travel_for(problem, None), bare(problem, problem.stops), "duration")


def faults(problem, route):
    return " ".join(tdroute.check(problem, Plan("duration", route.cost, [route])).faults)


def rests(route):
    return [rest for visit in route.stops for rest in visit.breaks]


@pytest.mark.parametrize("seed", range(45))
def test_a_bare_order_gets_its_best_schedule(seed):
    problem, _ = random_soft_day(seed)
    vehicle, stops = problem.vehicles[0], sorted(problem.stops, key=lambda stop: stop.windows[0])
    for order in [*itertools.combinations(stops, 2), stops[:3], stops]:
        verdict = tdroute.check(problem, Plan("duration", None, [bare(problem, order)]))
        cost = math.inf if any(fault.startswith("Route") for fault in verdict.faults) else verdict.cost
        expected = brute_force.route_cost(problem, vehicle, problem.depots[0], [order], brute_force.Rates(time=1))
        assert cost == pytest.approx(expected, abs=1e-3)


def test_by_default_a_minute_late_costs_ten_on_the_road_and_one_of_overtime_two():
    problem = on_a_line([Stop("50", windows=[(0, 45)], late_by=5)], shift=(0, 93), overtime=7)
    route = timed(problem)
    assert (route.stops[1].lateness, route.overtime, route.cost) == (5, 7, 100 + 10 * 5 + 2 * 7)
    assert not faults(problem, route)


@pytest.mark.parametrize(("late_by", "start", "lateness"), [(10, 50, 10), (9, 70, None)])
def test_a_vehicle_within_the_allowed_lateness_does_not_wait_for_the_next_window(late_by, start, lateness):
    problem = on_a_line([Stop("50", windows=[(0, 40), (70, 80)], late_by=late_by)], latest_departure=0)
    visit = timed(problem).stops[1]
    assert (visit.start, visit.lateness) == (start, lateness)


@pytest.mark.parametrize(
    ("stop", "vehicle", "fault"),
    [
        ({"late_by": 4}, {}, 'reaches "50" 5 after 45, when it closes, and may be 4 late'),
        ({"on_time": 95}, {}, 'reaches "50" 5 after 45, when it closes.'),
        ({"late_cost": 11}, {}, "says that it costs 164, and driving it gives 169"),
        ({}, {"overtime": 6}, 'reaches "d" 7 after 93, when it closes, and may be 6 late'),
        ({}, {"max_duration": 90}, "lasts 100, and may last 97"),
        ({}, {"overtime_cost": 1}, "says that it costs 164, and driving it gives 157"),
        ({}, {"break_rule": BreakRule(9, after_driving=99)}, "driven for 100 with no break of 9, and the limit is 99"),
        ({}, {"break_rule": BreakRule(9, after_work=120, worked=21)}, "worked for 121 with no break of 9"),
    ],
)
def test_check_names_the_limit_that_is_broken(stop, vehicle, fault):
    late, hours = Stop("50", windows=[(0, 45)], late_by=5), {"shift": (0, 93), "overtime": 7}
    route = timed(on_a_line([late], **hours))
    assert fault in faults(on_a_line([dataclasses.replace(late, **stop)], **hours | vehicle), route)


@pytest.mark.parametrize(
    ("stops", "vehicle", "expected"),
    [
        pytest.param([Stop("100")], {}, [Rest(0, 70, 90), Rest(0, 160, 180)], id="on the road"),
        pytest.param([Stop("60", windows=[(85, 85)])], {}, [Rest(0, 60, 80)], id="a long wait"),
        pytest.param([Stop("60", windows=[(65, 90)])], {}, [Rest(0, 60, 80)], id="early in a short wait"),
        pytest.param([Stop("60", windows=[(65, 79)])], {}, [Rest(0, 75, 95)], id="not if that is too late"),
        pytest.param([Stop("60")], {"breaks": [Break(25, [(60, 60)])]}, [Rest(1, 60, 85)], id="a long timed break"),
        pytest.param(
            [Stop("60")], {"breaks": [Break(15, [(60, 60)])]}, [Rest(1, 60, 75), Rest(0, 75, 80)], id="a short one"
        ),
        pytest.param(
            [Stop("10", service=45)],
            {"break_rule": BreakRule(20, after_work=54), "end": "anywhere"},
            [Rest(0, 10, 30)],
            id="before a service that would outlast the limit",
        ),
    ],
)
def test_where_the_break_of_a_rule_is_taken(stops, vehicle, expected):
    problem = on_a_line(stops, **{"break_rule": BreakRule(20, after_driving=70), "latest_departure": 0} | vehicle)
    route = timed(problem)
    assert rests(route) == expected
    assert not faults(problem, route)


def test_check_finds_a_break_that_is_too_short():
    route = timed(on_a_line([Stop("50")], break_rule=BreakRule(20, after_driving=70)))
    assert "with no break of 21" in faults(on_a_line([Stop("50")], break_rule=BreakRule(21, after_driving=70)), route)


def test_a_simulated_driver_takes_the_break_of_a_rule():
    problem = on_a_line([Stop("50")], break_rule=BreakRule(1000, after_driving=70))
    (route,) = tdroute.simulate(problem, Plan(None, None, [bare(problem, problem.stops)])).routes
    assert route.mean_duration == pytest.approx(1100, abs=3)


@pytest.mark.parametrize(
    ("stop", "vehicle", "complaint"),
    [
        ({"late_by": 5}, {}, 'stop "0": lateness cannot be planned with zones'),
        ({}, {"overtime": 5, "max_duration": 500}, 'vehicle "1": overtime cannot'),
        ({}, {"break_rule": BreakRule(5, after_work=50)}, "Give the break a time window"),
    ],
)
def test_zones_refuse_these_rules(stop, vehicle, complaint):
    problem = random_zones(0)
    stops, fleet = [dataclasses.replace(own, **stop) for own in problem.stops], [tdroute.Vehicle(**vehicle)]
    with pytest.raises(InputError, match=complaint):
        dataclasses.replace(problem, stops=stops, vehicles=fleet)
