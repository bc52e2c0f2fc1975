"""Validates a problem as a whole. Places and vehicles validate their own fields."""

import math
from collections.abc import Sequence

from tdroute.model.lock_validation import validate_locks
from tdroute.model.places import Place, amounts, require_amounts
from tdroute.model.problem_data import ProblemData
from tdroute.model.profile import VEHICLE_CLASSES
from tdroute.model.shipment_validation import validate_ties
from tdroute.model.vehicle import ANYWHERE, Vehicle
from tdroute.support.errors import InputError, suggest

BUDGET_SCOPES = ("plan", "depot-day")
MAX_STOPS = 50_000
MAX_DAYS = 62  # a set of days is stored in the bits of one integer


def validate(problem: ProblemData) -> None:
    _require_sizes(problem)
    require_unique(problem.places)
    require_unique(problem.vehicles)
    _require_known_names(problem)
    _require_zones(problem)
    _require_plain_rules_in_zones(problem)
    _require_matrices(problem)
    validate_ties(problem)
    _require_equal_dimensions(problem)
    _require_budget(problem)
    _require_travel_times_from_the_start(problem)
    validate_locks(problem)


def require_unique(items: Sequence[Place] | Sequence[Vehicle]) -> None:
    seen: set[str] = set()
    for item in items:
        if item.id in seen:
            raise InputError(f"{item.label}: this id is used twice. Give each its own.")
        seen.add(item.id)


def _require_sizes(problem: ProblemData) -> None:
    name = problem.title
    if not problem.depots:
        raise InputError(f"{name} has no depot. Add one.")
    if not any(vehicle.count != 0 for vehicle in problem.vehicles):
        raise InputError(f"{name} has no vehicles. Give at least one.")
    if len(problem.stops) > MAX_STOPS:
        raise InputError(f"{name} has {len(problem.stops):,} stops; the limit is {MAX_STOPS:,}. Split it by area.")
    if not 1 <= problem.days <= MAX_DAYS:
        raise InputError(f"{name} has {problem.days} days. Plan between 1 and {MAX_DAYS} at a time.")
    if problem.matrix is not None and len(problem.matrix) != len(problem.places):
        raise InputError(
            f"{name} has {len(problem.places)} places, but its matrix has {len(problem.matrix)} rows. "
            "Give a row for each depot, then one for each stop, and then for any supply point and waiting station."
        )


def _require_known_names(problem: ProblemData) -> None:
    depots, vehicles = [depot.id for depot in problem.depots], {vehicle.id for vehicle in problem.vehicles}
    days = set(range(1, problem.days + 1))
    for vehicle in problem.vehicles:
        for name, known in ((vehicle.depot, depots), (vehicle.end, [*depots, ANYWHERE])):
            if name is not None and name not in known:
                raise InputError(f'{vehicle.label}: there is no depot "{name}". {suggest(name, known)}')
    types = {vehicle.type_name for vehicle in problem.vehicles}
    for stop in problem.stops:
        if unknown := sorted({*stop.service_by_type, *stop.setup_by_type} - types):
            raise InputError(f'{stop.label}: no vehicle has the type "{unknown[0]}". {suggest(unknown[0], types)}')
        if unknown := sorted(set(stop.vehicles or ()) - vehicles):
            hint = suggest(unknown[0], sorted(vehicles))
            raise InputError(f'{stop.label}: there is no vehicle "{unknown[0]}". {hint}')
        for pattern in stop.patterns:
            if not pattern or not set(pattern) <= days:
                raise InputError(f"{stop.label}: asks for days {sorted(pattern)}. Give days from 1 to {problem.days}.")


def _require_budget(problem: ProblemData) -> None:
    name = problem.title
    require_amounts(name, "the distance budget", problem.distance_budget, finite=False)
    if problem.budget_per not in BUDGET_SCOPES:
        raise InputError(
            f'A budget cannot hold per "{problem.budget_per}". {suggest(problem.budget_per, BUDGET_SCOPES)}'
        )
    for vehicle in problem.vehicles:
        matrix = problem.matrix_of.get(vehicle.travel_mode)
        if min(problem.distance_budget, vehicle.max_distance) < math.inf and matrix and not matrix.measures_distance:
            raise InputError(f"{name} has a limit on distance, but its matrix has no distances. Add them.")


