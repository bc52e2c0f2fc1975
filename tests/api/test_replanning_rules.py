"""Replanning with first and last stops, soft limits, break rules, balance and on-time percentages."""

import dataclasses

import numpy as np
import pytest

from tdroute import BreakRule, LockedRoute, Status, Stop
from tests.builders import HOUR, on_a_line, orders, quickly
from tests.driven_days import QUICK, random_day, replan_a_driven_day, replanned


def day_with_rules(seed):
    random = np.random.default_rng(seed + 1000)
    shares = {name: (random.random() < 0.4) * share for name, share in (("end", 0.2), ("sure", 0.5))}

    def stop_rules(random):
        return {
            "position": str(random.choice(["first", "last"])) if random.random() < shares["end"] else None,
            "on_time": 90 if random.random() < shares["sure"] else None,
            "late_by": late_by,
        }

    rules = {"overtime": 1800, "break_rule": BreakRule(600, after_driving=2400, after_work=4000)}
    late_by, vehicle = 900 * (random.random() < 0.3), {k: rule for k, rule in rules.items() if random.random() < 0.3}
    day = random_day(seed, stop_rules=stop_rules, **vehicle)
    return day._replace(problem=dataclasses.replace(day.problem, balance=random.random() < 0.2))


@pytest.mark.parametrize("seed", range(60))
def test_any_mix_of_rules_holds_after_a_day_has_left_its_plan(seed):
    day = day_with_rules(seed)
    _, new, now = replan_a_driven_day(day, seed)
    replanned(day.problem, new, day.network, at=now + 600)


@pytest.mark.parametrize("seed", range(40))
def test_any_mix_of_rules_loses_no_stop_on_a_day_that_keeps_to_its_plan(seed):
    day = day_with_rules(seed)
    plan = quickly(day.problem, day.network, **QUICK)
    now = np.random.default_rng(seed).uniform(8.2, 10.5) * HOUR
    new = replanned(day.problem, dataclasses.replace(plan, cost=None), day.network, at=now)  # no plan to fall back on
    assert len(new.unassigned) <= len(plan.unassigned) and not new.unmet


def in_a_row(stop_rules=({}, {}, {}), **vehicle):
    """Without the rules, the plan leaves at 0 and is at each stop at the time that its id names."""
    stops = [Stop(str(at), demand=1, windows=[(0, at + slack)]) for at, slack in ((100, 0), (200, 50), (300, 90))]
    plan = quickly(on_a_line(stops, id="van"))
    stops = [dataclasses.replace(stop, **rules) for stop, rules in zip(stops, stop_rules, strict=True)]
    return on_a_line(stops, id="van", **vehicle), plan


LATE = [Status("van", done=["100"], position="100", time=170)]
WIDE = {"windows": [(0, 5000)]}


@pytest.mark.parametrize(
    ("rules", "order"),
    [
        ([WIDE, WIDE, WIDE | {"position": "first"}], ["100", "300", "200"]),
        ([WIDE, WIDE | {"position": "first"}, WIDE], ["100", "200", "300"]),
        ([WIDE, WIDE | {"position": "last"}, WIDE], ["100", "300", "200"]),
        ([WIDE, WIDE, WIDE | {"position": "last"}], ["100", "200", "300"]),
    ],
)
def test_a_first_stop_that_is_on_board_comes_next_and_a_last_one_last(rules, order):
    assert orders(replanned(*in_a_row(rules), status=LATE)) == [["d", *order, "d"]]


def test_a_new_first_stop_goes_to_a_van_that_has_not_left():
    problem, plan = in_a_row([WIDE] * 3, count=2)
    more = on_a_line([*problem.stops, Stop("150", position="first")], id="van", count=2)
    assert orders(replanned(more, plan, at=50))[1] == ["d", "150", "d"]


def test_the_rest_of_a_day_is_not_balanced():
    problem, plan = in_a_row([WIDE] * 3, count=2)
    pickups = [Stop(str(at)) for at in (10, 250)]
    more = dataclasses.replace(on_a_line([*problem.stops, *pickups], id="van", count=2), balance=True)
    new = replanned(more, plan, at=50)
    assert new.cost == 600 and "not evened out" in new.notes[-1]


def test_a_stop_that_is_to_be_on_time_moves_ahead_and_the_plan_is_simulated():
    stops = [Stop("100"), Stop("200", service=300), Stop("300", windows=[(0, 605)])]
    locked = dataclasses.replace(on_a_line(stops), locked_routes=[LockedRoute("1", ["100", "200", "300"])])
    plan = quickly(locked)
    new = replanned(on_a_line([*stops[:2], dataclasses.replace(stops[2], on_time=95)]), plan, at=50)
    assert orders(new) == [["d", "100", "300", "200", "d"]]
    assert new.routes[0].stops[2].late_chance <= 0.05
