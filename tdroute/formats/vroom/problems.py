"""VROOM's input as a `Problem`."""

from collections.abc import Sequence
from dataclasses import replace
from typing import Any

from tdroute.formats.json_objects import JsonObject
from tdroute.formats.vroom import keys
from tdroute.formats.vroom.head_start import head_start
from tdroute.formats.vroom.locations import Locations
from tdroute.formats.vroom.profiles import Profiles
from tdroute.formats.vroom.steps import read_custom_routes
from tdroute.formats.vroom.tasks import ends_of, read_tasks
from tdroute.formats.vroom.times import Calendar, counted_from
from tdroute.formats.vroom.vehicles import read_vehicles
from tdroute.model.custom_route_validation import custom_routes_in_use
from tdroute.model.problem import Problem


def is_vroom(document: Any) -> bool:
    return isinstance(document, dict) and bool({"jobs", "shipments", "vehicles"} & set(document))


def read_vroom(name: str, document: Any, timezone: str | None) -> Problem:
    top = JsonObject(document, name, "See VROOM's API document.")
    keys.check_keys([top], keys.TOP)
    vehicles, jobs = top.objects("vehicles", required=True), top.objects("jobs", required="shipments" not in top)
    shipments, breaks, steps = top.objects("shipments"), _all(vehicles, "breaks"), _all(vehicles, "steps")
    keys.refuse_misplaced(shipments, keys.SHIPMENT, keys.SHIPMENT_END, 'Move it into "pickup" or "delivery".')
    keys.check_keys(shipments, keys.SHIPMENT)
    ends = [end for shipment in shipments for end in ends_of(shipment)]
    keys.refuse_misplaced(ends, keys.SHIPMENT_END, keys.SHIPMENT, "Move it up into the shipment.")
    for items, known in (
        (vehicles, keys.VEHICLE),
        ([vehicle.object("costs") for vehicle in vehicles], keys.COSTS),
        (breaks, keys.BREAK),
        (steps, keys.STEP),
        (jobs, keys.JOB),
        (ends, keys.SHIPMENT_END),
        ([top.object("options")] if isinstance(top.content.get("options"), dict) else [], keys.OPTIONS),
    ):
        keys.check_keys(items, known)
    profiles, calendar = Profiles(top, vehicles), Calendar.of(vehicles, [*jobs, *ends, *breaks], steps, timezone)
    if not profiles.row_count:
        calendar.require_few_days()
    locations = Locations(profiles.row_count, vehicles, [*jobs, *ends])
    fleet = read_vehicles(vehicles, locations, profiles)
    stops, ties = read_tasks(jobs, shipments, locations, {vehicle.type_name for vehicle in fleet} - {""})
    depots = list(locations.depots.values())
    problem = Problem(
        depots,
        stops,
        fleet,
        shipments=ties,
        custom_routes=read_custom_routes(vehicles),
        objective="cost",
        name=name,
        **profiles.fields_for([*depots, *stops]),
    )
    custom_routes_in_use(problem)
    return _from_midnight(problem, calendar, timezone) if calendar.first_timestamp else problem


def _all(vehicles: Sequence[JsonObject], key: str) -> list[JsonObject]:
    return [item for vehicle in vehicles for item in vehicle.objects(key)]


def _from_midnight(problem: Problem, calendar: Calendar, timezone: str | None) -> Problem:
    """Converts timestamps to seconds from a midnight that is early enough for every vehicle's head start."""
    epoch = calendar.epoch(head_start(problem))
    zone = timezone or "UTC; for the local time of the traffic, give --timezone"
    note = f"Timestamps are read in {zone}. The plan's clock begins at 00:00 on {calendar.date(epoch)}."
    return replace(counted_from(problem, epoch), notes=[note])
