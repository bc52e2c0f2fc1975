"""The columns of soft limits, locks and break rules, and the columns that only look like them."""

import logging
import math
import random

import pytest

import tdroute
from tdroute import Break, BreakRule, InputError, Vehicle
from tests.builders import HOUR
from tests.formats.test_recognition import advice, warnings
from tests.network.addresses.village import village

DEPOT = (49.4, 8.7)
VANS = [Vehicle("van", count=3), Vehicle("truck")]
DRIVING, WORK = BreakRule(2700, after_driving=4.5 * HOUR), BreakRule(1800, after_work=6 * HOUR)


@pytest.fixture
def stops(file, caplog):
    """Reads one stop for each of the cells. Its window is 09:00 to 17:00."""
    caplog.set_level(logging.INFO, "tdroute")

    def stops(header, *cells, **options):
        caplog.clear()
        rows = [f"s{number},49.1,8.6,09:00,17:00,{cell}\n" for number, cell in enumerate(cells)]
        source = file("stops.csv", "".join([f"id,lat,lon,earliest,latest,{header}\n", *rows]))
        return tdroute.read(source, depot=DEPOT, **options).stops

    return stops


@pytest.fixture
def fleet(file, stops):
    """Reads one vehicle for each of the cells. Its shift is 08:00 to 17:00."""

    def fleet(header, *cells, **options):
        rows = [f"v{number},08:00-17:00,{cell}\n" for number, cell in enumerate(cells)]
        source = file("fleet.csv", "".join([f"id,shift,{header}\n", *rows]))
        return tdroute.read(file("one.csv", "lat,lon\n49,8\n"), fleet=source, depot=DEPOT, **options).vehicles

    return fleet


def rules_of(stop):
    return stop.late_by, stop.late_cost, stop.on_time, stop.position, stop.vehicles, stop.vehicle_number


@pytest.mark.parametrize(
    "header",
    [
        "late_by,late_cost,on_time,position,locked_to",
        "Max lateness (min),Late penalty per minute,On-time target %,Route position,Assigned vehicle",
        "MaxViolationTime1,CostPerUnitLateTime,onTimePercent,first/last,vehicle",
        "max. Verspätung,Verspätungskosten,Pünktlichkeit,Reihenfolge,Festes Fahrzeug",
        "retard autorisé,pénalité de retard,ponctualité,ordre,véhicule imposé",
        "retraso máximo,coste de retraso,puntualidad,secuencia,vehículo asignado",
        "tolerância de atraso,multa por atraso,pontualidade,posição,veículo",
        "ritardo massimo,penale ritardo,puntualità,sequenza,veicolo assegnato",
        "toegestane vertraging,boete vertraging,op tijd,volgorde,vast voertuig",
        "dopuszczalne spóźnienie,kara spóźnienia,punktualność,kolejność,przypisany pojazd",
        "tillåten försening,förseningskostnad,punktlighet,ordning,fordon",
        "sallittu myöhästyminen,myöhästymissakko,täsmällisyys,järjestys,ajoneuvo",
    ],
)
def test_the_rules_of_a_stop_in_any_language_and_order(stops, caplog, header):
    pairs = list(zip(header.split(","), ["20", "4", "90%", "first", "van 2"], strict=True))
    random.Random(header).shuffle(pairs)
    (stop,) = stops(",".join(title for title, _ in pairs), ",".join(cell for _, cell in pairs), fleet=VANS)
    assert (rules_of(stop), stop.windows) == ((1200, 4, 90, "first", {"van"}, 2), ((9 * HOUR, 17 * HOUR),))
    assert not warnings(caplog)


@pytest.mark.parametrize(
    ("header", "cells", "warned"),
    [
        ("first name,last name", ["Ada,Low"], False),
        ("First,Last", ["Ada,Low"], False),
        ("First Last", ["Ada Low"], False),
        ("last visit", ["2024-03-01"], False),
        ("on time", ["yes", "no"], False),
        ("on_time", ["1", "0"], False),
        ("sequence", ["1", "2"], False),
        ("order", ["A17", "A18"], False),
        ("class", ["first", "second"], False),
        ("first visit", ["yes", "no"], True),
        ("on time rate", ["87.5", "100"], True),
        ("service level", ["95%"], True),
        ("delay", ["12", "0"], True),
        ("late allowed", ["yes", "no"], True),
        ("late allowed", ["1", "0"], True),
        ("late fee", ["25"], True),
        ("position", ["frist", ""], True),
        ("sequence", ["first", "2", "3"], True),
        ("truck", ["1", ""], True),
        ("fixed vehicle", ["1", "0"], True),
        ("truck", ["12", "40"], True),
        ("Assigned vehicle", ["HD-AB 123"], True),
        ("Vehicle No", ["9540"], True),
    ],
)
def test_other_columns_give_no_rule(stops, caplog, header, cells, warned):
    assert {rules_of(stop) for stop in stops(header, *cells)} == {(0, None, None, None, None, None)}
    assert [f'"{header}" is not used' in warning for warning in warnings(caplog)] == [True] * warned


