"""Drives the annealing kernel: it chooses the seeds of the ruins, and sets temperature and penalty weights."""

from collections.abc import Mapping

import numpy as np

from tdroute.search.data.instance import Instance
from tdroute.search.engines.annealing import SETTINGS, VIOLATION_COUNTS, anneal
from tdroute.search.engines.penalty_manager import INITIAL_WEIGHT, PenaltyManager
from tdroute.search.runtime.run import Run
from tdroute.support.arrays import FloatArray, IntArray
from tdroute.support.jit import specialised

CHUNK = 200  # iterations in one kernel call; fewer on small problems
RUIN = {  # see `SETTINGS`
    "mean_removed": 11,
    "mean_repatterned": 6,
    "longest_string": 6,
    "split": 0.5,
    "split_end": 0.05,
    "revisit": 0.25,
    "blink": 0.01,
    "new_route": 0.02,
    "two_opt": 0.35,
    "vehicle_swap": 0.02,
    "one_day": 0.3,
    "repattern": 0.7,
    "redepot": 0.4,
}
# If all stops are ends of shipments, which take their partners along:
PAIR_RUIN = {"mean_removed": 6, "longest_string": 2}
LONG_PAIR_RUIN = {
    "mean_removed": 9,
    "longest_string": 10,
}  # in some chunks, as short strings cannot reshape long routes
LONG_SHARE_PER_STOP, MOST_LONG_SHARE = 0.005, 0.3  # the share of those chunks grows with the stops in a route
ALL_POSITIONS_SHARE = 0.4  # the work spent on trying all positions, relative to that on granular neighbourhoods
SHORTCUTS = 0.25  # the share of iterations that do not rely on the triangle inequality, where a matrix breaks it
EXACT_MARGIN = 0.5  # in typical leg costs; see `SETTINGS`
LOCAL_HEAT = 0.7  # the temperature around a stop grows with the legs to its neighbours, to this power
MOST_SPACING = 10.0  # the factor by which those legs count as longer or shorter than the mean, at most


class Annealer:
    """Runs ruin and recreate on a run's current solution, one chunk of iterations at a time."""

    def __init__(self, run: Run) -> None:
        self._run, instance = run, run.instance
        self.penalties = PenaltyManager(instance.scale)
        self.allows_violations = False  # whether it may pass through infeasible solutions
        self.raising_urgency = False  # whether its last step raised the urgency of unserved stops
        self._settings, self._violation_counts = np.zeros(1, SETTINGS), np.zeros(1, VIOLATION_COUNTS)
        relative_work = len(instance.stops) / (1 + instance.neighbourhood.predecessors.shape[1])
        self._settings["all_positions"] = 1 if relative_work < 2 else ALL_POSITIONS_SHARE / relative_work
        self._settings["exact_margin"] = (
            EXACT_MARGIN * instance.scale.leg_cost if len(instance.table.first_point) else 0
        )
        self._paired_share = 2 * instance.ties.stops["is_pickup"].mean()
        self.set_ruin(RUIN)
        self._chunk = min(CHUNK, 10 + 3 * len(instance.stops))
        self._heats = _local_heats(instance)
        self.restrict_seeds(instance.neighbourhood.sweep)
        # This also compiles it, before the clock starts.
        self._anneal = specialised(
            anneal, run.search, self._settings, self._seeds[:0], self._heats, self._violation_counts
        )

    def set_ruin(self, settings: Mapping[str, float]) -> None:
        for name, value in settings.items():
            self._settings[name] = value

    def restrict_seeds(self, stops: IntArray) -> None:
        """From now on, ruin only around these stops. They are taken in spatial order, which suits the CPU cache."""
        sweep = self._run.instance.neighbourhood.sweep
        wanted = np.zeros(len(sweep), np.bool_)
        wanted[stops] = True
        self._seeds = np.resize(sweep[wanted[sweep]], len(stops) + self._chunk)
        self._seed_count, self._cursor = len(stops), 0

    def allow_violations(self, weight: float = INITIAL_WEIGHT) -> None:
        self.penalties.reset(weight)
        self.allows_violations = True

    def forbid_violations(self) -> None:
        self.allows_violations = False

    def step(self, temperature: float, *, raising_urgency: bool = False, strict: bool = False) -> None:
        """Run one chunk of iterations. The temperature is in typical leg costs, and `strict` forbids violations."""
        run, instance, settings = self._run, self._run.instance, self._settings[0]
        self.raising_urgency = settings["raising_urgency"] = raising_urgency
        settings["temperature"] = temperature * instance.scale.leg_cost
        settings["shortcuts"] = SHORTCUTS * (instance.features.has_shortcuts or bool(run.reachable_indirectly))
        if self.allows_violations and not strict:
            run.set_penalty_weights(self.penalties.unit_penalties())
        else:
            run.forbid_violations()
        if self._paired_share:
            self._choose_pair_ruin()
        self._violation_counts[0] = 0
        seeds = self._seeds[self._cursor :][: run.stopping.take(self._chunk)]
        self._cursor = (self._cursor + len(seeds)) % self._seed_count
        self._anneal(run.search, self._settings, seeds, self._heats, self._violation_counts)

    def update_penalties(self, *, closing: bool, slowly: bool) -> None:
        """Adapt the penalty weights to how often the last step had each kind of violation."""
        self.penalties.update(self._violation_counts, closing=closing, slowly=slowly)

    def _choose_pair_ruin(self) -> None:
        route_size = len(self._run.instance.stops) / max(self._run.current.route_count, 1)
        is_long = self._run.random.random() < min(LONG_SHARE_PER_STOP * route_size, MOST_LONG_SHARE)
        for name, value in (LONG_PAIR_RUIN if is_long else PAIR_RUIN).items():
            self._settings[name] = RUIN[name] + self._paired_share * (value - RUIN[name])


def _local_heats(instance: Instance) -> FloatArray:
    """By stop, with a mean of 1. At one temperature, the countryside would be frozen while the towns still melt."""
    sites = instance.stops["site"]
    legs = instance.table.least_time[sites[:, None], sites[instance.neighbourhood.nearest[:, :10]]]
    spacings = np.minimum(legs, MOST_SPACING * instance.scale.leg_time).mean(axis=1)
    heats = np.maximum(spacings / (spacings.mean() or 1.0), 1 / MOST_SPACING) ** LOCAL_HEAT
    return heats / heats.mean()
