"""Replanning from where the vehicles really are."""

import dataclasses
import itertools

import numpy as np
import pytest

import tdroute
from tdroute import Break, Depot, InputError, Matrix, Problem, Status, Stop, Vehicle
from tests.builders import HOUR, on_a_line, orders, quickly
from tests.driven_days import DEPOTS, QUICK, random_day, replan_a_driven_day, replanned


@pytest.mark.parametrize("seed", range(80))
def test_the_new_plan_holds_what_has_happened_and_can_be_replanned(seed):
    day = random_day(seed)
    _, new, now = replan_a_driven_day(day, seed)
    again = replanned(day.problem, new, day.network, at=now + 600)
    assert len(again.unassigned) <= len(new.unassigned)


@pytest.mark.parametrize("seed", range(30))
def test_a_position_alone_or_a_failed_stop_gives_a_valid_plan(seed):
    random, day = np.random.default_rng(seed), random_day(seed)
    plan = quickly(day.problem, day.network, **QUICK)
    route = plan.routes[0]
    visit = random.choice([visit for visit in route.stops if visit.id not in DEPOTS])
    name, now = f"van {route.vehicle_number}", visit.end + random.uniform(-300, 1800)
    before = [own.id for own in route.stops[: route.stops.index(visit)] if own.id not in DEPOTS]
    new = replanned(day.problem, plan, day.network, at=now, positions={name: visit.id})
    (own,) = (own for own in new.routes if own.vehicle_number == route.vehicle_number)
    assert [visit.id for visit in own.stops if visit.id not in DEPOTS and visit.end <= now] == before
    failed = [Status(name, done=before), Status(failed=[visit.id], time=now - 1)]
    new = replanned(day.problem, plan, day.network, at=now, status=failed)
    for each in (new, replanned(day.problem, new, day.network, at=now + 900)):
        assert (visit.id, "failed") in [(stop.id, stop.reason) for stop in each.unassigned]


@pytest.mark.parametrize("seed", range(30))
def test_the_rest_of_the_day_equals_brute_force(seed):
    """Each of two vans must deliver what it carries, and either may take a pickup."""
    random = np.random.default_rng(seed)
    points = random.uniform(0, 100, (9, 2))
    legs, names = np.linalg.norm(points[:, None] - points, axis=2), ["d", *"abcefghi"]
    stops = [Stop(name, demand=1) for name in names[1:7]] + [Stop(name, pickup=0.1) for name in names[7:]]
    problem = Problem([Depot("d")], stops, [Vehicle("van", capacity=3.5, count=2)], matrix=Matrix(distances=legs))
    plan, done, aboard = quickly(problem), {}, []
    for route in plan.routes:
        first, *rest = random.permutation([visit.id for visit in route.stops if visit.id in names[1:7]]).tolist()
        done[f"van {route.vehicle_number}"] = [first]
        aboard.append(rest)

    def least(first, others):
        tours = (["d", first, *order, "d"] for order in itertools.permutations(others))
        return min(sum(legs[leg] for leg in itertools.pairwise(map(names.index, tour))) for tour in tours)

    firsts, shares = [own for (own,) in done.values()], [("", "hi"), ("h", "i"), ("i", "h"), ("hi", "")]
    best = min(sum(least(firsts[k], [*aboard[k], *share[k]]) for k in (0, 1)) for share in shares)
    new = replanned(problem, plan, at=1000, done=done, positions=dict(zip(done, firsts, strict=True)))
    assert new.distance == pytest.approx(best)


@pytest.mark.parametrize("seed", range(30))
def test_locks_hold_after_a_late_start(seed):
    def numbered(random):
        return {"vehicle_number": 2} if random.random() < 0.15 else {}

    day = random_day(seed, stop_rules=numbered)
    plan = quickly(day.problem, day.network, **QUICK)
    route = max(plan.routes, key=lambda route: len(route.stops))
    name, ids = f"van {route.vehicle_number}", [visit.id for visit in route.stops]
    wide = [dataclasses.replace(stop, windows=[(stop.windows[0][0], 16 * HOUR)]) for stop in day.problem.stops]
    locked = tdroute.lock(dataclasses.replace(day.problem, stops=wide), plan, name)
    late = [Status(name, done=[ids[1]], time=route.stops[1].end + 300)]
    assert ids in orders(replanned(locked, plan, day.network, status=late))


def three_in_a_row(**vehicle):
    """The plan leaves at 0, and is at each stop at the time that its id names."""
    stops = [Stop(str(at), demand=1, windows=[(0, at + slack)]) for at, slack in ((100, 0), (200, 50), (300, 90))]
    problem = on_a_line(stops, **{"id": "van", "capacity": 3, "count": 2} | vehicle)
    return problem, quickly(problem)


def arrivals(plan):
    return [{visit.id: visit.arrival for visit in route.stops[1:]} for route in plan.routes]


def test_a_late_van_drops_the_stop_that_it_cannot_reach_and_the_note_says_what_would_save_it():
    new = replanned(*three_in_a_row(), status=[Status("van 1", done=["100"], position="100", time=170)])
    assert arrivals(new) == [pytest.approx({"100": 100, "300": 370, "d": 670})]
    assert [(stop.id, stop.reason) for stop in new.unassigned] == [("200", "on_board")]
    assert new.notes[-1].startswith(("With --late-by 20,", "With --late-by 21,"))


