"""Columns are recognised by their words and cells, and what stays unread is warned about."""

import logging
import math
import random
import re
import shlex

import pytest

import tdroute
from tdroute import Break, InputError
from tdroute.cli.parsing import column_overrides
from tdroute.formats import vocabulary
from tests.builders import HOUR

DEPOT = (49.4, 8.7)


@pytest.fixture
def read(file, caplog):
    caplog.set_level(logging.INFO, "tdroute")

    def read(stops, fleet=None, **options):
        caplog.clear()
        return tdroute.read(file("stops.csv", stops), fleet=fleet and file("fleet.csv", fleet), depot=DEPOT, **options)

    return read


def warnings(caplog):
    return [record.getMessage() for record in caplog.records if record.levelno >= logging.WARNING]


def advice(message):
    """The columns that a message tells the user to assign, as the shell and the command would take them."""
    return column_overrides([shlex.split(option)[0] for option in re.findall(r'--column (\S+="[^"]+")', message)])


STOP_HEADERS = [
    "référence,lat,lng,quantité,durée visite,horaire début 1,horaire fin 1",
    "Kundennummer,Breitengrad,Längengrad,Liefermenge,Entladezeit,Zeitfenster von,Zeitfenster bis",
    "Auftragsnr,Breite,Laenge,Anzahl Paletten,Servicedauer,Lieferzeitfensterbeginn,Lieferzeitfensterende",
    "id_cliente,latitud,longitud,demanda,tiempo de servicio,hora de inicio,hora de fin",
    "Código do pedido,latitude,longitude,Peso (kg),Tempo de atendimento,Início da janela,Fim da janela",
    "codice,latitudine,longitudine,colli,durata scarico,orario dalle,orario alle",
    "klantnummer,breedtegraad,lengtegraad,aantal pallets,lostijd,tijdvenster van,tijdvenster tot",
    "Nr zamówienia,Szerokość geograficzna,Długość geograficzna,Ilość,Czas obsługi,Godzina od,Godzina do",
    "Kundnr,Latitud,Longitud,Vikt,Lossningstid,Tidsfönster från,Tidsfönster till",
    "Ordrenr,Breddegrad,Længdegrad,Mængde,Servicetid,Tidligst,Senest",
    "Tunnus,Leveysaste,Pituusaste,Paino,Palveluaika,Aikaikkuna alku,Aikaikkuna loppu",
    "delivery_id,delivery_lat,delivery_lon,package_weight,stop_duration,slot_start,slot_end",
    "order.id,location.lat,location.lng,order.quantity,service.duration,timeWindow.earliest,timeWindow.latest",
    "ShipmentID,DropoffLatitude,DropoffLongitude,NumberOfParcels,UnloadingTime,TWMin,TWMax",
]


@pytest.mark.parametrize("header", STOP_HEADERS)
def test_stop_headers_are_read_in_any_language_order_and_style(read, caplog, header):
    random_state = random.Random(header)
    pairs = list(zip(header.split(","), ["A7", "49.1", "8.6", "12", "00:05:00", "09:00", "18:00"], strict=True))
    for style in (str, lambda title: title.replace(" ", "_"), lambda title: f" {title} "):
        (stop,) = read("\n".join([",".join(style(title) for title, _ in pairs), ",".join(c for _, c in pairs)])).stops
        assert (stop.id, stop.lat, stop.lon, stop.demand, stop.service) == ("A7", 49.1, 8.6, 12, 300)
        assert (stop.windows, warnings(caplog)) == (((9 * HOUR, 18 * HOUR),), [])
        random_state.shuffle(pairs)


def test_numbered_windows_are_paired(read):
    content = "lat,lng,horaire début 1,horaire fin 1,horaire début 2,horaire fin 2\n49,8,08:00,10:00,14:00,16:00\n"
    assert read(content).stops[0].windows == ((8 * HOUR, 10 * HOUR), (14 * HOUR, 16 * HOUR))


@pytest.mark.parametrize("header", ["time_window", "Delivery Time", "créneau", "Öffnungszeiten"])
@pytest.mark.parametrize(
    "cell",
    ["14:00-15:00", "14h à 15h", "2-3 PM", "1400-1500", '"[14:00, 15:00]"', "2024-03-01 14:00 - 2024-03-01 15:00"],
)
def test_a_window_in_one_cell(read, header, cell):
    assert read(f"lat,lon,{header}\n49,8,{cell}\n").stops[0].windows == ((14 * HOUR, 15 * HOUR),)


