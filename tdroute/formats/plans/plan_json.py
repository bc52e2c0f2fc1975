"""Plans as JSON. `docs/plans.md` describes the format."""

import dataclasses
import math
from typing import Any

from tdroute.formats.json_objects import NAME, NUMBER, JsonObject, dumps
from tdroute.model.addresses import AddressMatch, Candidate
from tdroute.model.plan import Plan, Rest, Route, Unassigned, Visit
from tdroute.model.spreads import Simulation, Spreads
from tdroute.support.errors import InputError

FORMAT, VERSION = "tdroute-plan", 1
VISIT_NUMBERS = (
    "arrival",
    "start",
    "departure",
    "distance",
    "lat",
    "lon",
    "snap_distance",
    "walk",
    "road_wait",
    "lateness",
    "setup",
    "ride_time",
)
VISIT_NAMES = ("shipment", "deliver_to", "picked_up_at")
SIMULATED_ROUTE_KEYS = ("vehicle", "vehicle_number", "day", "duration", "mean_duration", "end_range", "overrun_chance")
SIMULATED_VISIT_KEYS = ("id", "arrival", "arrival_range", "late_chance")


def plan_to_json(plan: Plan) -> str:
    head = {"format": FORMAT, "version": VERSION, "objective": plan.objective, "cost": plan.cost, "notes": plan.notes}
    head |= {"unmet": plan.unmet} if plan.unmet else {}
    head |= {} if plan.replanned_at is None else {"replanned_at": plan.replanned_at}
    head |= {} if plan.simulation is None else {"simulation": dataclasses.asdict(plan.simulation)}
    routes = ",\n  ".join(
        f'{dumps(_fields(route, "stops"))[:-1]}, "stops": [\n   '
        + ",\n   ".join(dumps(_visit(visit) | _match(plan, visit.id)) for visit in route.stops)
        + "]}"
        for route in plan.routes
    )
    unassigned = ",\n  ".join(dumps(_fields(stop) | _match(plan, stop.id)) for stop in plan.unassigned)
    return f'{dumps(head)[:-1]},\n "routes": [\n  {routes}],\n "unassigned": [{unassigned}]}}\n'


def simulation_to_json(plan: Plan) -> str:
    """Only the figures of a simulated plan, beside the times of its forecast."""
    assert plan.simulation is not None
    routes = [
        {key: getattr(route, key) for key in SIMULATED_ROUTE_KEYS}
        | {"end": route.stops[-1].end}
        | {"stops": [{key: getattr(visit, key) for key in SIMULATED_VISIT_KEYS} for visit in route.stops[1:]]}
        for route in plan.routes
    ]
    note = "The spreads are a model of how days differ, so these figures are estimates."
    totals = dataclasses.asdict(plan.simulation) | {"duration": plan.duration, "note": note}
    return dumps(totals | {"routes": routes, "unassigned": [stop.id for stop in plan.unassigned]})


def plan_from_json(document: Any, name: str) -> Plan:
    if not isinstance(document, dict) or document.get("format", FORMAT) != FORMAT:
        raise InputError(f'{name} is not a plan. Give a file with "format": "{FORMAT}", as `solve -o` writes.')
    top = JsonObject(document, name, "Write it as `solve -o` does.")
    if (version := top.get("version", int, VERSION)) > VERSION:
        raise InputError(
            f"{name} has format version {version}, and this release reads up to {VERSION}. Upgrade tdroute."
        )
    return Plan(
        objective=top.get("objective", str),
        cost=top.get("cost", NUMBER),
        routes=[_route(route) for route in top.objects("routes", required=True)],
        unassigned=[
            Unassigned(
                str(stop.need("id", NAME)),
                stop.get("reason", str, ""),
                stop.get("message", str, ""),
                stop.get("optional", bool, False),
            )
            for stop in top.objects("unassigned")
        ],
        notes=tuple(map(str, top.get("notes", list, []))),
        unmet=tuple(map(str, top.get("unmet", list, []))),
        replanned_at=top.get("replanned_at", NUMBER),
        matches=_matches(top),
        simulation=_simulation(top.object("simulation")) if "simulation" in top else None,
    )


