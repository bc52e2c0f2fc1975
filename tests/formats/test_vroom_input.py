"""VROOM's input as its users write it."""

import json

import pytest

import tdroute
from tdroute import InputError
from tdroute.cli.examples import example
from tests.builders import HOUR, quickly
from tests.vroom_rules import START, random_problem

SEVEN_O_CLOCK = START - HOUR


@pytest.fixture
def read(file):
    return lambda problem: tdroute.read(file("input.json", json.dumps(problem)))


def changed(part, change):
    problem = random_problem(0, 3)
    for item in problem[part] if part else [problem]:
        item.update(change)
    return problem


def assert_same(problem, other):
    assert (problem.places, problem.vehicles) == (other.places, other.vehicles)
    assert (problem.matrix.durations == other.matrix.durations).all()


@pytest.mark.parametrize(
    ("part", "change"),
    [
        (None, {"options": {"g": True}, "meta": {"NAME": "c101"}, "shipments": []}),
        ("jobs", {"setup": 0, "setup_per_type": None, "service_per_type": {"no vehicle's type": 5}}),
        ("vehicles", {"speed_factor": 1.0, "max_travel_time": 30_000, "steps": [{"type": "start"}, {"type": "end"}]}),
    ],
)
def test_keys_that_ask_for_nothing_pass_in_silence(read, caplog, part, change):
    assert_same(read(changed(part, change)), read(random_problem(0, 3)))
    assert not caplog.records


@pytest.mark.parametrize(
    ("part", "key", "value"),
    [
        (None, "comment", "Monday"),
        (None, "locations", [{"lat": 1, "lon": 2}]),
        ("jobs", "address", "1 High Street"),
        ("jobs", "location_id", 17),
        ("jobs", "delivery_id", 17),
        ("jobs", "delivered", False),
        ("jobs", "account", 17),
        ("jobs", "service_type", "express"),
        ("jobs", "service_minutes", 5),
        ("vehicles", "stops", 12),
        ("vehicles", "startDescription", "Depot"),
    ],
)
def test_a_key_of_the_users_own_warns_once_and_changes_nothing(read, caplog, part, key, value):
    assert_same(read(changed(part, {key: value})), read(random_problem(0, 3)))
    assert [f'the key "{key}" has no effect' in message for message in caplog.messages] == [True]


def test_an_address_reaches_the_drivers_sheet(read, tmp_path):
    tdroute.write(quickly(read(changed("jobs", {"address": "1 High Street"}))), tmp_path / "sheet.csv")
    assert (tmp_path / "sheet.csv").read_text().count("1 High Street") == 3


@pytest.mark.parametrize(
    ("loads", "demand", "warnings"),
    [({}, (1, 2), 0), ({"delivery": [1, 2]}, (1, 2), 0), ({"delivery": [3, 4]}, (3, 4), 1), ({"pickup": [3, 4]}, 0, 1)],
)
def test_amount_counts_only_without_delivery_and_pickup(read, caplog, loads, demand, warnings):
    problem = changed("jobs", {"amount": [1, 2], "delivery": None, "pickup": None} | loads)
    assert (read(problem).stops[0].demand, len(caplog.records)) == (demand, warnings)


def test_profiles_with_equal_matrices_count_as_one(read):
    problem = changed("vehicles", {"costs": None})
    problem["vehicles"][0]["profile"] = "driving-hgv"
    given = problem["matrices"]["car"]
    problem["matrices"]["driving-hgv"] = given | {"costs": given["durations"]}
    alike = read(problem)
    assert (len(alike.travel_modes), alike.has_leg_costs) == (1, False)
    problem["matrices"]["driving-hgv"] = given | {"durations": given["distances"]}
    mixed = read(problem)
    last_legs = [mixed.matrix_of[vehicle.travel_mode].durations[0, -1, -2] for vehicle in mixed.vehicles]
    assert last_legs == [given["distances"][-1][-2], given["durations"][-1][-2]]


def test_a_matrix_of_costs_takes_the_place_of_the_rates(read, caplog):
    problem = changed("vehicles", {"costs": {"per_km": 30}})
    problem["matrices"]["car"]["costs"] = problem["matrices"]["car"]["distances"]
    plan = quickly(read(problem))
    assert plan.cost == plan.distance
    assert '"per_km" is ignored beside a matrix of "costs"' in caplog.text
    problem["vehicles"][1]["costs"] = {"per_hour": 1800}
    with pytest.raises(InputError, match=r'vehicles\[1\], costs: "per_hour" is 1800. The vehicle has a matrix'):
        read(problem)