@pytest.mark.parametrize(
    ("header", "cell", "columns", "point"),
    [
        ('"Lon, Lat"', '"8.6, 49.1"', {}, (49.1, 8.6)),
        ('"Lon, Lat"', '"8.6, 49.1"', {"coordinates": "Lon, Lat"}, (49.1, 8.6)),
        ("Lat/Long", '"49.1,8.6"', {}, (49.1, 8.6)),
        ("lnglat", '"[8.6, 49.1]"', {}, (49.1, 8.6)),
        ("geometry", "POINT (8.6 49.1)", {}, (49.1, 8.6)),
        ("location", '"(49.1, 8.6)"', {}, (49.1, 8.6)),
        ("whereabouts", '"151.2, -33.9"', {}, (-33.9, 151.2)),
        ("gps", '"8.6E, 49.1N"', {}, (49.1, 8.6)),
    ],
)
def test_a_point_in_one_cell(read, header, cell, columns, point):
    (stop,) = read(f"{header},demand\n{cell},3\n", columns=columns).stops
    assert ((stop.lat, stop.lon), stop.id) == (point, "1")


@pytest.mark.parametrize("other", ["depot", "restaurant"])
def test_the_place_of_delivery_is_chosen_and_the_other_is_warned_about(read, caplog, other):
    content = f"{other}_lat,{other}_lon,delivery_lat,delivery_lon\n1.5,2.5,49.1,8.6\n"
    (stop,) = read(content).stops
    assert (stop.lat, stop.lon, stop.pickup) == (49.1, 8.6, 0)
    (stop,) = read(content, columns=advice(" ".join(warnings(caplog)))).stops
    assert (stop.lat, stop.lon) == (1.5, 2.5)


@pytest.mark.parametrize(
    ("content", "message"),
    [
        ("a_lat,a_lon,b_lat,b_lon\n1.5,2.5,3.5,4.5", 'any of "a_lat", "b_lat" could be lat. Choose with --column lat='),
        ("delivery_lat,delivery_lon\n", "has a header but no rows"),
        ("north,east,demand\n49,8,1", 'no column "lat".*--column lat=HEADER --column lon=HEADER'),
        ("lat,lon,demand\n49,8,plenty", '"plenty" is not a number.*--column demand='),
        ("lat,lon,peso\n49,8,1\n49,8,2\n49,8,x", 'row 4, column "peso".*--column demand='),
        ("lat,lon,priority\n49,8,high\n49,8,gold", '"gold" is not one of the priorities.*--column priority='),
        ("lat,lon,priority\n49,8,high\n49,8,1", '"1" is not one of the priorities'),
        ("lat,lon,ventana_fin\n49,8,480", '--column latest_min="ventana_fin"'),
    ],
)
def test_a_missing_or_unreadable_column_is_refused_with_the_option(read, content, message):
    with pytest.raises(InputError, match=message):
        read(content)


@pytest.mark.parametrize(
    ("header", "cell"),
    [
        ("delivery_date", "2024-03-01"),
        ("due_date", "2024-03-01"),
        ("phone", "0621123456"),
        ("delivery_phone", "0621123456"),
        ("order_value", "120.5"),
        ("delivery_fee", "4.5"),
        ("postal_code", "69117"),
        ("delivery_address", "Main Street 1"),
        ("long_description", "Ring twice"),
        ("load_id", "77"),
        ("demand_type", "retail"),
        ("customer_rating", "4.5"),
        ("pallet_number", "1234"),
        ("parcel_no", "1234"),
        ("nome do cliente", "Padaria"),
    ],
)
def test_a_descriptive_column_is_neither_read_nor_warned_about(read, caplog, header, cell):
    problem = read(f"id,lat,lon,{header}\n1,49,8,{cell}\n", capacity=5)
    assert (warnings(caplog), problem) == ([], read("id,lat,lon\n1,49,8\n", capacity=5))