def _simulation(totals: JsonObject) -> Simulation:
    spreads = [totals.object("spreads").need(field.name, NUMBER) for field in dataclasses.fields(Spreads)]
    try:
        model = Spreads(*spreads)
    except InputError as error:
        raise totals.error("spreads", str(error)) from None
    return Simulation(
        runs=totals.need("runs", int),
        seed=totals.get("seed", int, 0),
        spreads=model,
        late_share=totals.need("late_share", NUMBER),
        mean_duration=totals.need("mean_duration", NUMBER),
        measured_share=totals.get("measured_share", NUMBER, 0.0),
        below_on_time=tuple(map(str, totals.get("below_on_time", list, []))),
    )


def _matches(top: JsonObject) -> dict[str, AddressMatch]:
    visits = [visit for route in top.objects("routes") for visit in route.objects("stops")]
    places = [place for place in (*visits, *top.objects("unassigned")) if "address_match" in place]
    return {str(place.need("id", NAME)): _read_match(place.object("address_match")) for place in places}


def _read_match(match: JsonObject) -> AddressMatch:
    candidates = tuple(
        Candidate(other.need("address", str), other.need("lat", NUMBER), other.need("lon", NUMBER))
        for other in match.objects("candidates")
    )
    found = match.get("found", str), match.get("lat", NUMBER), match.get("lon", NUMBER)
    doubt = match.get("doubtful", bool, False), match.get("message", str, "")
    return AddressMatch(match.need("address", str), match.need("method", str), *found, *doubt, candidates)


def _route(route: JsonObject) -> Route:
    if (number := route.get("vehicle_number", int)) is not None and number < 1:
        raise route.error("vehicle_number", "Number the vehicles from 1.")
    return Route(
        str(route.get("vehicle", NAME, "1")),
        route.get("day", int, 1),
        [_read_visit(visit) for visit in route.objects("stops", required=True)],
        vehicle_number=number,
        end_range=_range(route, "end_range"),
        **{key: route.get(key, NUMBER, math.nan) for key in ("distance", "duration", "cost")},
        **{key: route.get(key, int) for key in ("direct_moves", "station_moves")},
        **{key: route.get(key, NUMBER) for key in ("overtime", "overrun_chance", "mean_duration")},
    )


def _read_visit(visit: JsonObject) -> Visit:
    rests = tuple(
        Rest(rest.need("number", int), rest.need("start", NUMBER), rest.need("end", NUMBER))
        for rest in visit.objects("breaks")
    )
    names: dict[str, Any] = {key: str(name) for key in VISIT_NAMES if (name := visit.get(key, NAME)) is not None}
    return Visit(
        str(visit.need("id", NAME)),
        path=visit.get("path", list),
        load=visit.numbers("load"),
        on_board=visit.numbers("on_board"),
        breaks=rests,
        arrival_range=_range(visit, "arrival_range"),
        late_chance=visit.get("late_chance", NUMBER),
        **{key: visit.get(key, NUMBER) for key in VISIT_NUMBERS} | names,
    )


def _range(owner: JsonObject, key: str) -> tuple[float, float] | None:
    if (times := owner.numbers(key)) is None:
        return None
    if len(times) != 2:
        raise owner.error(key, "Give two times, the earlier first.")
    return times[0], times[1]


def _visit(visit: Visit) -> dict[str, Any]:
    return _fields(visit, "breaks") | ({"breaks": list(map(_fields, visit.breaks))} if visit.breaks else {})


def _match(plan: Plan, name: str) -> dict[str, Any]:
    if (match := plan.matches.get(name)) is None:
        return {}
    return {"address_match": _fields(match) | {"candidates": list(map(_fields, match.candidates))}}


def _fields(instance: Any, *left_out: str) -> dict[str, Any]:
    pairs = ((field.name, getattr(instance, field.name)) for field in dataclasses.fields(instance))
    known = ((key, value) for key, value in pairs if value is not None and value == value)  # not NaN
    return {key: value for key, value in known if key not in left_out}
