"""Vehicle routing on road networks where travel times and best paths change with the hour."""

import importlib
from typing import TYPE_CHECKING, Any

if TYPE_CHECKING:
    from tdroute.checking import Verdict, check
    from tdroute.comparing import Comparison, compare
    from tdroute.model.breaks import Break
    from tdroute.model.errors import InputError
    from tdroute.model.matrix import Matrix
    from tdroute.model.places import Depot, Stop, SupplyPoint, WaitingStation
    from tdroute.model.plan import Plan
    from tdroute.model.problem import Problem
    from tdroute.model.vehicle import Vehicle
    from tdroute.network.roads import RoadNetwork
    from tdroute.reading import read
    from tdroute.reading.plans import read_plan
    from tdroute.replanning import replan
    from tdroute.routing import route
    from tdroute.solving import pareto, solve
    from tdroute.structure import PathStructure, build_paths, read_paths
    from tdroute.writing import write

__all__ = [
    "Break",
    "Comparison",
    "Depot",
    "InputError",
    "Matrix",
    "PathStructure",
    "Plan",
    "Problem",
    "RoadNetwork",
    "Stop",
    "SupplyPoint",
    "Vehicle",
    "Verdict",
    "WaitingStation",
    "build_paths",
    "check",
    "compare",
    "pareto",
    "read",
    "read_paths",
    "read_plan",
    "replan",
    "route",
    "solve",
    "write",
]

_HOMES = {  # loaded on first use, so that the command line starts at once
    "checking": ("Verdict", "check"),
    "comparing": ("Comparison", "compare"),
    "model.breaks": ("Break",),
    "model.errors": ("InputError",),
    "model.matrix": ("Matrix",),
    "model.places": ("Depot", "Stop", "SupplyPoint", "WaitingStation"),
    "model.plan": ("Plan",),
    "model.problem": ("Problem",),
    "model.vehicle": ("Vehicle",),
    "network.roads": ("RoadNetwork",),
    "reading": ("read",),
    "reading.plans": ("read_plan",),
    "replanning": ("replan",),
    "routing": ("route",),
    "solving": ("pareto", "solve"),
    "structure": ("PathStructure", "build_paths", "read_paths"),
    "writing": ("write",),
}


def __getattr__(name: str) -> Any:
    for module, names in _HOMES.items():
        if name in names:
            return getattr(importlib.import_module(f"tdroute.{module}"), name)
    raise AttributeError(f"module 'tdroute' has no attribute '{name}'")


def __dir__() -> list[str]:
    return __all__