def _require_travel_times_from_the_start(problem: ProblemData) -> None:
    for vehicle_type in problem.vehicle_types if problem.matrix is not None else ():
        opens, closes = vehicle_type.departure_window
        begins = float(problem.matrix_of[vehicle_type.vehicle.travel_mode].period_starts[0])
        if opens < begins and opens <= closes:
            first, leaves = problem.format_time(begins), problem.format_time(opens)
            vehicle, depot = vehicle_type.vehicle.id, vehicle_type.start.id
            raise InputError(
                f'{problem.title} has travel times from {first} on, but vehicle "{vehicle}" may leave depot '
                f'"{depot}" at {leaves}. Start the first period by {leaves}, open the depot or start the shift '
                f"at {first}, or repeat the periods daily with Matrix(..., cycle=86400)."
            )


def _require_zones(problem: ProblemData) -> None:
    name = problem.title
    require_amounts(name, "waiting_cost", problem.waiting_cost)
    if not problem.supply_points and (problem.waiting_stations or problem.waiting_cost):
        raise InputError(f"{name} has waiting stations or a waiting cost, but no supply point. Add some.")
    for stop in problem.stops:
        if stop.zone is None and problem.supply_points:
            raise InputError(f"{stop.label}: has no zone. Give the id of the supply point that has its goods.")
        if stop.zone is not None and stop.zone not in problem.supply_point:
            hint = (
                suggest(stop.zone, problem.supply_point) if problem.supply_points else "Add it, or leave the zone out."
            )
            raise InputError(f'{stop.label}: there is no supply point "{stop.zone}". {hint}')


def _require_plain_rules_in_zones(problem: ProblemData) -> None:
    if not problem.supply_points:
        return
    rules = [(stop.label, "lateness", "late_by") for stop in problem.stops if stop.is_soft]
    rules += [(own.vehicle.label, "overtime", "overtime") for own in problem.vehicle_types if own.has_overtime]
    rules += [(vehicle.label, "a break rule", "break_rule") for vehicle in problem.vehicles if vehicle.break_rule]
    for label, rule, field in rules[:1]:
        remedy = "Give the break a time window" if field == "break_rule" else "Widen its hours"
        raise InputError(f"{label}: {rule} cannot be planned with zones. {remedy}, and leave {field} out.")
    others = [(tie.label, "it") for ties in (problem.shipments, problem.relations) for tie in ties]
    others += [(stop.label, "a setup") for stop in problem.stops if stop.setup or stop.setup_by_type]
    others += [(stop.label, "service by type") for stop in problem.stops if stop.service_by_type]
    for vehicle in problem.vehicles:
        has = {
            "max_driving": vehicle.max_driving < math.inf,
            "service_cost": vehicle.service_cost,
            "a break's max_load": any(min(amounts(pause.max_load)) < math.inf for pause in vehicle.breaks),
            "a second profile or speed": vehicle.count != 0 and vehicle.travel_mode != problem.travel_modes[0],
        }
        others += [(vehicle.label, rule) for rule in has if has[rule]]
    if any(matrix is not None and matrix.costs is not None for matrix in (problem.matrix, *problem.matrices.values())):
        others.append((problem.title, "a matrix of costs"))
    for label, rule in others[:1]:
        raise InputError(f"{label}: {rule} cannot be planned with zones. Leave it out, or plan without zones.")


def _require_matrices(problem: ProblemData) -> None:
    if problem.matrices and problem.matrix is None:
        raise InputError(f"{problem.title} has `matrices`, but no `matrix`. Give one of them as that too.")
    for profile, matrix in problem.matrices.items():
        if len(matrix) != len(problem.places):
            raise InputError(
                f'{problem.title} has {len(problem.places)} places, but the matrix of "{profile}" has {len(matrix)} '
                "rows. Give every matrix the same places."
            )
    known = VEHICLE_CLASSES if problem.matrix is None else problem.matrices
    for vehicle in problem.vehicles:
        if vehicle.profile and vehicle.profile not in known:
            hint = suggest(vehicle.profile, known) if known else "The problem has a single matrix, so leave it out."
            raise InputError(f'{vehicle.label}: there is no profile "{vehicle.profile}". {hint}')


def _require_equal_dimensions(problem: ProblemData) -> None:
    for owner, name, load in problem.loads():
        if len(given := amounts(load)) != problem.dimension_count and given not in ((0,), (math.inf,)):
            raise InputError(
                f"{owner.label}: {name} has {len(given)} amounts, where other loads have {problem.dimension_count}. "
                "Give one for each dimension."
            )
