"""The cooling schedule of one annealing, and the tabu search that improves its result."""

import math

import numpy as np

from tdroute.search.engines.annealer import Annealer
from tdroute.search.engines.penalty_manager import MAX_WEIGHT
from tdroute.search.engines.tabu import invalidate_moves, new_tabu, steps_without_improvement, take_step
from tdroute.search.operators.trip_chains import reassign_trips
from tdroute.search.runtime.run import Run
from tdroute.support.arrays import NONE

# Temperatures, in typical leg costs
INITIAL_TEMPERATURE = 3.0  # hot enough for the routes to lose their shape, if each stop has one visit
HOTTEST = 30.0
REHEATED_TEMPERATURE = 1.0  # once it is settled which stops are left out, as the attempts to serve them spoil the cost
FINAL_TEMPERATURE = 0.03

# Shares of the whole search
FORCING_UNTIL = 0.6  # until then, stops that do not fit are inserted at a penalty
URGENCY_UNTIL = 0.85  # until then, unserved stops grow more urgent
REVIEW_AT = 0.15  # then it counts the stops that have no feasible place
HOPELESS_UNTIL = 0.55  # if they are too many to serve, forcing ends at once, and they grow more urgent only until then

# Shares of one annealing
CLOSING_FROM = 0.75  # from then on it hurries back to feasibility and stays there, since late repairs are costly
TABU_AT = 0.9  # then the tabu search runs once
REASSIGNMENT_INTERVAL = 0.01  # in zones, between two assignments of trips to vehicles

FORCING_ATTEMPTS = 3  # how often the penalty weights may reach their maximum before any solution serves every stop
HOPELESS_COUNT, HOPELESS_SHARE = 2, 0.04  # too many: more than this count, and this share of all stops on top
RETRY_WEIGHT = 0.2  # the penalty weight with which each further attempt begins
REPAIR_WEIGHT = 200.0  # a violation that survives this weight is too slight for penalties, and is repaired directly
MOST_FAILED_REPAIRS = 3
TABU_PATIENCE = 10  # moves without a new best solution, after which the tabu search ends


