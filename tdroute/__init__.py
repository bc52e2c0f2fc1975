"""Vehicle routing on road networks where travel times and best paths change with the hour."""

import importlib
import sys
from typing import TYPE_CHECKING, Any

from tdroute.support.former_paths import FORMER_PATHS, FormerPaths

if TYPE_CHECKING:
    from tdroute.api.check import Verdict, check
    from tdroute.api.compare import Comparison, compare
    from tdroute.api.locate import locate
    from tdroute.api.lock import lock
    from tdroute.api.matrix import matrix, write_matrix
    from tdroute.api.options import SolveOptions
    from tdroute.api.pareto import pareto
    from tdroute.api.paths import PathStructure, build_paths, read_paths
    from tdroute.api.plan_mode import plan_mode
    from tdroute.api.prepare import prepare
    from tdroute.api.read import read
    from tdroute.api.read_plan import read_plan
    from tdroute.api.read_status import read_status
    from tdroute.api.replan import replan
    from tdroute.api.route import Journey, route
    from tdroute.api.simulate import simulate
    from tdroute.api.solve import solve
    from tdroute.api.vroom import from_vroom, to_vroom
    from tdroute.api.write import write
    from tdroute.model.addresses import AddressMatch
    from tdroute.model.breaks import Break, BreakRule
    from tdroute.model.custom_routes import CustomRoute, CustomStep, Violation
    from tdroute.model.locks import LockedRoute
    from tdroute.model.matrix import Matrix
    from tdroute.model.places import Depot, Stop, SupplyPoint, WaitingStation
    from tdroute.model.plan import Plan, Route, Unassigned, Visit
    from tdroute.model.problem import Problem
    from tdroute.model.profile import Profile
    from tdroute.model.shipments import Relation, Shipment
    from tdroute.model.spreads import Simulation, Spreads
    from tdroute.model.status import Status
    from tdroute.model.travel_matrix import TravelMatrix
    from tdroute.model.vehicle import Vehicle
    from tdroute.network.roads import RoadNetwork
    from tdroute.progress import Progress
    from tdroute.report.directions.step import Step
    from tdroute.support.errors import InputError

__all__ = [
    "AddressMatch",
    "Break",
    "BreakRule",
    "Comparison",
    "CustomRoute",
    "CustomStep",
    "Depot",
    "InputError",
    "Journey",
    "LockedRoute",
    "Matrix",
    "PathStructure",
    "Plan",
    "Problem",
    "Profile",
    "Progress",
    "Relation",
    "RoadNetwork",
    "Route",
    "Shipment",
    "Simulation",
    "SolveOptions",
    "Spreads",
    "Status",
    "Step",
    "Stop",
    "SupplyPoint",
    "TravelMatrix",
    "Unassigned",
    "Vehicle",
    "Verdict",
    "Violation",
    "Visit",
    "WaitingStation",
    "build_paths",
    "check",
    "compare",
    "from_vroom",
    "locate",
    "lock",
    "matrix",
    "pareto",
    "plan_mode",
    "prepare",
    "read",
    "read_paths",
    "read_plan",
    "read_status",
    "replan",
    "route",
    "simulate",
    "solve",
    "to_vroom",
    "write",
    "write_matrix",
]

_EXPORTS = {  # each module is imported when one of its names is first used, so that the command line starts quickly
    "api.check": ("Verdict", "check"),
    "api.compare": ("Comparison", "compare"),
    "api.locate": ("locate",),
    "api.lock": ("lock",),
    "api.matrix": ("matrix", "write_matrix"),
    "api.options": ("SolveOptions",),
    "api.pareto": ("pareto",),
    "api.paths": ("PathStructure", "build_paths", "read_paths"),
    "api.plan_mode": ("plan_mode",),
    "api.prepare": ("prepare",),
    "api.read": ("read",),
    "api.read_plan": ("read_plan",),
    "api.read_status": ("read_status",),
    "api.replan": ("replan",),
    "api.route": ("Journey", "route"),
    "api.simulate": ("simulate",),
    "api.solve": ("solve",),
    "api.vroom": ("from_vroom", "to_vroom"),
    "api.write": ("write",),
    "model.addresses": ("AddressMatch",),
    "model.breaks": ("Break", "BreakRule"),
    "model.custom_routes": ("CustomRoute", "CustomStep", "Violation"),
    "model.locks": ("LockedRoute",),
    "model.matrix": ("Matrix",),
    "model.places": ("Depot", "Stop", "SupplyPoint", "WaitingStation"),
    "model.plan": ("Plan", "Route", "Unassigned", "Visit"),
    "model.problem": ("Problem",),
    "model.profile": ("Profile",),
    "model.shipments": ("Relation", "Shipment"),
    "model.spreads": ("Simulation", "Spreads"),
    "model.status": ("Status",),
    "model.travel_matrix": ("TravelMatrix",),
    "model.vehicle": ("Vehicle",),
    "network.roads": ("RoadNetwork",),
    "progress": ("Progress",),
    "report.directions.step": ("Step",),
    "support.errors": ("InputError",),
}

sys.meta_path.append(FormerPaths())


def __getattr__(name: str) -> Any:
    for module, names in _EXPORTS.items():
        if name in names:
            return getattr(importlib.import_module(f"tdroute.{module}"), name)
    if name in FORMER_PATHS:
        return importlib.import_module(f"tdroute.{name}")
    raise AttributeError(f"module 'tdroute' has no attribute '{name}'")


def __dir__() -> list[str]:
    return __all__
