"""Random problems that mix all of VROOM's keys, held to its rules."""

import json

import pytest

import tdroute
from tdroute import InputError
from tests.builders import quickly
from tests.vroom_mixes import mixed_problem, solved_by_vroom
from tests.vroom_rules import TASK_TYPES, judged_cost


def solved(problem, **options):
    return tdroute.to_vroom(tdroute.solve(tdroute.from_vroom(problem), threads=1, **options))


def checked(problem, solution, file):
    """The faults besides unserved stops, and the cost."""
    read = tdroute.from_vroom(problem)
    verdict = tdroute.check(read, tdroute.read_plan(file("solution.json", json.dumps(solution)), read))
    return [fault for fault in verdict.faults if not fault.endswith("is not served.")], verdict.cost


def starting_from(problem, solution):
    steps = {
        route["vehicle"]: [{key: step[key] for key in ("type", "id") if key in step} for step in route["steps"]]
        for route in solution["routes"]
    }
    return problem | {"vehicles": [own | {"steps": steps.get(own["id"], [])} for own in problem["vehicles"]]}


@pytest.mark.parametrize("seed", range(30))
def test_our_plans_obey_its_rules_and_read_back(file, seed):
    solution = solved(problem := mixed_problem(seed, 16), iterations=500)
    assert solution["routes"]
    assert checked(problem, solution, file) == ([], pytest.approx(judged_cost(problem, solution)))


@pytest.mark.parametrize("seed", range(12))
def test_vrooms_own_plans_satisfy_both_the_oracle_and_the_check(file, seed):
    pytest.importorskip("vroom")
    solution = solved_by_vroom(problem := mixed_problem(seed, 12))
    assert checked(problem, solution, file) == ([], pytest.approx(judged_cost(problem, solution)))


@pytest.mark.parametrize("seed", range(6))
def test_the_search_starts_from_the_steps(seed):
    good = solved(problem := mixed_problem(seed, 40), iterations=3000)
    cold, warm = (solved(own, iterations=0)["summary"] for own in (problem, starting_from(problem, good)))
    ranks = [(-own["priority"], own["unassigned"], own["cost"]) for own in (warm, good["summary"], cold)]
    assert ranks[0] <= ranks[1] < ranks[2]


@pytest.mark.parametrize(
    ("change", "order", "fault"),
    [
        ({}, ["delivery", "pickup"], 'it delivers at "delivery 1" what it has not picked up'),
        ({}, ["job", "pickup"], 'it picks up at "pickup 1", and does not deliver'),
        ({"capacity": [4]}, ["pickup", "job", "delivery"], "it carries 5, and holds 4"),
        ({"max_travel_time": 150}, ["job", "pickup", "delivery"], "it drives for 200, and may drive for 150"),
        ({"time_window": [0, 150]}, ["job", "pickup", "delivery"], "after its shift"),
    ],
)
def test_steps_that_break_a_rule_are_an_error(change, order, fault):
    problem = one_of_each()
    problem["vehicles"][0] |= change | {"steps": [{"type": kind, "id": 1} for kind in order]}
    with pytest.raises(InputError, match=rf'vehicles\[0\], the steps of vehicle "1": .*{fault}.*--plan-mode'):
        quickly(tdroute.from_vroom(problem))


def one_of_each():
    ends = {"pickup": {"id": 1, "location_index": 1, "setup": 30}, "delivery": {"id": 1, "location_index": 2}}
    return {
        "vehicles": [{"id": 1, "start_index": 0, "capacity": [9]}],
        "jobs": [{"id": 1, "location_index": 1, "delivery": [2], "setup": 30}],
        "shipments": [ends | {"amount": [3]}],
        "matrix": [[0, 100, 200], [100, 0, 100], [200, 100, 0]],
    }


def test_a_job_and_both_ends_of_a_shipment_may_share_an_id_and_a_setup():
    (route,) = solved(one_of_each(), iterations=50)["routes"]
    tasks = [step for step in route["steps"] if step["type"] in TASK_TYPES]
    assert sorted((step["type"], step["id"]) for step in tasks) == [("delivery", 1), ("job", 1), ("pickup", 1)]
    assert [step["setup"] for step in tasks] == [30, 0, 0]
    assert (route["steps"][-1]["arrival"], route["delivery"], route["pickup"]) == (230, [5], [3])