@pytest.mark.parametrize("header", ["late", "late by", "late until", "Late End"])
def test_a_late_time_with_no_other_ends_the_window(file, header):
    (stop,) = tdroute.read(file("stops.csv", f'position,early,{header}\n"49.1, 8.6",9:00,17:00\n'), depot=DEPOT).stops
    assert (stop.lat, stop.windows, stop.late_by, stop.position) == (49.1, ((9 * HOUR, 17 * HOUR),), 0, None)


@pytest.mark.parametrize(
    ("header", "cell"),
    [
        *(("late_by", cell) for cell in ("90", "1:30", "01:30:00", "1.5h", "1h30", "18:30", "6:30 PM")),
        ("late_by_h", "1.5"),
        ("late_by_s", "5400"),
        ("late_until", "1830"),
        ("hard deadline", "18:30"),
    ],
)
def test_lateness_as_a_length_or_a_time_of_day(stops, header, cell):
    assert stops(header, cell)[0].late_by == 5400


def test_a_late_time_past_midnight_or_without_a_window(file):
    source = file("stops.csv", "lat,lon,earliest,latest,late_until\n49,8,22:00,23:30,00:15\n49,8,09:00,,12:00\n")
    night, open_ended = tdroute.read(source, depot=DEPOT, late_by="10").stops
    assert (night.late_by, open_ended.late_by, open_ended.windows) == (2700, 0, ((9 * HOUR, 12 * HOUR),))


def test_a_cell_wins_over_the_flag_even_if_it_is_zero(stops, fleet):
    found = stops(
        "late_by,late_cost_per_hour,on_time", "5,120,0.8", "0,0,no", ",,", late_by=600, late_cost=7, on_time=95
    )
    assert [rules_of(stop)[:3] for stop in found] == [(300, 2, 80), (0, 0, None), (600, 7, 95)]
    flags = {"overtime": 600, "overtime_cost": 3, "break_after": DRIVING}
    found = fleet("overtime,overtime_cost,break_rule", "1h,1,30min after 6h work", "0,0,no", ",,", **flags)
    assert [(v.overtime, v.overtime_cost, v.break_rule) for v in found] == [
        (HOUR, 1, WORK),
        (0, 0, None),
        (600, 3, DRIVING),
    ]


@pytest.mark.parametrize(
    ("header", "cells"),
    [
        ("position", ["First", "LAST", ""]),
        ("Order", ["first", "last", "auto"]),
        ("Position", ["zuerst", "letzter Stopp", "-"]),
        ("first stop,is_last", ["x,", "no,yes", "0,0"]),
        ("premier arrêt,dernier arrêt", ["oui,", ",oui", ","]),
        ("AssignmentRule", ["4", "5.0", "3"]),
        ("Assignment Rule", ["Anchor first", "Anchor last", "Override"]),
    ],
)
def test_first_and_last(file, caplog, header, cells):
    source = file("stops.csv", "\n".join([f"lat,lon,{header}", *(f"49,8,{cell}" for cell in cells)]))
    found = tdroute.read(source, depot=DEPOT).stops
    assert [(stop.id, stop.position) for stop in found] == [("1", "first"), ("2", "last"), ("3", None)]
    assert not warnings(caplog)


def test_other_assignment_rules_are_warned_about(stops, caplog):
    assert stops("AssignmentRule", "2")[0].position is None
    assert "locked_to=RouteName" in warnings(caplog)[0]