class Cooling:
    """Lowers an annealer's temperature geometrically, and decides when it may pass through infeasible solutions."""

    def __init__(self, run: Run) -> None:
        self._run, self.annealer, instance = run, Annealer(run), run.instance
        # A stop's days and depot settle at a higher temperature than its position, as more legs depend on them.
        self.initial_temperature = INITIAL_TEMPERATURE * (2 * instance.scale.visit_count / len(instance.stops) - 1)
        if instance.features.has_shipments:  # their routes open and close only at a temperature near the fixed cost
            fixed_cost = instance.vehicles["fixed_cost"].max() / instance.scale.leg_cost
            self.initial_temperature = max(self.initial_temperature, min(fixed_cost, HOTTEST))
        self._attempts_left, self._failed_repairs = FORCING_ATTEMPTS, 0
        self._urgency_until, self._is_reviewed = URGENCY_UNTIL, False
        self._tabu = new_tabu(run.search, instance.neighbourhood.nearest[:, :6], longest=4, evaluated=5, tenure=10)
        if not run.stopping.has_started:  # with nothing planned yet, these do nothing but compile
            take_step(run.search, self._tabu)
            run.compile()
            if instance.features.zoned:
                self._reassign_trips()

    def run_to_end(self) -> None:
        """Run one annealing, with violations allowed, until the stopping criterion is met."""
        self.annealer.allow_violations()
        self.cool(self.initial_temperature, 1.0)
        self._run.reset_urgency()

    def cool(
        self, temperature: float, until: float, *, final_temperature: float | None = None, with_tabu: bool = True
    ) -> None:
        """Anneal from this temperature, until the search's progress reaches `until`."""
        run, annealer, ratio = self._run, self.annealer, (final_temperature or FINAL_TEMPERATURE) / temperature
        incomplete, strict = True, False
        begun, next_reassignment = run.stopping.progress, 0.0 if run.instance.features.zoned else math.inf
        while (progress := run.stopping.progress) < until:
            incomplete = incomplete and run.incomplete
            raising_urgency = self._steer_unserved(progress, incomplete)
            if annealer.raising_urgency and not raising_urgency and incomplete and temperature > REHEATED_TEMPERATURE:
                begun, temperature, ratio = progress, REHEATED_TEMPERATURE, ratio * temperature / REHEATED_TEMPERATURE
            share = (progress - begun) / (until - begun)
            closing = share > CLOSING_FROM and ratio < 1
            if not strict and not incomplete:
                needs_repair = annealer.penalties.highest_weight > REPAIR_WEIGHT
                strict = self._repair() if needs_repair else closing and self._is_feasible()
            annealer.step(temperature * ratio**share, raising_urgency=raising_urgency, strict=strict)
            if not strict:
                annealer.update_penalties(closing=closing, slowly=incomplete)
            if share >= next_reassignment and self._is_feasible():
                self._reassign_trips()
                next_reassignment = share + REASSIGNMENT_INTERVAL
            if with_tabu and share >= TABU_AT:
                self.tabu_search()
                with_tabu = False

    def tabu_search(self) -> None:
        """Improve the best solution by tabu search. The annealing then goes on from where it was."""
        run, current = self._run, self._run.current.snapshot()
        run.restore(run.best)
        run.forbid_violations()
        invalidate_moves(self._tabu)
        while steps_without_improvement(self._tabu) < TABU_PATIENCE and run.stopping.progress < 1:
            complete, moved = take_step(run.search, self._tabu)
            if complete and not moved:
                break
        run.restore(current)

    def _reassign_trips(self) -> None:
        """Assign the trips to vehicles anew, unless a limit on the fleet or on durations makes the result worse."""
        run, before = self._run, self._run.current.snapshot()
        run.load(reassign_trips(run.search))
        run.update_best()
        if before.is_better_than(run.current):
            run.restore(before)

    def _is_feasible(self) -> bool:
        """Whether the current solution has no violation, and serves as many stops as the best one."""
        current = self._run.current
        return current.unserved_count <= self._run.best.unserved_count and not current.has_violations

    def _repair(self) -> bool:
        """Move the stops that cause violations to feasible positions. If they do not all fit, undo it and say so.

        In a fleet that is as small as can be, the way back may be lost for good. Then it returns to the best solution.
        """
        infeasible = self._run.current.snapshot()
        self.annealer.penalties.cap(REPAIR_WEIGHT / 2)
        self._run.drop_violations()
        if not (repaired := self._is_feasible()):
            is_lost = self._run.fleet_limit != NONE and self._failed_repairs >= MOST_FAILED_REPAIRS
            self._run.restore(self._run.best if is_lost else infeasible)
            self._failed_repairs = 0 if is_lost else self._failed_repairs + 1
        return repaired

    def _steer_unserved(self, progress: float, incomplete: bool) -> bool:
        """Choose how to treat the stops that do not fit. Returns whether the next step should raise their urgency.

        They are first inserted at a penalty. If that fails, they are left out and grow more urgent.
        """
        run, annealer = self._run, self.annealer
        if incomplete and annealer.allows_violations and progress >= REVIEW_AT and not self._is_reviewed:
            self._review()
        forcing = incomplete and annealer.allows_violations
        if forcing and (annealer.penalties.highest_weight >= MAX_WEIGHT or progress > FORCING_UNTIL):
            self._attempts_left -= 1
            if self._attempts_left and progress <= FORCING_UNTIL:
                annealer.allow_violations(RETRY_WEIGHT)
            else:
                annealer.forbid_violations()
                run.drop_violations()
        raising_urgency = incomplete and not annealer.allows_violations and progress < self._urgency_until
        if annealer.raising_urgency and not raising_urgency:
            run.reset_urgency()
            run.restore(run.best)
        return raising_urgency

    def _review(self) -> None:
        """Stop forcing stops in, if far too many of them have no feasible place."""
        run, forced, self._is_reviewed = self._run, self._run.current.snapshot(), True
        run.drop_violations()
        left_out = run.current.unserved_count - np.count_nonzero(~run.servable)
        if left_out > HOPELESS_COUNT + HOPELESS_SHARE * len(run.instance.stops):
            self.annealer.forbid_violations()
            self._urgency_until = HOPELESS_UNTIL
        else:
            run.restore(forced)
