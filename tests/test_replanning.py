"""Starting from an earlier plan, and planning anew under way."""

import dataclasses
import itertools
import json

import numpy as np
import pytest

import tdroute
from tdroute import Break, Depot, InputError, Matrix, Problem, Stop, Vehicle
from tdroute.examples import example
from tests.builders import HOUR, network_of, orders, quickly, random_roads, scattered

QUICK = {"iterations": 600, "threads": 1}


def random_day(random):
    stops = []
    for k in range(16):
        opens, kind = 8 * HOUR + 60 * int(random.integers(90)), "pickup" if k % 3 == 0 else "demand"
        window, load = (opens, opens + 60 * int(random.integers(30, 120))), {kind: int(random.integers(1, 5))}
        stops.append(Stop(str(k), node=1 + k % 11, service=180, windows=[window], **load))
    extras = {
        "max_trips": 3,
        "breaks": [Break(600, [(8.8 * HOUR, 9.3 * HOUR)])],
        "max_stops": 6,
        "max_distance": 40_000,
        "max_duration": 2 * HOUR,
        "end": "anywhere",
    }
    chosen = {name: value for name, value in extras.items() if random.random() < 0.4}
    vehicle = Vehicle(capacity=8, count=3, reload_time=240, **chosen)
    return Problem([Depot("yard", node=0, window=(8 * HOUR, 16 * HOUR))], stops, [vehicle])


def past_of(plan, now):
    """By route, each leg that is begun by then, and the call at its end unless that ended the route."""
    return [
        [
            (previous, (visit.id, visit.arrival, visit.path), visit if visit.id != "yard" else None)
            for previous, visit in itertools.pairwise(route.stops)
            if previous.end < now
        ]
        for route in plan.routes
        if route.stops[0].end < now
    ]


def trips_of(plan, now, committed=False):
    """By stop: the route that delivers to it, if that is loaded by then or, if `committed`, on its way to be."""
    loaded = {}
    for number, route in enumerate(plan.routes):
        for previous, visit in itertools.pairwise([None, *route.stops]):
            if visit.id == "yard":
                aboard = (previous if committed and previous else visit).end < now
            elif aboard and int(visit.id) % 3:
                loaded[visit.id] = number
    return loaded


@pytest.mark.parametrize("seed", range(60))
def test_the_past_stays_goods_stay_on_their_vehicles_and_the_plan_passes(seed):
    random, roads = np.random.default_rng(seed), random_roads(seed)
    day, network = random_day(random), network_of(roads)
    problem = dataclasses.replace(day, stops=day.stops[:10])
    plan, now = quickly(problem, network, objective=["duration", "distance"][seed % 2], **QUICK), 8.2 * HOUR
    for new in (day.stops[10:13], day.stops[13:]):
        now += random.uniform(0, HOUR)
        begun = {leg[1][0] for route in past_of(plan, now) for leg in route}
        kept = [stop for stop in problem.stops if stop.id in begun or random.random() < 0.8]
        problem = dataclasses.replace(problem, stops=[*kept, *new])
        if seed % 3 == 0:
            network = network_of({pair: (way[0], [0.9 * kmh for kmh in way[1]]) for pair, way in roads.items()})
        old, plan = plan, tdroute.replan(problem, plan, network, at=now, **QUICK)
        assert past_of(plan, now) == past_of(old, now)
        assert trips_of(plan, now).items() <= trips_of(old, now).items()
        served = trips_of(plan, np.inf)
        assert all(served.get(name, number) == number for name, number in trips_of(old, now, committed=True).items())
        faults = tdroute.check(problem, plan, network).faults
        if plan.unmet:
            assert seed % 3 == 0, "only worse traffic can keep a vehicle from ending in time"
            return
        assert sorted(faults) == sorted(f'Stop "{stop.id}" is not served.' for stop in plan.unassigned)
        assert seed % 3 == 0 or "on_board" not in [stop.reason for stop in plan.unassigned]


def on_a_line(stops, **vehicle):
    positions = np.array([0, *(int(stop.id) for stop in stops)])
    return Problem(
        [Depot("d")], stops, [Vehicle(**vehicle)], matrix=Matrix(distances=abs(positions[:, None] - positions))
    )


def test_a_new_delivery_needs_a_reload_and_cancelled_goods_still_take_room():
    first, second = Stop("10", demand=1, windows=[(0, 10)]), Stop("20", demand=3)
    plan = quickly(on_a_line([first, second], capacity=4, max_trips=2))

    def after(*stops):
        return orders(tdroute.replan(on_a_line([first, *stops], capacity=4, max_trips=2), plan, at=5, **QUICK))

    assert after(second, Stop("15", demand=1)) == [["d", "10", "20", "d", "15", "d"]]
    assert after(Stop("15", pickup=1)) == [["d", "10", "15", "d"]]
    assert after(Stop("15", pickup=2)) == [["d", "10", "d", "15", "d"]]


def test_a_stop_that_is_being_driven_to_cannot_be_cancelled():
    plan = quickly(on_a_line([Stop("10")]))
    with pytest.raises(InputError, match='lacks "10", which route 1 has reached or is driving to by 5'):
        tdroute.replan(on_a_line([Stop("20")]), plan, at=5)


def test_the_commands_take_new_stops_and_new_traffic(run, file, tmp_path):
    stops, road_map = example("town")
    options, old, new = ("--map", road_map, "--capacity", 60), tmp_path / "old.json", tmp_path / "new.json"
    run(
        "solve",
        file("morning.csv", "".join(stops.read_text().splitlines(True)[:40])),
        *options,
        "--iterations",
        500,
        "-o",
        old,
    )
    options += ("--traffic", "light")
    status, out, _ = run("replan", stops, old, *options, "--at", "07:45", "--iterations", 500, "-o", new)
    assert json.loads(new.read_text())["replanned_at"] == 7.75 * HOUR
    assert "Replanned at 07:45." in out
    assert (status, run("check", stops, new, *options).status) == (0, 0)


def test_an_initial_plan_is_kept_if_there_is_no_time_to_improve_it(run, tmp_path):
    stops, road_map = example("town")
    given, path = (stops, "--map", road_map, "--capacity", 60, "--threads", 1, "--tolerance", 20), tmp_path / "p.json"
    run("solve", *given, "--iterations", 5000, "-o", path)
    run("solve", *given, "--iterations", 0, "--initial", path, "-o", tmp_path / "again.json")
    assert sorted(orders(tdroute.read_plan(tmp_path / "again.json"))) == sorted(orders(tdroute.read_plan(path)))


def test_stops_may_have_come_and_gone_since_the_initial_plan():
    problem = scattered(30)
    fewer = Problem(problem.depots, [*problem.stops[:29], Stop("new")], problem.vehicles, matrix=problem.matrix)
    assert quickly(fewer, initial=quickly(problem), iterations=0).cost < 0.97 * quickly(fewer, iterations=0).cost