@pytest.mark.parametrize(
    ("vehicles", "header", "cell", "kinds", "number"),
    [
        *(
            (VANS, "vehicle", cell, {"van"}, 2)
            for cell in ("van 2", "van #2", "Van2", "van no. 2", "VAN-02", "van (2)")
        ),
        (VANS, "vehicles", "van; truck", {"van", "truck"}, None),
        (VANS, "locked_to", "truck", {"truck"}, None),
        (VANS, "vehicle,vehicle_number", "van,3.0", {"van"}, 3),
        (VANS, "vehicles,locked_to", "van; truck,van 1", {"van"}, 1),
        (VANS[:1], "vehicle", "2", {"van"}, 2),
        (VANS[:1], "Fahrzeugnummer", "2", {"van"}, 2),
        *((None, "vehicle", cell, {"1"}, 2) for cell in ("2", "#2", "van 2", "Fahrzeug Nr. 2")),
        (None, "vehicle", "1", {"1"}, 1),
        (None, "vehicle,vehicle_number", "1,2", {"1"}, 2),
        ([Vehicle("7"), Vehicle("8", count=2)], "vehicle", "7", {"7"}, None),
        ([Vehicle("7"), Vehicle("8", count=2)], "vehicle", "8 #2", {"8"}, 2),
        ([Vehicle("1"), Vehicle("2", count=2)], "vehicle,vehicle_number", "2,2", {"2"}, 2),
        ([Vehicle("7"), Vehicle("8")], "vehicle_number", "8", {"8"}, None),
        ([Vehicle("van"), Vehicle("van#2")], "vehicle", "van 2", {"van#2"}, None),
        ([*VANS, Vehicle("van 2", count=2)], "vehicle", "van 2", {"van 2"}, None),
        ([*VANS, Vehicle("van 2", count=2)], "vehicle", "van 2 #1", {"van 2"}, 1),
        ([*VANS, Vehicle("van 2", count=2)], "vehicle", "van #2", {"van"}, 2),
    ],
)
def test_the_vehicle_that_a_stop_names(stops, vehicles, header, cell, kinds, number):
    named, free = stops(header, cell, "", fleet=vehicles)
    assert (named.vehicles, named.vehicle_number, free.vehicles, free.vehicle_number) == (kinds, number, None, None)


def test_a_kind_that_is_named_like_a_vehicle_is_warned_about(stops, caplog):
    stops("vehicle", "van 2", fleet=[*VANS, Vehicle("van 2")])
    assert 'write "van no. 2"' in warnings(caplog)[0]


def test_a_table_that_gives_every_stop_to_vehicle_1_locks_none(stops):
    assert {stop.vehicle_number for stop in stops("vehicle", "1", "1")} == {None}


@pytest.mark.parametrize(
    ("header", "cells", "options", "remedy"),
    [
        ("late_by", ["5", "soon"], {}, "Write minutes"),
        ("late_by", ["5", "-5"], {}, "zero or more"),
        ("late_by", ["17:30", "16:00"], {}, "window ends at 17:00"),
        ("late_until", ["17:30", "16:00"], {}, "Give a later time"),
        ("late_cost", ["5", "much"], {}, "Write digits"),
        ("on_time", ["95", "100"], {}, "from 50 to 99.9"),
        ("position", ["first", "second"], {}, 'Write "first" or "last"'),
        ("vehicle", ["van", "van 4"], {"fleet": VANS}, 'has 3 of the kind "van"'),
        ("vehicle", ["van", "2"], {"fleet": VANS}, '"van #2"'),
        ("vehicle", ["van", "truk"], {"fleet": VANS}, 'Did you mean "truck"? '),
        ("vehicle", ["van", "van 1; van 2"], {"fleet": VANS}, "Give one vehicle"),
        ("vehicle", ["van 1", "truck 1"], {}, "--fleet"),
        ("locked_to", ["1", "5"], {"vehicles": 4}, "has 4 vehicles"),
        ("vehicle_number", ["1", "0"], {}, "from 1"),
    ],
)
def test_a_bad_cell_of_a_stop_is_named_with_its_remedy(stops, header, cells, options, remedy):
    with pytest.raises(InputError) as error:
        stops(header, *cells, **options)
    assert f'stops.csv, row 3, column "{header}": "{cells[1]}" ' in str(error.value) and remedy in str(error.value)


@pytest.mark.parametrize(("header", "cells"), [("first,last", "yes,yes"), ("vehicles,locked_to", "truck,van 2")])
def test_cells_that_contradict_each_other_are_refused(stops, header, cells):
    with pytest.raises(InputError, match=r"row 2, column .* one of the two"):
        stops(header, cells, fleet=VANS)


@pytest.mark.parametrize(
    "header",
    [
        "overtime,overtime_cost_per_hour,break_min,break_after_driving,break_after_work",
        "Max overtime,Overtime cost (EUR/h),Break length,Max driving time without a break,Max work between breaks",
        "max_vehicle_overtime,overtimeCostPerHour,break,MaxTravelTimeBetweenBreaks,max continuous working time",
        "Überstunden,Überstundenzuschlag pro Stunde,Pausendauer,Lenkzeit bis Pause,Pause nach Arbeitszeit",
        "heures supplémentaires,coût heures supp. (h),durée pause,conduite continue max,pause après travail",
        "horas extra,coste de horas extra por h,duración descanso,conducción sin descanso,descanso tras trabajo",
        "straordinario,costo straordinario (h),durata pausa,pausa dopo guida,pausa dopo lavoro",
        "overuren,kosten overuren per uur,duur pauze,rijtijd zonder pauze,pauze na werktijd",
        "övertid,övertidskostnad per timme,rast minuter,körtid utan rast,rast efter arbetstid",
    ],
)
def test_the_rules_of_a_vehicle_in_any_language(fleet, caplog, header):
    (vehicle,) = fleet(header, "30,90,45,4:30,6h")
    assert (vehicle.overtime, vehicle.overtime_cost, vehicle.max_duration, vehicle.breaks) == (1800, 1.5, math.inf, ())
    assert vehicle.break_rule == BreakRule(2700, after_driving=4.5 * HOUR, after_work=6 * HOUR)
    assert not warnings(caplog)


