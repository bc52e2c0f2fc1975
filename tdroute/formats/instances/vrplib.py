"""TSPLIB and VRPLIB, with PyVRP's sections for mixed fleets, several depots and site dependencies."""

import logging
import math
import re
from typing import Any

import numpy as np

from tdroute.formats.instances.distances import ROUNDING_NOTES, ROUNDINGS, Rounded
from tdroute.formats.instances.vrplib_fleet import VEHICLE_SECTIONS, allowed_nodes, read_vehicles
from tdroute.formats.instances.vrplib_sections import Sections, as_load
from tdroute.formats.instances.vrplib_weights import WEIGHT_TYPES, degrees
from tdroute.model.coordinate_matrix import matrix_between
from tdroute.model.matrix import Matrix
from tdroute.model.places import Depot, Stop
from tdroute.model.problem import Problem
from tdroute.model.validation import MAX_STOPS
from tdroute.support.arrays import FloatArray
from tdroute.support.errors import InputError, suggest

NODE_SECTIONS = (
    "NODE_COORD", "DISPLAY_DATA", "EDGE_WEIGHT", "DEMAND", "LINEHAUL", "BACKHAUL", "SERVICE_TIME", "TIME_WINDOW",
    "DEPOT",
)  # fmt: skip
UNSUPPORTED_TYPES = ("VRPB", "PDPTW", "PDP", "GVRP", "SDVRP", "SOP", "HCP")  # their rules are not in their sections

log = logging.getLogger(__name__)


def is_vrplib(text: str) -> bool:
    return bool(
        re.search(r"^\s*(DIMENSION\s*:|EDGE_WEIGHT_TYPE\s*:|NODE_COORD_SECTION)", text, re.IGNORECASE | re.MULTILINE)
    )


def read_vrplib(name: str, text: str, rounding: str | None) -> Problem:
    """Reads an instance. Its ids are the node numbers minus one, as in `.sol` files."""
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
    matrix, note = _matrix(file, order, rounding)
    has_costs = any(vehicle.fixed_cost or vehicle.distance_cost is not None for vehicle in vehicles)
    return Problem(
        depots, stops, vehicles, matrix=matrix, objective="cost" if has_costs else None, name=name, notes=[note]
    )


def _require_supported(file: Sections) -> None:
    if "TOUR" in file.entries:
        raise InputError(f"{file.name} is a tour, not a problem. Give its .tsp file, and then the tour to `check`.")
    for section in file.entries:
        if section not in NODE_SECTIONS + VEHICLE_SECTIONS:
            hint = suggest(section, NODE_SECTIONS + VEHICLE_SECTIONS)
            raise InputError(f"{file.places[section]}: {section}_SECTION is not supported, so remove it. {hint}")
    if (kind := file.keyword("TYPE")) in UNSUPPORTED_TYPES:
        raise InputError(
            f"{file.places['TYPE']}: the rules of {kind} are not supported. Change TYPE to solve without them."
        )
    if "TW" in kind and "TIME_WINDOW" not in file.entries:
        raise file.missing("a TIME_WINDOW_SECTION")
    if not {"DEMAND", "LINEHAUL"} & set(file.entries) and "CAPACITY" in file.specifications:
        raise file.missing("a DEMAND_SECTION")
    if not file.ends_properly and "DEPOT" not in file.entries and not file.is_one_tour:
        log.warning("%s has no DEPOT_SECTION and no EOF, so it may be cut short. Node 1 is the depot.", file.name)
    elif not file.ends_properly and "DEPOT" not in file.entries and file.ends_mid_line:
        log.warning("%s ends with no EOF and no line break. Check that its last number is not cut short.", file.name)


def _depot_nodes(file: Sections, size: int) -> list[int]:
    """The depots' nodes, counted from 0."""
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
    points = _drawn_points(file, size)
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
        allowed_vehicles = (
            None if allowed is None else [vehicle for vehicle, nodes in allowed.items() if node + 1 in nodes]
        )
        loads: dict[str, Any] = {"demand": as_load(demands[node]), "pickup": as_load(pickups[node])}
        stops.append(
            Stop(str(node), service=services[node][0], windows=[window], vehicles=allowed_vehicles, **loads, **where)
        )
    return depots, stops


def _drawn_points(file: Sections, size: int) -> list[list[float]] | None:
    """The coordinates at which each node is drawn. Distances do not come from these."""
    if "NODE_COORD" not in file.entries:
        return file.rows("DISPLAY_DATA", size, 2)
    points = _coordinates(file, size)
    return (degrees(points)[:, ::-1] if file.keyword("EDGE_WEIGHT_TYPE") == "GEO" else points[:, :2]).tolist()


def _coordinates(file: Sections, size: int) -> FloatArray:
    weights = WEIGHT_TYPES.get(file.keyword("EDGE_WEIGHT_TYPE") or "EUC_2D")
    width = weights.coordinate_count if weights else min(max(file.width("NODE_COORD"), 2), 3)
    return np.array(file.rows("NODE_COORD", size, width))


def _matrix(file: Sections, order: list[int], rounding: str | None) -> tuple[Matrix, str]:
    """The distances between the nodes in this order, and a note on how they were rounded."""
    kind = file.keyword("EDGE_WEIGHT_TYPE") or "EUC_2D"
    if "EDGE_WEIGHT" in file.entries:
        rounding = rounding or "none"
        distances = ROUNDINGS[rounding](file.matrix(len(order))[np.ix_(order, order)])
        np.fill_diagonal(distances, 0)  # ATSP files write a huge number there
        return Matrix(distances=distances), ROUNDING_NOTES[rounding]
    if kind == "EXPLICIT" or "NODE_COORD" not in file.entries:
        raise file.missing("an EDGE_WEIGHT_SECTION" if kind == "EXPLICIT" else "a NODE_COORD_SECTION")
    if kind not in WEIGHT_TYPES:
        hint = suggest(kind, [*WEIGHT_TYPES, "EXPLICIT"])
        raise InputError(f"{file.places['EDGE_WEIGHT_TYPE']}: {kind[:40]} is not a known edge weight type. {hint}")
    points, (_, measure, own_rounding) = _coordinates(file, len(order))[order], WEIGHT_TYPES[kind]
    if rounding is None and own_rounding is not None:
        return matrix_between(points, Rounded(measure, own_rounding)), f"Rounding: that of {kind} (whole numbers)."
    rounding = rounding or _default_rounding(file, kind)
    return matrix_between(points, Rounded(measure, ROUNDINGS[rounding])), ROUNDING_NOTES[rounding]


def _default_rounding(file: Sections, kind: str) -> str:
    """The default rounding. Single tours follow TSPLIB; other sets are unrounded if coordinates have decimals."""
    if kind.startswith("EXACT"):
        return "none"
    if file.is_one_tour:
        return "nearest"
    if "NODE_COORD" in file.with_decimals:
        return "none"
    return "dimacs" if "TIME_WINDOW" in file.entries else "nearest"
