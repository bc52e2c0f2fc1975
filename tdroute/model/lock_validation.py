"""Validates a problem's locks. Whether a locked route can be driven shows only when it is timed."""

import collections
import itertools
from collections.abc import Mapping, Sequence

from tdroute.model.locks import LockedRoute, NumberedVehicle
from tdroute.model.places import FIRST, LAST, Stop
from tdroute.model.problem_data import ProblemData
from tdroute.model.vehicle import VehicleType
from tdroute.support.errors import InputError, suggest


def validate_locks(problem: ProblemData) -> None:
    for stop in problem.stops:
        if stop.vehicle_number is not None:
            _require_one_vehicle(problem, stop)
    locks_of = collections.defaultdict(list)  # by stop
    for lock in problem.locked_routes:
        _require_vehicle(problem, lock)
        _require_stops(problem, lock)
        _require_whole_shipments(problem, lock)
        for name in lock.stops:
            locks_of[name].append(lock)
    _require_enough_vehicles(problem)
    for stop in problem.stops:
        if stop.id in locks_of:
            _require_pattern(problem, stop, locks_of[stop.id])
    if problem.has_vehicle_locks:
        _require_one_vehicle_for_ties(problem, locks_of)


def lock_label(problem: ProblemData, lock: LockedRoute) -> str:
    """The name of a locked route at the start of a message."""
    day = f" on day {lock.day}" if problem.days > 1 else ""
    return f"The locked route of {problem.format_vehicle(*lock.driven_by)}{day}"


def vehicle_type_of_lock(problem: ProblemData, lock: LockedRoute) -> VehicleType:
    homes = problem.homes_of(lock.vehicle)
    return homes[min(homes) if lock.depot is None else lock.depot]


def _require_one_vehicle(problem: ProblemData, stop: Stop) -> None:
    named = sorted([vehicle.id for vehicle in problem.vehicles] if stop.vehicles is None else stop.vehicles)
    if len(named) != 1:
        raise InputError(
            f"{stop.label}: its vehicle_number is {stop.vehicle_number}, but it admits {len(named)} kinds of vehicle. "
            "Name just one in its vehicles."
        )
    _require_number(problem, stop.label, named[0], stop.vehicle_number or 0)


def _require_number(problem: ProblemData, label: str, vehicle: str, number: int) -> None:
    if number > (count := problem.count_of(vehicle)):
        raise InputError(
            f'{label}: it asks for number {number} of vehicle "{vehicle}", and the fleet has {count:g} of them. '
            "Choose another vehicle, or add some."
        )


def _require_vehicle(problem: ProblemData, lock: LockedRoute) -> None:
    if lock.vehicle not in (known := [vehicle.id for vehicle in problem.vehicles]):
        raise InputError(f'A locked route: there is no vehicle "{lock.vehicle}". {suggest(lock.vehicle, known)}')
    label, homes = lock_label(problem, lock), problem.homes_of(lock.vehicle)
    _require_number(problem, label, *lock.driven_by)
    if lock.depot is None and len(homes) > 1:
        raise InputError(f"{label}: such vehicles start at {len(homes)} depots. Give its depot: {', '.join(homes)}.")
    if lock.depot is not None and lock.depot not in homes:
        raise InputError(f'{label}: no such vehicle starts at "{lock.depot}". {suggest(lock.depot, homes)}')
    days = vehicle_type_of_lock(problem, lock).vehicle.days
    if lock.day > problem.days or (days is not None and lock.day not in days):
        raise InputError(f"{label}: the vehicle does not work on day {lock.day}. Choose another day or vehicle.")


def _require_stops(problem: ProblemData, lock: LockedRoute) -> None:
    label, (vehicle, start, end) = lock_label(problem, lock), vehicle_type_of_lock(problem, lock)
    for k, name in enumerate(lock.stops, 1):
        is_own_depot = name == start.id or (end is not None and name == end.id and k == len(lock.stops))
        if name not in problem.site:
            raise InputError(f'{label}: there is no stop "{name}". {suggest(name, problem.stop_index)}')
        if problem.site[name] < len(problem.depots) and not is_own_depot:
            raise InputError(f'{label}: it calls at depot "{name}", and can reload only at "{start.id}". Take it off.')
    stops = [problem.stops[problem.stop_index[name]] for name in lock.stops if name in problem.stop_index]
    for stop in stops:
        if missing := sorted(set(stop.skills) - set(vehicle.skills)):
            conflict = f"needs {', '.join(missing)}, which the vehicle lacks"
        elif (own := problem.vehicle_locked_to(stop)) and own != lock.driven_by:
            conflict = f"is locked to {problem.format_vehicle(*own)}"
        elif stop.vehicles is not None and vehicle.id not in stop.vehicles:
            conflict = f'does not admit vehicle "{vehicle.id}"'
        elif stop is not {FIRST: stops[0], LAST: stops[-1], None: stop}[stop.position]:
            conflict = f"must be the {stop.position} stop of its route"
        else:
            continue
        raise InputError(f"{label}: {stop.label} {conflict}. Change the stop, or unlock the route.")