@pytest.mark.parametrize(
    ("header", "cells", "options"),
    [
        *((header, "45min after 4.5h driving", {}) for header in ("break_rule", "break", "break after", "Pausenregel")),
        ("break after,break_min", "4.5h driving,45", {}),
        *(("break after driving,break_min", f"{cell},45", {}) for cell in ("270", "4.5", "4h30", "04:30:00")),
        ("break after driving (h),break duration", "4.5,0:45", {}),
        ("break_after_driving", "4.5h", {"break_after": "45min after 2h work"}),
        ("break_min", "45", {"break_after": "15min after 4.5h driving"}),
    ],
)
def test_a_break_rule_in_one_cell_or_several(fleet, caplog, header, cells, options):
    (vehicle,) = fleet(header, cells, **options)
    assert (vehicle.break_rule, vehicle.breaks, warnings(caplog)) == (DRIVING, (), [])


def test_a_break_at_a_given_time_stays_one(fleet):
    (vehicle,) = fleet("break after,break before,break_min", "12:00,13:00,30", break_after=DRIVING)
    assert (vehicle.breaks, vehicle.break_rule) == ((Break(1800, [(12 * HOUR, 13 * HOUR)]),), DRIVING)


def test_overtime_until_a_time_of_day(fleet):
    assert [vehicle.overtime for vehicle in fleet("overtime", "18:30", "20", "no")] == [5400, 1200, 0]


@pytest.mark.parametrize(
    ("header", "cell"),
    [
        ("max driving without a break", "4.5h"),
        ("overtime", "yes"),
        ("overtime allowed", "1"),
        ("overtime rate", "1.5"),
        ("OvertimeStartTime", "480"),
    ],
)
def test_what_makes_no_rule_of_a_vehicle_is_warned_about(fleet, caplog, header, cell):
    (vehicle,) = fleet(header, cell)
    assert (vehicle.overtime, vehicle.overtime_cost, vehicle.break_rule) == (0, None, None)
    assert [f'"{header}" is not used' in warning for warning in warnings(caplog)] == [True]


def test_the_advice_for_a_length_that_was_read_as_a_time_of_day_works(fleet, caplog):
    fleet("break after,break_min", "4:30,45")
    assert fleet("break after,break_min", "4:30,45", columns=advice(warnings(caplog)[0]))[0].break_rule == DRIVING


@pytest.mark.parametrize(
    ("header", "cells", "remedy"),
    [
        ("overtime", ["30", "lots"], "Write minutes"),
        ("overtime", ["18:00", "16:00"], "shift ends at 17:00"),
        ("overtime_cost", ["1", "-1"], "zero or more"),
        ("break_rule", ["30min after 6h work", "30min after 6h"], '"driving" or "work"'),
        ("break_after_work", ["", "6h"], "Give break_min"),
    ],
)
def test_a_bad_cell_of_a_vehicle_is_named_with_its_remedy(fleet, header, cells, remedy):
    with pytest.raises(InputError) as error:
        fleet(header, *cells)
    assert f'fleet.csv, row 3, column "{header}": "{cells[1]}" ' in str(error.value) and remedy in str(error.value)


@pytest.mark.parametrize("suffix", ["csv", "xlsx"])
def test_the_located_table_keeps_the_rules(file, tmp_path, suffix):
    source, located = tmp_path / "stops.csv", tmp_path / f"located.{suffix}"
    header = "id;address;latest;late by;late cost;on time;position;vehicle\n"
    rows = "a;Søndregårdsvej 12;17:00;17:30;1,5;95%;last;van #2\nb;Gr. Muehlenstr. 4;17:00;10;;0,9;;truck\n"
    network = tdroute.RoadNetwork.read(file("village.osm", village().xml()))
    tdroute.locate(file(source.name, header + rows), network, located)
    for table in (source, located):
        found = tdroute.read(table, fleet=VANS, depot=DEPOT).stops
        assert list(map(rules_of, found)) == [
            (1800, 1.5, 95, "last", {"van"}, 2),
            (600, None, 90, None, {"truck"}, None),
        ]
    assert all(stop.lat is not None for stop in found)
