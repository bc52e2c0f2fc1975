"""VRPLIB, with PyVRP's sections for mixed fleets, several depots and site dependencies."""

import math
import re
from typing import Any

import numpy as np

from tdroute.formats.lines import ROUNDING_NOTES, ROUNDINGS, limit, plane_distances
from tdroute.formats.vrplib_sections import Sections
from tdroute.model.errors import InputError, suggest
from tdroute.model.matrix import Matrix
from tdroute.model.places import Depot, Stop
from tdroute.model.problem import MAX_STOPS, Problem
from tdroute.model.vehicle import ANYWHERE, Vehicle
from tdroute.support.arrays import FloatArray

NODE_SECTIONS = (
    "NODE_COORD",
    "DISPLAY_DATA",
    "EDGE_WEIGHT",
    "DEMAND",
    "LINEHAUL",
    "BACKHAUL",
    "SERVICE_TIME",
    "TIME_WINDOW",
    "DEPOT",
)
VEHICLE_SECTIONS = (
    "CAPACITY",
    "VEHICLES_DEPOT",
    "VEHICLES_ALLOWED_CLIENTS",
    "VEHICLES_MAX_DURATION",
    "VEHICLES_FIXED_COST",
    "VEHICLES_UNIT_DISTANCE_COST",
    "VEHICLES_RELOAD_DEPOT",
    "VEHICLES_MAX_RELOADS",
)
UNSUPPORTED_TYPES = ("VRPB", "PDPTW", "PDP", "GVRP", "SDVRP")  # their rules are not in their sections


def is_vrplib(text: str) -> bool:
    return bool(
        re.search(r"^\s*(DIMENSION\s*:|EDGE_WEIGHT_TYPE\s*:|NODE_COORD_SECTION)", text, re.IGNORECASE | re.MULTILINE)
    )


def read_vrplib(name: str, text: str, rounding: str | None) -> Problem:
    """Ids are node numbers minus one, as in `.sol` files."""
    file = Sections(name, text)
    _require_supported(file)
    size = file.number("DIMENSION")
    if size is None:
        raise file.missing("a DIMENSION")
    if size % 1 or not 2 <= size <= MAX_STOPS + 1:
        raise InputError(f"{file.places['DIMENSION']}: DIMENSION is {size:g}. It must be from 2 to {MAX_STOPS + 1:,}.")
    depot_nodes = _depot_nodes(file, int(size))
    vehicles, allowed = _vehicles(file, depot_nodes)
    depots, stops = _places(file, int(size), depot_nodes, allowed)
    order = [int(place.id) for place in (*depots, *stops)]
    distances, rounding = _distances(file, [*depots, *stops], order, rounding)
    priced = any(vehicle.fixed_cost or vehicle.distance_cost is not None for vehicle in vehicles)
    matrix, notes = Matrix(distances=distances), [ROUNDING_NOTES[rounding]]
    return Problem(depots, stops, vehicles, matrix=matrix, objective="cost" if priced else None, name=name, notes=notes)


def _require_supported(file: Sections) -> None:
    for section in file.entries:
        if section not in NODE_SECTIONS + VEHICLE_SECTIONS:
            hint = suggest(section, NODE_SECTIONS + VEHICLE_SECTIONS)
            raise InputError(f"{file.places[section]}: {section}_SECTION is not supported, so remove it. {hint}")
    if (kind := file.specifications.get("TYPE", "").upper()) in UNSUPPORTED_TYPES:
        raise InputError(
            f"{file.places['TYPE']}: the rules of {kind} are not supported. Change TYPE to solve without them."
        )
    if "VEHICLES_MAX_DISTANCE" in file.specifications:
        raise InputError(f"{file.places['VEHICLES_MAX_DISTANCE']}: a limit on distance is not supported. Remove it.")
    if "TW" in kind and "TIME_WINDOW" not in file.entries:
        raise file.missing("a TIME_WINDOW_SECTION")
    if not {"DEMAND", "LINEHAUL"} & set(file.entries) and "CAPACITY" in file.specifications:
        raise file.missing("a DEMAND_SECTION")
    if not file.ends_properly and "DEPOT" not in file.entries:
        raise file.missing("a DEPOT_SECTION or EOF")


def _depot_nodes(file: Sections, size: int) -> list[int]:
    """Counted from 0."""
    nodes = []
    for place, numbers in file.entries.get("DEPOT", []):
        for number in numbers:
            if number != -1 and (number % 1 or not 1 <= number <= size or number - 1 in nodes):
                raise InputError(f"{place}: the depot {number:g} is repeated or no node. Give nodes from 1 to {size}.")
            nodes += [int(number) - 1] * (number != -1)
    return nodes or [0]


