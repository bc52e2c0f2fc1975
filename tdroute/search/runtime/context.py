"""The problem and its travel, from which runs are started. They can be sent to another machine."""

import abc
import collections
import dataclasses
import functools
import itertools
import math
from collections.abc import Callable, Iterable, Iterator, Sequence

import numpy as np

from tdroute.model.problem import Problem
from tdroute.model.vehicle import TravelMode, VehicleType
from tdroute.paths.table.layers import Layer
from tdroute.paths.table.path_table import delay_leg, hasten_leg
from tdroute.search.data.encoding import VehicleGroup, encode, vehicle_groups
from tdroute.search.data.instance import Instance
from tdroute.search.data.margins import Margins
from tdroute.search.data.random_state import seeded
from tdroute.search.operators.tours import Tour
from tdroute.search.runtime.allocation import new_search, route_counts
from tdroute.search.runtime.outcome import Outcome, Task
from tdroute.search.runtime.run import Run
from tdroute.search.runtime.stopping import StoppingCriterion
from tdroute.support.arrays import BoolArray, IntArray

LegChange = Callable[[Layer, int, int], None]  # changes the leg from an origin to a destination


class Context(abc.ABC):
    """What a planner tells the search, and asks of it, however the paths are held."""

    def __init__(self, problem: Problem, objective: str, day_length: float, seed: int) -> None:
        self.problem, self.objective, self.day_length, self.seed = problem, objective, day_length, seed
        self.fewest_vehicles = objective == "vehicles"
        self.initial: list[Tour] = []
        self.margins: Margins | None = None

    @functools.cached_property
    def groups(self) -> Sequence[VehicleGroup]:
        return vehicle_groups(self.problem)

    @property
    @abc.abstractmethod
    def is_time_dependent(self) -> bool: ...

    @abc.abstractmethod
    def fits_alone(self) -> BoolArray:
        """By stop: whether some vehicle could serve it alone."""

    @abc.abstractmethod
    def left_out_greedily(self) -> IntArray:
        """The stops for which greedy insertion finds no place."""

    @abc.abstractmethod
    def nearest_stop(self, stop: int) -> int: ...

    @abc.abstractmethod
    def change_leg(self, modes: Iterable[TravelMode], origin: int, destination: int, change: LegChange) -> None: ...

    def rank_by_fleet_size(self) -> None:
        """Let fleet size count before cost in later runs, whatever the objective."""
        self.fewest_vehicles = True

    def set_margins(self, margins: Margins) -> None:
        """Let later runs keep these margins, in place of those that the problem implies."""
        self.margins = margins

    def add_initial_tour(self, vehicle_type: VehicleType, day: int, stops: Sequence[int]) -> None:
        """Add a route to the warm start. Days count from 0."""
        group = next(number for number, vehicle_types in enumerate(self.groups) if vehicle_type in vehicle_types)
        self.initial.append(Tour(group, day, stops))

    def vehicle_types_of(self, tours: Sequence[Tour]) -> Iterator[VehicleType]:
        """The vehicle type of each tour. The types of a group are used in order, each up to its count."""
        taken: collections.Counter[tuple[int, int]] = collections.Counter()
        for tour in tours:
            group = self.groups[tour.group]
            taken[tour.group, tour.day] += 1
            counts = itertools.accumulate(vehicle_type.vehicle.count or math.inf for vehicle_type in group)
            yield group[sum(count < taken[tour.group, tour.day] for count in counts)]

    def hasten_leg(self, mode: TravelMode, origin: int, destination: int, departure: float, arrival: float) -> None:
        """Make the mode's arrival for this departure no later than `arrival`."""
        self.change_leg([mode], origin, destination, functools.partial(_hasten, departure, arrival))

    def delay_leg(self, mode: TravelMode, origin: int, destination: int, departure: float, arrival: float) -> None:
        """Make the mode's arrival for this departure no earlier than `arrival`."""
        self.change_leg([mode], origin, destination, functools.partial(_delay, departure, arrival))

    def shorten_leg(self, origin: int, destination: int, distance: float, mode: TravelMode) -> None:
        """Make the mode's distance for this leg no more than `distance`."""
        self.change_leg([mode], origin, destination, functools.partial(_shorten, distance))

    def lengthen_leg(self, origin: int, destination: int, distance: float, mode: TravelMode | None = None) -> None:
        """Make this leg's distance no less than `distance`, for one mode or for all."""
        modes = [mode] if mode else self.problem.travel_modes
        self.change_leg(modes, origin, destination, functools.partial(_lengthen, distance))


