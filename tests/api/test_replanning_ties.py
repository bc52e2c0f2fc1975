"""Replanning with shipments, relations, stays, and a fleet of several modes."""

import dataclasses

import numpy as np
import pytest

import tdroute
from tdroute import Break, InputError, LockedRoute, Matrix, Relation, Shipment, Status, Stop, Vehicle
from tests.api.test_replanning_rules import day_with_rules
from tests.builders import HOUR, on_a_line, orders, quickly
from tests.driven_days import QUICK, driver_of, random_day, replan_a_driven_day, replanned, with_ties


def day_with_ties(seed):
    return with_ties(day_with_rules(seed) if seed % 3 == 0 else random_day(seed), seed)


def assert_no_shipment_is_lost(problem, plan):
    """One that has been picked up is delivered, unless the plan says that it stays on board."""
    served, reasons = {v.id: v for route in plan.routes for v in route.stops}, {s.id: s.reason for s in plan.unassigned}
    for pickup, delivery in (shipment.ends for shipment in problem.shipments):
        if pickup in served and delivery not in served:
            assert reasons[delivery] in ("on_board", "failed") and served[pickup].deliver_to == delivery
        else:
            assert (pickup in reasons) == (delivery in reasons) == (pickup not in served)


@pytest.mark.parametrize("seed", range(60))
def test_any_mix_of_ties_holds_after_a_day_has_left_its_plan(seed):
    day = day_with_ties(seed)
    _, new, now = replan_a_driven_day(day, seed)
    assert_no_shipment_is_lost(day.problem, new)
    assert_no_shipment_is_lost(day.problem, replanned(day.problem, new, day.network, at=now + 600))


@pytest.mark.parametrize("seed", range(40))
def test_any_mix_of_ties_loses_no_stop_on_a_day_that_keeps_to_its_plan(seed):
    day = day_with_ties(seed)
    plan = quickly(day.problem, day.network, **QUICK)
    now = np.random.default_rng(seed).uniform(8.2, 10.5) * HOUR
    new = replanned(day.problem, dataclasses.replace(plan, cost=None), day.network, at=now)  # no plan to fall back on
    assert len(new.unassigned) <= len(plan.unassigned) and not new.unmet


@pytest.mark.parametrize("seed", range(30))
def test_any_mix_of_ties_holds_with_a_locked_route_and_a_failed_stop(seed):
    day, random = day_with_ties(seed), np.random.default_rng(seed)
    plan = quickly(day.problem, day.network, **QUICK)
    problem, now = tdroute.lock(day.problem, plan, 1), random.uniform(8.2, 10) * HOUR
    failed = str(random.choice(problem.shipments[0].ends))
    locked = problem.locked_routes[0]
    if failed in locked.stops:  # the rest of that route might then be late
        problem = day.problem
    new = replanned(problem, plan, day.network, at=now, status=[Status(failed=[failed])])
    assert_no_shipment_is_lost(problem, new)
    assert {stop.id: stop.reason for stop in new.unassigned}[failed] == "failed"
    if problem.locked_routes:
        (route,) = (route for route in new.routes if driver_of(route) == locked.driven_by)
        assert [visit.id for visit in route.stops] == orders(plan)[0]


def day_of(stops, *shipments, relations=(), **vehicle):
    """Each stop is a `Stop` or only its position on the line."""
    stops = [stop if isinstance(stop, Stop) else Stop(str(stop)) for stop in stops]
    return dataclasses.replace(on_a_line(stops, id="van", **vehicle), shipments=shipments, relations=relations)


def plan_of(problem, *routes):
    locks = [LockedRoute("van", stops, vehicle_number=number) for number, stops in enumerate(routes, 1)]
    return dataclasses.replace(quickly(dataclasses.replace(problem, locked_routes=locks)), cost=None)


def reasons(plan):
    return {stop.id: stop.reason for stop in plan.unassigned}


PARCEL = Shipment("100", "300", load=3, id="sofa")
PICKED_UP = Status("van 1", done=["100"], position="100", time=150)


def test_a_shipment_on_board_stays_with_its_van_and_one_that_is_not_may_move():
    problem = day_of([100, 300, 400, 500], PARCEL, count=2)
    plan = plan_of(problem, [100, 300], [400, 500])
    assert orders(replanned(problem, plan, at=50))[0] == ["d", "100", "300", "d"]
    new = replanned(problem, plan, at=50, positions={"van 1": "d"}, done={"van 1": []})
    assert [sorted(order[1:-1]) for order in orders(new)] == [["100", "300", "400", "500"]]


