"""Without working hours, plans stay out of the night."""

import dataclasses

import pandas as pd
import pytest

import tdroute
from tdroute.cli.examples import example
from tests.builders import HOUR, quickly


@pytest.fixture(scope="module")
def town():
    return tdroute.RoadNetwork.read(example("town")[1], traffic="heavy")


def stops(count=12, **columns):
    table = pd.read_csv(example("town")[0], dtype=str).head(1 + count)
    table = table[[name for name in table.columns if name in ("id", "kind", "lat", "lon", "node")]].assign(demand="1")
    for name, cells in columns.items():
        table[name] = ["", *cells, *[""] * (count - len(cells))]
    return table


def starts(plan):
    return {visit.id: visit.start / HOUR for route in plan.routes for visit in route.stops if visit.start is not None}


@pytest.mark.parametrize("objective", ["duration", "distance"])
def test_with_no_times_every_route_leaves_at_eight(town, objective):
    plan = quickly(tdroute.read(stops(), capacity=4), town, objective=objective)
    assert [route.stops[0].departure for route in plan.routes] == [8 * HOUR] * len(plan.routes)


def test_a_vehicle_that_leaves_at_eight_still_reloads(town):
    plan = quickly(tdroute.read(stops(), fleet=[tdroute.Vehicle(capacity=4, max_trips=3)]), town)
    assert (plan.complete, plan.routes[0].stops[0].departure) == (True, 8 * HOUR)


@pytest.mark.parametrize("vehicles", [None, 4])
@pytest.mark.parametrize(
    ("earliest", "latest"), [("09:00", "10:00"), ("05:00", "05:30"), ("22:00", "23:00"), ("", "11:00"), ("14:00", "")]
)
def test_one_window_does_not_move_the_other_stops_into_the_night(town, earliest, latest, vehicles):
    problem = tdroute.read(stops(earliest=[earliest], latest=[latest]), capacity=4, vehicles=vehicles)
    times = starts(quickly(problem, town))
    if earliest and latest:
        del times[problem.stops[0].id]
    assert len(times) >= 11
    assert 8 <= min(times.values()) <= max(times.values()) <= 18


def test_usual_hours_never_leave_a_stop_out(town):
    problem = tdroute.read(stops(earliest=["09:00"], latest=["10:00"], service_min=["70"] * 12), vehicles=1)
    plan = quickly(problem, town)
    assert plan.complete
    assert min(starts(plan).values()) >= 8


def test_usual_hours_keep_shipments_and_relations(town):
    problem = tdroute.read(stops(6, earliest=["11:00"], latest=["12:00"]).assign(demand="0"))
    late, second, third = (stop.id for stop in problem.stops[:3])
    ties = {
        "shipments": [tdroute.Shipment(late, second)],
        "relations": [tdroute.Relation([second, third], ordered=True)],
    }
    plan = quickly(dataclasses.replace(problem, **ties), town)
    assert plan.complete and 11 <= starts(plan)[late] <= starts(plan)[second] <= starts(plan)[third] <= 18


def test_a_plan_that_leaves_later_still_passes_check(town):
    evening = quickly(tdroute.read(stops(), hours="21:00-23:59"), town)
    assert tdroute.check(tdroute.read(stops()), evening, town).ok
    assert quickly(tdroute.read(stops()), town, initial=evening).routes[0].stops[0].departure == 8 * HOUR
