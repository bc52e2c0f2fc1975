import pytest

import tdroute
from tdroute import Depot, InputError, Problem, Stop
from tests.builders import quickly
from tests.network.maps import METRES, at, osm

WAYS = [
    ([10, 14, 19], {}),
    ([20, 29], {"highway": "motorway"}),
    ([10, 20], {"highway": "motorway_link"}),
    ([29, 19], {"highway": "motorway_link"}),
    ([14, 4], {"oneway": "yes"}),  # a stub with no way out
    ([70, 79], {}),  # an island
]


@pytest.fixture
def network(file):
    return tdroute.RoadNetwork.read(file("map.osm", osm(WAYS)), traffic="none")


def problem_with(*points, depot=(1, 0)):
    stops = [Stop(str(k), **dict(zip(("lat", "lon"), at(*point), strict=True))) for k, point in enumerate(points)]
    return Problem([Depot("d", lat=at(*depot)[0], lon=at(*depot)[1])], stops)


@pytest.mark.parametrize(("point", "column", "rows_away"), [((1.2, 2.5), 2.5, 0.2), ((2, 6), 6, 1), ((0.1, 4), 4, 0.9)])
def test_a_stop_snaps_along_a_street_where_a_van_can_stop_and_leave(network, point, column, rows_away):
    visit = quickly(problem_with(point), network).routes[0].stops[1]
    assert (visit.lat, visit.lon) == pytest.approx(at(1, column), abs=1e-7)
    assert (visit.distance, visit.snap_distance) == pytest.approx((column * METRES, rows_away * METRES), abs=0.05)


def test_several_stops_may_share_a_street_or_a_place(network):
    plan = quickly(problem_with((1, 3), (1, 1), (1, 3), (1, 0), (1, 2)), network, objective="distance")
    assert plan.complete
    assert plan.cost == pytest.approx(6 * METRES, abs=0.05)


def test_a_stop_on_an_island_or_off_the_map_is_named_and_the_rest_are_served(network):
    plan = quickly(problem_with((1, 1), (1, 2), (2.5, 8), (7, 5), (451, 5)), network)
    assert [(stop.id, stop.reason) for stop in plan.unassigned] == [("3", "unreachable"), ("4", "off_map")]
    assert "50 km from the map" in plan.unassigned[1].message
    assert 'Check "2" (167 m)' in plan.notes[-1]


def test_swapped_coordinates_are_refused_with_a_hint(file):
    network = tdroute.RoadNetwork.read(
        file("map.osm", osm(WAYS).replace('lat="0.', 'lat="49.').replace('lon="0.', 'lon="8.'))
    )
    stops = [Stop(name, lat=8.022, lon=49.011) for name in "ab"]
    for depot in (Depot("d", lat=8.02, lon=49.011), Depot("d", lat=49.011, lon=8.02)):
        with pytest.raises(InputError, match=r"is 5,9\d\d km from the map. Latitude and longitude look swapped"):
            tdroute.solve(Problem([depot], stops), network)
