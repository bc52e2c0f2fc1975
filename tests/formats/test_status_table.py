"""Reports from the road, as trackers and drivers' apps export them."""

import pandas as pd
import pytest

import tdroute
from tdroute import Depot, InputError, Problem, Status, Stop, Vehicle

STOPS = [Stop(name, lat=49.4, lon=8.7) for name in ("4", "9", "A 7")]
WHOLE_FLEET = Status(done=[])


@pytest.fixture
def read(file):
    def read(text, hours=(6 * 3600, 20 * 3600), **options):
        problem = Problem([Depot("yard", lat=49.4, lon=8.6, window=hours)], STOPS, [Vehicle("van", count=3)])
        return tdroute.read_status(file("status.csv", text) if isinstance(text, str) else text, problem, **options)

    return read


@pytest.mark.parametrize(
    "table",
    [
        "vehicle,lat,lon,time\nvan 2,49.41,8.69,09:38\n",
        "Export\n\nFahrzeug;Fahrer;Letzte Meldung;Breite;Länge;Status\nvan 2;B;12.03.2026 09:38;49,41;8,69;Fahrt\n",
        'id,position,last seen\nvan 2,"49.41, 8.69",9:38 AM\n',
        "driver,geometry,timestamp\nvan 2,POINT (8.69 49.41),2026-03-12T09:38:00+01:00\n",
        "vehicle,vehicle_number,lat,lon,time\nvan,2,49.41,8.69,12 Mar 2026 09:38\nvan,3,0,0,\n",
        'unit,lat,lng,time\nvan 2,49.41,8.69,"March 12, 2026 09:38"\nvan 3,49.5,8.6,"March 11, 2026 17:00"\n',
        pd.DataFrame({"Vehicle": ["van 2"], "Lat": [49.41], "Lon": [8.69], "Time": [pd.Timestamp("2026-03-12 9:38")]}),
    ],
)
def test_positions(read, table):
    assert read(table) == [Status("van 2", position=(49.41, 8.69), time="09:38")]


def test_a_list_of_stops_for_each_vehicle(read):
    assert read('vehicle,position,done\nvan 1,9,"4, A 7"\nvan 2,yard,\n') == [
        Status("van 1", position="9", done=["4", "A 7"]),
        Status("van 2", position="yard", done=[]),
    ]


def test_a_log_of_stops(read):
    rows = "4,1,B,Delivered,07:14\n9,1,B,Open,\n9,1,B,Failed - not home,07:44\nA 7,2,C,Arrived,07:50\n5,2,C,Cancelled,"
    assert read(f"Order No,Route,Driver,Delivery Status,Time\n{rows}") == [
        Status("route 1", done=["4"], time="07:14"),
        Status("route 1", failed=["9"], time="07:44"),
        Status("route 2", position="A 7", not_done=["A 7"], time="07:50"),
        WHOLE_FLEET,
    ]


def test_a_stop_is_done_if_it_has_a_time_and_its_coordinates_are_no_position(read):
    assert read("id,lat,lon,delivered at\n4,49.4,8.7,07:14\n9,49.4,8.7,\n") == [
        Status(done=["4"], time="07:14"),
        Status(not_done=["9"]),
        WHOLE_FLEET,
    ]


def test_an_unread_column_of_outcomes_does_not_make_every_stop_done(read):
    table = "stop,progress\n4,delivered\n9,pending\n"
    with pytest.raises(InputError, match=r'give --column status\.done="progress"'):
        read(table)
    assert read(table, columns={"done": "progress"})[:2] == [Status(done=["4"]), Status(not_done=["9"])]
    assert read(table, columns={"done": ""})[:2] == [Status(done=["4"]), Status(done=["9"])]


@pytest.mark.parametrize("cell", ["2026-07-01T07:38:00Z", "1782891480", "1782891480000", "2026-07-01 03:38-04:00"])
def test_other_time_zones_are_converted(read, cell):
    assert read(f"stop,time\n4,{cell}\n", timezone="Europe/Berlin")[0] == Status(done=["4"], time="09:38")


@pytest.mark.parametrize("dates", [("", ""), ("2026-03-12 ", "2026-03-13 ")])
def test_a_night_shift_goes_on_past_midnight(read, dates):
    reports = read(f"stop,time\n4,{dates[0]}23:30\n9,{dates[1]}00:30\n", hours=(22 * 3600, 30 * 3600))
    assert [report.time for report in reports[:2]] == [23.5 * 3600, 24.5 * 3600]


@pytest.mark.parametrize(
    ("table", "message"),
    [
        ("vehicle,speed\nvan 1,30\n", "neither positions nor stops"),
        ("lat,lon\n49.4,8.7\n", 'no column "vehicle"'),
        ("vehicle,lat,lon\nvan 1,49.4,\n", 'row 2, column "lon": an empty cell leaves the position incomplete'),
        ("stop,status\n4,perhaps\n", 'row 2, column "status": "perhaps" is not a status of a stop'),
        ("stop,time\n4,2026-07-01T07:38Z\n", "row 2.* is in UTC.* --timezone"),
    ],
)
def test_bad_tables(read, table, message):
    with pytest.raises(InputError, match=message):
        read(table)
