"""The two JSON formats for time-dependent benchmarks: that of Dabia et al., and MAMUT's."""

import dataclasses
import math
from pathlib import Path
from typing import Any

import numpy as np

from tdroute.formats.instances.arrival_functions import read_arrival_functions
from tdroute.formats.instances.distances import ROUNDING_NOTES, ROUNDINGS, plane_matrix
from tdroute.formats.json_objects import parse_json
from tdroute.formats.text import read_text
from tdroute.model.matrix import Matrix
from tdroute.model.places import Depot, Stop
from tdroute.model.problem import Problem
from tdroute.model.vehicle import Vehicle
from tdroute.support.arrays import FloatArray
from tdroute.support.errors import InputError

MAMUT_MODELS = ("igp-profile", "atf-ndcpwlf")

MOST_STOPS = 10_000  # these formats have a speed profile for each pair


def read_dabia(name: str, document: dict[str, Any], rounding: str | None) -> Problem:
    """Reads an instance. Its last vertex is the depot again, and the arcs into it have their own lengths and speeds."""
    size, rounding = len(_array(name, document, "demands", (None,))), rounding or "none"
    if size < 3 or document.get("start_depot", 0) != 0 or document.get("end_depot") != size - 1:
        raise InputError(
            f'{name}: "start_depot" and "end_depot" must be the first and the last of its {size} vertices.'
        )
    depot, stops = _places(name, document, size, size - 1, None)
    arcs = np.ix_(range(size - 1), [size - 1, *range(1, size - 1)])
    distances = ROUNDINGS[rounding](_array(name, document, "distances", (size, size))[arcs])
    starts = _array(name, document, "speed_zones", (None, 2))[:, 0]
    speeds = _array(name, document, "cluster_speeds", (None, len(starts)))
    clusters = _array(name, document, "clusters", (size, size), least=-1)[arcs]
    clusters[clusters < 0] = 0  # arcs that no route uses
    vehicle = _vehicle(name, document, "capacity", "vehicle_count")
    matrix = _matrix(name, distances, clusters, speeds, starts)
    return Problem([depot], stops, [vehicle], matrix=matrix, name=name, notes=[ROUNDING_NOTES[rounding]])


def read_mamut(name: str, document: dict[str, Any], rounding: str | None) -> Problem:
    """Reads an instance. Its travel times are in a side file, as a speed profile or an arrival function per pair."""
    model = document["td"]
    kind = model.get("model") if isinstance(model, dict) else model
    if kind not in MAMUT_MODELS or not isinstance(model, dict):
        known = " or ".join(f'"{known}"' for known in MAMUT_MODELS)
        raise InputError(f'{name}: the travel model "{str(kind)[:40]}" under "td" is not supported. Use {known}.')
    if document.get("depot", 0) not in (0, "0"):
        raise InputError(f'{name}: "depot" is {str(document["depot"])[:40]}. List the depot first, and give 0.')
    points = _array(name, document, "coordinates", (None, 2), least=-math.inf)
    if "time_windows" not in document and "horizon" in document:
        document = document | {"time_windows": [_array(name, document, "horizon", (2,))] * len(points)}
    depot, stops = _places(name, document, len(points), len(points), points)
    vehicle = _vehicle(name, document, "vehicle_capacity", "num_vehicles")
    if kind == "igp-profile":
        matrix = _profile_matrix(name, model, plane_matrix([depot, *stops], rounding or "none").distances)
    elif rounding not in (None, "none"):
        raise InputError(f"{name} has travel times and no distances, so there is nothing to round. Leave it out.")
    else:
        matrix = read_arrival_functions(*_sidecar(name, model, "atf_path"), len(points))
        depot, stops = _within_horizon(depot, stops, matrix)
    objective, notes = "cost" if vehicle.fixed_cost else None, [ROUNDING_NOTES[rounding or "none"]]
    return Problem([depot], stops, [vehicle], matrix=matrix, objective=objective, name=name, notes=notes)


def _sidecar(name: str, model: dict[str, Any], key: str) -> tuple[str, Any]:
    """The name and the content of the file that this key names. It is looked for in the instance's own folder."""
    if not isinstance(model.get(key), str):
        raise InputError(f'{name}: "{key}" under "td" must name the file of travel times. Add it.')
    path = Path(name).parent / Path(model[key]).name
    if not path.is_file():
        raise InputError(f'{name}: its travel times are in "{path.name}", which is missing. Put that file beside it.')
    return str(path), parse_json(read_text(path), str(path))


