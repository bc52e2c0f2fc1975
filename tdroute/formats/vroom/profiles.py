"""VROOM's routing profiles: each names a set of matrices or, on a map, a class of vehicle."""

import logging
import re
from collections.abc import Sequence
from typing import Any

import numpy as np

from tdroute.formats.json_objects import NUMBER, JsonObject
from tdroute.formats.vroom import keys
from tdroute.model.matrix import Matrix
from tdroute.model.places import Place
from tdroute.support.errors import InputError, suggest

CARS = ("car", "driving-car", "auto", "driving", "van")  # as OSRM, openrouteservice and Valhalla name them
CLASSES = {"truck": "hgv|truck|lorry", "cargo-bike": r"(?<!motor)(?<!motor[-_ ])(?:bike|bicycle|cycl)"}

log = logging.getLogger(__name__)


class Profiles:
    """How each vehicle travels. Profiles with equal matrices count as one."""

    def __init__(self, top: JsonObject, vehicles: Sequence[JsonObject]) -> None:
        users: dict[str, list[JsonObject]] = {} if vehicles else {"car": []}
        for vehicle in vehicles:
            users.setdefault(_name(vehicle), []).append(vehicle)
        self._given = _matrices_in_use(top, list(users))
        keys.check_keys(self._given.values(), keys.MATRICES)
        self._matrices: dict[str, Matrix] = {}
        self._names: dict[str, str | None] = {}  # the `Vehicle.profile` for each name; with matrices, one of their keys
        if self._given:
            distinct: dict[str, list[Any]] = {}
            for name, given in self._given.items():
                tables = _tables(given, users[name])
                self._names[name] = first = next((other for other in distinct if distinct[other] == tables), name)
                distinct[first] = tables
            self._matrices = {name: _matrix(self._given[name].place, *tables) for name, tables in distinct.items()}
        elif "matrix" in top:
            self._matrices = {"car": _matrix(f"{top.place}, matrix", top.get("matrix", list))}
            self._names = dict.fromkeys(users, "car")
        else:
            self._names = {name: _vehicle_class(top, name) for name in users}

    @property
    def row_count(self) -> int:
        """The number of rows that all matrices have, or 0 on a map."""
        return min(map(len, self._matrices.values()), default=0)

    def of(self, vehicle: JsonObject) -> str | None:
        """Its `Vehicle.profile`."""
        return None if len(self._matrices) == 1 else self._names[_name(vehicle)]

    def states_costs(self, vehicle: JsonObject) -> bool:
        return bool(self._given) and "costs" in self._given[_name(vehicle)]

    def has_costs(self, vehicle: JsonObject) -> bool:
        """Whether it has a matrix of costs that makes a difference."""
        return bool(self._matrices) and self._matrix_of(vehicle).costs is not None

    def has_distances(self, vehicle: JsonObject) -> bool:
        return not self._matrices or self._matrix_of(vehicle).measures_distance

    def fields_for(self, places: Sequence[Place]) -> dict[str, Any]:
        """The `matrix` and the `matrices` of a problem with these places."""
        rows = [-1 if place.node is None else int(place.node) for place in places]
        matrices = {name: _with_rows(matrix, rows) for name, matrix in self._matrices.items()}
        return {"matrix": next(iter(matrices.values()), None), "matrices": matrices if len(matrices) > 1 else {}}

    def _matrix_of(self, vehicle: JsonObject) -> Matrix:
        return self._matrices[str(self._names[_name(vehicle)])]


def _name(vehicle: JsonObject) -> str:
    return vehicle.get("profile", str) or "car"


def _matrices_in_use(top: JsonObject, profiles: Sequence[str]) -> dict[str, JsonObject]:
    matrices = top.object("matrices")
    if not matrices.content:
        return {}
    for profile in profiles:
        if profile not in matrices:
            hint = suggest(profile, matrices.content)
            raise InputError(
                f'{matrices.place}: there are none for the vehicles whose "profile" is "{profile}". {hint}'
            )
    return {profile: matrices.object(profile) for profile in profiles}


def _tables(given: JsonObject, users: Sequence[JsonObject]) -> list[Any]:
    """The durations, distances and costs. Costs that only repeat the travel times are dropped."""
    durations, costs = given.need("durations", list), given.get("costs", list)
    is_plain = all(
        user.get("speed_factor", NUMBER, 1) == 1 and not user.object("costs").get("per_km", NUMBER) for user in users
    )
    return [durations, given.get("distances", list), None if is_plain and costs == durations else costs]


def _matrix(place: str, durations: Any, distances: Any = None, costs: Any = None) -> Matrix:
    try:
        return Matrix(durations=[durations], distances=distances, costs=costs, metric=True)
    except (InputError, OverflowError) as error:
        raise InputError(f"{place}: {error}") from None


def _with_rows(matrix: Matrix, rows: Sequence[int]) -> Matrix:
    """The matrix with these rows and columns, of which -1 is all zeros."""
    pairs = np.ix_(rows, rows)
    distances, durations, costs = (
        None if values is None else np.pad(values, (0, 1))[pairs]
        for values in (matrix.distances if matrix.measures_distance else None, matrix.durations[0], matrix.costs)
    )
    return Matrix(distances=distances, durations=durations, costs=costs, metric=True)


def _vehicle_class(top: JsonObject, profile: str) -> str | None:
    """The class that a profile stands for on a map. With None, the vehicle is the one that the map was read for."""
    found = next((name for name, words in CLASSES.items() if re.search(words, profile, re.IGNORECASE)), None)
    if found is None and profile.lower() not in CARS:
        log.warning(
            '%s: the profile "%s" is not that of a car, a truck or a bike, so --profile chooses its streets.',
            *(top.place, profile),
        )
    return found