def test_a_shipment_takes_room_until_it_is_delivered():
    plan = plan_of(day_of([100, 300], PARCEL), [100, 300])
    for capacity, cost in ((5, 600), (4, 700)):
        more = day_of([100, 300, 200, 250], PARCEL, Shipment("200", "250", load=2), capacity=capacity)
        more = dataclasses.replace(more, stops=[*more.stops[:3], Stop("250", windows=[(0, 450)])])
        new = replanned(more, plan, at=50)
        assert new.complete and new.cost == cost


def ride(longest):
    """Without the ride, the van would wait for "200" first, which is on its way."""
    return day_of(
        [100, 300, Stop("200", service=100, windows=[(0, 500)]), Stop("900", windows=[(0, 5000)])],
        Shipment("100", "300", max_ride_time=longest),
    )


def test_what_is_left_of_a_ride_is_kept():
    plan = plan_of(ride(300), [100, 200, 300, 900])
    assert orders(replanned(ride(300), plan, at=50))[0][1:4] == ["100", "200", "300"]
    new = replanned(ride(300), plan, at=150, status=[Status(done=["100"], time=100), PICKED_UP])
    assert orders(new)[0][1:4] == ["100", "300", "200"] and not new.unmet


def test_a_ride_that_cannot_be_kept_ends_as_soon_as_can_be_and_the_plan_says_so():
    plan = plan_of(ride(300), [100, 200, 300, 900])
    new = replanned(ride(220), plan, at=150, status=[Status(done=["100"], time=100), PICKED_UP])
    assert orders(new)[0][1:4] == ["100", "300", "200"] and new.complete
    assert new.unmet == (
        'Route 1 can no longer keep a ride time: the ride from "100" to "300" lasts 250, and may last 220.',
    )


def test_a_failed_pickup_cancels_its_delivery_until_it_is_done_after_all():
    problem = day_of([100, 300, 200], PARCEL)
    new = replanned(problem, plan_of(problem, [100, 200, 300]), status=[Status(failed=["100"], time=110)])
    assert reasons(new) == reasons(replanned(problem, new, at=150)) == {"100": "failed", "300": "cancelled"}
    assert orders(new) == [["d", "200", "d"]]
    assert replanned(problem, new, at=150, done={"van": ["100"]}).complete


def test_a_failed_delivery_stays_on_board_and_an_early_one_cancels_its_pickup():
    problem = day_of([100, 300, Stop("400", pickup=2)], PARCEL, capacity=4)
    plan = plan_of(problem, [100, 300, 400])
    new = replanned(problem, plan, status=[Status(failed=["300"], time=310)])
    assert orders(new) == [["d", "100", "d"]] and reasons(new) == {"300": "failed", "400": "capacity"}
    assert orders(replanned(tdroute.lock(problem, new, 1), new, at=320)) == orders(new)
    new = replanned(problem, plan, at=20, status=[Status(failed=["300"])])
    assert orders(new) == [["d", "400", "d"]] and reasons(new) == {"100": "cancelled", "300": "failed"}


def test_a_van_with_a_shipment_only_passes_its_depot():
    problem = day_of([100, 300], PARCEL)
    new = replanned(problem, plan_of(problem, [100, 300]), at=250, done=["100"], positions={"van": "d"})
    assert orders(new) == [["d", "100", "300", "d"]] and new.routes[0].stops[2].arrival == 550


def test_the_van_that_made_another_vans_pickup_delivers_it():
    problem = day_of([100, 300, 50, 400], PARCEL, count=2)
    new = replanned(
        problem, plan_of(problem, [100, 300, 400], [50]), at=120, done={"van 1": [], "van 2": ["100", "50"]}
    )
    assert {"100", "300"} <= {visit.id for route in new.routes if route.vehicle_number == 2 for visit in route.stops}


@pytest.mark.parametrize(
    ("reports", "complaint"),
    [
        (
            [Status(done=["300"], source="log.csv, row 2")],
            'log.csv, row 2: Stop "300" .* its pickup "100" is not. Report',
        ),
        ([Status(failed=["sofa"])], '"sofa" is a shipment, .* "100" or "300"'),
        ([Status(done=["300"], failed=["100"])], 'its pickup "100" has failed'),
        ([Status("van 1", done=["300"]), Status("van 2", done=["100"])], 'by van 1, but its pickup "100" by van 2'),
        ([Status(done=["300"], time=200), Status(done=["100"], time=390)], 'at 200, before its pickup "100" at 390'),
    ],
)
def test_reports_that_contradict_a_shipment_are_named(reports, complaint):
    problem = day_of([100, 300], PARCEL, count=2)
    with pytest.raises(InputError, match=complaint):
        tdroute.replan(problem, plan_of(problem, [100, 300]), at=400, status=reports)


