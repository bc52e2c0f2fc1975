"""Our output against that of VROOM itself."""

import json

import numpy as np
import pytest

import tdroute
from tdroute.report.polylines import encoded_polyline
from tests.builders import quickly
from tests.vroom_mixes import FEATURES, mixed_problem, solved_by_vroom
from tests.vroom_rules import random_problem


@pytest.fixture
def ours(file, tmp_path):
    def ours(problem, network=None):
        plan = quickly(tdroute.read(file("input.json", json.dumps(problem))), network)
        tdroute.write(plan, tmp_path / "plan.vroom.json")
        return json.loads((tmp_path / "plan.vroom.json").read_text())

    return ours


@pytest.fixture
def theirs():
    pytest.importorskip("vroom")
    return solved_by_vroom


def key_paths(value, path=""):
    if isinstance(value, list):
        return {found for item in value for found in key_paths(item, path)}
    if not isinstance(value, dict):
        return set()
    path += value.get("type", "")
    return {found for key, inner in value.items() for found in (f"{path}/{key}", *key_paths(inner, f"{path}/{key}"))}


def with_a_late_break(windows):
    lunch = {"id": 1, "service": 1800, "time_windows": [[20_000, 22_000]]}
    return {
        "vehicles": [{"id": 1, "start_index": 0, "end_index": 0, "breaks": [lunch]}],
        "jobs": [{"id": 1, "location_index": 1, "service": 600} | ({"time_windows": windows} if windows else {})],
        "matrices": {"car": {"durations": [[0, 500], [500, 0]]}},
    }


@pytest.mark.parametrize(("seed", "skills"), [(0, [0]), (1, [0]), (2, [0]), (3, [0]), (3, [9])])
def test_it_has_every_key_that_vroom_writes(ours, theirs, seed, skills):
    problem = random_problem(seed, 6)
    for job in problem["jobs"]:
        job |= {"description": "a job", "skills": skills if job["id"] else [9]}
    assert key_paths(theirs(problem)) - key_paths(ours(problem)) == set()


def test_it_has_every_key_that_vroom_writes_for_shipments(ours, theirs):
    problem = mixed_problem(0, 12, set(FEATURES) - {"few_vehicles"})
    problem["shipments"][0]["skills"] = [9]
    keys = key_paths(theirs(problem))
    assert {"/unassignedpickup/id", "/routes/stepsdelivery/job"} <= keys
    assert {key for key in keys - key_paths(ours(problem)) if not key.startswith("/unassignedjob")} == set()


@pytest.mark.parametrize("factor", [0.7, 0.8, 1.333, 1.6, 3, 4.9])
def test_a_speed_factor_has_vrooms_precision(ours, theirs, factor):
    problem = with_a_late_break(None)
    problem["vehicles"][0]["speed_factor"] = factor
    assert ours(problem)["summary"]["duration"] == theirs(problem)["summary"]["duration"]


def test_the_solving_time_is_measured(ours):
    times = ours(random_problem(0, 15))["summary"]["computing_times"]
    assert set(times) == {"loading", "solving", "routing"}
    assert times["solving"] > 0


def test_a_break_due_after_the_route_adds_no_waiting(ours):
    solution = ours(with_a_late_break(None))
    assert solution["summary"]["waiting_time"] == 0
    assert [step["arrival"] for step in solution["routes"][0]["steps"]] == [18_400, 18_900, 20_000, 21_800]


@pytest.mark.parametrize("windows", [None, [[0, 1000]], [[0, 600], [9000, 9500]], [[30_000, 31_000]]])
def test_waiting_that_windows_force_is_the_same_as_in_vroom(ours, theirs, windows):
    timings = [
        [(step["type"], step["arrival"], step["waiting_time"]) for step in solution["routes"][0]["steps"]]
        for solution in (ours(with_a_late_break(windows)), theirs(with_a_late_break(windows)))
    ]
    assert timings[0] == timings[1]


def test_the_polyline_of_the_formats_own_example():
    points = np.array([(38.5, -120.2), (40.7, -120.95), (43.252, -126.453)])
    assert encoded_polyline(points) == "_p~iF~ps|U_ulLnnqC_mqNvxq`@"


def test_on_a_map_a_route_has_its_geometry(ours, file):
    roads = "from,to,length_m,kmh,from_lat,from_lon,to_lat,to_lon\n1,2,900,60,0,0,0,0.008\n2,1,900,60,0,0.008,0,0\n"
    problem = {"vehicles": [{"id": 1, "start": [0, 0]}], "jobs": [{"id": 1, "location": [0.008, 0]}]}
    route = ours(problem, tdroute.RoadNetwork.read(file("roads.csv", roads)))["routes"][0]
    assert route["geometry"] == encoded_polyline(np.array([(0, 0), (0, 0), (0, 0.008), (0, 0.008)]))


def test_half_seconds_are_all_rounded_the_same_way(ours):
    """The legs take 2.5 s and 5 s. Rounded to even numbers, the second would seem to take 6 s."""
    vehicle = {"id": 1, "start_index": 0, "end_index": 0, "speed_factor": 0.8}
    solution = ours({"vehicles": [vehicle], "jobs": [{"id": 1, "location_index": 1}], "matrix": [[0, 2], [4, 0]]})
    assert [(step["arrival"], step["duration"]) for step in solution["routes"][0]["steps"]] == [(0, 0), (3, 3), (8, 8)]
