"""Shipments in stops tables: both ends in one row, or two linked rows."""

import csv
import logging
import math
import re
from pathlib import Path

import pandas as pd
import pytest

import tdroute
from tdroute import InputError, Shipment
from tests.builders import HOUR
from tests.formats.test_recognition import advice, warnings
from tests.network.addresses.village import village

DEPOT = (49.4, 8.7)
A, B = (49.1, 8.1), (49.2, 8.2)
ENDS = "pickup_lat,pickup_lon,delivery_lat,delivery_lon"
PLACES = "49.1,8.1,49.2,8.2"


@pytest.fixture
def read(file, caplog):
    caplog.set_level(logging.INFO, "tdroute")

    def read(*lines, depot=DEPOT, **options):
        caplog.clear()
        return tdroute.read(file("stops.csv", "\n".join(lines) + "\n"), depot=depot, **options)

    return read


def hours(stop):
    return [(opens / HOUR, closes / HOUR) for opens, closes in stop.windows]


def loads(problem):
    return [(own.pickup, own.delivery, own.load) for own in problem.shipments]


@pytest.mark.parametrize(
    "header",
    [
        f"id,{ENDS},pickup_earliest,pickup_latest,delivery_earliest,delivery_latest,pickup_service,delivery_service,load",
        "Order ID,Pick-up Latitude,Pick-up Longitude,Drop Off Latitude,Drop Off Longitude,Pickup TW Start,"
        "Pickup TW End,Dropoff TW Start,Dropoff TW End,Loading time,Unloading time,Weight (kg)",
        "ref,originLat,originLng,destLat,destLng,pickupFrom,pickupTo,deliveryFrom,deliveryTo,pickupDuration,"
        "deliveryDuration,qty",
        "id,from_lat,from_lon,to_lat,to_lon,from_earliest,from_latest,to_earliest,to_latest,from_service,to_service,kg",
        "Auftragsnr,Abholung Breite,Abholung Länge,Lieferung Breite,Lieferung Länge,Abholzeit von,Abholzeit bis,"
        "Lieferzeit von,Lieferzeit bis,Abholdauer,Lieferdauer,Gewicht",
        "référence,latitude enlèvement,longitude enlèvement,latitude livraison,longitude livraison,début enlèvement,"
        "fin enlèvement,début livraison,fin livraison,durée d'enlèvement,durée de livraison,poids",
        "id,latitud origen,longitud origen,latitud destino,longitud destino,inicio de recogida,fin de recogida,"
        "inicio de entrega,fin de entrega,duración recogida,duración entrega,cantidad",
    ],
)
def test_both_ends_in_one_row(read, caplog, header):
    problem = read(header, f"x,{PLACES},08:00,09:00,10:00,11:00,5,7,3")
    assert list(problem.shipments) == [Shipment("x-pickup", "x-delivery", load=3, id="x")]
    assert [((stop.lat, stop.lon), hours(stop), stop.service, stop.demand) for stop in problem.stops] == [
        (A, [(8, 9)], 300, 0),
        (B, [(10, 11)], 420, 0),
    ]
    assert not warnings(caplog)


