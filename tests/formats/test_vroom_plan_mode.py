"""Plan mode: the times of a user's own routes, and their violations."""

import dataclasses
import itertools
import json

import numpy as np
import pytest

import tdroute
from tdroute import Break, CustomRoute, CustomStep, Depot, InputError, Matrix, Problem, Stop, Vehicle, Violation
from tdroute.cli.examples import example
from tdroute.schedule.plan_mode.violations import WORDS
from tests.builders import HOUR
from tests.vroom_mixes import START, mixed_problem, solved_by_vroom, with_random_steps
from tests.vroom_rules import judge, stated_violations

SEEDS = range(25)


def planned(problem, network=None):
    return tdroute.to_vroom(tdroute.plan_mode(tdroute.from_vroom(problem), network))


def random_routes(seed):
    return with_random_steps(mixed_problem(seed, 20 + seed), seed)


def missed(part):
    return sum(violation.get("duration", 0) for violation in part["violations"])


def on_a_line(steps, *jobs, **vehicle):
    """Places 0, 1, 2 and so on lie 100 s apart. Job k is at place k, and a number among the steps stands for it."""
    steps = [{"type": "job", "id": step} if isinstance(step, int) else step for step in steps]
    places = np.arange(1 + len(jobs))
    return {
        "vehicles": [{"id": 1, "start_index": 0, "end_index": 0, "steps": steps} | vehicle],
        "jobs": [{"id": k, "location_index": k} | job for k, job in enumerate(jobs, 1)],
        "matrix": (100 * abs(places - places[:, None])).tolist(),
    }


def starts(solution):
    return [step["arrival"] + step["waiting_time"] for step in solution["routes"][0]["steps"]]


def test_every_cause_is_reported_where_the_rules_put_it():
    causes = set()
    for seed in SEEDS:
        solution = planned(problem := random_routes(seed))
        assert stated_violations(solution) == judge(problem, solution)[1]
        assert missed(solution["summary"]) == sum(missed(s) for route in solution["routes"] for s in route["steps"])
        causes |= {violation["cause"] for violation in solution["summary"]["violations"]}
        listed = {vehicle["id"]: vehicle.get("steps") for vehicle in problem["vehicles"]}
        for route in solution["routes"]:
            for step, given in zip(route["steps"], listed[route["vehicle"]], strict=True):
                start = step["arrival"] + step["waiting_time"]
                assert (step["type"], step.get("id")) == (given["type"], given.get("id"))
                assert given.get("service_after", 0) <= start <= given.get("service_before", start)
                assert start == given.get("service_at", start)
    assert causes == set(WORDS)


@pytest.mark.parametrize("seed", SEEDS[:12])
def test_windows_are_missed_by_no_more_than_in_vroom(seed):
    pytest.importorskip("vroom")
    ours, theirs = planned(problem := random_routes(seed)), solved_by_vroom(problem, plan_mode=True)
    for own, other in zip(ours["routes"], theirs["routes"], strict=True):
        assert missed(own) <= missed(other) + len(own["steps"])  # each step is rounded to a second
    untimed = [{found for found in stated_violations(solution) if found[3] is None} for solution in (ours, theirs)]
    assert untimed[0] == untimed[1]


@pytest.mark.parametrize("seed", range(20))
def test_the_times_equal_those_of_brute_force(seed):
    """Every time is a multiple of 100 s, so there is a best schedule on that grid."""
    random = np.random.default_rng(seed)
    windows = [(100 * np.sort(random.choice(14, 4, replace=False))).reshape(2, 2).tolist() for _ in range(4)]
    windows[:2] = sorted(windows[:2])  # so that the breaks fit in the vehicle's own order
    breaks = [{"id": k, "service": 100, "time_windows": windows[k]} for k in range(2)]
    jobs = [{"service": 100, "time_windows": own} for own in windows[2:]]
    steps = [2, {"type": "break", "id": 1}, {"type": "break", "id": 0}, 1]
    solution = planned(on_a_line(steps, *jobs, breaks=breaks, time_window=[0, 1500]))
    order = [windows[3], windows[1], windows[0], windows[2]]
    best = min(
        (
            sum(min(max(a - t, t - b, 0) for a, b in own) for t, own in zip(times, order, strict=True))
            + max(times[3] + 200 - 1500, 0),
            times[3] - times[0] - 400,
            times[0],
        )
        for times in itertools.combinations(range(200, 2000, 100), 4)
        if times[3] - times[0] >= 400
    )
    assert (missed(solution["summary"]), solution["summary"]["waiting_time"], starts(solution)[1]) == best


def test_one_early_start_is_better_than_two_late_ones():
    due = {"time_windows": [[0, 1000]]}
    solution = planned(on_a_line([1, 2], due, due, time_window=[1000, 5000]))
    assert starts(solution) == [800, 900, 1000, 1200]
    assert solution["summary"]["violations"] == [{"cause": "lead_time", "duration": 200}]


def test_a_vehicle_may_leave_before_the_midnight_at_which_its_shift_begins():
    midnight, forced = START - 8 * HOUR, {"type": "job", "id": 1, "service_at": START - 8 * HOUR}
    assert starts(planned(on_a_line([forced], {}, time_window=[midnight, START])))[0] == midnight - 100


def test_a_break_may_interrupt_a_leg_or_follow_an_open_route():
    breaks = [{"id": 1, "service": 50, "time_windows": [[30, 30]]}, {"id": 2}]
    steps = [{"type": "start", "service_at": 0}, {"type": "break", "id": 1}, 1, {"type": "break", "id": 2}]
    (route,) = planned(on_a_line(steps, {}, breaks=breaks, end_index=None))["routes"]
    found = [(step["type"], step["arrival"], step["duration"]) for step in route["steps"]]
    assert found == [("start", 0, 0), ("break", 30, 30), ("job", 150, 100), ("break", 150, 100), ("end", 150, 100)]


