"""The network and the travel of each profile and speed factor in a fleet."""

import dataclasses
import math

import networkx
import numpy as np
import pandas as pd
import pytest

import tdroute
from tdroute import Depot, InputError, Problem, Profile, RoadNetwork, Stop, Vehicle
from tdroute.api.paths import stored_blocks
from tdroute.cli.flag_groups import InputFlags
from tdroute.network.graph.fingerprint import fingerprints
from tdroute.paths.table.execution import Execution
from tdroute.schedule.travel.choice import travel_for
from tests.builders import HOUR, driven, network_of, random_roads
from tests.network.maps import METRES, PARK, at, osm

VAN, BIKE, SLOW = Vehicle("van"), Vehicle("bike", profile="cargo-bike"), Vehicle("slow", speed_factor=0.5)
LOW_BRIDGE = osm([([11, 12, 13], {"maxheight": "3.9"}), ([11, 31, 33, 13], {})])


@pytest.fixture
def park(file):
    return file("park.osm", PARK)


def errand(*vehicles, nodes=(14,), depot=10):
    stops = [Stop(str(node), node=node) for node in nodes]
    return Problem([Depot("d", node=depot, window=(8 * HOUR, 12 * HOUR))], stops, vehicles)


def seconds(network, origin=10, destination=14, at="12:00"):
    found = tdroute.route(network, origin, destination, at)
    return found.arrival - found.departure


@pytest.mark.parametrize("traffic", [None, "heavy", "hour,factor\n0,1\n7,0.4\n", "11,31,9\n11,12,5\n"])
def test_another_profile_has_the_network_that_reading_it_gives(park, file, traffic):
    options = {
        "traffic": file("traffic.csv", traffic) if "," in (traffic or "") else traffic,
        "weekday": "wed",
        "closures": file("works.csv", "from,to,hours,speed\n10,11,We 07:00-09:00,5\n"),
    }
    network = RoadNetwork.read(park, profile=Profile(avoid=["ferries"], height=3, u_turns_at_stops=False), **options)
    expected = RoadNetwork.read(park, profile=Profile("cargo-bike", avoid=["ferries"]), **options)
    found = network.for_vehicle(BIKE)
    assert (fingerprints(found), found.profile, found.notes) == (
        fingerprints(expected),
        expected.profile,
        expected.notes,
    )
    assert fingerprints(found) != fingerprints(network)
    assert network.for_vehicle(BIKE) is found


def test_the_usual_vehicle_needs_no_other_network(park):
    network = RoadNetwork.read(park)
    assert network.for_vehicle(VAN) is network.for_vehicle(Vehicle(profile="van")) is network
    travel = travel_for(errand(VAN, Vehicle("named", profile="van")), network)
    assert travel.of(VAN.travel_mode) is travel


def test_a_graph_and_a_table_give_a_bike_its_top_speed():
    graph = networkx.MultiDiGraph([(1, 2, {"length": 1000, "speed_kph": 50}), (2, 1, {"length": 1000})])
    table = pd.DataFrame({"from": [1, 2], "to": [2, 1], "length": 1000, "kmh": 50})
    for network in (RoadNetwork.from_graph(graph, traffic="none"), RoadNetwork.read(table, traffic="none")):
        assert [seconds(network.for_vehicle(own), 1, 2) for own in (VAN, BIKE)] == pytest.approx([72, 180])


def test_a_speed_factor_scales_speeds_limits_and_delays(file):
    ways = [([10, 11, 12, 13, 14], {"maxspeed": "36", "maxspeed:conditional": "18 @ (06:00-09:00)"})]
    network = RoadNetwork.read(file("map.osm", osm(ways, {12: {"highway": "traffic_signals"}})), traffic="none")
    slow = network.for_vehicle(SLOW)
    assert seconds(slow) == pytest.approx(2 * (4 * METRES / 10 + 10), abs=0.1)
    assert seconds(slow, at="07:00") == pytest.approx(2 * (4 * METRES / 5 + 10), abs=0.1)
    assert slow.for_vehicle(SLOW) is slow
    assert seconds(slow.for_vehicle(VAN)) == pytest.approx(seconds(network))
    assert seconds(slow.with_traffic("none")) == pytest.approx(seconds(slow))


def test_a_ferry_takes_a_slow_vehicle_no_longer(file):
    ferry = {"highway": "-", "route": "ferry", "motorcar": "yes", "duration": "20"}
    text = osm([([11, 17], ferry), ([10, 11], {}), ([17, 18], {})]).replace('<tag k="highway" v="-"/>', "")
    network = RoadNetwork.read(file("map.osm", text))
    assert seconds(network.for_vehicle(SLOW), 11, 17) == pytest.approx(35 * 60, abs=3)