@pytest.mark.parametrize(
    ("header", "cells"),
    [
        ("Pickup Address,Delivery Address", "Mill Lane 1,High Street 2"),
        ("from,to", "Mill Lane 1,High Street 2"),
        ("Origin,Destination", "Mill Lane 1,High Street 2"),
        ("Pickup,Dropoff", "Mill Lane 1,High Street 2"),
        ("Pickup Address,Drop Location", "Mill Lane 1,High Street 2"),
        ("PU Address,DO Address", "Mill Lane 1,High Street 2"),
        ("Von,Nach", "Mill Lane 1,High Street 2"),
        ("Abholort,Zielort", "Mill Lane 1,High Street 2"),
        ("Adresse de départ,Adresse d'arrivée", "Mill Lane 1,High Street 2"),
        ("Endereço de coleta,Endereço de entrega", "Mill Lane 1,High Street 2"),
        ("Adres odbioru,Adres dostawy", "Mill Lane 1,High Street 2"),
        ("Customer address,Pickup address,Delivery address", "Bill Road 9,Mill Lane 1,High Street 2"),
        ("pickup_street,pickup_house_number,delivery_street,delivery_house_number", "Mill Lane,1,High Street,2"),
    ],
)
def test_two_addresses_in_one_row(read, caplog, header, cells):
    problem = read(header, cells, cells)
    assert loads(problem) == [("1-pickup", "1-delivery", 0), ("2-pickup", "2-delivery", 0)]
    assert [stop.address for stop in problem.stops] == ["Mill Lane 1", "High Street 2"] * 2
    assert not warnings(caplog)


def test_other_forms_of_places(read):
    points = read("pickup,dropoff", '"49.1, 8.1","49.2, 8.2"').stops
    assert [(stop.lat, stop.lon) for stop in points] == [A, B]
    assert [stop.node for stop in read("from_node,to_node", "4,7").stops] == ["4", "7"]
    in_town = read("pickup street,delivery street,city", "Mill Lane 1,High Street 2,Ely").stops
    assert [stop.address for stop in in_town] == ["Mill Lane 1, Ely", "High Street 2, Ely"]
    german = read("Abholstraße,Abholort,Lieferstraße,Lieferort", "Bergstr. 1,Ulm,Talweg 2,Senden").stops
    assert [stop.address for stop in german] == ["Bergstr. 1, Ulm", "Talweg 2, Senden"]
    plane = read("id,pickup_x_km,pickup_y_km,delivery_x_km,delivery_y_km", "depot,0,0,,", "a,3,4,3,0", depot=None)
    assert plane.matrix.distances[0].tolist() == [0, 5000, 3000]


def test_shipments_mix_with_depots_and_ordinary_stops(read, caplog):
    problem = read(
        f"id,kind,lat,lon,{ENDS},demand,earliest,latest,note",
        "hub,depot,49.4,8.7,,,,,,07:00,18:00,",
        f"s,,,,{PLACES},2,,,fragile",
        "plain,,49.3,8.3,,,,,3,09:00,10:00,",
        "out,,,,,,49.2,8.2,4,,,",
        "back,,,,49.1,8.1,,,5,,,",
        depot=None,
    )
    assert problem.depots[0].window == (7 * HOUR, 18 * HOUR)
    assert loads(problem) == [("s-pickup", "s-delivery", 2)]
    ordinary = [(stop.id, stop.lat, stop.demand, stop.pickup) for stop in problem.stops[2:]]
    assert ordinary == [("plain", 49.3, 3, 0), ("out", 49.2, 4, 0), ("back", 49.1, 0, 5)]
    assert [stop.columns["note"] for stop in problem.stops[:2]] == ["fragile", "fragile"]
    assert [warning.partition(", ")[2] for warning in warnings(caplog)] == [
        "row 6: a load with no delivery is carried to the depot.",
        "row 5: a load with no pickup is brought from the depot.",
    ]


def test_what_names_no_end_holds_for_each_end_that_has_none_of_its_own(read):
    problem = read(
        f"{ENDS},service_min,pickup_service_s,pickup_latest,earliest,latest,delivery_late_by,skills,priority,position,"
        "max ride time",
        f"{PLACES},4,30,09:00,08:00,12:00,20,lift,3,first,45",
        f"{PLACES},4,,,08:00,12:00,,,1,last,",
        late_by="10min",
    )
    assert [(stop.service, hours(stop), stop.late_by) for stop in problem.stops] == [
        (30, [(8, 9)], 600),
        (240, [(8, 12)], 1200),
        (240, [(8, 12)], 600),
        (240, [(8, 12)], 600),
    ]
    assert [stop.position for stop in problem.stops] == ["first", None, None, "last"]
    assert sum(stop.priority for stop in problem.stops) == 4
    assert [tuple(stop.skills) for stop in problem.stops[:2]] == [("lift",)] * 2
    assert [own.max_ride_time for own in problem.shipments] == [2700, math.inf]
    assert {stop.on_time for stop in read(ENDS, PLACES, on_time=95).stops} == {95}