def _places(
    file: Sections, size: int, depot_nodes: list[int], allowed: dict[str, set[float]] | None
) -> tuple[list[Depot], list[Stop]]:
    points = file.rows("NODE_COORD", size, 2) or file.rows("DISPLAY_DATA", size, 2)
    demands, pickups = (
        file.rows(section, size, file.width(section)) or [[0.0]] * size
        for section in ("DEMAND" if "DEMAND" in file.entries else "LINEHAUL", "BACKHAUL")
    )
    services = file.rows("SERVICE_TIME", size, 1) or [[file.number("SERVICE_TIME") or 0.0]] * size
    windows = file.rows("TIME_WINDOW", size, 2) or [[0.0, math.inf]] * size
    lines = {numbers[0]: place for name in ("DEMAND", "TIME_WINDOW") for place, numbers in file.entries.get(name, [])}
    depots, stops = [], []
    for node in range(size):
        where: dict[str, Any] = dict(zip("xy", points[node], strict=True)) if points else {}
        where["source"], window = lines.get(node + 1, file.name), (windows[node][0], windows[node][1])
        if node in depot_nodes:
            depots.append(Depot(str(node), window=window, **where))
            continue
        callers = None if allowed is None else [vehicle for vehicle, nodes in allowed.items() if node + 1 in nodes]
        loads = {"demand": _load(demands[node]), "pickup": _load(pickups[node])}
        stops.append(Stop(str(node), service=services[node][0], windows=[window], vehicles=callers, **loads, **where))
    return depots, stops


def _vehicles(file: Sections, depot_nodes: list[int]) -> tuple[list[Vehicle], dict[str, set[float]] | None]:
    """The fleet, and for each vehicle the nodes that admit it, if the file says."""
    count, capacity = file.number("VEHICLES"), file.number("CAPACITY")
    reloads = file.number("VEHICLES_MAX_RELOADS")
    shared: dict[str, Any] = {
        "capacity": math.inf if capacity is None else capacity,
        "max_duration": limit(file.number("DISTANCE", "VEHICLES_MAX_DURATION") or 0),
        "fixed_cost": file.number("VEHICLES_FIXED_COST") or 0.0,
        "distance_cost": file.number("VEHICLES_UNIT_DISTANCE_COST"),
        "end": ANYWHERE if file.specifications.get("TYPE", "").upper() == "OVRP" else None,
        "source": file.places.get("VEHICLES", file.name),
    }
    listed = [section for section in VEHICLE_SECTIONS if section in file.entries]
    if not listed:
        touring = file.specifications.get("TYPE", "").upper() in ("TSP", "ATSP")
        return [Vehicle(count=(1 if touring else None) if count is None else int(count), **shared)], None
    if count is None or not 1 <= count <= MAX_STOPS:
        raise InputError(
            f"{file.places[listed[0]]}: this section needs the number of vehicles. Add VEHICLES : N above."
        )
    widths = {"CAPACITY": file.width("CAPACITY"), "VEHICLES_ALLOWED_CLIENTS": None}
    rows = {section: file.rows(section, int(count), widths.get(section, 1)) or [] for section in listed}
    vehicles = []
    for k in range(int(count)):
        own = {section: _load(values[k]) for section, values in rows.items() if section != "VEHICLES_ALLOWED_CLIENTS"}
        depot = own.get("VEHICLES_DEPOT", depot_nodes[0] + 1)
        if own.get("VEHICLES_RELOAD_DEPOT", depot) != depot:
            raise InputError(f"{file.places['VEHICLES_RELOAD_DEPOT']}: vehicle {k + 1} must reload at its own depot.")
        most_reloads = own.get("VEHICLES_MAX_RELOADS", MAX_STOPS if reloads is None else reloads)
        names = {
            "CAPACITY": "capacity",
            "VEHICLES_MAX_DURATION": "max_duration",
            "VEHICLES_FIXED_COST": "fixed_cost",
            "VEHICLES_UNIT_DISTANCE_COST": "distance_cost",
        }
        fields = shared | {field: own[section] for section, field in names.items() if section in own}
        trips = 1 + int(most_reloads) if "VEHICLES_RELOAD_DEPOT" in own else 1
        vehicles.append(Vehicle(str(k + 1), depot=f"{depot - 1:g}", max_trips=trips, **fields))
    clients = rows.get("VEHICLES_ALLOWED_CLIENTS")
    return vehicles, (
        clients and {vehicle.id: set(nodes) for vehicle, nodes in zip(vehicles, clients, strict=True)}
    ) or None


def _load(values: list[float]) -> Any:
    return values[0] if len(values) == 1 else tuple(values)


def _distances(
    file: Sections, places: list[Depot | Stop], order: list[int], rounding: str | None
) -> tuple[FloatArray, str]:
    kind = file.specifications.get("EDGE_WEIGHT_TYPE", "EUC_2D").upper()
    if "EDGE_WEIGHT" in file.entries:
        rounding = rounding or "none"
        return ROUNDINGS[rounding](file.matrix(len(order))[np.ix_(order, order)]), rounding
    if kind == "EXPLICIT" or "NODE_COORD" not in file.entries:
        raise file.missing("an EDGE_WEIGHT_SECTION" if kind == "EXPLICIT" else "a NODE_COORD_SECTION")
    if kind not in ("EUC_2D", "EXACT_2D"):
        raise InputError(f"{file.places['EDGE_WEIGHT_TYPE']}: {kind[:40]} is not supported. Use EUC_2D or EXPLICIT.")
    rounding = rounding or _usual_rounding(file, kind)
    return plane_distances(places, rounding), rounding


def _usual_rounding(file: Sections, kind: str) -> str:
    """Sets whose coordinates are written with decimals are not rounded; the rest follow DIMACS or TSPLIB."""
    if kind == "EXACT_2D" or "NODE_COORD" in file.with_decimals:
        return "none"
    return "dimacs" if "TIME_WINDOW" in file.entries else "nearest"
