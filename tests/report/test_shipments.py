"""Both ends of a shipment, and each profile's own roads, in every output."""

import csv
import dataclasses
import json
import re

import geopandas
import networkx
import numpy as np
import pytest
from python_calamine import CalamineWorkbook

import tdroute
from tdroute import Depot, Matrix, Problem, Shipment, Stop, Unassigned, Vehicle
from tdroute.report.canvas import Canvas
from tdroute.report.fleet_hint import fleet_hint
from tdroute.report.polylines import encoded_polyline
from tdroute.report.terminal import plan_text
from tests.builders import FORMULA, HOUR, MARKUP, courier_plan, driven
from tests.network.maps import METRES, PARK, at

RIDE = 300 + 7 * METRES / 10  # of the van's shipment: the service on the way, and seven blocks at 36 km/h


@pytest.fixture
def plan(file):
    return courier_plan(file("park.osm", PARK))


def written(plan, path):
    tdroute.write(plan, path)
    return path


def sheet(plan, folder):
    return list(csv.DictReader(written(plan, folder / "plan.csv").read_text("utf-8-sig").splitlines()))


def test_the_terminal_marks_both_ends_and_gives_an_unserved_shipment_one_line(plan):
    header, van, bike, *rest = plan_text(plan, plan.problem).splitlines()
    row = dict(zip(re.split(r"  +", header.strip()), re.split(r"  +", van.strip()), strict=True))
    assert [row[title] for title in ("Shipments", "Load", "Most on board", "Longest ride")] == ["1", "2", "5", "6 min"]
    assert row["Order"] == f"d > +{FORMULA} > {MARKUP} > -{FORMULA} > d"
    assert bike.endswith("d > +kiosk > -flat > d")
    assert "5 of 7 stops with 2 of 3 shipments" in rest[1]
    assert [line for line in rest if "heavy" in line] == [
        'Not served: shipment "anvil" from "forge" to "yard". It is too heavy.'
    ]


def test_many_unserved_shipments_are_counted_once():
    stops = [Stop(str(k)) for k in range(23)]
    shipments = [Shipment(str(k), str(k + 11), id=f"S{k}") for k in range(11)]
    problem = Problem([Depot("d")], stops, shipments=shipments, matrix=Matrix(distances=np.ones((24, 24))))
    plan = tdroute.Plan("distance", 0, [], [Unassigned(stop.id, "fleet", "No room.") for stop in stops])
    assert 'fleet, 11 shipments and 1 stop: "S0", "S1"' in plan_text(plan, problem)


def test_a_load_that_stays_on_board_is_an_unserved_delivery(plan, tmp_path):
    stranded = dataclasses.replace(plan, unassigned=plan.unassigned[1:])
    assert 'Not served: "yard". It is too heavy.' in plan_text(stranded, plan.problem)
    assert [sheet(stranded, tmp_path)[-1][title] for title in ("Task", "Other end")] == ["Deliver", "from forge"]


def test_the_sheet_tells_a_driver_what_to_load_and_unload(plan, tmp_path):
    titles = "Place", "Task", "Shipment", "Load", "Other end", "Setup", "On board", "Ride", "Ride limit"
    rows = sheet(plan, tmp_path)
    assert [[row[title] for title in titles] for row in (*rows[1:4], rows[6], rows[-1])] == [
        ["bakery", "Pick up", f"'{FORMULA}", "3.0", "to cafe (stop 3)", "1 min", "5.0", "", "30 min"],
        [MARKUP, "", "", "", "", "", "3.0", "", ""],
        ["cafe", "Deliver", f"'{FORMULA}", "3.0", "from bakery (stop 1)", "", "0.0", "6 min", "30 min"],
        ["kiosk", "Pick up", "kiosk to flat", "1.0", "to flat (stop 2)", "", "1.0", "", ""],
        ["forge", "Pick up and deliver", "anvil", "99.0", "to yard", "", "", "", ""],
    ]
    assert (len(rows), rows[-1]["Window"]) == (5 + 4 + 1, "pickup 09:00 to 10:00")
    header, *cells = CalamineWorkbook.from_path(written(plan, tmp_path / "p.xlsx")).get_sheet_by_index(1).to_python()
    assert cells[1][header.index("Shipment")] == FORMULA


