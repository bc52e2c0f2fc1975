import dataclasses

import numpy as np
import pytest

from tdroute import Depot, Matrix, Problem, Stop, Vehicle
from tests.builders import quickly
from tests.test_variants import random_problem


def test_each_unserved_stop_has_its_own_true_reason():
    stops = [
        Stop("heavy", demand=11),
        Stop("frozen", skills=["cold"]),
        Stop("picky", vehicles=["spare"]),
        Stop("sunday", patterns=[[2]]),
        Stop("early", windows=[(0, 9)]),
        Stop("late", windows=[(95, 99)]),
        Stop("slow", service=45),
        Stop("one", windows=[(30, 31)], service=5),
        Stop("other", windows=[(30, 31)], service=5, priority=1),
    ]
    fleet = [Vehicle("van", capacity=10, max_duration=60, days=[1]), Vehicle("spare", count=0)]
    matrix = Matrix(distances=10 - 10 * np.eye(10))
    plan = quickly(Problem([Depot("d", window=(0, 100))], stops, fleet, days=2, matrix=matrix))
    assert {stop.id: stop.reason for stop in plan.unassigned} == {
        "heavy": "capacity",
        "frozen": "skills",
        "picky": "vehicles",
        "sunday": "days",
        "early": "window",
        "late": "shift",
        "slow": "duration",
        "one": "fleet",
    }
    assert "could be served alone" in plan.unassigned[-1].message


@pytest.mark.parametrize("seed", range(40))
def test_an_unserved_stop_fits_on_no_idle_vehicle_and_its_reason_is_true(seed):
    problem, _ = random_problem(seed)
    plan = quickly(problem, iterations=0)
    for unassigned in plan.unassigned:
        rows = [*range(len(problem.depots)), problem.site[unassigned.id]]
        matrix = Matrix(
            distances=problem.matrix.distances[np.ix_(rows, rows)],
            durations=problem.matrix.durations[0][np.ix_(rows, rows)],
        )
        alone = dataclasses.replace(problem, stops=[problem.places[rows[-1]]], matrix=matrix)
        assert bool(quickly(alone, iterations=0).routes) == (unassigned.reason == "fleet")
        busy = {route.vehicle for route in plan.routes}
        idle = [
            dataclasses.replace(vehicle, count=0) if vehicle.id in busy else vehicle for vehicle in problem.vehicles
        ]
        if len(busy) < len(idle):
            assert not quickly(dataclasses.replace(alone, vehicles=idle), iterations=0).routes
