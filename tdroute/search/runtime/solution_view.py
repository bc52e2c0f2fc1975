"""Read access to a solution for the Python code that steers a search."""

import numpy as np

from tdroute.search.data.solution import VIOLATIONS, Solution, copy_solution, fleet_size
from tdroute.search.data.state import Search
from tdroute.search.operators.tours import Tour, read_tours
from tdroute.search.runtime.allocation import duplicate
from tdroute.support.arrays import NONE, IntArray


class SolutionView:
    """A live view of one of a search's solutions: its values follow the changes that kernels make."""

    def __init__(self, search: Search, solution: Solution) -> None:
        self._search, self._solution = search, solution

    @property
    def cost(self) -> float:
        return self._total("cost")

    @property
    def uncollected_prize(self) -> float:
        return self._total("uncollected_prize")

    @property
    def unserved_count(self) -> int:
        return int(self._total("unserved"))

    @property
    def excess_distance(self) -> float:
        """The distance beyond the daily budgets and the total one. With a total budget, cost is distance."""
        return self._total("excess_distance") + max(self.cost - self._search.instance.distance_budget.total, 0)

    @property
    def has_violations(self) -> bool:
        return any(self._total(name) for name in VIOLATIONS)

    @property
    def violates_times(self) -> bool:
        return bool(self._total("time_warp") or self._total("overtime"))

    @property
    def fleet_size(self) -> int:
        return fleet_size(self._solution)

    @property
    def groups_in_use(self) -> list[int]:
        return np.flatnonzero(self._solution.used.any(axis=0)).tolist()

    @property
    def route_count(self) -> int:
        """The number of routes in use, over all days."""
        return int(self._solution.used.sum())

    @property
    def visit_count(self) -> int:
        return int(self._solution.routes["size"].sum())

    def is_better_than(self, other: "SolutionView") -> bool:
        """Whether it collects more prize than the other, or as much at a lower cost."""
        return (self.uncollected_prize, self.cost) < (other.uncollected_prize, other.cost)

    def tours(self) -> list[Tour]:
        return read_tours(self._search, self._solution)

    def durations(self) -> list[float]:
        """Of the routes in use, in the order of `tours`."""
        routes = self._solution.routes
        return (routes["duration"] + routes["extra_duration"])[routes["size"] > 0].tolist()

    def costs(self) -> list[float]:
        """Of the routes in use, in the order of `tours`."""
        routes = self._solution.routes
        return routes["cost"][routes["size"] > 0].tolist()

    def links(self) -> IntArray:
        """Two rows, by visit of a stop: the site before it and the site after it, or NONE if it is not made."""
        instance, all_visits = self._search.instance, self._solution.visits
        visits = all_visits[: instance.days.total * len(instance.stops)]
        sites = np.array([all_visits["site"][visits["previous"]], visits["next_site"]], np.int32)
        return np.where(visits["route"] == NONE, NONE, sites)

    def snapshot(self) -> "SolutionView":
        """A view of a copy, which later moves leave as it is."""
        return SolutionView(self._search, duplicate(self._solution))

    def copy_into(self, target: Solution) -> None:
        copy_solution(self._solution, target)

    def _total(self, name: str) -> float:
        return float(self._solution.totals[name][0])
