"""Reports from the road on the command line."""

import pytest

import tdroute
from tdroute.cli.examples import example

BRIEFLY = ("--iterations", 300, "--threads", 1)


@pytest.fixture
def morning(run, tmp_path):
    """A function that replans the demo's town, and the first route of its plan."""
    (stops, road_map), old, new = example("town"), tmp_path / "old.json", tmp_path / "new.json"
    options = ("--map", road_map, "--capacity", 60)
    run("solve", stops, *options, *BRIEFLY, "-o", old)

    def replan(*reports):
        outcome = run("replan", stops, old, *options, *BRIEFLY, *reports, "-o", new)
        if outcome.status == 2:
            return outcome.err
        plan, faults = tdroute.read_plan(new), run("check", stops, new, *options).out.splitlines()[:-1]
        assert sorted(faults) == sorted(f'Stop "{stop.id}" is not served.' for stop in plan.unassigned)
        return plan

    return replan, tdroute.read_plan(old).routes[0]


def clock(seconds):
    return f"{int(seconds // 3600):02}:{int(seconds % 3600 // 60):02}"


def test_tables_and_flags_give_the_same_plan(morning, file):
    replan, route = morning
    _, first, second, third, *_ = route.stops
    name, done, now = f"van {route.vehicle_number}", clock(first.end + 300), clock(second.end + 900)
    where = f"{(second.lat + third.lat) / 2:.5f},{(second.lon + third.lon) / 2:.5f}"
    log = file("log.csv", f"Auftrag;Status;Zeit\n{first.id};zugestellt;{done}\n{second.id};nicht angetroffen;\n")
    tracker = file("tracker.csv", f"Tracker,Latitude,Longitude,Last seen\n{name},{where},{now}\n")
    plan = replan("--status", log, "--status", tracker, "--column", "status.vehicle=Tracker")
    flags = ("--done", f"{first.id}@{done}", "--failed", second.id, "--position", f"{name}={where}")
    assert plan.routes == replan("--at", now, *flags).routes
    assert clock(plan.replanned_at) == now
    assert clock(plan.routes[0].stops[1].departure + 1) == done
    assert plan.routes[0].stops[2].arrival > plan.replanned_at
    assert (plan.unassigned[0].id, plan.unassigned[0].reason) == (second.id, "failed")


@pytest.mark.parametrize(
    ("flags", "message"),
    [
        (("--position", "van 1"), "write it as VEHICLE=PLACE"),
        (("--position", "van 1=49.4,8.7"), "position of vehicle 1"),
        (("--done", "4@soon"), '--done: "soon" is not a time'),
        (("--failed", "4444"), '--failed: There is no stop "4444"'),
    ],
)
def test_bad_reports(morning, flags, message):
    assert message in morning[0]("--at", "09:00", *flags)
