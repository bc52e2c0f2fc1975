"""The columns of relations, of setup and service by type, and of a mixed fleet."""

import logging
import math

import pytest

import tdroute
from tdroute import InputError, Vehicle
from tests.builders import HOUR
from tests.formats.test_recognition import advice, warnings

DEPOT = (49.4, 8.7)
MIXED = [Vehicle("van"), Vehicle("b1", type="cargo bike")]


@pytest.fixture
def read(file, caplog):
    """Reads a stop for each of the cells, with the ids a, b, c and so on."""
    caplog.set_level(logging.INFO, "tdroute")

    def read(header, *cells, ids="abcdef", **options):
        caplog.clear()
        rows = [f"{name},49.1,8.6,{cell}\n" for name, cell in zip(ids, cells, strict=False)]
        return tdroute.read(file("stops.csv", "".join([f"id,lat,lon,{header}\n", *rows])), depot=DEPOT, **options)

    return read


@pytest.fixture
def fleet(file, read):
    def fleet(*lines, **options):
        return read("kg,m3", "1,1", fleet=file("fleet.csv", "\n".join(lines)), **options).vehicles

    return fleet


def relations(problem):
    return [(" < " if own.ordered else " & ").join(own.stops) for own in problem.relations]


@pytest.mark.parametrize(
    ("header", "cells", "expected"),
    [
        ("same_vehicle", ["x", "z", "x", "", "z", "w"], ["a & c", "b & e"]),
        ("Gleiches Fahrzeug", ["1", "2", "1.0"], ["a & c"]),
        ("same route", ["yes", "no", "yes", "no"], ["a & c"]),
        ("same_vehicle,sequence", ["x,20", "x,3", ",1"], ["b < a"]),
        ("same_vehicle,seq", ["x,2", "x,", "x,1"], ["c < a", "a & b & c"]),
        ("same vehicle as", ["", "", "a"], ["a & c"]),
        ("after", ["c", "", "", "a; b"], ["c < a", "a < d", "b < d"]),
        ("predecessor", ["", "a"], ["a < b"]),
        ("group,sequence", ["x,2", "x,1"], []),
        ("route,stop sequence", ["x,2", "x,1"], []),
        ("after", ["08:00", "09:00"], []),
    ],
)
def test_relations(read, caplog, header, cells, expected):
    assert relations(read(header, *cells)) == expected
    assert not warnings(caplog)


def test_a_common_column_makes_a_relation_when_asked(read):
    assert relations(read("group,sequence", "x,2", "x,1", columns={"same_vehicle": "group"})) == ["b < a"]


def test_numbers_under_after_could_be_hours_or_ids(read, caplog):
    table = "after,latest", ",12", "8,14"
    assert relations(read(*table, ids="89")) == []
    problem = read(*table, ids="89", columns=advice(*warnings(caplog)))
    assert (relations(problem), problem.stops[1].windows[0][0]) == (["8 < 9"], 0)


def test_a_shipment_comes_after_all_of_another(file):
    table = "id,from_node,to_node,after\nout,1,2,\nback,2,1,out\n"
    problem = tdroute.read(file("trips.csv", table), depot=DEPOT)
    assert relations(problem) == ["out-pickup < out-delivery < back-pickup < back-delivery"]


@pytest.mark.parametrize(
    ("header", "cells", "message"),
    [
        ("same_vehicle,sequence", ["x,1", "x,1"], 'row 3, column "sequence": "1" is in row 2 of the same group'),
        ("after", ["", "a", "b", "z"], 'row 5, column "after": "z" is the id of no stop'),
        ("after", ["b", "a"], "the orders contradict each other"),
    ],
)
def test_bad_relations(read, header, cells, message):
    with pytest.raises(InputError, match=message):
        read(header, *cells)


@pytest.mark.parametrize("header", ["setup", "setup_min", "Setup time", "Rüstzeit"])
def test_setup(read, header):
    assert [stop.setup for stop in read(header, "3", "").stops] == [180, 0]


@pytest.mark.parametrize(
    ("header", "cell"),
    [("service_min:cargo bike", 2), ("Service time (Cargo-Bike)", 2), ("cargo_bike_service_s", 120)],
)
def test_service_by_type(read, caplog, header, cell):
    first, second = read(f"service,{header},setup_s:van", f"5,{cell},30", "5,,", fleet=MIXED).stops
    assert (first.service, first.service_by_type, first.setup_by_type) == (300, {"cargo bike": 120}, {"van": 30})
    assert (second.service_by_type, warnings(caplog)) == ({}, [])


def test_service_by_type_at_one_end(file):
    table = "from_node,to_node,service_min:van,pickup_service_min:van\n1,2,3,9\n"
    stops = tdroute.read(file("trips.csv", table), depot=DEPOT, fleet=MIXED).stops
    assert [stop.service_by_type for stop in stops] == [{"van": 540}, {"van": 180}]


def test_an_unknown_type_is_warned_about_and_a_column_can_be_chosen(read, caplog):
    (stop,) = read("service_min:vna", "2", fleet=MIXED).stops
    assert (stop.service, stop.service_by_type) == (0, {})
    assert 'No vehicle has the type "vna"' in warnings(caplog)[0]
    (stop,) = read("Dwell", "90", fleet=MIXED, columns={"service_s:van": "Dwell"}).stops
    assert (stop.service, stop.service_by_type) == (0, {"van": 90})


def test_a_mixed_fleet(fleet, caplog):
    van, bike = fleet(
        "id,type,capacity_kg,capacity_m3,profile,speed_factor,max_driving_h,service_cost_per_hour",
        "v1,van,900,8,,,9,36",
        "b1,bike,90,1,Cargo Bike,80%,,",
    )
    assert (van.type, van.profile, van.speed_factor, van.max_driving) == ("van", None, 1, 9 * HOUR)
    assert (bike.type, bike.profile, bike.speed_factor, bike.max_driving) == ("bike", "cargo-bike", 0.8, math.inf)
    assert (van.service_cost, bike.service_cost, warnings(caplog)) == (pytest.approx(0.01), 0, [])


def test_a_type_alone_is_still_the_id(fleet):
    assert [(own.id, own.type_name) for own in fleet("vehicle type,count", "van,2")] == [("van", "van")]


def test_a_profile_that_is_none_of_ours_stays_unread(fleet, caplog):
    assert fleet("id,profile", "a,senior driver")[0].profile is None
    assert any("The profiles are van, truck" in warning for warning in warnings(caplog))


@pytest.mark.parametrize(("cell", "most"), [("0", (0, 0)), ("100/2", (100, 2)), ("", math.inf)])
def test_the_load_during_a_break(fleet, cell, most):
    (vehicle,) = fleet("id,break_window,break_max_load", f"a,12:00-12:30,{cell}")
    assert vehicle.breaks[0].max_load == most


@pytest.mark.parametrize(
    ("lines", "message"),
    [
        (["id,profile", "a,van", "b,truk"], 'row 3, column "profile": "truk" is no profile. Did you mean "truck"'),
        (["id,speed_factor", "a,80"], 'row 2, column "speed_factor": "80" is not a factor'),
        (["id,break_window,break_max_load", "a,12:00-12:30,1/2/3"], "has 3 amounts, and the stops' loads have 2"),
        (["id,break_rule,break_max_load", "a,30min after 6h work,0"], "holds only for a break at given times"),
    ],
)
def test_bad_fleets(fleet, lines, message):
    with pytest.raises(InputError, match=message):
        fleet(*lines)