class SearchContext(Context):
    """Creates runs. It owns a table of all pairs, and encodes the problem anew whenever a leg is corrected."""

    def __init__(self, problem: Problem, objective: str, layers: Sequence[Layer], day_length: float, seed: int) -> None:
        """`layers` has the paths of each of the problem's travel modes."""
        super().__init__(problem, objective, day_length, seed)
        self._layers = dict(zip(problem.travel_modes, layers, strict=True))
        self._instances: dict[str, Instance] = {}  # by objective

    @property
    def is_time_dependent(self) -> bool:
        return any(len(layer.table.points) for layer in self._layers.values())

    def instance(self, objective: str) -> Instance:
        if objective not in self._instances:
            self._instances[objective] = self._encode(objective)
        return self._instances[objective]

    def run(self, stopping: StoppingCriterion, number: int, seed: int | None = None) -> Run:
        """A new run. Each `number` gives other random choices."""
        random_state, instance = seeded(self.seed if seed is None else seed, number), self.instance(self.objective)
        search = new_search(instance, self._route_counts(instance), random_state)
        random = np.random.default_rng(random_state)
        return Run(search, dataclasses.replace(stopping), random, self.instance, self.fewest_vehicles, self.initial)

    def search_alone(self, task: Task, stopping: StoppingCriterion, number: int) -> list[Outcome]:
        return task(self.run(stopping, number))

    def fits_alone(self) -> BoolArray:
        run = self.run(StoppingCriterion(), 0)
        return run.insert(run.unserved_stops(), keep_result=False)

    def left_out_greedily(self) -> IntArray:
        run = self.run(StoppingCriterion(), 0, seed=0)
        run.insert_unserved()
        return run.unserved_stops()

    def nearest_stop(self, stop: int) -> int:
        return int(self.instance(self.objective).neighbourhood.nearest[stop, :2][-1])

    def set_margins(self, margins: Margins) -> None:
        super().set_margins(margins)
        self._instances.clear()

    def change_leg(self, modes: Iterable[TravelMode], origin: int, destination: int, change: LegChange) -> None:
        for mode in self._layers.keys() & modes:
            change(self._layers[mode], origin, destination)
        self._instances.clear()

    def _encode(self, objective: str) -> Instance:
        return encode(self.problem, self.groups, objective, list(self._layers.values()), self.day_length, self.margins)

    def _route_counts(self, instance: Instance) -> IntArray:
        return route_counts(self.groups, instance)


def _hasten(departure: float, arrival: float, layer: Layer, origin: int, destination: int) -> None:
    hasten_leg(layer.table, origin, destination, departure, arrival)


def _delay(departure: float, arrival: float, layer: Layer, origin: int, destination: int) -> None:
    delay_leg(layer.table, origin, destination, departure, arrival)


def _shorten(distance: float, layer: Layer, origin: int, destination: int) -> None:
    lengths = layer.table.distance
    lengths[origin, destination] = min(lengths[origin, destination], distance)


def _lengthen(distance: float, layer: Layer, origin: int, destination: int) -> None:
    for lengths in filter(len, (layer.table.distance, layer.short_paths.fastest_length)):
        lengths[origin, destination] = max(lengths[origin, destination], distance)
