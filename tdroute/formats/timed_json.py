"""The two JSON formats for time-dependent benchmarks: that of Dabia et al., and MAMUT's `igp-profile`."""

import math
from pathlib import Path
from typing import Any

import numpy as np

from tdroute.formats.json_objects import parse_json
from tdroute.formats.lines import ROUNDING_NOTES, ROUNDINGS, plane_distances
from tdroute.formats.text import read_text
from tdroute.model.errors import InputError
from tdroute.model.matrix import Matrix
from tdroute.model.places import Depot, Stop
from tdroute.model.problem import Problem
from tdroute.model.validation import MAX_STOPS
from tdroute.model.vehicle import Vehicle
from tdroute.support.arrays import FloatArray


def read_dabia(name: str, document: dict[str, Any], rounding: str | None) -> Problem:
    """The last vertex is the depot again, and the arcs into it have lengths and speeds of their own."""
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
    """Each pair's speed profile is named in a second file, beside this one."""
    model, rounding = document["td"], rounding or "none"
    if not isinstance(model, dict) or model.get("model") != "igp-profile" or document.get("depot", 0) != 0:
        raise InputError(f'{name}: only the travel model "igp-profile" under "td", with depot 0, is supported.')
    points = _array(name, document, "coordinates", (None, 2), least=-math.inf)
    depot, stops = _places(name, document, len(points), len(points), points)
    starts = _array(name, model, "time_periods", (None, 2))[:, 0]
    speeds = _array(name, model, "speeds", (None, len(starts)))
    path = Path(name).parent / Path(str(model.get("categories_path"))).name
    sidecar = parse_json(read_text(path), str(path))
    rows = sidecar.get("categories") if isinstance(sidecar, dict) else None
    widths = [isinstance(row, str) and row.isascii() and len(row) for row in rows] if isinstance(rows, list) else []
    if rows is None or widths != [len(points)] * len(points):
        raise InputError(
            f'{path}: "categories" must hold {len(points)} rows of as many digits. Use the file made for {name}.'
        )
    categories = np.frombuffer("".join(rows).encode(), np.uint8).reshape(len(points), -1) - np.uint8(ord("0"))
    matrix = _matrix(name, plane_distances([depot, *stops], rounding), categories, speeds, starts)
    vehicle = _vehicle(name, document, "vehicle_capacity", "num_vehicles")
    return Problem([depot], stops, [vehicle], matrix=matrix, name=name, notes=[ROUNDING_NOTES[rounding]])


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
    if size > MAX_STOPS + 2:
        raise InputError(f"{name} has {size:,} vertices; the limit is {MAX_STOPS:,} stops.")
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
    return Vehicle(capacity=float(_array(name, document, capacity, ())), count=number, source=name)


def _matrix(name: str, distances: FloatArray, profiles: Any, speeds: FloatArray, starts: FloatArray) -> Matrix:
    if profiles.max() >= len(speeds) or speeds.min() < 1e-9:
        raise InputError(f"{name}: an arc has a speed of zero, or a profile beyond the {len(speeds)} listed. Mend it.")
    if (np.diff(starts) <= 0).any():
        raise InputError(f"{name}: its periods start at {starts.tolist()}. List them in rising order.")
    return Matrix(
        distances=distances, durations=distances / speeds.T[:, profiles.astype(np.int64)], period_starts=starts
    )
