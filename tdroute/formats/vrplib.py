"""VRPLIB, with PyVRP's sections for mixed fleets, several depots and site dependencies."""

import math
import re
from typing import Any

import numpy as np

from tdroute.formats.lines import ROUNDING_NOTES, ROUNDINGS, plane_distances
from tdroute.formats.vrplib_fleet import VEHICLE_SECTIONS, allowed_nodes, read_vehicles
from tdroute.formats.vrplib_sections import Sections, as_load
from tdroute.model.errors import InputError, suggest
from tdroute.model.matrix import Matrix
from tdroute.model.places import Depot, Stop
from tdroute.model.problem import Problem
from tdroute.model.validation import MAX_STOPS
from tdroute.support.arrays import FloatArray

NODE_SECTIONS = (
    "NODE_COORD", "DISPLAY_DATA", "EDGE_WEIGHT", "DEMAND", "LINEHAUL", "BACKHAUL", "SERVICE_TIME", "TIME_WINDOW",
    "DEPOT",
)  # fmt: skip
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
    vehicles = read_vehicles(file, depot_nodes[0])
    allowed = allowed_nodes(file, vehicles)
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
        loads: dict[str, Any] = {"demand": as_load(demands[node]), "pickup": as_load(pickups[node])}
        stops.append(Stop(str(node), service=services[node][0], windows=[window], vehicles=callers, **loads, **where))
    return depots, stops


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
