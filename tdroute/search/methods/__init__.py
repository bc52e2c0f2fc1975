"""The search methods, by name, and the problems that each can take."""

import functools
import math
from collections.abc import Callable, Collection, Mapping
from typing import NamedTuple

from tdroute.model.places import ALWAYS
from tdroute.model.problem import Problem
from tdroute.search.data.encoding import vehicle_groups
from tdroute.search.methods.alonso import alonso
from tdroute.search.methods.cooperative import cooperative
from tdroute.search.methods.cordeau import cordeau
from tdroute.search.methods.gmira import gmira
from tdroute.search.methods.hybrid import hybrid, hybrid_front
from tdroute.search.methods.modular import modular
from tdroute.search.methods.nguyen import nguyen
from tdroute.search.methods.relinking import relinking
from tdroute.search.runtime.outcome import Task, outcomes_after
from tdroute.search.runtime.run import Run
from tdroute.support.errors import InputError, suggest

COST, FLEET, FRONT = "minimise cost", "minimise the number of vehicles", "trace the front of fleet size against cost"

WINDOWS, ZONES, NO_ZONES, DAYS = "time windows", "zones", "a problem without zones", "several days"
MIXED_FLEET, DEPOTS, OTHER_ENDS = "a mixed fleet", "several depots", "routes that end elsewhere"
DURATION_LIMIT, LIMITS, BREAKS = "a limit on the duration of routes", "limits on distance or stops", "breaks"
POSITIONS, BALANCE, ON_TIME = "stops that must be first or last", "--balance", "--on-time"
LATENESS, OVERTIME, BREAK_RULE = "--late-by", "--overtime", "--break-after"
SHIPMENTS, RELATIONS, MODES, STAYS = "shipments", "relations", "several profiles or speeds", "setup or service by type"
DRIVING_LIMIT, BREAK_LOADS, OTHER_COSTS = "max_driving", "a break's max_load", "costs for legs or for service"
PROBLEM_ATTRIBUTES: dict[str, Callable[[Problem], bool]] = {
    WINDOWS: lambda problem: (
        any(tuple(stop.windows) != (ALWAYS,) for stop in problem.stops)
        or any(vehicle_type.deadline < math.inf for vehicle_type in problem.vehicle_types)
    ),
    ZONES: lambda problem: bool(problem.supply_points),
    NO_ZONES: lambda problem: not problem.supply_points,
    DAYS: lambda problem: problem.days > 1,
    DEPOTS: lambda problem: len({vehicle_type.start.id for vehicle_type in problem.vehicle_types}) > 1,
    MIXED_FLEET: lambda problem: (
        len(vehicle_groups(problem)) > len({vehicle_type.start.id for vehicle_type in problem.vehicle_types})
    ),
    DURATION_LIMIT: lambda problem: any(vehicle.max_duration < math.inf for vehicle in problem.vehicles),
    LIMITS: lambda problem: any(vehicle.limited for vehicle in problem.vehicles),
    BREAKS: lambda problem: problem.has_breaks,
    POSITIONS: lambda problem: any(stop.position for stop in problem.stops),
    BALANCE: lambda problem: problem.balance,
    ON_TIME: lambda problem: any(stop.on_time for stop in problem.stops),
    LATENESS: lambda problem: problem.has_soft_windows,
    OVERTIME: lambda problem: problem.has_overtime,
    BREAK_RULE: lambda problem: problem.has_break_rules,
    SHIPMENTS: lambda problem: bool(problem.shipments),
    RELATIONS: lambda problem: bool(problem.relations),
    MODES: lambda problem: len(problem.travel_modes) > 1,
    STAYS: lambda problem: any(stop.setup or stop.setup_by_type or stop.service_by_type for stop in problem.stops),
    DRIVING_LIMIT: lambda problem: any(vehicle.max_driving < math.inf for vehicle in problem.vehicles),
    BREAK_LOADS: lambda problem: problem.has_break_loads,
    OTHER_COSTS: lambda problem: problem.has_leg_costs or any(vehicle.service_cost for vehicle in problem.vehicles),
    OTHER_ENDS: lambda problem: any(vehicle_type.end != vehicle_type.start for vehicle_type in problem.vehicle_types),
}


class Method(NamedTuple):
    """A search method, and the problems that it supports."""

    tasks: Mapping[str, Task]  # by goal: the function that each thread runs
    refuses: Collection[str] = ()  # the `PROBLEM_ATTRIBUTES` that it does not support
    needs_short_paths: bool = False  # whether it needs short paths even if the objective does not

    def objection(self, problem: Problem, goal: str) -> str | None:
        """What the method cannot do for this problem and goal, or None if it can solve it."""
        if goal not in self.tasks:
            return goal
        return next((f"take {attribute}" for attribute in self.refuses if PROBLEM_ATTRIBUTES[attribute](problem)), None)


def _task(search: Callable[[Run], None]) -> Task:
    return functools.partial(outcomes_after, search)


HYBRID_ONLY = (
    *(SHIPMENTS, RELATIONS, MODES, STAYS, DRIVING_LIMIT, BREAK_LOADS, OTHER_COSTS),
    *(POSITIONS, BALANCE, ON_TIME, LATENESS, OVERTIME, BREAK_RULE),
)
UNSUPPORTED_BY_GENI = (ZONES, WINDOWS, OTHER_ENDS, LIMITS, BREAKS, *HYBRID_ONLY)
METHODS = {
    "hybrid": Method({COST: _task(hybrid), FLEET: _task(hybrid), FRONT: hybrid_front}),
    "gmira": Method({COST: _task(gmira)}, refuses=(ZONES, BREAKS, *HYBRID_ONLY), needs_short_paths=True),
    "cordeau": Method({COST: _task(cordeau)}, refuses=(ZONES, LIMITS, BREAKS, *HYBRID_ONLY)),
    "alonso": Method({COST: _task(alonso)}, refuses=UNSUPPORTED_BY_GENI),
    "relinking": Method({COST: _task(relinking)}, refuses=(ZONES, *HYBRID_ONLY)),
    "modular": Method({FLEET: _task(modular)}, refuses=(*UNSUPPORTED_BY_GENI, MIXED_FLEET)),
    "cooperative": Method({FRONT: cooperative}, refuses=(*UNSUPPORTED_BY_GENI, MIXED_FLEET)),
    "nguyen": Method(
        {COST: _task(nguyen)},
        refuses=(NO_ZONES, DAYS, DEPOTS, MIXED_FLEET, DURATION_LIMIT, LIMITS, BREAKS, *HYBRID_ONLY),
    ),
}


def method_for(name: str, problem: Problem, goal: str) -> Method:
    if name not in METHODS:
        raise InputError(f'There is no method "{name}". {suggest(name, METHODS)}')
    if objection := METHODS[name].objection(problem, goal):
        alternatives = " or ".join(
            f'"{other}"' for other, method in METHODS.items() if not method.objection(problem, goal)
        )
        raise InputError(f'The method "{name}" cannot {objection}. Use the method {alternatives}.')
    return METHODS[name]