def test_a_single_time_opens_a_pickup_and_closes_a_delivery(read, caplog):
    pickup, delivery = read(f"{ENDS},Pickup Time,Drop Time", f"{PLACES},08:00,09:30").stops
    assert (hours(pickup), hours(delivery)) == ([(8, math.inf)], [(0, 9.5)])
    assert "read as the earliest time of the pickup" in warnings(caplog)[0]


def test_the_dates_of_both_ends_count_from_the_same_day(read):
    problem = read(
        f"{ENDS},pickup_earliest,delivery_latest",
        f"{PLACES},2026-03-02 23:00,2026-03-03 01:00",
        f"{PLACES},2026-03-03 08:00,2026-03-03 12:00",
    )
    assert [problem.patterns(stop) for stop in problem.stops] == [[{1}], [{1}], [{2}], [{2}]]
    assert problem.stops[1].windows[0][1] == 25 * HOUR


@pytest.mark.parametrize(
    ("header", "cells"),
    [
        ("pickup_lat,pickup_lon,lat,lon", PLACES),
        ("sender_lat,sender_lon,delivery_lat,delivery_lon", PLACES),
        ("pickup_address,delivery_address,lat,lon", "Mill Lane 1,High Street 2,49.2,8.2"),
        ("pickup_address,delivery_lat,delivery_lon", "Mill Lane 1,49.2,8.2"),
        ("pickup_address,address", "Mill Lane 1,High Street 2"),
    ],
)
def test_a_place_that_may_be_a_remark_makes_a_shipment_only_when_asked(read, caplog, header, cells):
    (stop,) = read(header, cells).stops
    assert (stop.lat, stop.lon) == B or stop.address == "High Street 2"
    pickup, delivery = read(header, cells, columns=advice(" ".join(warnings(caplog)))).stops
    assert (pickup.lat, pickup.lon) == A or pickup.address == "Mill Lane 1"
    assert (delivery.lat, delivery.lon) == B or delivery.address == "High Street 2"


@pytest.mark.parametrize("columns", [{"shipment": ""}, {"pickup_lat": ""}, {"lat": "delivery_lat"}])
def test_a_row_can_be_read_as_its_delivery_alone(read, columns):
    (stop,) = read(f"{ENDS},demand", f"{PLACES},3", columns=columns).stops
    assert (stop.id, (stop.lat, stop.lon), stop.demand) == ("1", B, 3)


def test_columns_of_an_end_can_be_chosen(read):
    columns = {
        "pickup_address": "Shop",
        "delivery_address": "Home",
        "delivery_service_s": "Dwell",
        "pickup_latest": "T",
    }
    pickup, delivery = read("Shop,Home,Dwell,T", "Mill Lane 1,High Street 2,90,10:00", columns=columns).stops
    assert (pickup.address, pickup.service, hours(pickup)) == ("Mill Lane 1", 0, [(0, 10)])
    assert (delivery.address, delivery.service) == ("High Street 2", 90)


