"""`replan`: a new plan for the rest of a day that has begun."""

import dataclasses
import math
from collections.abc import Iterable, Mapping, Sequence
from typing import TYPE_CHECKING, Any

from tdroute.api.addresses import located_places, located_problem, log_matches, require_found
from tdroute.api.options import SolveOptions, signature_of
from tdroute.api.planning.incumbent import better_plan
from tdroute.api.planning.replanner import Replanner
from tdroute.api.planning.steps import with_shortfalls
from tdroute.api.solve import solve_with
from tdroute.model.clock import seconds_of
from tdroute.model.places import Location
from tdroute.model.plan import Plan
from tdroute.model.problem import Problem
from tdroute.model.routes import vehicle_type_of
from tdroute.model.status import Status
from tdroute.schedule.locks.fleet import SplitFleet
from tdroute.schedule.replanning.facts import Facts, Position
from tdroute.schedule.replanning.given_up import given_up_stops
from tdroute.schedule.replanning.hints import lateness_hint
from tdroute.schedule.replanning.locked import continued_lock, rest_of_lock, waiting_lock
from tdroute.schedule.replanning.overruns import overruns
from tdroute.schedule.replanning.relations import bonds_of
from tdroute.schedule.replanning.situation import Situation
from tdroute.schedule.replanning.under_way import UnderWay
from tdroute.schedule.travel.choice import travel_for
from tdroute.schedule.travel.legs import Travel
from tdroute.support.errors import InputError

if TYPE_CHECKING:
    from tdroute.network.roads import RoadNetwork

Done = Iterable[str] | Mapping[str, Iterable[str]]


@dataclasses.dataclass(frozen=True)
class ReplanSignature(SolveOptions):
    """The parameters of `replan`, for `signature_of`."""

    problem: Problem
    plan: Plan
    network: "RoadNetwork | None" = None
    _: dataclasses.KW_ONLY
    at: float | str | None = None
    positions: Mapping[str, Location] | None = None
    done: Done | None = None
    status: Iterable[Status] = ()


@signature_of(ReplanSignature)
def replan(
    problem: Problem,
    plan: Plan,
    network: "RoadNetwork | None" = None,
    *,
    at: float | str | None = None,
    positions: Mapping[str, Location] | None = None,
    done: Done | None = None,
    status: Iterable[Status] = (),
    **options: Any,
) -> Plan:
    """Plan the rest of a day again, from where the vehicles are and with the goods and shipments on each.

    What is not reported is taken to have gone as planned, and the new plan's notes say so.

    Args:
        problem: The whole day as it is now: with the new stops, and without the cancelled ones.
        plan: The plan that is being driven.
        network: The roads, with the traffic as it is now. Leave it out if the problem has its own matrix.
        at: The time now, as "HH:MM" or in seconds from midnight. By default, that of the latest report in `status`.
        positions: Where the vehicles are, by their names, such as `{"van 2": (49.41, 8.69), "van 3": "depot"}`. A
            position is the id of a stop or a depot or, on a map, (latitude, longitude), a node or an address.
        done: The ids of the stops that are done: in one list, or in a list for each vehicle that did them.
        status: Further reports, which may have times. `read_status` reads them from a table.
        **options: Any fields of `SolveOptions` except `initial`. The objective is by default that of `plan`. The time
            limit and the iterations are for the whole call.

    Returns:
        A plan for the whole day, which holds what has happened up to the time `at`.

    Raises:
        InputError: If the problem has several days, zones or a distance budget; if the plan has no times; if `at` is
            earlier than the plan's last replanning; if a report does not fit; or if a locked route cannot be driven.
    """
    if (settings := SolveOptions(**options)).initial is not None:
        raise TypeError("replan() starts from `plan`, so it takes no `initial`")
    reports, problem = _reports(positions, done, status), located_problem(problem, network)
    now = _time_now(at, reports)
    _require_replannable(problem, plan, now)
    objective = problem.choose_objective(settings.objective or plan.objective)
    facts = Facts(problem, plan.routes, reports, now)
    located, travel = _with_positions(problem, network, facts)
    situation = Situation(located, travel, plan, facts, now)
    new = _replan(problem, network, situation, dataclasses.replace(settings, objective=objective))
    new = better_plan(new, plan, problem) if situation.is_as_planned else new
    return with_shortfalls(new, dataclasses.replace(problem, balance=False), travel if located is problem else None)


def _reports(positions: Mapping[str, Location] | None, done: Done | None, status: Iterable[Status]) -> list[Status]:
    reports = list(status)
    if not all(isinstance(report, Status) for report in reports):
        raise TypeError("`status` takes a list of Status. To read them from a table, call read_status()")
    lists: Mapping[Any, Any] = done if isinstance(done, Mapping) else {} if done is None else {None: done}
    reports += [Status(vehicle, done=stops) for vehicle, stops in lists.items()]
    return reports + [Status(vehicle, position=position) for vehicle, position in (positions or {}).items()]


