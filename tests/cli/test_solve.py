import json
import os
import signal
import subprocess
import sys

import pytest

from tdroute.cli.examples import example
from tests.builders import SAMPLES

ROADS, STOPS = (SAMPLES / "line.roads.csv").read_text(), (SAMPLES / "line-stops.csv").read_text()
QUICK = ("--iterations", 200, "--threads", 1)


def test_solve_prints_a_table_and_writes_a_plan_that_check_accepts(run, tmp_path):
    inputs = SAMPLES / "line-stops.csv", "--map", SAMPLES / "line.roads.csv"
    status, out, err = run("solve", *inputs, *QUICK, "-o", tmp_path / "plan.json", "-o", tmp_path / "plan.html")
    assert status == 0
    assert "home > b > a > home" in out
    assert "Cost (duration): 2010.00" in out
    assert "Building paths" in err
    assert (tmp_path / "plan.html").read_text().startswith("<!doctype html>")
    status, out, _ = run("check", *inputs, tmp_path / "plan.json")
    assert status == 0
    assert "Cost (duration): 2010.0000, 0 faults." in out


@pytest.mark.parametrize(
    ("stops", "roads", "message"),
    [
        (STOPS.replace("node", "spot"), ROADS, 'stops.csv has no column "lat"'),
        (STOPS.replace("b,stop,3", "b,stop,77"), ROADS, 'stops.csv, row 4, stop "b": node "77" is on no road'),
        (STOPS.replace("08:10,09:00", "09:00,08:10"), ROADS, 'row 3, column "latest": "08:10" ends the window before'),
        (STOPS.replace("08:10,09:00", "18:00,08:00"), ROADS, '"08:00" ends the window before'),
        (STOPS.replace("a,stop,2,3", "a,stop,2,-3"), ROADS, 'row 3, column "demand": "-3" is negative'),
        (STOPS.replace("depot", "stop"), ROADS, "has no depot"),
        (
            STOPS,
            ROADS.replace("2,3,1000,60,60", "2,3,1000,60,0"),
            'roads.csv, row 4, column "kmh_08:00": "0" is not a speed',
        ),
        (STOPS, ROADS.replace("length_m", "metres"), 'roads.csv has no column "length"'),
    ],
)
def test_bad_input_exits_2_and_names_the_place(run, file, stops, roads, message):
    status, out, err = run("solve", file("stops.csv", stops), "--map", file("roads.csv", roads))
    assert (status, out) == (2, "")
    assert message in err


@pytest.mark.parametrize(
    ("options", "message"),
    [
        (["--map", "nowhere.osm.pbf"], "nowhere.osm.pbf: there is no such file"),
        ([], "needs a map"),
        (["--map", SAMPLES / "line.roads.csv", "--method", "gmria"], 'Did you mean "gmira"?'),
        (["--map", SAMPLES / "line.roads.csv", "--traffic", "rush"], 'Did you mean "rush-hour"?'),
        (["--map", SAMPLES / "line.roads.csv", "-o", "plan.pdf"], 'cannot be written as ".pdf"'),
        (["--map", SAMPLES / "line.roads.csv", "-o", "missing/plan.json"], "its folder is missing"),
        (["--map", SAMPLES / "line.roads.csv", "-o", SAMPLES / "line-stops.csv"], "would overwrite an input"),
    ],
)
def test_bad_options_exit_2_before_any_search(run, options, message):
    status, _, err = run("solve", SAMPLES / "line-stops.csv", *options)
    assert status == 2
    assert message in err
    assert "Searching" not in err


def test_a_stop_that_cannot_be_served_is_listed_and_the_rest_are_planned(run, file, tmp_path):
    inputs = file("stops.csv", STOPS + "c,stop,9,1,5,08:00,10:00\n"), "--map", SAMPLES / "line.roads.csv"
    status, out, _ = run("solve", *inputs, *QUICK, "-o", tmp_path / "plan.json")
    assert status == 3
    assert "2 of 3 stops" in out
    assert 'Not served: "c". There is no way' in out
    assert json.loads((tmp_path / "plan.json").read_text())["unassigned"][0]["reason"] == "unreachable"
    assert run("check", *inputs, tmp_path / "plan.json").status == 3


def test_the_demo_says_that_its_traffic_is_modelled(run):
    status, out, _ = run("demo", "--time-limit", 0.1)
    assert status == 0
    assert "60 of 60 stops" in out
    assert "Traffic is modelled" in out


@pytest.mark.skipif(os.name == "nt", reason="needs POSIX signals")
def test_ctrl_c_keeps_the_best_plan(run, tmp_path):
    stops, road_map = example("town")
    inputs = [str(stops), "--map", str(road_map), "--capacity", "60"]
    command = [sys.executable, "-m", "tdroute", "solve", *inputs, "--time-limit", "3000", "-o", tmp_path / "plan.json"]
    restore = lambda: signal.signal(signal.SIGINT, signal.default_int_handler)  # noqa: E731
    with subprocess.Popen(
        command, stdout=subprocess.PIPE, stderr=subprocess.PIPE, text=True, preexec_fn=restore
    ) as process:
        try:
            next(line for line in process.stderr if line.startswith("Searching"))
            process.send_signal(signal.SIGINT)
            assert process.wait(timeout=120) == 0
        finally:
            process.kill()
    assert run("check", *inputs, tmp_path / "plan.json").status == 0


def test_help_loads_nothing_heavy():
    script = "import sys, tdroute.cli.app; assert not {'numpy', 'numba', 'pandas', 'scipy'} & set(sys.modules)"
    subprocess.run([sys.executable, "-c", script], check=True)


def test_the_remedy_for_names_that_are_read_as_nodes_works_without_a_warning(run, file):
    stops = file("stops.csv", "kind,node,lat,lon\ndepot,Harbour,0.026,0.025\nstop,Market,0.010,0.012\n")
    command = ("solve", stops, "--map", example("town")[1], "--iterations", 10)
    refusal = run(*command)
    assert refusal.status == 2 and 'node "Harbour" is on no road' in refusal.err
    outcome = run(*command, *refusal.err.split("coordinates with ")[1].strip(".\n").split())
    assert outcome.status == 0 and "Warning" not in outcome.err