@pytest.mark.parametrize(
    ("header", "cell", "field", "value"),
    [
        ("Termin", "10:00", "windows", ((0, 10 * HOUR),)),
        ("время", "10:00", "windows", ((0, 10 * HOUR),)),
        ("delivery_time", "10:00", "windows", ((0, 10 * HOUR),)),
        ("hora do pedido", "10:00", "windows", ((0, 10 * HOUR),)),
        ("pickup_start", "10:00", "windows", ((10 * HOUR, math.inf),)),
        ("lunch", "12:00-13:00", "windows", ((12 * HOUR, 13 * HOUR),)),
        ("late", "3", "windows", ((0, 3 * HOUR),)),
        ("is_open", "1", "windows", ((HOUR, math.inf),)),
        ("Fässer", "3", "demand", 3),
        ("weight_per_unit", "3", "demand", 3),
        ("total_amount", "3", "demand", 3),
        ("vehicle_weight_limit", "3", "demand", 3),
        ("travel_time_sec", "90", "service", 90),
        ("is_frozen", "1", "skills", {"yes"}),
    ],
)
def test_what_could_be_a_rule_is_warned_about_with_an_option_that_reads_it(read, caplog, header, cell, field, value):
    content = f"lat,lon,{header}\n49,8,{cell}\n"
    assert read("lat,lon\n49,8\n", capacity=5) == read(content, capacity=5)
    (warning,) = warnings(caplog)
    assert getattr(read(content, capacity=5, columns=advice(warning)).stops[0], field) == value


def test_several_dates_are_warned_about_and_can_be_read_as_days(read, caplog):
    content = "lat,lon,delivery_date\n49,8,2024-03-01\n49,8,2024-03-03\n"
    assert read(content).days == 1
    assert [stop.patterns for stop in read(content, columns=advice(*warnings(caplog))).stops] == [({1},), ({3},)]


@pytest.mark.parametrize("cell", ["Mo+Mi", "lundi+mercredi", "lun+mié", "måndag+onsdag"])
def test_weekdays_in_any_language(read, cell):
    assert read(f"lat,lon,jours de livraison\n49,8,{cell}\n").stops[0].patterns == ({1, 3},)


def test_a_numbered_window_keeps_its_unit(read):
    assert read("lat,lon,tw_start_1_min,tw_end_1_min\n49,8,480,600\n").stops[0].windows == ((8 * HOUR, 10 * HOUR),)


def test_a_break_in_one_cell(read):
    (van,) = read("lat,lon\n49,8\n", "id,Pause\nV1,12:00-12:30\n").vehicles
    assert van.breaks == (Break(1800, [(12 * HOUR, 12 * HOUR)]),)


def test_vehicles_out_of_service_are_warned_about_and_can_be_left_out(read, caplog):
    tables = "lat,lon\n49,8\n", "id,status\na,Active\nb,Maintenance\n"
    read(*tables)
    assert [van.count for van in read(*tables, columns=advice(*warnings(caplog))).vehicles] == [1, 0]


def test_a_second_window_that_is_assigned_by_hand_keeps_the_first(read):
    problem = read(
        "lat,lon,earliest,latest,a,b\n49,8,8:00,9:00,14:00,15:00", columns={"earliest_2": "a", "latest_2": "b"}
    )
    assert problem.stops[0].windows == ((8 * HOUR, 9 * HOUR), (14 * HOUR, 15 * HOUR))


def test_opening_hours_do_not_widen_a_window(read, caplog):
    (stop,) = read("lat,lon,opening_hours,tw_start,tw_end\n49,8,08:00-18:00,10:00,11:00\n").stops
    assert stop.windows == ((10 * HOUR, 11 * HOUR),)
    assert advice(*warnings(caplog)) == {"windows": "opening_hours"}


def test_rows_marked_as_pickups_are_warned_about(read, caplog):
    read("lat,lon,type,demand\n49,8,delivery,1\n49,8,Pickup,2\n")
    assert 'some rows say "Pickup"' in warnings(caplog)[0]


def test_whole_numbers_under_x_and_y_may_lie_on_a_plane(file, caplog):
    path = file("stops.csv", "id,x,y\ndepot,0,0\na,3,4\n")
    tdroute.read(path)
    assert tdroute.read(path, columns=advice(*warnings(caplog))).stops[0].y == 4000