def test_a_plan_that_has_delivered_before_the_pickup_is_named():
    with pytest.raises(InputError, match='has reached "300" or is driving to it, without "100"'):
        tdroute.replan(day_of([100, 300], PARCEL), plan_of(day_of([100, 300]), [300, 100]), at=50)


def test_a_stop_that_is_done_binds_its_relation_to_the_van():
    plan = plan_of(day_of([100, 500], count=2), [100], [500])
    assert orders(replanned(day_of([100, 500, 400], count=2), plan, at=50))[0] == ["d", "100", "d"]
    related = {"relations": [Relation(["100", "400"])], "count": 2}
    assert orders(replanned(day_of([100, 500, 400], **related), plan, at=50))[0] == ["d", "100", "400", "d"]
    (unserved,) = replanned(
        day_of([100, 500, Stop("400", demand=1)], **{**related, "count": 3}), plan, at=50
    ).unassigned
    assert unserved.reason == "relation" and '"100"' in unserved.message and "van 1" in unserved.message


def test_a_stop_that_had_to_come_before_one_that_is_done_is_given_up():
    problem = day_of([100, 200, 300], relations=[Relation(["100", "200", "300"], ordered=True)])
    new = replanned(problem, plan_of(problem, [100, 200, 300]), at=210, done=["200"])
    assert orders(new) == [["d", "200", "300", "d"]] and reasons(new) == {"100": "cancelled"}


@pytest.mark.parametrize("ordered", [False, True])
def test_a_relation_may_span_a_reload(ordered):
    stops = [Stop(name, demand=1) for name in ("100", "300", "250", "200")]
    relation = Relation(["300", "200", "250"], ordered=ordered)
    problem = day_of(stops, relations=[relation], capacity=2, max_trips=2, count=2)
    new = replanned(problem, plan_of(problem, [100, 300, "d", 200, 250]), at=50)
    assert new.complete and len(new.routes) == 1


def test_no_setup_is_paid_again_where_the_van_stands():
    stops = [
        Stop("100", node=1, setup=40, service=10),
        Stop("101", node=1, setup=40, windows=[(0, 151)]),
        Stop("102", windows=[(0, 152)]),
    ]
    problem = day_of(stops, service_cost=2, time_cost=1)
    plan = plan_of(dataclasses.replace(problem, objective="cost"), [100, 101, 102])
    new = replanned(problem, plan, at=120)
    assert [visit.setup for visit in new.routes[0].stops] == [None, 40, None, None, None]
    assert new.complete and new.cost == 254 + 2 * 50


@pytest.mark.parametrize(("most", "unserved"), [(600, {}), (599, {"300": "driving"})])
def test_the_driving_so_far_counts(most, unserved):
    plan = plan_of(day_of([200]), [200])
    assert reasons(replanned(day_of([200, 300], max_driving=most), plan, at=50)) == unserved


def test_a_van_under_way_keeps_its_type_and_its_matrix():
    problem = day_of([100, Stop("300", service=500, service_by_type={"van": 10})], shift=(0, 2000))
    slow = Matrix(durations=problem.matrix.durations, costs=problem.matrix.distances / 10)
    fleet = [Vehicle("van", profile="slow", speed_factor=0.5, shift=(0, 1210))]
    problem = dataclasses.replace(problem, vehicles=fleet, matrices={"slow": slow})
    new = replanned(problem, plan_of(problem, [100, 300]), at=250, done=["100"], positions={"van": "100"})
    assert reasons(new) == {"300": "shift"}
    new = replanned(problem, plan_of(problem, [100, 300]), at=200, done=["100"], positions={"van": "100"})
    assert new.complete and (new.cost, new.duration) == pytest.approx((60, 1210), abs=0.01)


def test_a_break_waits_until_the_shipment_is_delivered_or_the_plan_says_that_it_cannot():
    problem = day_of([100, 300], PARCEL, breaks=[Break(50, [(150, 400)], max_load=2)], latest_departure=0)
    plan = plan_of(problem, [100, 300])
    new = replanned(problem, plan, status=[PICKED_UP])
    assert [rest.start for visit in new.routes[0].stops for rest in visit.breaks] == [pytest.approx(350)]
    new = replanned(problem, plan, status=[dataclasses.replace(PICKED_UP, time=250)])
    assert new.complete and new.unmet == ("Route 1 has more on board during break 1 than that allows.",)
