"""Reports from the road, in a table as a telematics system or a driver app exports it."""

import logging
import re
from collections.abc import Mapping, Sequence
from typing import Any

from tdroute.formats import positions, values
from tdroute.formats.tables import contents
from tdroute.formats.tables.columns import Column, Columns, Field, is_field
from tdroute.formats.tables.headers.patterns import SUFFIXES
from tdroute.formats.tables.status_times import StatusTimes
from tdroute.formats.tables.table import Row, read_table
from tdroute.formats.vocabulary import plain
from tdroute.model.places import Location
from tdroute.model.problem import Problem
from tdroute.model.status import Status
from tdroute.support.errors import InputError

ZONE_SUFFIXES = dict.fromkeys(("utc", "gmt", "local", "localtime", "hhmm", "hhmmss", "unix", "epoch", "iso"), 1.0)
FIELDS = (
    Field(
        "vehicle",
        """vehiclename vehicleid van vanid truck truckid asset assetname unit unitname objectname object device
        devicename fahrzeug vehicule vehiculo veiculo veicolo voertuig pojazd fordon plate licenseplate licenceplate
        registration kennzeichen immatriculation matricula targa kenteken""",
    ),
    Field("vehicle_number", "vehicleno vannumber"),
    Field("route", "routenumber routeno routeid tour tournr tournee ruta rota"),
    Field("driver", "drivername fahrer chauffeur conducteur conductor"),
    Field("lat", "latitude gpslat gpslatitude lastlat lastlatitude breitengrad breite latitud", SUFFIXES["degrees"]),
    Field(
        "lon",
        "lng long longitude gpslon gpslng gpslongitude lastlon lastlongitude langengrad lange longitud",
        SUFFIXES["degrees"],
    ),
    Field(
        "position",
        """currentposition lastposition coordinates coords gps latlon latlng lonlat lnglat geometry currentstop atstop
        at node location currentlocation lastlocation address standort adresse ubicacion posicion posizione locatie""",
    ),
    Field(
        "stop",
        """stopid orderid jobid taskid order ordernumber orderno job task customerid reference ref place stopp auftrag
        auftragsnummer auftragsnr arret commande ncommande parada pedido id customer kunde client cliente""",
    ),
    Field(
        "done",
        """completed delivered finished served stopsdone donestops completedstops stopscompleted erledigt zugestellt
        livre entregado stopstatus orderstatus jobstatus taskstatus deliverystatus status state event result outcome
        statut estado stato""",
    ),
    Field(
        "done_at",
        """completedat deliveredat finishedat servedat donetime completedtime completiontime deliveredtime timedone
        timecompleted timedelivered actualdeparture departedat podtime erledigtum zugestelltum""",
        ZONE_SUFFIXES,
    ),
    Field(
        "time",
        """timestamp datetime gpstime gpstimestamp fixtime positiontime eventtime reportedat recordedat lastseen
        lastreport lastupdate lastupdated updatedat updated zeit zeitpunkt zeitstempel uhrzeit letztemeldung heure
        horodatage hora ora tijd""",
        ZONE_SUFFIXES,
    ),
)
DONE, OPEN, ARRIVED, FAILED, CANCELLED = "done", "open", "arrived", "failed", "cancelled"
STATUS_WORDS = {
    DONE: """done completed complete delivered finished served success successful succeeded ok collected pickedup
    departed erledigt zugestellt geliefert fertig abgeschlossen livre livree termine fait entregado completado entregue
    concluido consegnato completato afgeleverd bezorgd voltooid dostarczono levererad""",
    OPEN: """open pending notdone todo planned scheduled assigned new waiting notstarted enroute intransit ontheway
    outfordelivery missed skipped offen geplant unterwegs enattente encours afaire alivrer pendiente pendente""",
    ARRIVED: "arrived atstop onsite inprogress servicing unloading angekommen vorort arrive surplace",
    FAILED: """failed attempted nothome notdelivered undelivered refused rejected fehlgeschlagen nichtzugestellt
    nichtangetroffen verweigert echec absent nonlivre refuse fallido ausente""",
    CANCELLED: "cancelled canceled storniert annule cancelado annullato geannuleerd",
}
STATUS_OF = {word: status for status, words in STATUS_WORDS.items() for word in words.split()}
STATUS_OF |= dict.fromkeys(values.YES - {"optional"} | {"✓", "✔"}, DONE) | dict.fromkeys(values.NO - {"required"}, OPEN)