@pytest.mark.parametrize("tolerance", [0, 1])
def test_each_speed_has_its_own_table(tolerance):
    roads, nodes = random_roads(3), range(1, 6)
    halved = {pair: (length, [kmh / 2 for kmh in speeds]) for pair, (length, speeds) in roads.items()}
    problem, spans = errand(VAN, SLOW, nodes=nodes, depot=0), np.full((6, 2), 8.2 * HOUR)
    travel = travel_for(problem, network_of(roads), tolerance)
    for vehicle, own in ((VAN, roads), (SLOW, halved)):
        table, oracle = travel.of(vehicle.travel_mode).table(spans, Execution()), network_of(own)
        expected = [seconds(oracle, 0, node, 8.2 * HOUR) for node in nodes]
        assert table.least_time[0, 1:] == pytest.approx(expected, abs=2 * tolerance + 0.01)


def test_routes_keep_to_the_roads_of_their_vehicles(park):
    network, problem = RoadNetwork.read(park), errand(VAN, BIKE, nodes=(13, 14))
    plan = driven(problem, network, ("van", "d", "13", "d"), ("bike", "d", "14", "d"))
    assert [route.stops[1].path for route in plan.routes] == [[10, 11, 31, 33, 13], [10, 11, 12, 13, 14]]
    assert tdroute.check(problem, plan, network).ok
    swapped = [
        dataclasses.replace(route, vehicle=name) for route, name in zip(plan.routes, ("bike", "van"), strict=True)
    ]
    faults = tdroute.check(problem, dataclasses.replace(plan, routes=swapped), network).faults
    assert any("there is no road from node 11 to node 12" in fault for fault in faults)


def test_a_stop_is_out_of_reach_only_if_no_profile_reaches_it(park):
    problem = errand(VAN, BIKE, nodes=(12, 14))
    places = [Stop("near", lat=at(1, 2)[0], lon=at(1, 2)[1]), Stop("far", lat=5, lon=5)]
    travel = travel_for(dataclasses.replace(problem, stops=[*problem.stops, *places]), RoadNetwork.read(park))
    van, bike = (travel.of(own.travel_mode) for own in (VAN, BIKE))
    assert van.location_fault(1) == ("unreachable", 'Its node "12" is on no road that a van may use.')
    assert (van.fastest(0, 1, 0.0), bike.fastest(0, 1, 0.0).distance) == (None, pytest.approx(2 * METRES, abs=1))
    assert (travel.location_fault(1), travel.location_fault(4)[0]) == (None, "off_map")
    assert [own.snapped_location(3)["snap_distance"] for own in (van, bike)] == pytest.approx([METRES, 0], abs=1)
    assert sum("Traffic is modelled" in note for note in travel.notes) == 1
    assert "For a cargo-bike: A bicycle loses only 15% of the speed that cars lose." in travel.notes
    with pytest.raises(InputError, match='node "99" is on no road'):
        travel_for(errand(VAN, BIKE, nodes=(99,)), RoadNetwork.read(park))


def test_a_depot_on_a_cycle_path_is_for_bikes_alone(park):
    depots, network = [Depot("d", node=10), Depot("hub", node=12)], RoadNetwork.read(park)
    fleet = [dataclasses.replace(VAN, depot="d"), dataclasses.replace(BIKE, depot="hub")]
    problem = Problem(depots, [Stop("s", node=14)], fleet)
    assert tdroute.check(problem, driven(problem, network, ("bike", "hub", "s", "hub")), network).ok
    with pytest.raises(InputError, match=r'vehicle "van": cannot use depot "hub". Its node "12"'):
        travel_for(dataclasses.replace(problem, vehicles=[VAN, BIKE]), network)


def test_closures_and_speeds_need_only_lie_on_the_roads_of_one_profile(file, caplog):
    path = file(
        "map.osm",
        osm([([10, 11, 12, 13, 14], {}), ([14, 24], {"bicycle": "no"}), ([11, 21, 23, 13], {"highway": "cycleway"})]),
    )
    network = RoadNetwork.read(path, traffic=file("speeds.csv", "14,24,5\n"), closures=file("a.csv", "way\n2\n"))
    assert seconds(network.for_vehicle(BIKE)) == seconds(RoadNetwork.read(path, profile="cargo-bike", traffic="none"))
    with pytest.raises(InputError, match="way 3 is no road"):
        network.with_closures(file("b.csv", "way\n3\n"))
    closed = network.with_profiles("cargo-bike").with_closures(file("b.csv", "way\n3\n"))
    bikes = closed.for_vehicle(BIKE)
    assert set(bikes.roads["way"][bikes.is_closed]) == {3}
    assert not [record for record in caplog.records if record.levelname == "WARNING"]


def test_a_day_is_as_long_for_every_profile(file):
    ways = [([10, 11, 12, 13, 14], {"motor_vehicle:conditional": "no @ (Tu 08:00-09:00)"})]
    network = RoadNetwork.read(file("map.osm", osm(ways)), weekday="mon", traffic="none")
    problem = dataclasses.replace(errand(BIKE, VAN), days=2)
    travel, tuesday = travel_for(problem, network), 32 * HOUR
    van, bike = (travel.of(own.travel_mode) for own in (VAN, BIKE))
    assert travel.day_length == van.day_length == bike.day_length == 24 * HOUR
    assert bike.fastest(0, 1, tuesday).arrival(tuesday) < tuesday + HOUR < van.fastest(0, 1, tuesday).arrival(tuesday)