@pytest.mark.parametrize(
    ("header", "pickup", "delivery", "ids"),
    [
        ("id,kind,shipment", "a,pickup,7", "b,delivery,7", "a b"),
        ("order_id,type", "7,Pick-up", "7,Drop off", "7-pickup 7-delivery"),
        ("id,action", "7,PICKUP", "7,DROPOFF", "7-pickup 7-delivery"),
        ("stop_id,Auftragsnummer,Art", "a,7,Abholung", "b,7,Lieferung", "a b"),
        ("Order ID,Order Type,Related Order ID", "a,P,b", "b,D,", "a b"),
        ("id,type,linked_to", "a,pickup,b", "b,delivery,a", "a b"),
        ("id,deliver_to", "a,b", "b,", "a b"),
        ("id,pickup_id", "a,", "b,a", "a b"),
        ("id,pickup_index,delivery_index", "1,0,2.0", "2,1.0,0", "1 2"),
    ],
)
@pytest.mark.parametrize("amounts", [(3, 3), (3, -3), (3, ""), ("", 3)])
def test_two_linked_rows(read, caplog, header, pickup, delivery, ids, amounts):
    other = "c" + "," * header.count(",")
    problem = read(
        f"{header},lat,lon,demand,max_ride_min",
        f"{delivery},49.2,8.2,{amounts[1]},30",
        f"{other},49.3,8.3,5,",
        f"{pickup},49.1,8.1,{amounts[0]},",
    )
    assert loads(problem) == [(*ids.split(), 3)]
    assert problem.shipments[0].max_ride_time == 1800
    assert [(stop.lat, stop.demand, stop.pickup) for stop in problem.stops] == [
        (49.2, 0, 0),
        (49.3, 5, 0),
        (49.1, 0, 0),
    ]
    assert not warnings(caplog)


def test_signs_tell_the_ends_where_no_kind_does(read):
    problem = read("id,request,lat,lon,load", "a,1,49.2,8.2,-2", "b,1,49.1,8.1,2")
    assert loads(problem) == [("b", "a", 2)]


def test_a_pickup_with_no_delivery_goes_to_the_depot(read, caplog):
    problem = read("order,type,lat,lon,kg,m3", "1,P,49.1,8.1,3,1", "1,D,49.2,8.2,3,1", "2,P,49.3,8.3,4,2")
    assert loads(problem) == [("1-pickup", "1-delivery", (3, 1))]
    assert (problem.stops[2].demand, problem.stops[2].pickup) == ((0, 0), (4, 2))
    assert "row 4: a load with no delivery" in warnings(caplog)[0]


@pytest.mark.parametrize(
    "lines",
    [
        ["customer_id,type,lat,lon,demand", "7,pickup,49.1,8.1,1", "7,delivery,49.2,8.2,1"],
        ["order_id,type,lat,lon,demand", "7,pickup,49.1,8.1,1", "7,delivery,49.1,8.1,1"],
        ["shipment_id,type,lat,lon,demand", "7,pickup,49.1,8.1,1", "8,delivery,49.2,8.2,1"],
        ["id,shipment_id,lat,lon,demand", "a,7,49.1,8.1,1", "b,7,49.2,8.2,1"],
        ["id,delivery_id,lat,lon,demand", "1,2,49.1,8.1,1", "2,1,49.2,8.2,1"],
        ["id,deliver_to,lat,lon,demand", "1,Ann,49.1,8.1,1", "2,Bob,49.2,8.2,1"],
        ["origin,destination,lat,lon,demand", "Leeds,York,49.1,8.1,1", "Hull,York,49.2,8.2,1"],
        ["from,to,lat,lon,demand,pickup_phone", "08:00,12:00,49.1,8.1,1,0621", "09:00,12:00,49.2,8.2,1,0622"],
    ],
)
def test_tables_that_only_look_like_shipments(read, lines):
    problem = read(*lines)
    assert (problem.shipments, [stop.demand for stop in problem.stops]) == ((), [1, 1])


LINKED = ["id,kind,shipment,lat,lon,demand", "a,pickup,7,49.1,8.1,3", "b,delivery,7,49.2,8.2,3"]
NAMED = ["id,deliver_to,lat,lon", "a,b,49,8", "b,,49,8", "c,d,49,8", "d,,49,8"]


