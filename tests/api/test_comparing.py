import numpy as np
import pytest

import tdroute
from tdroute import Depot, InputError, Matrix, Problem, Stop, Vehicle
from tdroute.cli.examples import example
from tdroute.model.routes import delays
from tests.builders import scattered
from tests.network.maps import PARK


def test_a_plan_on_the_average_meets_the_jam_and_is_late():
    quick, slow = [[0, 10], [10, 0]], [[0, 30], [30, 0]]
    matrix = Matrix(durations=[quick, slow, quick], period_starts=[0, 100, 200])
    stop = Stop("s", windows=[(40, 40), (190, 190)], service=200)
    problem = Problem([Depot("d", window=(100, 500))], [stop], matrix=matrix)
    promised, driven, with_traffic = tdroute.compare(problem, iterations=50, threads=1)
    assert promised.routes[0].stops[0].departure == pytest.approx(180)
    assert delays(problem, driven.routes[0]) == {"s": pytest.approx(10 + 10 / 3)}
    assert tdroute.check(problem, with_traffic).ok


def test_the_command_shows_late_stops_side_by_side(run):
    stops, road_map = example("town")
    given = stops, "--map", road_map, "--traffic", "heavy", "--capacity", 60
    status, out, _ = run("compare", *given, "--iterations", 3000, "--threads", 1)
    promised, driven, with_traffic = next(line for line in out.splitlines() if "Late stops" in line).split()[2:]
    assert (status, promised, with_traffic) == (0, "0", "0")
    assert int(driven) > 0


def test_without_traffic_there_is_nothing_to_compare():
    with pytest.raises(InputError, match="the same speeds all day"):
        tdroute.compare(scattered(3))


def test_every_matrix_is_averaged():
    durations = np.array([100, 300])[:, None, None] * (1 - np.eye(2))
    steady, varying = Matrix(durations=durations[0]), Matrix(durations=durations, period_starts=[0, 1000])
    fleet = [Vehicle(profile="bike", speed_factor=0.5)]
    problem = Problem([Depot("d", window=(0, 2000))], [Stop("s")], fleet, matrix=steady, matrices={"bike": varying})
    plans = tdroute.compare(problem, iterations=20, threads=1)
    assert [plan.duration for plan in plans] == pytest.approx([800, 400, 400], rel=0.01)


def test_every_profile_is_averaged_on_a_map(file):
    network = tdroute.RoadNetwork.read(file("park.osm", PARK), traffic=file("jam.csv", "hour,factor\n0,1\n9,0.2\n"))
    fleet = [Vehicle("van"), Vehicle("bike", profile="cargo-bike", speed_factor=0.5)]
    problem = Problem([Depot("d", node=10, window=(8 * 3600, 10 * 3600))], [Stop("kiosk", node=12)], fleet)
    promised, driven, _ = tdroute.compare(problem, network, iterations=20, threads=1)
    jammed = 1 / (1 - 0.15 * 0.8)  # the bike's pace in the second hour, against the first
    assert promised.duration / driven.duration == pytest.approx((1 + jammed) / 2, rel=0.01)
    assert promised.routes[0].stops[1].path == [10, 11, 12]
