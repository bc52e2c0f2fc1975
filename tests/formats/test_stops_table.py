import datetime
import gzip
import io
import json

import geopandas
import openpyxl
import pandas as pd
import pytest

import tdroute
from tdroute import InputError
from tdroute.formats import text
from tdroute.formats.tables import stops_table
from tests.builders import HOUR

CLEAN = """id,kind,lat,lon,demand,service_min,earliest,latest
0,depot,49.4074,8.6927,0,0,06:00,21:00
Café Müller,stop,49.173419,8.7061,1.5,2,09:00,18:00
"""
DEPOT = (49.4, 8.7)


def stop_in(file, content, **options):
    return tdroute.read(file("stops.csv", content), depot=DEPOT, **options).stops[0]


def workbook():
    book, content = openpyxl.Workbook(), io.BytesIO()
    book.active.append(["Notes for the driver"])
    sheet = book.create_sheet()
    for row in (["Round of Monday"], [], CLEAN.splitlines()[0].split(",")):
        sheet.append(row)
    sheet.append([0, "depot", 49.4074, 8.6927, 0, 0, datetime.time(6), 0.875])
    sheet.append(
        [
            "Café Müller",
            "stop",
            49.173419,
            8.7061,
            1.5,
            datetime.timedelta(minutes=2),
            datetime.time(9),
            datetime.time(18),
        ]
    )
    book.save(content)
    return content.getvalue()


@pytest.mark.parametrize(
    "content",
    [
        CLEAN.encode("utf-8-sig"),
        CLEAN.encode("utf-16"),
        CLEAN.encode("cp1252"),
        CLEAN.replace("\n", "\r\n"),
        CLEAN.replace("\n", "\r"),
        CLEAN.replace(",", "\t"),
        CLEAN.replace(",", " , "),
        "sep=;\n" + CLEAN.replace(",", ";").replace(".", ","),
        CLEAN.replace("49.173419", '"49,173419"'),
        "Deliveries, Monday\n\n" + CLEAN.replace("\n", ",,\n") + ",,,\n\n",
        CLEAN.replace("service_min", "service")
        .replace("latest\n", "latest\n,,deg,deg,kg,s,,\n")
        .replace(",2,", ",120,"),
        CLEAN.replace(",1.5,", ",1.5 kg,").replace("Café Müller", "Café\xa0Müller"),
        "```csv\n" + CLEAN + "Total,,,,1.5,2,,\n```\n",
        gzip.compress(CLEAN.encode(), mtime=0),
        pytest.param(workbook(), id="workbook"),
    ],
)
def test_a_file_as_people_save_it_gives_the_same_problem(file, content):
    assert tdroute.read(file("stops", content)) == tdroute.read(file("stops", CLEAN))


def test_frames_and_geographic_files_give_the_same_stops(file, tmp_path):
    frame, expected = pd.read_csv(io.StringIO(CLEAN)), tdroute.read(file("stops.csv", CLEAN))
    points = geopandas.GeoDataFrame(
        frame.drop(columns=["lat", "lon"]), geometry=geopandas.points_from_xy(frame.lon, frame.lat), crs=4326
    )
    points.to_crs(32632).to_file(tmp_path / "stops.gpkg")
    for source in (
        frame,
        frame.set_index("id"),
        points,
        tmp_path / "stops.gpkg",
        file("stops.geojson", points.to_json(drop_id=True)),
    ):
        (stop,), (wanted,) = tdroute.read(source).stops, expected.stops
        assert (stop.id, stop.demand, stop.windows) == (wanted.id, wanted.demand, wanted.windows)
        assert (stop.lat, stop.lon) == pytest.approx((wanted.lat, wanted.lon))


@pytest.mark.parametrize(
    "header",
    [
        "point_id,Longitude,Latitude,Needed_Amount,ServiceTime,Open_From,Open_To",
        "ID,lng,lat,Demand,service (min),tw_start,tw_end",
        "Name,LON,LAT,quantity,Service Time,order_start_time,order_end_time",
        "Stop ID,x,y,weight,duration,time_window_start,time_window_end",
    ],
)
def test_the_usual_spellings_of_headers(file, header):
    stop = stop_in(file, f"{header}\n7,8.7,49.1,372.93,5,09:00,18:00\n")
    assert (stop.id, stop.lat, stop.lon, stop.demand, stop.service, stop.windows) == (
        "7",
        49.1,
        8.7,
        372.93,
        300,
        ((9 * HOUR, 18 * HOUR),),
    )


@pytest.mark.parametrize(
    "times",
    [
        "2022-03-17T6:00:00,2022-03-17T18:30:00",
        "2019-03-22 06:00:00,2019-03-22 18:30:00",
        "22.03.2019 06:00,22.03.2019 18:30",
        "6:0:0,18:30:0",
        "0.25,0.770833333",
        "43546.25,43546.770833333",
        "6 AM,6:30 p.m.",
        "6h,18h30",
        "0600,1830",
        "6,18.5",
        "06.00,18.30",
    ],
)
def test_the_usual_spellings_of_times(file, times):
    assert stop_in(file, f"lat,lon,earliest,latest\n49,8,{times}\n").windows == ((6 * HOUR, 18.5 * HOUR),)