def test_geojson_and_gpx_name_the_task_and_follow_each_vehicles_roads(plan, tmp_path):
    frame = geopandas.read_file(written(plan, tmp_path / "plan.geojson"))
    points, lines = frame.set_index("id"), frame[frame.geom_type == "LineString"]
    assert points.loc["bakery", ["task", "deliver_to", "setup", "on_board"]].tolist() == ["pickup", "cafe", 60, 5]
    assert points.loc["cafe", ["task", "picked_up_at", "max_ride_time"]].tolist() == ["delivery", "bakery", 1800]
    assert points.loc["cafe", "ride_time"] == pytest.approx(RIDE, abs=1)
    assert points.loc["yard", ["task", "shipment", "reason"]].tolist() == ["delivery", "anvil", "capacity"]
    assert lines["profile"].tolist() == ["van", "cargo-bike"]
    assert [line.bounds[3] for line in lines.geometry] == pytest.approx([at(3, 0)[0], at(1, 0)[0]])
    calls = geopandas.read_file(written(plan, tmp_path / "plan.gpx"), layer="route_points").set_index("name")
    assert calls.loc[["kiosk", "flat"], "type"].tolist() == ["pickup", "delivery"]
    assert calls.loc["kiosk", "desc"].startswith("Pick up a shipment (load 1), which goes to flat (stop 2).")
    assert calls.loc["cafe", "desc"].endswith("Ride: 6 min, of at most 30 min. Then on board: 0.")


def test_a_polyline_passes_through_the_park_only_for_the_bike(plan):
    columns = 0, 0, 1, 2, 2, 2, 2, 3, 3, 3, 3, 2, 1, 0, 0  # each leg begins and ends where the vehicle stands
    found = encoded_polyline(Canvas(plan.problem, plan.network).polyline(plan.routes[1]))
    assert found == encoded_polyline(np.array([at(1, column) for column in columns]))


def test_the_picture_is_drawn(plan, tmp_path):
    assert written(plan, tmp_path / "plan.png").read_bytes().startswith(b"\x89PNG")


def test_profiles_share_one_layout_where_there_are_no_coordinates():
    graph = networkx.MultiGraph()
    graph.add_edges_from([(1, 2), (2, 3), (3, 4)], length=100, highway="residential")
    graph.add_edges_from([(1, 0), (0, 4)], length=100, highway="cycleway")
    fleet = [Vehicle("van"), Vehicle("bike", profile="cargo-bike")]
    problem = Problem([Depot("d", node=1)], [Stop("a", node=4), Stop("b", node=0)], fleet)
    network = tdroute.RoadNetwork.from_graph(graph)
    canvas = Canvas(problem, network)
    van, bike = driven(problem, network, ("van", "d", "a", "d"), ("bike", "d", "b", "d")).routes
    for route, name in ((van, "a"), (bike, "b")):
        assert canvas.legs(route)[0][[1, -2]] == pytest.approx(np.array([canvas.position("d"), canvas.position(name)]))


def test_the_frame_and_the_json_hold_both_ends(plan, tmp_path):
    frame = plan.to_frame().set_index("id")
    assert frame.loc["bakery", ["shipment", "deliver_to", "setup", "on_board"]].tolist() == [FORMULA, "cafe", 60, 5]
    assert frame.loc["cafe", "ride_time"] == pytest.approx(RIDE, abs=1)
    stop = json.loads(written(plan, tmp_path / "plan.json").read_text())["routes"][0]["stops"][3]
    assert [stop[key] for key in ("shipment", "picked_up_at", "on_board")] == [FORMULA, "bakery", [0]]
    assert tdroute.read_plan(tmp_path / "plan.json").to_frame().equals(plan.to_frame())


def test_a_plan_without_shipments_has_none_of_their_columns(plan, tmp_path):
    problem = dataclasses.replace(plan.problem, stops=plan.problem.stops[1:2], shipments=())
    plain = driven(problem, plan.network, ("van", "d", MARKUP, "d"))
    assert not {"Task", "Setup", "Ride"} & set(sheet(plain, tmp_path)[0])
    assert not {"on_board", "shipment", "setup"} & set(plain.to_frame())
    assert "on_board" not in written(plain, tmp_path / "plan.json").read_text()


@pytest.mark.parametrize(("demand", "remedy"), [(0, "try --vehicles 1."), (1, "try --vehicles 1 --trips")])
def test_reloads_are_suggested_only_for_loads_from_the_depot(demand, remedy):
    stops = [*(Stop(str(k), service=300) for k in range(8)), Stop("other", demand=demand)]
    matrix = Matrix(distances=np.full((10, 10), 3000), durations=np.full((10, 10), 300), metric=True)
    shipments = [Shipment(str(k), str(k + 4), load=1) for k in range(4)]
    depot = Depot("d", window=(8 * HOUR, 18 * HOUR))
    problem = Problem([depot], stops, [Vehicle(count=None)], shipments=shipments, matrix=matrix)
    (hint,) = fleet_hint(driven(problem, None, *(("1", "d", *own.ends, "d") for own in shipments)), problem)
    assert remedy in hint
    assert ("reload" in hint) == bool(demand)