@pytest.mark.parametrize(
    ("name", "profile", "warns"),
    [
        ("driving-car", None, False),
        ("driving-hgv", "truck", False),
        ("bike", "cargo-bike", False),
        ("cycling-regular", "cargo-bike", False),
        ("motorcycle", None, True),
        ("foot-walking", None, True),
    ],
)
def test_on_a_map_a_profile_names_a_class_of_vehicle(read, caplog, name, profile, warns):
    vehicle = {"id": 1, "start": [0.025, 0.025], "profile": name}
    problem = read({"vehicles": [vehicle], "jobs": [{"id": 1, "location": [0.006, 0.004]}]})
    assert (problem.vehicles[0].profile, "--profile chooses its streets" in caplog.text) == (profile, warns)
    assert quickly(problem, tdroute.RoadNetwork.read(example("town")[1])).complete


def test_a_vehicles_id_is_not_its_type(read):
    problem = changed("jobs", {"service_per_type": {"0": 5}})
    problem["vehicles"][1]["type"] = "0"
    problem = read(problem)
    assert [problem.stay(problem.stops[0], vehicle) for vehicle in problem.vehicles] == [300, 5]


def test_locations_beside_a_matrix_need_not_be_degrees(read, tmp_path):
    tdroute.write(quickly(read(changed("jobs", {"location": [365, 689]}))), path := tmp_path / "plan.vroom.json")
    steps = [step for route in json.loads(path.read_text())["routes"] for step in route["steps"]]
    assert [step["location"] for step in steps if step["type"] == "job"] == [[365, 689]] * 3


@pytest.mark.parametrize("hours", [9, 40])
@pytest.mark.parametrize("shift", [None, [0, START + 100 * HOUR]])
def test_a_vehicle_with_no_earliest_start_leaves_as_early_as_it_must(read, hours, shift):
    problem = read(
        {
            "vehicles": [{"id": 1, "start_index": 0, "end_index": 0, "time_window": shift}],
            "jobs": [{"id": 1, "location_index": 1, "time_windows": [[SEVEN_O_CLOCK, SEVEN_O_CLOCK + 60]]}],
            "matrix": [[0, hours * HOUR], [hours * HOUR, 0]],
        }
    )
    assert problem.epoch + quickly(problem).routes[0].stops[0].departure == SEVEN_O_CLOCK - hours * HOUR


def test_days_of_work_fit_before_a_deadline(read):
    jobs = [{"id": k, "location_index": 1, "service": 20 * HOUR, "time_windows": [[0, START]]} for k in range(5)]
    problem = read({"vehicles": [{"id": 1, "start_index": 0}], "jobs": jobs, "matrix": [[0, 60], [60, 0]]})
    assert quickly(problem).complete


def test_on_a_map_a_far_job_is_reached_overnight(read, file):
    roads = "from,to,length_m,kmh,from_lat,from_lon,to_lat,to_lon\n1,2,540000,60,0,0,0,4\n2,1,540000,60,0,4,0,0\n"
    job = {"id": 1, "location": [4, 0], "time_windows": [[SEVEN_O_CLOCK] * 2]}
    problem = read({"vehicles": [{"id": 1, "start": [0, 0]}], "jobs": [job]})
    plan = quickly(problem, tdroute.RoadNetwork.read(file("roads.csv", roads), traffic="none"))
    assert problem.epoch + plan.routes[0].stops[0].departure == pytest.approx(SEVEN_O_CLOCK - 9 * HOUR, abs=0.01)


@pytest.mark.parametrize("tolerance", [0, 5])
def test_on_a_map_a_vehicle_with_no_start_begins_at_the_far_end_of_its_route(read, tmp_path, tolerance):
    jobs = [{"id": k, "location": [0.025 - 0.01 * k] * 2, "setup": 60} for k in range(3)]
    problem = read({"vehicles": [{"id": 1, "end": jobs[0]["location"]}], "jobs": jobs})
    network = tdroute.RoadNetwork.read(example("town")[1])
    plan = quickly(problem, network, tolerance=tolerance)
    start, first, *others = tdroute.to_vroom(plan)["routes"][0]["steps"]
    assert [step.get("id") for step in (first, *others)] == [2, 1, 0, None]
    assert (start["location"], start["arrival"], first["distance"]) == (first["location"], first["arrival"], 0)
    assert tdroute.check(problem, plan, network).ok
    tdroute.write(plan, tmp_path / "plan.geojson")
    line, *points = json.loads((tmp_path / "plan.geojson").read_text())["features"]
    assert line["geometry"]["coordinates"][0] == pytest.approx(first["location"], abs=0.003)
    assert points[0]["properties"]["id"] == "2"


def test_a_first_task_at_the_end_of_a_vehicle_with_no_start_has_its_setup(read):
    job = {"id": 1, "location": [0.025, 0.025], "setup": 60}
    problem = read({"vehicles": [{"id": 1, "end": job["location"]}], "jobs": [job]})
    assert quickly(problem, tdroute.RoadNetwork.read(example("town")[1])).duration == pytest.approx(60)