def _time_now(at: float | str | None, reports: Sequence[Status]) -> float:
    if at is not None:
        return seconds_of("time", at)
    if not (times := [own.seconds for own in reports if own.seconds is not None and own.is_event]):
        raise InputError("The time now is missing, and no report has one. Give it with --at, such as --at 10:30.")
    return max(times)


def _require_replannable(problem: Problem, plan: Plan, now: float) -> None:
    if problem.days > 1 or problem.supply_points or problem.distance_budget < math.inf:
        raise InputError(
            f"{problem.title} has several days, zones or a distance budget, which cannot be replanned under way. "
            "Solve it with --initial instead."
        )
    for number, route in enumerate(plan.routes, 1):
        timed = all(visit.arrival is not None and visit.distance is not None for visit in route.stops[1:])
        if not timed or len(route.stops) < 2 or route.stops[0].departure is None:
            raise InputError(f"Route {number} of the plan has no times. Give a .json plan, as `solve -o` writes it.")
    if now < (plan.replanned_at or 0):
        raise InputError(f"The plan was replanned at {problem.format_time(plan.replanned_at or 0)}. Give a later time.")


def _with_positions(problem: Problem, network: "RoadNetwork | None", facts: Facts) -> tuple[Problem, Travel]:
    """The problem with a further stop for each position that is none of its places, and the travel between them all."""
    problem.require_travel(network)
    positions = [own.place for own in facts.vehicles.values() if isinstance(own.place, Position)]
    if network is None or not positions:
        return problem, travel_for(problem, network)
    networks = [network.for_mode(mode) for mode in problem.travel_modes]
    for place in positions:
        if place.node is not None and all(str(place.node) not in own.node_of for own in networks):
            raise InputError(f'{place.label} is "{place.node}", which is no stop, depot or node of the map. Check it.')
    found: list[Any] = located_places(positions, network)
    require_found(found)
    log_matches(found)
    located = dataclasses.replace(problem, stops=[*problem.stops, *found])
    travel = travel_for(located, network)
    vehicles = {own.place.id: vehicle_type_of(problem, own.route) for own in facts.vehicles.values() if own.place}
    for place in found:
        its_travel = travel.of(known.vehicle.travel_mode) if (known := vehicles[place.id]) else travel
        if fault := its_travel.location_fault(located.site[place.id]):
            raise InputError(f"{place.label}: {fault[1]}")
    return located, travel


def _replan(problem: Problem, network: "RoadNetwork | None", situation: Situation, options: SolveOptions) -> Plan:
    located, travel, now, waiting = situation.problem, situation.travel, situation.now, situation.waiting
    objective, under_way = str(options.objective), [UnderWay(located, travel, own, now) for own in situation.states]
    planned = {out: [*out.trip, *out.later] for out in under_way}
    over = {visit.id for out in under_way for visit in out.past if visit.id in problem.stop_index}
    given_up = given_up_stops(located, situation.lost, under_way, over)
    over |= {stop.id for stop in given_up}
    carriers = {name: out for out in under_way for name in out.aboard - over}

    locks = {lock.driven_by: rest_of_lock(located, lock, over, carriers) for lock in problem.locked_routes}
    bonds = bonds_of(located, under_way, locks.values())
    continued = {out: continued_lock(out, locks[out.id], objective) for out in under_way if out.id in locks}
    unbegun = [lock for vehicle, lock in locks.items() if all(out.id != vehicle for out in under_way)]
    locked = [route for lock in unbegun if (route := waiting_lock(located, travel, lock, objective, waiting, now))]

    taken = over.union(*(lock.stops for lock in locks.values()))
    stops = [stop for stop in problem.stops if stop.id not in taken]
    free = [out for out in under_way if out.id not in locks]
    fleet = SplitFleet(located, waiting, named=[out.route for out in under_way])
    replanner = Replanner(
        located, lambda rest, own: solve_with(rest, network, own), fleet, stops, free, carriers, bonds, waiting, now
    )
    searched, idle, unassigned = replanner.plan(options)
    continued |= searched

    driving = [out for out in under_way if len(continued[out][0].stops) > 1]
    leaving = sorted([*locked, *idle], key=lambda route: route.stops[0].end)
    routes = fleet.numbered([*(continued[out][0] for out in driving), *leaving], keep_depots=True)
    unmet = [f"Route {k} {fault}." for k, out in enumerate(driving, 1) for fault in overruns(out, *continued[out], now)]
    notes = [*problem.notes, *travel.notes, f"Replanned at {problem.format_time(now)}.", *situation.notes, *fleet.notes]
    notes += ["The hours are not evened out in a replanning."] * problem.balance
    unserved = {stop.id for stop in unassigned}
    notes += [hint for out in free for hint in lateness_hint(out, planned[out], continued[out][0], unserved, objective)]
    cost = math.fsum(route.cost for route in routes)
    return Plan(objective, cost, routes, [*given_up, *unassigned], tuple(notes), tuple(unmet), problem, network, now)