@pytest.mark.parametrize(
    ("lines", "message"),
    [
        ([*LINKED[:2], "b,delivery,7,49.2,8.2,4"], 'row 2, shipment "7": has the loads 3 and 4'),
        (
            [*LINKED, "c,pickup,8,49,8,2", "d,delivery,8,49,9,1", "e,delivery,8,49,7,1"],
            r'row 6, column "shipment": "8" is in the rows 4 \(pickup\), 5 \(delivery\), 6 \(delivery\)',
        ),
        ([*NAMED, "e,z,49,8"], 'row 6, column "deliver_to": "z" is the id of no stop'),
        ([*NAMED, "e,d,49,8"], 'row 6, column "deliver_to": "d" gives row 5 a second role'),
        ([ENDS, PLACES, PLACES, "49.1,east,49.2,8.2"], 'row 4, column "pickup_lon": "east" is not a coordinate'),
        ([ENDS, PLACES, "49.1,8.1,49.2,"], 'row 3, stop "2-delivery": has only one of latitude and longitude'),
        ([f"{ENDS},Drop window", f"{PLACES},11:00-10:00"], 'row 2, column "Drop window": .* ends the window before'),
        (["pickup_lat,delivery_lat,delivery_lon", "49.1,49.2,8.2"], "--column pickup_lon=HEADER"),
    ],
)
def test_errors_name_the_row_and_the_column(read, lines, message):
    with pytest.raises(InputError, match=message):
        read(*lines)


def test_a_ride_time_without_shipments_is_warned_about(read, caplog):
    read("lat,lon,max_ride_time", "49,8,30")
    assert "It limits shipments" in warnings(caplog)[0]


def test_frames_and_workbooks_read_like_text(read, tmp_path):
    expected = read("id,deliver_to,lat,lon,demand", "1,2,49.1,8.1,3", "2,,49.2,8.2,", "3,,49.3,8.3,1")
    frame = pd.read_csv(tmp_path / "stops.csv")
    frame.to_excel(tmp_path / "stops.xlsx", index=False)
    for source in (frame, tmp_path / "stops.xlsx"):
        problem = tdroute.read(source, depot=DEPOT)
        assert (loads(problem), problem.stops) == ([("1", "2", 3)], expected.stops)


@pytest.mark.parametrize("suffix", [".csv", ".xlsx"])
def test_locate_fills_in_both_ends(file, tmp_path, suffix):
    source = file(
        "trips.csv", "from,to,kg\nSøndergårdsvej 12,Søndergårdsvej 15,2\nNowhere Road 9,Søndergårdsvej 12,1\n"
    )
    output = tmp_path / f"located{suffix}"
    found = tdroute.locate(source, tdroute.RoadNetwork.read(file("village.osm", village().xml())), output)
    assert [place.lat is not None for place in found] == [True, True, False, True]
    again = tdroute.read(output, depot=DEPOT)
    assert loads(again) == [("1-pickup", "1-delivery", 2), ("2-pickup", "2-delivery", 1)]
    assert [stop.lon for stop in again.stops] == pytest.approx([place.lon for place in found])
    assert again.stops[2].address == "Nowhere Road 9"
    if suffix == ".csv":
        with output.open(encoding="utf-8-sig") as text:
            assert len(list(csv.reader(text))) == 3


def test_the_tables_in_the_manual_are_planned(file):
    root = Path(__file__).parents[2]
    tables = re.findall(r"```csv\n(.*?)```", (root / "docs/shipments.md").read_text(encoding="utf-8"), re.DOTALL)
    network = tdroute.RoadNetwork.read(root / "maps/town.roads.csv.gz")
    problems = [tdroute.read(file("stops.csv", table), capacity=100) for table in tables]
    assert [[own.id for own in problem.shipments] for problem in problems] == [["sofa", "blood"], ["sofa"]]
    for problem in problems:
        plan = tdroute.solve(problem, network, iterations=200, threads=1)
        assert plan.complete and tdroute.check(problem, plan, network).ok
