"""The problem and the path table from which runs are started. They can be sent to another machine."""

import collections
import dataclasses
import itertools
import math
from collections.abc import Iterator, Sequence

import numpy as np

from tdroute.model.problem import Problem
from tdroute.model.vehicle import TravelMode, VehicleType
from tdroute.paths.table.layers import Layer
from tdroute.paths.table.path_table import delay_leg, hasten_leg
from tdroute.search.data.encoding import encode, vehicle_groups
from tdroute.search.data.instance import Instance
from tdroute.search.data.margins import Margins
from tdroute.search.data.random_state import seeded
from tdroute.search.operators.tours import Tour
from tdroute.search.runtime.allocation import new_search, route_counts
from tdroute.search.runtime.outcome import Outcome, Task
from tdroute.search.runtime.run import Run
from tdroute.search.runtime.stopping import StoppingCriterion


class SearchContext:
    """Creates runs. It owns the path table, and encodes the problem anew whenever a leg is corrected."""

    def __init__(self, problem: Problem, objective: str, layers: Sequence[Layer], day_length: float, seed: int) -> None:
        """`layers` has the paths of each of the problem's travel modes."""
        self.problem, self.objective, self._groups, self._seed = problem, objective, vehicle_groups(problem), seed
        self._layers, self._day_length = dict(zip(problem.travel_modes, layers, strict=True)), day_length
        self._fewest_vehicles = objective == "vehicles"
        self._instances: dict[str, Instance] = {}  # by objective
        self._initial: list[Tour] = []
        self._margins: Margins | None = None

    @property
    def is_time_dependent(self) -> bool:
        return any(len(layer.table.points) for layer in self._layers.values())

    def instance(self, objective: str) -> Instance:
        if objective not in self._instances:
            travel = list(self._layers.values()), self._day_length
            self._instances[objective] = encode(self.problem, self._groups, objective, *travel, self._margins)
        return self._instances[objective]

    def run(self, stopping: StoppingCriterion, number: int, seed: int | None = None) -> Run:
        """A new run. Each `number` gives other random choices."""
        random_state, instance = seeded(self._seed if seed is None else seed, number), self.instance(self.objective)
        search = new_search(instance, route_counts(self._groups, instance), random_state)
        random = np.random.default_rng(random_state)
        return Run(search, dataclasses.replace(stopping), random, self.instance, self._fewest_vehicles, self._initial)

    def search_alone(self, task: Task, stopping: StoppingCriterion, number: int) -> list[Outcome]:
        return task(self.run(stopping, number))

    def repair_run(self, stopping: StoppingCriterion, number: int, outcome: Outcome) -> Run:
        """A run that starts from this outcome, and minimises cost within its fleet limit."""
        run = dataclasses.replace(self.run(stopping, number), initial=outcome.tours, fewest_vehicles=False)
        run.set_fleet_limit(outcome.fleet_limit)
        return run

    def rank_by_fleet_size(self) -> None:
        """Let fleet size count before cost in later runs, whatever the objective."""
        self._fewest_vehicles = True

    def set_margins(self, margins: Margins) -> None:
        """Let later runs keep these margins, in place of those that the problem implies."""
        self._margins = margins
        self._instances.clear()

    def add_initial_tour(self, vehicle_type: VehicleType, day: int, stops: Sequence[int]) -> None:
        """Add a route to the warm start. Days count from 0."""
        group = next(number for number, vehicle_types in enumerate(self._groups) if vehicle_type in vehicle_types)
        self._initial.append(Tour(group, day, stops))

    def vehicle_types_of(self, tours: Sequence[Tour]) -> Iterator[VehicleType]:
        """The vehicle type of each tour. The types of a group are used in order, each up to its count."""
        taken: collections.Counter[tuple[int, int]] = collections.Counter()
        for tour in tours:
            group = self._groups[tour.group]
            taken[tour.group, tour.day] += 1
            counts = itertools.accumulate(vehicle_type.vehicle.count or math.inf for vehicle_type in group)
            yield group[sum(count < taken[tour.group, tour.day] for count in counts)]

    def hasten_leg(self, mode: TravelMode, origin: int, destination: int, departure: float, arrival: float) -> None:
        """Make the mode's arrival for this departure no later than `arrival`."""
        hasten_leg(self._layers[mode].table, origin, destination, departure, arrival)
        self._instances.clear()

    def delay_leg(self, mode: TravelMode, origin: int, destination: int, departure: float, arrival: float) -> None:
        """Make the mode's arrival for this departure no earlier than `arrival`."""
        delay_leg(self._layers[mode].table, origin, destination, departure, arrival)
        self._instances.clear()

    def shorten_leg(self, origin: int, destination: int, distance: float, mode: TravelMode) -> None:
        """Make the mode's distance for this leg no more than `distance`."""
        lengths = self._layers[mode].table.distance
        lengths[origin, destination] = min(lengths[origin, destination], distance)
        self._instances.clear()

    def lengthen_leg(self, origin: int, destination: int, distance: float, mode: TravelMode | None = None) -> None:
        """Make this leg's distance no less than `distance`, for one mode or for all."""
        for table, short_paths in [self._layers[mode]] if mode else self._layers.values():
            for lengths in filter(len, (table.distance, short_paths.fastest_length)):
                lengths[origin, destination] = max(lengths[origin, destination], distance)
        self._instances.clear()