def test_forced_times_that_cannot_be_kept_are_an_error():
    steps = [{"type": "start", "service_after": 600}, {"type": "job", "id": 1, "service_before": 660}]
    with pytest.raises(InputError, match=r'steps\[1\], stop "1": must start by 00:11, and cannot before 00:11:40'):
        planned(on_a_line(steps, {}))


def test_in_traffic_it_leaves_early_where_that_saves_more_delay_than_it_costs():
    """From 1,000 s on, the leg takes four times as long. Each second of lead time saves four of delay, up to 100."""
    matrix = Matrix(durations=[[[0, 100], [100, 0]], [[0, 400], [400, 0]]], period_starts=[0, 1000], metric=True)
    problem = Problem(
        [Depot("depot")],
        [Stop("a", windows=[(0, 500)])],
        [Vehicle(shift=(1000, 5000), end="anywhere")],
        custom_routes=[CustomRoute("1", [CustomStep("start", earliest=900), "a"])],
        matrix=matrix,
    )
    assert tdroute.plan_mode(problem).violations == (Violation("lead_time", 0, 0, 100), Violation("delay", 0, 1, 500))


@pytest.fixture(scope="module")
def town():
    return tdroute.RoadNetwork.read(example("town")[1])


def in_town(*steps):
    spots = [(0.004, 0.006), (0.04, 0.045), (0.01, 0.04)]
    closing = [7.6 * HOUR, 7.7 * HOUR, 9 * HOUR]
    stops = [Stop(k, lat=lat, lon=lon, service=300, windows=[(0, closing[k])]) for k, (lat, lon) in enumerate(spots)]
    van = Vehicle(shift=(7.5 * HOUR, 12 * HOUR), breaks=[Break(600, [(7.75 * HOUR, 7.8 * HOUR)])])
    return Problem([Depot("depot", lat=0.025, lon=0.025)], stops, [van], custom_routes=[CustomRoute("1", steps)])


def test_on_a_map_no_other_departure_misses_the_windows_by_less(town):
    def miss(*start):
        plan = tdroute.plan_mode(in_town(*start, 0, 1, CustomStep("break", 1), 2), town)
        return sum(violation.duration for violation in plan.violations)

    others = [miss(CustomStep("start", earliest=time, latest=time)) for time in np.arange(7 * HOUR, 7.6 * HOUR, 97)]
    assert 0 < miss() <= min(others) + 0.5 < max(others)


def test_on_a_map_the_times_are_those_that_the_check_drives(town):
    late = CustomStep("start", earliest=7.5 * HOUR)
    problem = in_town(late, 0, CustomStep("break", 1), 1, 2)
    plan = tdroute.plan_mode(problem, town)
    assert any(visit.breaks_on_the_way for visit in plan.routes[0].stops)
    assert {violation.cause for violation in plan.violations} >= {"delay"}
    always_open = [dataclasses.replace(stop, windows=()) for stop in problem.stops]
    van = dataclasses.replace(problem.vehicles[0], breaks=[Break(600)])
    assert tdroute.check(dataclasses.replace(problem, stops=always_open, vehicles=[van]), plan, town).faults == []


def test_vrooms_own_example_on_its_travel_times(data):
    """The legs and the violations are those of the solution that VROOM's documentation gives."""
    problem = json.loads((data / "vroom/example_3.json").read_text())
    durations = np.zeros((7, 7), int)
    durations[[0, 1, 2, 5, 0, 6, 4, 3], [1, 2, 5, 0, 6, 4, 3, 0]] = 2328, 890, 1595, 1752, 2941, 3816, 1909, 3480
    for vehicle in problem["vehicles"]:
        vehicle |= {"start_index": 0, "end_index": 0}
    for job in problem["jobs"]:
        job["location_index"] = job["id"]
    summary = planned(problem | {"matrix": durations.tolist()})["summary"]
    found = {violation["cause"]: violation.get("duration") for violation in summary["violations"]}
    assert (summary["cost"], found) == (18_711, {"load": None, "lead_time": 800, "delay": 2712})


def test_the_command_prints_the_violations_and_writes_every_format(run, file, tmp_path):
    path = file("input.json", json.dumps(on_a_line([1], {"time_windows": [[0, 10]], "skills": [1]}, {})))
    outputs = [word for suffix in ("vroom.json", "json", "html", "csv") for word in ("-o", tmp_path / f"a.{suffix}")]
    status, out, _ = run("solve", path, "-c", *outputs)
    assert status == 3
    assert 'Violation (delay): vehicle 1 is 1 min 30 s late for stop "1".' in out
    assert 'Violation (skills): vehicle 1 lacks a skill for stop "1".' in out
    assert [task["id"] for task in json.loads((tmp_path / "a.vroom.json").read_text())["unassigned"]] == [2]
    assert len(tdroute.read_plan(tmp_path / "a.json").unmet) == 2


@pytest.mark.parametrize(("steps", "status", "words"), [([1], 0, "0 > 1"), ([], 2, 'Give each vehicle its "steps"')])
def test_the_command_needs_steps_and_succeeds_if_they_break_no_rule(run, file, steps, status, words):
    outcome = run("solve", file("input.json", json.dumps(on_a_line(steps, {}))), "--plan-mode")
    assert outcome.status == status
    assert words in outcome.out + outcome.err
