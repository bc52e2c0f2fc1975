import math

import pytest

import tdroute
from tdroute import InputError, Stop, Vehicle

STOPS = """id,kind,node,demand_kg,demand_m3,pickup_kg,service_min,earliest,latest,earliest_2,latest_2,days,skills,vehicles,optional,priority
north,depot,1,,,,,06:00,20:00,,,,,,,
south,depot,2,,,,,,,,,,,,,
a,stop,3,120,0.5,30,5,08:00,10:00,14:00,16:00,mon+wed; 2+4,cold; lift,cooler,yes,3
"""
FLEET = """id,count,capacity_m3,capacity_kg,depot,end,shift_start,shift_end,days,max_duration_h,max_trips,reload_min,skills,fixed_cost,cost_per_km,cost_per_hour
cooler,2,8,1200,north,south,07:00,15:30,mon-wed,7.5,3,20,"cold,lift",90,0.4,36
van,unlimited,6,900,,anywhere,,,,,,,,,,
"""


def test_every_attribute_is_reachable_from_the_tables(file):
    problem = tdroute.read(file("stops.csv", STOPS), fleet=file("fleet.csv", FLEET))
    assert problem.days == 4
    assert problem.stops == (
        Stop(
            "a",
            node="3",
            demand=(120, 0.5),
            pickup=(30, 0),
            service=300,
            windows=[(28800, 36000), (50400, 57600)],
            patterns=[[1, 3], [2, 4]],
            skills=["cold", "lift"],
            vehicles=["cooler"],
            optional=True,
            priority=3,
        ),
    )
    assert problem.vehicles == (
        Vehicle(
            "cooler",
            count=2,
            capacity=(1200, 8),
            depot="north",
            end="south",
            shift=(25200, 55800),
            days=[1, 2, 3],
            max_duration=27000,
            max_trips=3,
            reload_time=1200,
            skills=["cold", "lift"],
            fixed_cost=90,
            distance_cost=0.4 * 1e-3,
            time_cost=36 * (1 / 3600),
        ),
        Vehicle("van", count=None, capacity=(900, 6), end="anywhere", shift=(0, math.inf)),
    )


@pytest.mark.parametrize(
    ("old", "new", "message"),
    [
        ("capacity_m3", "capacity_pallets", "Name them capacity_kg, capacity_m3"),
        (
            "north,south",
            "nroth,south",
            'fleet.csv, row 2, vehicle "cooler": there is no depot "nroth". Did you mean "north"',
        ),
        ("cooler,2,", "cooler,2.5,", 'row 2, column "count": "2.5" is not a whole number'),
    ],
)
def test_a_fleet_that_does_not_fit_is_refused(file, old, new, message):
    with pytest.raises(InputError, match=message):
        tdroute.read(file("stops.csv", STOPS), fleet=file("fleet.csv", FLEET.replace(old, new)))


@pytest.mark.parametrize(
    ("header", "nearest"), [("time_windows", "shift"), ("capcity", "capacity"), ("max_speed", None)]
)
def test_a_misspelt_or_unknown_column_is_named_with_the_nearest_valid_one(file, caplog, header, nearest):
    tdroute.read(file("stops.csv", STOPS), fleet=file("fleet.csv", f"id,count,{header}\ncooler,1,5\n"))
    assert f'the column "{header}" is not used' in caplog.text
    assert nearest is None or f'The nearest name is "{nearest}"' in caplog.text


def test_driving_may_have_a_price_of_its_own(file):
    fleet = file("fleet.csv", "id,cost_per_hour,driving_cost_per_hour\ncooler,36,72\n")
    (vehicle,) = tdroute.read(file("stops.csv", STOPS), fleet=fleet).vehicles
    assert (vehicle.time_cost, vehicle.driving_cost) == pytest.approx((0.01, 0.02))


YARD = "id,kind,lat,lon,earliest,latest\nyard,depot,49.4,8.7,06:00,20:00\na,stop,49.5,8.6,,\n"


def places_of(problem):
    return [(own.start.id, own.start.lat, own.end.id, own.end.lon, own.deadline) for own in problem.vehicle_types]


@pytest.mark.parametrize(
    "header",
    [
        "start_lat,start_lon,end_lat,end_lon",
        "Start Latitude,Start Longitude,End Latitude,End Longitude",
        "lat,lng,return_lat,return_lon",
        "Depot Breite,Depot Länge,Ende Breite,Ende Länge",
    ],
)
def test_a_vehicle_may_have_its_own_start_and_end(file, header):
    fleet = f"id,{header}\nA,49.1,8.1,,\nB,49.1,8.1,49.4,8.7\nC,,,49.2,8.2\n"
    assert places_of(tdroute.read(file("stops.csv", YARD), fleet=file("fleet.csv", fleet))) == [
        ("start of A", 49.1, "start of A", 8.1, 72000),
        ("start of A", 49.1, "yard", 8.7, 72000),
        ("yard", 49.4, "end of C", 8.2, 72000),
    ]


def test_the_fleet_may_give_all_the_depots(file):
    fleet = file("fleet.csv", "id,depot,depot_lat,depot_lon\nA,north,49.6,8.6\nB,north,,\n")
    problem = tdroute.read(file("stops.csv", "lat,lon\n49.5,8.6\n"), fleet=fleet, hours="07:00-10:00")
    assert places_of(problem) == [("north", 49.6, "north", 8.6, 36000)] * 2


@pytest.mark.parametrize(
    ("fleet", "message"),
    [
        ("id,start_lat,start_lon\nA,49.1,\nB,49.1,8.1", 'row 2, column "start_lon": .* leaves the start incomplete'),
        ("id,start_lat\nA,49.1", 'no column "start_lon"'),
        ("id,start_lat,start_lon\nA,49.1,8.1\nB,,", 'row 3, vehicle "B" has no start'),
        ("id,depot,start_lat,start_lon\nA,1,49.1,8.1", 'named "1", and so is a stop'),
    ],
)
def test_bad_starts(file, fleet, message):
    with pytest.raises(InputError, match=message):
        tdroute.read(file("stops.csv", "lat,lon\n49.5,8.6\n"), fleet=file("fleet.csv", fleet))


def test_a_plane_takes_no_starts_from_the_fleet(file, caplog):
    stops, fleet = "kind,x_km,y_km\ndepot,0,0\nstop,1,1\n", "id,start_lat,start_lon\nA,49.1,8.1\n"
    assert len(tdroute.read(file("stops.csv", stops), fleet=file("fleet.csv", fleet)).depots) == 1
    assert 'the column "start_lat" is not used. Only a stops table on a map' in caplog.text
