import json

import pytest

from tests.builders import SAMPLES

TWO_WAYS = """from,to,length_m,kmh_00:00,kmh_08:00,kmh_09:00
a,b,1000,60,6,60
a,c,1000,60,60,60
c,b,1000,60,60,60
"""


def journey(run, road_map, origin, destination, at, *options):
    status, out, _ = run(
        "route", "--map", road_map, "--from", origin, "--to", destination, "--at", at, "--json", *options
    )
    assert status == 0
    return json.loads(out)


@pytest.mark.parametrize(("at", "seconds"), [("07:00", 600), ("07:55", 900), ("08:00", 1200)])
def test_the_speed_changes_under_way(run, at, seconds):
    found = journey(run, SAMPLES / "line.roads.csv", 1, 2, at)
    assert (found["arrival"] - found["departure"], found["distance"], found["path"]) == (
        pytest.approx(seconds),
        10000,
        [1, 2],
    )


@pytest.mark.parametrize(
    ("at", "options", "path", "seconds"),
    [("07:00", [], "ab", 60), ("08:30", [], "acb", 120), ("08:30", ["--traffic", "none"], "ab", 60)],
)
def test_the_path_switches_when_the_shorter_road_jams(run, file, at, options, path, seconds):
    found = journey(run, file("roads.csv", TWO_WAYS), "a", "b", at, *options)
    assert (found["path"], found["arrival"] - found["departure"]) == (list(path), pytest.approx(seconds))


@pytest.mark.parametrize(("destination", "at", "message"), [(9, "08:00", "no way from 1 to 9"), (2, "8h99", "HH:MM")])
def test_an_impossible_request_exits_2(run, destination, at, message):
    status, _, err = run("route", "--map", SAMPLES / "line.roads.csv", "--from", 1, "--to", destination, "--at", at)
    assert status == 2
    assert message in err