log = logging.getLogger(__name__)


class _StatusColumns(Columns):
    prefix = "status."


def read_status_tables(
    sources: Sequence[Any], problem: Problem, overrides: Mapping[str, str], timezone: str | None
) -> list[Status]:
    """Each of the `overrides` holds for the tables that have its header."""
    chosen = {name: header.strip().casefold() for name, header in overrides.items()}
    tables = [
        read_table(source, lambda header: header.strip().casefold() in chosen.values() or is_field(header, FIELDS))
        for source in sources
    ]
    anywhere, reports = {header.casefold() for table in tables for header in table.header if header}, []
    for table in tables:
        elsewhere = anywhere - {header.casefold() for header in table.header}
        own = {name: header for name, header in overrides.items() if chosen[name] not in elsewhere}
        reports += _reports(_StatusColumns(table, FIELDS, own), problem, timezone)
    return reports


def _reports(columns: Columns, problem: Problem, timezone: str | None) -> list[Status]:
    table = columns.table
    _settle_columns(columns)
    columns.describe()
    times = StatusTimes(columns, problem, timezone)
    rows = [row for row in table.rows if not times.is_of_an_earlier_day(row)]
    reports = [report for row in rows if (report := _report(columns, problem, times, row))]
    if "stop" not in columns:
        return reports
    failed = {name for report in reports for name in report.failed}  # a log has such a stop as open too
    reports = [report for report in reports if not failed.intersection(report.not_done)]
    return [*reports, Status(done=[], source=table.name)]  # a log of stops is of the whole fleet


def _settle_columns(columns: Columns) -> None:
    """Decides whether the rows are about stops or about vehicles, and drops the columns that only look right."""
    found, has_position = columns.found, "lat" in columns or "position" in columns
    tells_status = "done" in columns and any(_status_in(cell) for cell in _cells(columns, "done"))
    if "stop" in columns.guessed and plain(columns.title("stop")) == "id":
        if has_position and not (tells_status or "done_at" in columns):  # a list of vehicles, with their ids
            found.setdefault("vehicle", found.pop("stop"))
    if (driver := found.pop("driver", None)) and not ("route" in columns or "stop" in columns):
        found.setdefault("vehicle", driver)  # the fleet may be named after its drivers
    if "stop" in columns:
        if all(not values.is_blank(columns.text(row, "stop")) for row in columns.table.rows):
            for name in ("lat", "lon", "position"):  # these locate the stop, unless some rows name no stop
                found.pop(name, None)
        _require_outcomes_read(columns)
        return
    if "done" in columns.guessed and re.search("stat|event|result|outcome|estado", plain(columns.title("done"))):
        del found["done"]  # of the vehicle, such as "moving"
    if not has_position and "done" not in columns:
        raise InputError(
            f"{columns.table.name} has neither positions nor stops; its columns are: "
            f'{", ".join(columns.table.header)[:200]}. Give "vehicle" with "position" or with "lat" and "lon", or give '
            '"stop". To name a column, add --column status.FIELD=HEADER.'
        )
    if "lat" in columns or "lon" in columns:
        columns.require("lat", "lon")
    if has_position and "route" not in columns:
        columns.require("vehicle")


def _require_outcomes_read(columns: Columns) -> None:
    """With no column for the outcome, every row counts as done. So such a column must not stay unread."""
    if "done" in columns or "done" in columns.closed:
        return
    for index, header in enumerate(columns.table.header):
        words = [cell for cell in contents.sample(columns.table, index) if len(cell) > 1 and not cell[0].isdigit()]
        if index not in columns.taken() and any(_status_in(word) not in (None, DONE) for word in words):
            raise InputError(
                f'{columns.table.name}: the column "{header}" may say which stops are done. If so, give --column '
                f'status.done="{header}". If not, give --column status.done=.'
            )