def _require_whole_shipments(problem: ProblemData, lock: LockedRoute) -> None:
    trips = [list(trip) for _, trip in itertools.groupby(lock.stops, lambda name: name in problem.stop_index)]
    for name, trip in {name: own for own in trips for name in own if name in problem.shipment_at}.items():
        pickup, delivery = problem.shipment_at[name].ends
        if (other := delivery if name == pickup else pickup) not in lock.stops:
            end = "delivery" if name == pickup else "pickup"
            fault = f'it has "{name}" without its {end} "{other}". Lock both ends of the shipment, or neither'
        elif other not in trip:
            fault = f'it reloads between "{pickup}" and its delivery "{delivery}". Put both on one trip'
        elif trip.index(delivery) < trip.index(pickup):
            fault = f'it has "{delivery}" before its pickup "{pickup}". Swap the two'
        else:
            continue
        raise InputError(f"{lock_label(problem, lock)}: {fault}.")


def _require_one_vehicle_for_ties(problem: ProblemData, locks_of: Mapping[str, Sequence[LockedRoute]]) -> None:
    """A relation binds only the stops that are served, so an optional one may be locked to another vehicle."""
    numbered = {stop.id: vehicle for stop in problem.stops if (vehicle := problem.vehicle_locked_to(stop))}
    required = {stop.id: numbered[stop.id] for stop in problem.stops if stop.id in numbered and not stop.optional}
    required |= {name: locks[0].driven_by for name, locks in locks_of.items() if locks}
    ties = [(shipment.label, shipment.ends, numbered) for shipment in problem.shipments]
    for label, names, vehicles in [*ties, *((own.label, own.stops, required) for own in problem.relations)]:
        for one, other in itertools.pairwise(name for name in names if name in vehicles):
            if vehicles[one] != vehicles[other]:
                first, second = (problem.format_vehicle(*vehicles[name]) for name in (one, other))
                raise InputError(
                    f'{label}: "{one}" is locked to {first} and "{other}" to {second}, but one vehicle must serve '
                    "both. Unlock one."
                )
    for relation in problem.relations:
        for one, other in itertools.pairwise(name for name in relation.stops if locks_of.get(name)):
            if (lock := locks_of[one][0]) is not locks_of[other][0]:
                fault = f'"{one}" is locked to day {lock.day} and "{other}" to day {locks_of[other][0].day}. Unlock one'
                raise InputError(f"{relation.label}: {fault}.")
            if relation.ordered and lock.stops.index(other) < lock.stops.index(one):
                fault = f'it has "{other}" before "{one}", against {relation.label}. Swap the two, or unlock the route'
                raise InputError(f"{lock_label(problem, lock)}: {fault}.")


def _require_enough_vehicles(problem: ProblemData) -> None:
    homes: dict[NumberedVehicle, VehicleType] = {}
    seen = set()
    for lock in problem.locked_routes:
        label, home = lock_label(problem, lock), vehicle_type_of_lock(problem, lock)
        if (lock.driven_by, lock.day) in seen:
            raise InputError(f"{label} is given twice. Give each route its own vehicle_number, or join the two.")
        seen.add((lock.driven_by, lock.day))
        if (other := homes.setdefault(lock.driven_by, home)) is not home:
            raise InputError(f'{label}: on another day, that vehicle starts at "{other.start.id}". Give it one depot.')
        if (count := home.vehicle.count) is not None and sum(own is home for own in homes.values()) > count:
            raise InputError(f'{label}: depot "{home.start.id}" has only {count} such vehicles. Unlock a route.')


def _require_pattern(problem: ProblemData, stop: Stop, locks: Sequence[LockedRoute]) -> None:
    days = sorted(lock.day for lock in locks)
    if len(set(days)) < len(days):
        vehicles = " and ".join(dict.fromkeys(problem.format_vehicle(*lock.driven_by) for lock in locks))
        raise InputError(f"{stop.label}: it is visited twice on one day by the locked routes of {vehicles}. Keep one.")
    if not any(set(days) <= set(pattern) for pattern in stop.patterns or [days[:1]]):
        raise InputError(f"{stop.label}: locked routes visit it on days {days}, which it does not ask for. Unlock one.")
    if len({vehicle_type_of_lock(problem, lock).start.id for lock in locks}) > 1:
        raise InputError(f"{stop.label}: locked routes serve it from several depots. Unlock all but one depot's.")