def test_a_prepared_map_needs_one_for_each_profile(park, tmp_path):
    vans, bikes = (tdroute.prepare(park, tmp_path / name, profile=name) for name in ("van", "cargo-bike"))
    with pytest.raises(InputError, match=r"prepared for a van.*--profile cargo-bike.*second --map"):
        vans.for_vehicle(BIKE)
    assert seconds(vans.for_vehicle(SLOW), at="03:00") == pytest.approx(2 * seconds(vans, at="03:00"))
    both, expected = vans.with_profiles(bikes), RoadNetwork.read(park, profile="cargo-bike", traffic="heavy")
    assert fingerprints(both.for_vehicle(BIKE)) == fingerprints(bikes)
    assert fingerprints(both.with_traffic("heavy").for_vehicle(BIKE)) == fingerprints(expected)
    with pytest.raises(InputError, match="different weekdays"):
        vans.with_profiles(RoadNetwork.read(tmp_path / "cargo-bike", weekday="sun"))
    with pytest.raises(InputError, match="has the roads for a van already"):
        vans.with_profiles(vans)


def test_the_command_line_takes_a_prepared_map_for_each_profile(park, tmp_path):
    paths = [str(tmp_path / name) for name in ("van", "cargo-bike")]
    bikes = [tdroute.prepare(park, path, profile=name) for path, name in zip(paths, ("van", "cargo-bike"), strict=True)]

    def network(*maps):
        return InputFlags(source=park, road_map=list(maps)).network([VAN, BIKE])

    assert fingerprints(network(*paths).for_vehicle(BIKE)) == fingerprints(bikes[1])
    assert InputFlags(source=park, road_map=[*paths, str(park)]).maps == [str(park)]  # a later map replaces the others
    assert InputFlags(source=park, road_map=[str(park), paths[0]]).maps == paths[:1]


def test_a_map_that_has_changed_is_not_mixed_with_its_past(park):
    network = RoadNetwork.read(park)
    park.write_text(LOW_BRIDGE)
    with pytest.raises(InputError, match=r"park.osm, which has changed or is gone"):
        network.for_vehicle(BIKE)


def test_sizes_count_within_their_own_profile(file):
    path, fleet = file("map.osm", LOW_BRIDGE), [VAN, Vehicle("lorry", profile="truck", height=4)]
    problem, network = errand(*fleet, nodes=(13,), depot=11), RoadNetwork.read(path)
    with pytest.raises(InputError, match=r'with_profiles\(tdroute.Profile\("truck", height=4\)\)'):
        travel_for(problem, network)
    from_flags = InputFlags(source=path, road_map=[str(path)]).network(fleet)
    for sized in (network.with_profiles(Profile("truck", height=4)), from_flags):
        travel = travel_for(problem, sized)
        lengths = [travel.of(own.travel_mode).fastest(0, 1, 0.0).distance for own in fleet]
        assert lengths == pytest.approx([2 * METRES, 6 * METRES], abs=1)


def test_too_many_modes_are_refused(park):
    fleet = [Vehicle(str(k), speed_factor=1 + k / 10) for k in range(9)]
    travel_for(errand(*fleet[:8]), RoadNetwork.read(park))
    with pytest.raises(InputError, match=r'vehicle "8": .* speed_factor of 1.8.* the limit is 8'):
        travel_for(errand(*fleet), RoadNetwork.read(park))


@pytest.mark.parametrize("owner", [VAN, BIKE, SLOW])
def test_stored_paths_serve_the_mode_that_they_were_built_for(park, tmp_path, owner):
    network, problem = RoadNetwork.read(park, traffic="none"), errand(VAN, BIKE, SLOW)
    tdroute.build_paths(problem, network.for_vehicle(owner), tmp_path / "stored", tolerance=2)
    travel = travel_for(problem, network, None, stored_blocks(tmp_path / "stored", network, problem))
    for vehicle in problem.vehicles:
        own = travel.of(vehicle.travel_mode)
        assert own.tolerance == (2 if vehicle is owner else 0)
        least = own.table(problem.departure_spans(), Execution()).least_time[0, 1]
        assert math.isclose(least, seconds(network.for_vehicle(vehicle)), abs_tol=2)
    with pytest.raises(InputError, match=r"was (not )?built for"):
        stored_blocks(tmp_path / "stored", network, errand(Vehicle(speed_factor=0.7)))


def test_the_command_line_plans_and_checks_with_each_profiles_roads(park, run, file, tmp_path):
    stops = file("stops.csv", "id,kind,node,demand\nd,depot,10,\nkiosk,stop,12,1\nforge,stop,33,50\n")
    fleet = file("fleet.csv", "id,capacity,profile\nvan,90,\nbike,9,cargo-bike\n")
    inputs, plan = (stops, "--map", park, "--fleet", fleet), tmp_path / "plan.json"
    assert run("solve", *inputs, "--iterations", 50, "--threads", 1, "-o", plan, "-o", tmp_path / "p.html").status == 0
    assert {route.vehicle: route.stops[1].id for route in tdroute.read_plan(plan).routes} == {
        "van": "forge",
        "bike": "kiosk",
    }
    assert run("check", inputs[0], plan, *inputs[1:]).status == 0