@pytest.mark.parametrize(
    ("header", "cell"),
    [("service", "2"), ("service", "00:02:00"), ("service_s", "120"), ("service", "2 min"), ("service_h", "0:02")],
)
def test_the_usual_spellings_of_service_times(file, header, cell):
    assert stop_in(file, f"lat,lon,{header}\n49,8,{cell}\n").service == 120


def test_blank_coordinates_repeated_ids_a_short_row_and_no_depot_row(file, caplog):
    problem = tdroute.read(file("stops.csv", "id,lat,lon,demand\na,49,8,1\na,,,2\nb,49,8"), depot=DEPOT)
    assert [(stop.id, stop.lat, stop.demand) for stop in problem.stops] == [
        ("a", 49, 1),
        ("a#2", None, 2),
        ("b", 49, 0),
    ]
    assert (problem.depots[0].lat, problem.depots[0].window[0]) == (49.4, 8 * HOUR)
    assert "ids are repeated" in caplog.text


def test_stops_dated_on_several_days_are_served_on_those(file):
    content = (
        "lat,lon,earliest,latest\n49,8,01/03/2024 08:00,01/03/2024 09:00\n49,8,03/03/2024 23:00,04/03/2024 01:00\n"
    )
    problem = tdroute.read(file("stops.csv", content), depot=DEPOT)
    assert [(stop.patterns, stop.windows[0][1] / HOUR) for stop in problem.stops] == [(({1},), 9), (({3},), 25)]


def test_columns_are_reported_and_can_be_assigned(run, file):
    stops = file("stops.csv", "Name,node,Colour,Fässer,Termin\ndepot,1,,,\na,2,red,3,10:00\n")
    options = (
        "--map",
        file("roads.csv", "from,to,length_m,kmh\n1,2,100,30\n2,1,100,30\n"),
        "--iterations",
        0,
        "--capacity",
        2,
    )
    status, _, err = run("solve", stops, *options)
    assert status == 0
    assert 'read id = "Name", node; ignored Colour, Fässer, Termin.' in err
    status, out, _ = run("solve", stops, *options, "--column", "demand=Fässer", "--column", "latest=termin")
    assert (status, "Its load is 3" in out) == (3, True)


@pytest.mark.parametrize("header", ["fragile_parcel_count", "promised_by_time", "demnad"])
def test_a_column_that_looks_like_a_window_or_a_load_earns_a_warning(file, caplog, header):
    stop_in(file, f"lat,lon,{header}\n49,8,3\n")
    assert f'the column "{header}" is not used' in caplog.text


@pytest.mark.parametrize(
    ("content", "message"),
    [
        ("lat;lon;demand\n49;8;1.250\n", 'row 2, column "demand": "1.250" could be 1250 or 1.2500'),
        ("lat,lon,earliest,latest\n49,8,480,600\n", '"600" could be a clock time, hours, minutes or seconds'),
        ("lat,lon,demand\n49,1,8,2,3\n", "row 2: .* beyond the last of the 3 columns"),
        ("lat,lon,demand,demand\n49,8,1,2\n", "could both be demand"),
        ("lat,lon,demand\n49,8,300 kg\n49,8,1 t\n", 'row 3, .*"1 t" is in another unit than the kg above it'),
        ("lat,lon\n49,\n", "row 2, .*only one of latitude and longitude"),
        ("lat,lon\n5473000,477000\n", "Give WGS84 degrees"),
        ("lat,lon,kind\n49,8,dpot\n", '"dpot" is no kind'),
        ("lat,lon,days\n49,8,99\n", "99 days"),
        (json.dumps({"stops": []}), "is JSON, but not"),
        ("", "is empty"),
    ],
)
def test_what_is_ambiguous_or_wrong_is_refused_by_name(file, content, message):
    with pytest.raises(InputError, match=message):
        stop_in(file, content)


def test_a_table_past_a_limit_is_refused(file, monkeypatch):
    with pytest.raises(InputError, match="more than 50,000 stops"):
        stop_in(file, "lat,lon\n" + "49,8\n" * 3 * stops_table.MAX_STOPS)
    monkeypatch.setattr(text, "MAX_BYTES", 1000)
    with pytest.raises(InputError, match="which is the limit"):
        stop_in(file, gzip.compress(b"lat,lon\n" + b"49,8\n" * 1000))


def test_columns_that_only_begin_like_a_field_are_left_alone(file):
    content = "lat,lon,type,delivery_phone,delivery_kg,pickup_address,vehicle\n49,8,shop,0621,3,Main Street,old van\n"
    stop = stop_in(file, content, columns={"vehicles": ""})
    assert (stop.demand, stop.pickup, stop.vehicles) == (3, 0, None)


def test_a_last_stop_that_is_merely_named_total_is_kept(file):
    content = "id,lat,lon,demand\nShell,49,8,1\nEsso,49.1,8,2\nTotal,49.2,8.1,3\n"
    assert len(tdroute.read(file("stops.csv", content), depot=DEPOT).stops) == 3


def test_a_point_that_is_not_a_number_is_named_in_geojson(file):
    feature = '{"type": "Feature", "geometry": {"type": "Point", "coordinates": [NaN, 49.4]}, "properties": {}}'
    path = file("stops.geojson", f'// exported\n{{"type": "FeatureCollection", "features": [{feature}]}}')
    with pytest.raises(InputError, match=r'features\[0\], geometry: "coordinates" is \[NaN, 49.4\]'):
        tdroute.read(path)