def _profile_matrix(name: str, model: dict[str, Any], distances: FloatArray) -> Matrix:
    size, starts = len(distances), _array(name, model, "time_periods", (None, 2))[:, 0]
    speeds = _array(name, model, "speeds", (None, len(starts)))
    path, sidecar = _sidecar(name, model, "categories_path")
    rows = sidecar.get("categories") if isinstance(sidecar, dict) else None
    widths = [isinstance(row, str) and row.isascii() and len(row) for row in rows] if isinstance(rows, list) else []
    if rows is None or widths != [size] * size:
        raise InputError(f'{path}: "categories" must hold {size} rows of as many digits. Use the file made for {name}.')
    categories = np.frombuffer("".join(rows).encode(), np.uint8).reshape(size, -1) - np.uint8(ord("0"))
    return _matrix(name, distances, categories, speeds, starts)


def _within_horizon(depot: Depot, stops: list[Stop], matrix: Matrix) -> tuple[Depot, list[Stop]]:
    """Narrows the time windows to the span of the arrival functions, outside which no leg may begin."""
    first, last = float(matrix.period_starts[0]), matrix.last_change
    if depot.window[0] < first <= depot.window[1]:
        depot = dataclasses.replace(depot, window=(first, depot.window[1]))

    def narrowed(stop: Stop) -> Stop:
        opens, closes = stop.windows[0]
        if opens + stop.service > last:
            raise InputError(f"{stop.label}: its service ends after {last:g}, where the travel times end. Mend it.")
        return dataclasses.replace(stop, windows=[(opens, min(closes, last - stop.service))])

    return depot, list(map(narrowed, stops)) if depot.window[1] > last else stops


def _array(
    name: str, document: dict[str, Any], key: str, shape: tuple[int | None, ...], least: float = 0
) -> FloatArray:
    if key not in document:
        raise InputError(f'{name}: "{key}" is missing. Add it.')
    wanted = " by ".join(str(length or "any number of") for length in shape) or "one"
    try:
        array = np.array(document[key], float)
    except (TypeError, ValueError, OverflowError):
        raise InputError(f'{name}: "{key}" must hold {wanted} numbers. Mend it.') from None
    if (
        array.ndim != len(shape)
        or not array.size
        or any(length not in (None, n) for length, n in zip(shape, array.shape, strict=True))
    ):
        raise InputError(f'{name}: "{key}" has the shape {array.shape}, and must hold {wanted} numbers. Mend it.')
    if (wrong := ~((array >= least) & (np.abs(array) < 1e15))).any():
        raise InputError(f'{name}: "{key}" holds {array[wrong].flat[0]:g}, which is out of range. Mend it.')
    return array


def _places(
    name: str, document: dict[str, Any], size: int, used: int, points: FloatArray | None
) -> tuple[Depot, list[Stop]]:
    if size > MOST_STOPS + 2:
        raise InputError(f"{name} has {size:,} vertices; the limit is {MOST_STOPS:,} stops.")
    demands, services = (_array(name, document, key, (size,)).tolist() for key in ("demands", "service_times"))
    windows = [(opens, closes) for opens, closes in _array(name, document, "time_windows", (size, 2)).tolist()]
    where: list[dict[str, Any]] = [{}] * size if points is None else [{"x": x, "y": y} for x, y in points.tolist()]
    stops = [
        Stop(str(k), demand=demands[k], service=services[k], windows=[windows[k]], source=name, **where[k])
        for k in range(1, used)
    ]
    return Depot("0", window=windows[0], source=name, **where[0]), stops


def _vehicle(name: str, document: dict[str, Any], capacity: str, count: str) -> Vehicle:
    number = int(_array(name, document, count, ())) if document.get(count) else None
    fixed_cost = float(_array(name, document, "fleet_fixed_cost", ())) if document.get("fleet_fixed_cost") else 0.0
    load = float(_array(name, document, capacity, ()))
    return Vehicle(capacity=load, count=number, fixed_cost=fixed_cost, source=name)


def _matrix(name: str, distances: FloatArray, profiles: Any, speeds: FloatArray, starts: FloatArray) -> Matrix:
    if profiles.max() >= len(speeds) or speeds.min() < 1e-9:
        raise InputError(f"{name}: an arc has a speed of zero, or a profile beyond the {len(speeds)} listed. Mend it.")
    if (np.diff(starts) <= 0).any():
        raise InputError(f"{name}: its periods start at {starts.tolist()}. List them in rising order.")
    return Matrix(
        distances=distances, durations=distances / speeds.T[:, profiles.astype(np.int64)], period_starts=starts
    )