@pytest.mark.parametrize(
    "rising", [["low", "", "HIGH", "express"], ["BAIXA", "Média", "alta", "crítica"], ["C", "B", "A"], ["P3", "P1"]]
)
def test_priorities_in_words_are_ranked_and_the_ranking_is_printed(read, caplog, rising):
    ranks = [stop.priority for stop in read("lat,lon,priority\n" + "".join(f"49,8,{word}\n" for word in rising)).stops]
    assert ranks == sorted(set(ranks))
    assert f"ranked as {rising[-1].lower()} = {ranks[-1]:g}, " in caplog.text


def test_two_vans_carry_what_one_cannot(file):
    stops = file("stops.csv", "id,x_km,y_km,weight_kg\ndepot,0,0,\na,1,0,80\nb,1,1,80\n")
    fleet = file("fleet.csv", "vehicle_id,max_capacity_kg,available_count\nV1,100,2\n")
    plan = tdroute.solve(tdroute.read(stops, fleet=fleet), iterations=10, threads=1)
    assert (len(plan.routes), len(plan.unassigned)) == (2, 0)


@pytest.mark.parametrize(
    "header",
    [
        "veh_id,num_vehicles,maxLoadKg,work_start,work_end,max_hours,max_km,lunch_start,lunch_end,cost_per_km_usd",
        "Kennzeichen,Anzahl,Nutzlast,Schichtbeginn,Schichtende,Max. Arbeitszeit (Std),Reichweite,"
        "Pause von,Pause bis,Kosten/km",
        "nom véhicule,nombre de véhicules,capacité,horaire début,horaire fin,durée max (h),distance max,"
        "début plage repos,fin plage repos,coût au km",
        "placa,cantidad,capacidad_kg,inicio_turno,fin_turno,horas_max,autonomia_km,inicio_descanso,fin_descanso,costo_km",
    ],
)
def test_fleet_headers_are_read_in_any_language(read, caplog, header):
    (van,) = read("lat,lon,peso_kg\n49,8,1\n", f"{header}\nV1,2,100,07:00,16:00,8,200,12:00,12:30,0.5\n").vehicles
    assert (van.id, van.count, van.capacity, van.shift) == ("V1", 2, 100, (7 * HOUR, 16 * HOUR))
    assert (van.max_duration, van.max_distance, van.distance_cost) == (8 * HOUR, 200_000, 0.0005)
    assert (van.breaks, warnings(caplog)) == ((Break(1800, [(12 * HOUR, 12 * HOUR)]),), [])


@pytest.mark.parametrize(
    ("fleet", "expected"),
    [
        ("id,available\na,Yes\nb,no", [("a", 1), ("b", 0)]),
        ("number,capacity\n1,5\n2,5\n3,5", [("1", 1), ("2", 1), ("3", 1)]),
        ("number,capacity\n3,5", [("1", 3)]),
        ("Nom,capacité\nFourgon,5\nFourgon,5", [("Fourgon", 1), ("Fourgon#2", 1)]),
    ],
)
def test_the_ids_and_counts_of_a_fleet(read, fleet, expected):
    assert [(van.id, van.count) for van in read("lat,lon,demand\n49,8,1\n", fleet).vehicles] == expected


@pytest.mark.parametrize(
    ("header", "cell"),
    [("Fässer", "3"), ("Feierabend", "17:00"), ("base_city", "DEN"), ("Hebebühne", "ja")],
)
def test_an_unread_column_of_a_fleet_is_warned_about(read, caplog, header, cell):
    read("lat,lon\n49,8\n", f"id,{header}\nV1,{cell}\n")
    assert header in advice(*warnings(caplog)).values()


@pytest.mark.parametrize(
    ("loads", "capacities", "demand", "capacity"),
    [
        ("weight_kg\n500", "capacity_t\n1.5", 500, 1500),
        ("weight\n500 kg", "capacity\n1.5 t", 500, 1500),
        ("peso_kg,volumen_l\n5,20", "max_volume_m3,payload_kg\n2,900", (5, 20), (900, 2000)),
        ("quantity,total_weight\n2,50", "max_weight\n900", (2, 50), (math.inf, 900)),
        ("demand,package_weight\n2,50", "capacity\n9", 2, 9),
        ("Paletten,Gewicht\n2,50", "Nutzlast (kg),max. Paletten\n900,6", (2, 50), (6, 900)),
    ],
)
def test_capacities_meet_loads_of_the_same_measure_in_their_unit(read, loads, capacities, demand, capacity):
    problem = read("lat,lon," + loads.replace("\n", "\n49,8,"), capacities)
    assert (problem.stops[0].demand, problem.vehicles[0].capacity) == (demand, pytest.approx(capacity))