def _cells(columns: Columns, name: str) -> list[str]:
    return contents.sample(columns.table, columns.found[name][0].index)


def _report(columns: Columns, problem: Problem, times: StatusTimes, row: Row) -> Status | None:
    vehicle, source = _vehicle(columns, problem, row), f"{columns.table.name}, row {row[0]}"
    if (stop := columns.value(row, "stop", _name)) is None:
        position, done = _position(columns, problem, row), None
        if "done" in columns and "stop" not in columns:
            done = columns.value(row, "done", lambda text: _stop_list(problem, text)) or []
        if position is None and not done and (vehicle is None or done is None):
            return None
        return Status(vehicle, position=position, done=done, time=times.of(row, "time"), source=source)
    time = next((time for name in ("done_at", "time") if (time := times.of(row, name)) is not None), None)
    status = columns.value(row, "done", _status)
    if status is None:
        is_list_of_done = "done" not in columns and "done_at" not in columns
        status = DONE if is_list_of_done or times.of(row, "done_at") is not None else OPEN
    if status == CANCELLED and stop in problem.stop_index:
        log.warning('%s: stop "%s" is cancelled, but is still planned. Delete it from %s.', source, stop, problem.title)
    if status == DONE:
        return Status(vehicle, done=[stop], time=time, source=source)
    if stop not in problem.stop_index and status in (FAILED, CANCELLED):
        return None
    if status == FAILED:
        return Status(vehicle, failed=[stop], time=time, source=source)
    if status == ARRIVED and vehicle is not None:
        return Status(vehicle, position=stop, not_done=[stop], time=time, source=source)
    return Status(vehicle, not_done=[stop], source=source)


def _name(text: str) -> str:
    return values.parse_id(values.tidy(text))


def _vehicle(columns: Columns, problem: Problem, row: Row) -> str | None:
    name = columns.value(row, "vehicle", _name)
    if name is None:
        route = columns.value(row, "route", values.parse_id)
        return f"route {route}" if route and route.isdecimal() else route
    if (number := columns.value(row, "vehicle_number", columns.count)) is not None:
        return problem.format_vehicle(name, number)
    return f"vehicle {name}" if name.isdecimal() else name


def _position(columns: Columns, problem: Problem, row: Row) -> Location | None:
    lat, lon = (columns.value(row, name, values.parse_degrees) for name in ("lat", "lon"))
    text = columns.value(row, "position", _name)
    if text in problem.site:
        return text
    if (lat is None) != (lon is None):
        column: Column = columns.found["lon" if lon is None else "lat"][0]
        raise columns.table.error(row[0], column.index, "", "leaves the position incomplete. Give both coordinates")
    if lat is not None and lon is not None:
        return (lat, lon) if lat or lon else None  # a tracker with no fix reports 0, 0
    if text is not None and contents.holds("points", [text]):
        longitude_first = positions.longitude_comes_first(columns.title("position"), [text])
        return columns.value(row, "position", lambda cell: positions.parse_lat_lon(cell, longitude_first))
    return text


def _stop_list(problem: Problem, text: str) -> list[str]:
    names = values.parse_names(values.tidy(text))
    return [values.parse_id(part) for name in names for part in ([name] if name in problem.site else name.split())]


def _status_in(text: str) -> str | None:
    """A remark may follow the status, as in "Failed - not home"."""
    text = values.tidy(text).lower()
    return STATUS_OF.get(text) or STATUS_OF.get(plain(text)) or STATUS_OF.get(plain(re.split(r" - |[:(,]", text)[0]))


def _status(text: str) -> str:
    if (status := _status_in(text)) is None:
        raise ValueError('is not a status of a stop. Write "done", "open", "arrived" or "failed", or yes or no')
    return status
