import json

import pytest

import tdroute
from tdroute.cli.examples import example
from tests import vroom_rules
from tests.builders import HOUR, quickly

END = {"id": 1, "location_index": 2}
ENDS = {"pickup": END, "delivery": END}


def solution_of(run, path, *options):
    output = path.with_name("plan.vroom.json")
    assert run("solve", path, *options, "--iterations", 1500, "--threads", 1, "-o", output).status == 0
    return json.loads(output.read_text())


def test_the_documented_example_costs_5461(run, file, data):
    solution = solution_of(run, file("input.json", (data / "vroom/example_2.json").read_text()))
    assert solution["summary"]["cost"] == 5461
    assert [step["arrival"] for step in solution["routes"][0]["steps"]] == [0, 2104, 4359, 5461]


@pytest.mark.parametrize("seed", range(20))
def test_plans_for_random_problems_obey_its_rules_and_read_back(run, file, tmp_path, seed):
    problem = vroom_rules.random_problem(seed, 15)
    solution = solution_of(run, path := file("input.json", json.dumps(problem)))
    cost, read = vroom_rules.judged_cost(problem, solution), tdroute.read(path)
    verdict = tdroute.check(read, tdroute.read_plan(tmp_path / "plan.vroom.json", read))
    assert (verdict.faults, verdict.cost) == ([], pytest.approx(cost))


def test_on_a_map_timestamps_meet_the_traffic_of_their_local_hour(file):
    at_six_utc = {"id": 1, "start": [0.025, 0.025], "time_window": [vroom_rules.START - 2 * HOUR] * 2}
    at_six_utc["time_window"][1] += HOUR
    job = {"id": 1, "location": [0.006, 0.004], "time_windows": [[0, vroom_rules.START - 1.5 * HOUR]]}
    path, network = (
        file("in.json", json.dumps({"vehicles": [at_six_utc], "jobs": [job]})),
        tdroute.RoadNetwork.read(example("town")[1]),
    )
    utc, paris = (quickly(tdroute.read(path, timezone=zone), network) for zone in (None, "Europe/Paris"))
    assert [plan.routes[0].stops[0].departure // HOUR for plan in (utc, paris)] == [6, 8]
    assert paris.cost > 1.1 * utc.cost


@pytest.mark.parametrize(
    ("part", "change", "message"),
    [
        ("jobs", {"location_index": 9}, '"location_index" is 9. The matrix has the rows 0 to 4'),
        ("jobs", {"time_windows": [5, 9]}, "Write each window as [start, end]"),
        ("vehicles", {"time_windows": [[0, 9]]}, 'there is no key "time_windows". Did you mean "time_window"?'),
        ("vehicles", {"profile": "bike"}, 'none for the vehicles whose "profile" is "bike"'),
        ("vehicles", {"maxTasks": 3}, 'Did you mean "max_tasks"?'),
        ("vehicles", {"capcity": [3]}, 'Did you mean "capacity"?'),
        ("vehicles", {"break": {"id": 1}}, 'Did you mean "breaks"?'),
        ("vehicles", {"cost": {"fixed": 1}}, 'Did you mean "costs"?'),
        ("vehicles", {"max_travel_time_s": 60}, 'Did you mean "max_travel_time"?'),
        ("jobs", {"time_window": [0, 9]}, 'Did you mean "time_windows"?'),
        ("jobs", {"skill": "fridge"}, 'Did you mean "skills"?'),
        ("jobs", {"prioirty": 3}, 'Did you mean "priority"?'),
        ("jobs", {"service": None, "service_time": 60}, 'Did you mean "service"?'),
        (None, {"shipments": [{}]}, 'shipments[0]: "pickup" is missing'),
        (None, {"shipments": [ENDS | {"service": 60}]}, '"service" is 60. Move it into "pickup" or "delivery"'),
        (None, {"shipments": [ENDS | {"pickup": END | {"amount": [1]}}]}, "Move it up into the shipment"),
        (None, {"shipments": [ENDS | {"ammount": [1]}]}, 'Did you mean "amount"?'),
        (None, {"shipments": [ENDS, ENDS]}, 'shipments[1], pickup, stop "pickup 1": this id is used twice'),
        (None, {"shipments": [ENDS | {"amount": [1, 2, 3]}]}, "has 2 amounts, where other loads have 3"),
        ("jobs", {"setup": -60}, 'jobs[0]: "setup" is -60. Give zero or more'),
        ("jobs", {"setup_per_type": 60}, 'jobs[0]: "setup_per_type" is 60'),
        ("vehicles", {"speed_factor": 0}, 'vehicles[0]: "speed_factor" is 0. Give 0.01 to 5'),
        ("vehicles", {"max_travel_time": "1h"}, 'vehicles[0]: "max_travel_time" is "1h"'),
        ("vehicles", {"breaks": [{"id": 1, "max_load": [-1, 0]}]}, 'breaks[0]: "max_load" is [-1, 0]'),
        ("vehicles", {"steps": [{"type": "stop", "id": 1}]}, 'steps[0]: "type" is "stop". Give start, job,'),
        ("vehicles", {"steps": [{"type": "pickup", "id": 1}]}, 'steps[0], stop "pickup 1": there is no such stop'),
        ("vehicles", {"steps": [{"type": "job", "id": 1}] * 2}, 'steps[1], stop "1": is among the steps twice'),
        ("vehicles", {"steps": [{"type": "break", "id": 3}]}, 'vehicle "0" has no such break'),
        ("vehicles", {"steps": [{"type": "end"}, {"type": "job", "id": 1}]}, "Put the start first and the end last"),
        ("vehicles", {"steps": [{"type": "end", "service_at": 5, "service_after": 6}]}, "at 6 or later, and at 5"),
        (None, {"shipment": [{}]}, 'Did you mean "shipments"?'),
    ],
)
def test_bad_input_is_refused_by_name(run, file, part, change, message):
    problem = vroom_rules.random_problem(0, 3)
    (problem[part][0] if part else problem).update(change)
    status, _, err = run("solve", file("input.json", json.dumps(problem)))
    assert status == 2
    assert message in err


@pytest.mark.parametrize("wrapping", ["// for Monday\n{}", "```json\n{}\n```", "/* two\nlines */\n{}"])
def test_remarks_and_whole_numbers_with_a_point_change_nothing(file, wrapping):
    text = json.dumps(vroom_rules.random_problem(3, 5))
    clean = tdroute.read(file("clean.json", text))
    saved = tdroute.read(file("saved.json", wrapping.format(json.dumps(json.loads(text, parse_int=float)))))
    assert (saved.places, saved.vehicles) == (clean.places, clean.vehicles)