@pytest.mark.parametrize(("loads", "capacities"), [("weight_kg,note", "capacity_m3"), ("quantity,weight", "capacity")])
def test_a_capacity_that_may_be_for_another_load_is_refused(read, loads, capacities):
    with pytest.raises(InputError, match=r"do not match the stops' loads.*--column"):
        read(f"lat,lon,{loads}\n49,8,1,2\n", f"{capacities}\n5\n")


def test_a_blank_capacity_is_warned_about(read, caplog):
    assert read("lat,lon,demand\n49,8,1\n", "id,capacity\na,5\nb,n/a\n").vehicles[1].capacity == math.inf
    assert 'row 3: "capacity" is blank' in warnings(caplog)[0]


def test_one_of_two_loads_can_be_chosen(read):
    content = "lat,lon,quantity,weight\n49,8,2,50\n"
    with pytest.raises(InputError, match="--column demand=HEADER"):
        read(content, capacity=9)
    assert [read(content, capacity=9, columns={"demand": name}).stops[0].demand for name in ("quantity", "weight")] == [
        2,
        50,
    ]


def test_a_pickup_shares_the_dimension_and_the_unit_of_its_demand(read):
    (stop,) = read("lat,lon,delivery_weight_kg,pickup_weight_t\n49,8,50,0.2\n").stops
    assert (stop.demand, stop.pickup) == (50, 200)


@pytest.mark.parametrize(
    ("header", "cell", "said"),
    [
        ("max_distance", "200", "read as kilometres"),
        ("max_time", "480", "read as minutes"),
        ("reload", "0:20", "0:20 is read as hours and minutes"),
        ("time_cost", "30", "read as costs per hour"),
        ("shift_start", "7.5", "7.5 is read as the time of day 07:30"),
    ],
)
def test_a_unit_that_is_a_guess_is_printed(read, caplog, header, cell, said):
    read("lat,lon\n49,8\n", f"id,{header}\nV1,{cell}\n")
    assert (f'column "{header}": {said}' in caplog.text, warnings(caplog)) == (True, [])


@pytest.mark.parametrize(("minutes", "is_warned"), [((120, 22), True), ((0, 480), False)])
def test_minutes_that_may_count_from_the_start_of_work_are_warned_about(read, caplog, minutes, is_warned):
    read("lat,lon,earliest_min\n" + "".join(f"49,8,{count}\n" for count in minutes))
    assert ["begin at 00:22" in warning for warning in warnings(caplog)] == [True] * is_warned


def test_a_depot_that_the_fleets_own_starts_leave_idle_is_warned_of(read, caplog):
    read("lat,lon\n49,8\n", "id,start_lat,start_lon\nV1,49.1,8.1\n")
    assert ['no vehicle calls at "depot"' in warning for warning in warnings(caplog)] == [True]


@pytest.mark.parametrize(
    ("header", "cell", "field", "value"),
    [("range", "170000", "max_distance", 170_000), ("max_duration", "8", "max_duration", 8 * HOUR)],
)
def test_an_unlikely_unit_is_warned_about_with_the_likely_one(read, caplog, header, cell, field, value):
    tables = "lat,lon\n49,8\n", f"id,{header}\nV1,{cell}\n"
    read(*tables)
    assert getattr(read(*tables, columns=advice(*warnings(caplog))).vehicles[0], field) == value


def test_the_vocabulary_uses_only_concepts_that_it_defines():
    data = vocabulary.DATA
    used = [
        data["neutral"],
        data["descriptive"],
        data["rule_like"],
        *(" ".join(kind) for kind in data["units"].values()),
    ]
    for entry in (entry for table in ("stops", "zones", "fleet") for entry in data[table].values()):
        used += [*entry.get("patterns", []), *entry.get("hints", []), entry.get("also", ""), entry.get("never", "")]
    assert set(" ".join(used).split()) - {"*"} <= set(data["words"])
