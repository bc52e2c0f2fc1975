"""One thread's search, with the steps that all methods share."""

import dataclasses
import math
from collections.abc import Callable, Sequence
from dataclasses import dataclass, field

import numpy as np

from tdroute.search.data.instance import Instance
from tdroute.search.data.shortcuts import servable_via_other_stops
from tdroute.search.data.state import CURRENT, STRICT, Search
from tdroute.search.operators.construction import fill_route, insert_greedily, withdraw_stops
from tdroute.search.operators.edits import note_best
from tdroute.search.operators.tours import Tour, inconsistent_stops, load_tours
from tdroute.search.runtime.allocation import duplicate, unbeatable
from tdroute.search.runtime.solution_view import SolutionView
from tdroute.search.runtime.stopping import StoppingCriterion
from tdroute.search.runtime.team import Team
from tdroute.support.arrays import NONE, BoolArray, IntArray

# An estimated duration may be too long, as another departure may be better. So greedy insertion takes estimated
# overtime as a last resort, at this weight, and the exact evaluation decides.
OVERTIME_WEIGHT = 1e12


@dataclass
class Run:
    """What a method is given. The method leaves its answer as the run's `best` solution.

    Kernels take `search`. Python code reads and changes the solutions through the methods here.
    """

    search: Search
    stopping: StoppingCriterion
    random: np.random.Generator
    encode: Callable[[str], Instance]  # gives the same problem under another objective
    fewest_vehicles: bool = False  # whether fleet size counts before cost
    initial: Sequence[Tour] = ()  # the warm start
    team: Team = field(default_factory=Team)
    reachable_indirectly: Sequence[int] = ()  # stops that are infeasible alone, but might fit by way of other stops

    @property
    def instance(self) -> Instance:
        return self.search.instance

    @property
    def best(self) -> SolutionView:
        """The best feasible solution so far."""
        return SolutionView(self.search, self.search.best)

    @property
    def current(self) -> SolutionView:
        """The solution that was accepted last. It may be infeasible."""
        return SolutionView(self.search, self.search.kept)

    @property
    def servable(self) -> BoolArray:
        """By stop: whether some vehicle might serve it."""
        return ~self.search.infeasible_alone

    @property
    def incomplete(self) -> bool:
        """Whether the best solution leaves out a servable stop."""
        return bool(self.best.unserved_count > self.search.infeasible_alone.sum())

    def unserved_stops(self) -> IntArray:
        """The stops that the current solution leaves out."""
        days = self.instance.days.total
        routes = self.search.trial.visits["route"][: days * len(self.instance.stops)]
        return np.flatnonzero((routes.reshape(days, -1) == NONE).all(axis=0))

    def unused_routes(self) -> list[int]:
        return np.flatnonzero(self.search.kept.routes["size"] == 0).tolist()

    # The fleet

    @property
    def fleet_limit(self) -> int:
        """The largest fleet size that new routes may lead to, or NONE. Forks share it."""
        return int(self.search.fleet.limit[0])

    def set_fleet_limit(self, limit: int) -> None:
        self.search.fleet.limit[0] = limit

    @property
    def route_counts(self) -> IntArray:
        """By day and vehicle group: the number of routes that may be used."""
        return self.search.fleet.route_ranges["count"].copy()

    def routes_of(self, day: int, group: int) -> range:
        first, count, _ = self.search.fleet.route_ranges[day, group].item()
        return range(first, first + count)

    # Penalty weights and urgencies

    def set_penalty_weights(self, weights: float | tuple[float, ...]) -> None:
        """Set one weight for all of the `VIOLATIONS`, or one for each."""
        self.search.weights[CURRENT] = weights

    def forbid_violations(self) -> None:
        self.search.weights[CURRENT] = self.search.weights[STRICT]

    def reset_urgency(self) -> None:
        self.search.urgency[:] = self.instance.stops["prize"]

    # Derived runs. They share this run's current solution and penalty weights.

    def fork(self, stopping: StoppingCriterion, instance: Instance | None = None) -> "Run":
        """A run with its own stopping criterion and its own best solution, which is empty at first."""
        search = self.search._replace(instance=instance or self.instance, best=duplicate(self.search.empty))
        return dataclasses.replace(self, search=search, stopping=stopping)

    def with_instance(self, instance: Instance) -> "Run":
        """A run on another version of the problem. It shares the best solution too."""
        return dataclasses.replace(self, search=self.search._replace(instance=instance))

    def without_best(self) -> "Run":
        """A run that never records a best solution."""
        return dataclasses.replace(self, search=self.search._replace(best=unbeatable(self.search.best)))

    def for_subproblems(self) -> "Run":
        """A run on which to call `load_subproblem`. It records no best solution, and has its own `route_counts`."""
        fleet = self.search.fleet._replace(route_ranges=self.search.fleet.route_ranges.copy())
        return dataclasses.replace(self, search=self.search._replace(fleet=fleet)).without_best()

    # Starting and finishing

    def compile(self) -> None:
        """Compile the kernels that `prepare` does not call, so that this does not count against the time limit."""
        withdraw_stops(self.search, np.zeros(0, np.int64))
        fill_route(self.search, 0, 0, np.zeros(0, np.int64))

    def prepare(self) -> None:
        """Mark the stops that no vehicle can serve, and load the warm start."""
        instance, infeasible_alone = self.instance, self.search.infeasible_alone
        infeasible_alone[:] = ~self.insert(self.unserved_stops(), keep_result=False)
        if infeasible_alone.any() and instance.features.from_matrix and not instance.features.zoned:
            self.reachable_indirectly = np.flatnonzero(servable_via_other_stops(instance, infeasible_alone)).tolist()
            infeasible_alone[self.reachable_indirectly] = False
        self.load(self.initial)

    def start(self, default_iterations: float = math.inf) -> None:
        """Prepare, start the clock, and build a first solution. The method's kernels should be compiled by now."""
        self.prepare()
        self.stopping.start(default_iterations)
        self.insert_unserved()

    def finish(self) -> None:
        """Try once more to insert the stops that the best solution leaves out."""
        self.restore(self.best)
        self.insert_unserved()

    # Changing the current solution

    def restore(self, solution: SolutionView) -> None:
        """Make this the current solution."""
        solution.copy_into(self.search.trial)
        solution.copy_into(self.search.kept)
        self.search.fleet.route_ranges["spare"] = self.search.fleet.route_ranges["first_route"]

    def clear_routes(self) -> None:
        self.restore(SolutionView(self.search, self.search.empty))

    def load(self, tours: Sequence[Tour]) -> None:
        """Make these tours the current solution, as far as they are feasible.

        A stop that lacks some days of its pattern gets them, or is removed.
        """
        self.clear_routes()
        self.forbid_violations()
        load_tours(self.search, tours)
        if len(inconsistent := self.random.permutation(inconsistent_stops(self.search))):
            self.insert(inconsistent)
            withdraw_stops(self.search, inconsistent_stops(self.search))
            # With a stop less, a vehicle may be too early for a zone, or lose a shortcut.
            if self.current.violates_times:
                self.load(self.current.tours())

    def load_subproblem(self, tours: Sequence[Tour], route_counts: IntArray) -> None:
        """Load these tours, with only so many routes of each group. The other stops do not count as unserved."""
        self.search.fleet.route_ranges["count"] = route_counts
        self.load(tours)
        for solution in (self.search.trial, self.search.kept):
            solution.totals["unserved"] = solution.totals["uncollected_prize"] = 0

    def insert(self, stops: IntArray, *, only_route: int = NONE, keep_result: bool = True) -> BoolArray:
        """Insert the stops greedily, in this order. Returns which of them fit."""
        fits, weights = np.zeros(len(stops), np.bool_), self.search.weights.copy()
        self.search.weights["overtime"] = OVERTIME_WEIGHT
        for first in range(0, max(len(stops), 1), 200):
            insert_greedily(self.search, stops[first : first + 200], int(only_route), keep_result, fits[first:])
        self.search.weights[:] = weights
        return fits

    def insert_unserved(self) -> None:
        """Insert every unserved stop that fits, highest prize first, and update the best solution."""
        self.forbid_violations()
        unserved = self.random.permutation(self.unserved_stops())
        self.insert(unserved[np.argsort(-self.instance.stops["prize"][unserved], kind="stable")])
        self.update_best()

    def drop_violations(self) -> None:
        """Keep as much of the current solution as is feasible, and reinsert the other stops where they fit."""
        self.load(self.current.tours())
        self.insert_unserved()

    def reduce_fleet(self, size: int, group: int = NONE) -> None:
        """Limit the fleet to this size, and empty routes until it holds.

        Each time, this takes the route with the fewest stops among those on their vehicle group's busiest day. If a
        group is given, it must be in use, and the size one less than the fleet's.
        """
        self.set_fleet_limit(size)
        routes, visits, used = self.search.kept.routes, self.search.kept.visits, self.search.kept.used
        while self.current.fleet_size > size:
            busiest = (used == used.max(axis=0))[routes["day"], routes["vehicle"]] & (routes["size"] > 0)
            busiest &= (routes["vehicle"] == group) | (group == NONE)
            shortest = np.flatnonzero(busiest)[routes["size"][busiest].argmin()]
            stops = visits["stop"][(visits["route"] == shortest) & (visits["stop"] >= 0)]
            withdraw_stops(self.search, stops.astype(np.int64))

    # Changing the best solution

    def update_best(self) -> None:
        """Record the current solution as the best, if it is feasible and better."""
        note_best(self.search)

    def set_best(self, solution: SolutionView) -> None:
        """Record this solution as the best, whether it is better or not."""
        solution.copy_into(self.search.best)

    def reset_best_cost(self, like: "Run") -> None:
        """Let any feasible solution become the best, if it collects as much prize as the best one of `like`."""
        self.search.best.totals[:] = like.search.best.totals
        self.search.best.totals["cost"] = math.inf