def test_goods_that_were_left_on_board_are_not_loaded_on_another_van_later():
    problem, plan = three_in_a_row()
    new = replanned(problem, plan, at=170, done=["100"], positions={"van 1": "100"})
    reopened = dataclasses.replace(problem, stops=[dataclasses.replace(own, windows=[]) for own in problem.stops])
    assert orders(replanned(reopened, new, at=180)) == [["d", "100", "300", "d"]]


def test_a_van_that_is_ahead_of_its_plan_goes_on_from_there():
    new = replanned(*three_in_a_row(), at=120, done=["100", "200"], positions={"van 1": "200"})
    assert arrivals(new)[0]["300"] == pytest.approx(220)


def test_a_van_that_has_not_left_starts_now():
    new = replanned(*three_in_a_row(), at=40, done=[], positions={"van 1": "d"})
    assert arrivals(new) == [{"200": 240, "300": 340, "d": 640}]


def test_a_stop_that_was_passed_over_is_not_taken_to_be_done():
    problem = on_a_line([Stop("100", demand=1, windows=[(0, 5000)]), Stop("200", demand=1, windows=[(150, 5000)])])
    plan = quickly(problem)
    first, second = orders(plan)[0][1:3]
    new = replanned(problem, plan, at=1000, status=[Status(done=[second], time=300)])
    assert arrivals(new)[0][first] == pytest.approx(1100)


def test_a_failed_stop_is_tried_again_only_on_request():
    problem, plan = three_in_a_row()
    reports = [Status(done=["100"]), Status(failed=["200"], time=210)]
    assert arrivals(replanned(problem, plan, status=reports))[0].keys() == {"100", "300", "d"}
    assert replanned(problem, plan, status=[*reports, Status(not_done=["200"])]).complete


def test_a_list_for_one_van_says_nothing_of_another():
    stops = [Stop(str(at), demand=1, windows=[(0, 2 * abs(at))]) for at in (100, 200, -100, -200)]
    problem = on_a_line(stops, id="van", capacity=2, count=2)
    plan = quickly(problem)
    east, west = sorted(plan.routes, key=lambda route: route.stops[1].id.startswith("-"))
    at, positions = 201, {f"van {west.vehicle_number}": west.stops[2].id}
    own = replanned(problem, plan, at=at, positions=positions, done={f"van {east.vehicle_number}": ["100"]})
    whole = replanned(problem, plan, at=at, positions=positions, done=["100"])
    for new, count in ((own, "1 stop"), (whole, "0 stops")):
        assert any(f"van {west.vehicle_number} has done {count}" in note for note in new.notes)


def test_a_break_that_was_planned_after_the_route_is_taken_on_a_late_one():
    problem, plan = three_in_a_row(breaks=[Break(30, [(600, 700)])])
    assert not any(visit.breaks for visit in plan.routes[0].stops)
    new = replanned(problem, plan, at=800, done=["100", "200", "300"], positions={"van 1": "300"})
    assert ([rest.start for visit in new.routes[0].stops for rest in visit.breaks], new.unmet) == ([600], ())


@pytest.mark.parametrize(
    ("reports", "message"),
    [
        ({"done": ["100"]}, "The time now is missing"),
        ({"at": 9, "done": ["101"]}, 'Stop "101" is reported as done, but .* lacks it'),
        ({"at": 9, "done": {"van 1": ["100"], "van 2": ["100"]}}, "done by both van 1 and van 2"),
        ({"at": 9, "positions": {"van 7": "100"}}, 'no vehicle or route "van 7"'),
        ({"at": 9, "positions": {"van 1": (49.4, 8.7)}}, "On a matrix, give the id of a stop or a depot"),
        ({"at": 9, "status": [Status(done=["100"], time=500, source="log.csv, row 2")]}, "row 2: A report is from"),
        ({"at": 150, "positions": {"van 1": "d"}}, "Say which stops it has done"),
    ],
)
def test_a_report_that_does_not_fit_is_refused(reports, message):
    with pytest.raises(InputError, match=message):
        tdroute.replan(*three_in_a_row(), **reports)


@pytest.mark.parametrize("seed", range(40))
def test_reports_that_confirm_the_plan_do_not_make_it_dearer(seed):
    """A later trip must not look free of the wait that comes before it."""
    day = random_day(seed, max_trips=3, breaks=[], end=None)
    plan = quickly(day.problem, day.network, objective="duration", **QUICK)
    now = min(route.stops[-2].end for route in plan.routes) + 60 * (seed % 4) ** 3
    done = [visit for route in plan.routes for visit in route.stops if visit.id not in DEPOTS and visit.end <= now]
    reports = [Status(done=[visit.id], time=visit.end) for visit in done]
    new = replanned(day.problem, plan, day.network, at=now, status=reports)
    assert len(new.unassigned) < len(plan.unassigned) or new.cost <= plan.cost + 1


def test_a_van_that_has_not_left_keeps_its_depot():
    along = np.array([0, 1000, 10, 990])
    matrix, depots = Matrix(distances=abs(along[:, None] - along)), [Depot("west"), Depot("east")]
    stops = [Stop(name, windows=[(500, 600)]) for name in "ab"]
    problem = Problem(depots, stops, [Vehicle("van")], matrix=matrix)
    plan = quickly(problem)
    for stop in stops:  # the other is cancelled, and a new one takes the place of this
        kept = matrix.select([0, 1, problem.site[stop.id]])
        (old,) = (route for route in plan.routes if route.stops[1].id == stop.id)
        (new,) = replanned(Problem(depots, [Stop("c")], problem.vehicles, matrix=kept), plan, at=1).routes
        assert (new.vehicle_number, new.stops[0].id) == (old.vehicle_number, old.stops[0].id)
