"""Steers the annealing kernel: its temperature, and the prices of violations."""

import numpy as np

from tdroute.search.annealing import SETTINGS, TALLY, anneal
from tdroute.search.run import Run
from tdroute.search.state import CURRENT
from tdroute.search.tours import load_tours, read_tours

CHUNK = 200  # iterations in one kernel call; fewer on small problems
RUIN = {  # see `SETTINGS`
    "mean_removed": 9,
    "mean_repatterned": 5,
    "longest_string": 10,
    "split": 0.5,
    "split_end": 0.05,
    "revisit": 0.5,
    "blink": 0.01,
    "new_route": 0.02,
    "vehicle_swap": 0.02,
    "one_day": 0.3,
    "repattern": 0.6,
    "redepot": 0.4,
}
EVERYWHERE = 0.4  # the effort spent on looking at all places, against that on looking beside neighbours
PRICING_MARGIN = 0.2  # in typical legs
# Weights are in typical legs, for a typical stop's load or a typical leg's time too much.
LOWEST_WEIGHT, FIRST_WEIGHT, HIGHEST_WEIGHT = 0.01, 5.0, 1e4
FEASIBLE_SHARE = 0.25  # of the time, the current solution should be free of each kind of violation
WEIGHT_STEP = 1.1  # for each chunk
PATIENCE = 0.25  # slows the steps before there is any complete plan; prices that rise fast freeze the search
CLOSING_STEP = 1.5  # likewise, when an annealing nears its end and has not been feasible in the whole chunk
VIOLATIONS = {"overload": "overloaded", "lateness": "late", "overtime": "overtime"}  # weight: tally


class Annealer:
    def __init__(self, run: Run) -> None:
        self.run = run
        self.settings = np.zeros(1, SETTINGS)
        self.lenient = False  # whether it passes through infeasible solutions
        instance = run.search.instance
        self._set(**RUIN)
        crowd = len(instance.stops) / instance.near_count
        self._set(everywhere=1 if crowd < 2 else EVERYWHERE / crowd)
        anneal(run.search, self.settings, 0, np.zeros(1, TALLY))  # compiles before the clock starts
        self.leg_cost, leg_time = self._typical_leg()
        # Loads are scaled to about 1 a stop.
        self._units = dict.fromkeys(VIOLATIONS, self.leg_cost / leg_time) | {"overload": self.leg_cost}
        self._chunk = min(CHUNK, 10 + 3 * len(instance.stops))

    def allow_violations(self, weight: float = FIRST_WEIGHT) -> None:
        for name, unit in self._units.items():
            self.run.search.weights[name][CURRENT] = weight * unit
        self.lenient = True

    def forbid_violations(self) -> None:
        """Go on from as much of the current solution as is feasible."""
        search, self.lenient = self.run.search, False
        tours = read_tours(search, search.kept)
        self.run.empty_routes()
        self.run.forbid_violations()
        load_tours(search, tours)
        self.run.fill_up()

    @property
    def stuck(self) -> bool:
        """Whether some price has risen so far that feasibility seems out of reach."""
        weights = self.run.search.weights[CURRENT]
        return any(weights[name] >= HIGHEST_WEIGHT * self._units[name] for name in VIOLATIONS)

    def step(self, heat: float, *, squeezing: bool = False, closing: bool = False, patient: bool = False) -> None:
        """One chunk of iterations, at a temperature of `heat` times the cost of a typical leg."""
        search = self.run.search
        sizes = search.kept.routes["size"]
        self._set(temperature=heat * self.leg_cost, pricing_margin=PRICING_MARGIN * self.leg_cost, squeezing=squeezing)
        self._set(mean_route_size=max(sizes.sum() / max(np.count_nonzero(sizes), 1), 1))
        tally, iterations = np.zeros(1, TALLY), self.run.budget.take(self._chunk)
        anneal(search, self.settings, iterations, tally)
        if self.lenient and iterations:
            weights = search.weights[CURRENT]
            for name, counted in VIOLATIONS.items():
                share, unit = tally[counted][0] / iterations, self._units[name]
                step = CLOSING_STEP if closing and share == 1 else WEIGHT_STEP ** (2 * (share - 1 + FEASIBLE_SHARE))
                step **= PATIENCE if patient else 1
                weights[name] = min(max(weights[name] * step, LOWEST_WEIGHT * unit), HIGHEST_WEIGHT * unit)

    def _set(self, **values: float) -> None:
        for name, value in values.items():
            self.settings[name] = value

    def _typical_leg(self) -> tuple[float, float]:
        """The cost and time of going to a near neighbour: the scale of the changes that the search weighs."""
        instance = self.run.search.instance
        sites = instance.stops["site"]
        near = np.column_stack([sites[instance.neighbours[:, 1:10]], np.resize(instance.vehicles["depot"], len(sites))])
        distance, time = (matrix[sites[:, None], near] for matrix in (instance.distance, instance.table.least_time))
        distance, time = (float(x[np.isfinite(x)].sum()) / max(np.isfinite(x).sum(), 1) for x in (distance, time))
        cost = instance.vehicles["distance_cost"].mean() * distance + instance.vehicles["time_cost"].mean() * time
        return float(cost) or 1.0, time or 1.0
