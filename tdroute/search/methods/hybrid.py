"""The default method: ruin and recreate under annealing, with tabu search over CROSS exchanges on its best plans.

An annealing settles early on its number of routes and their rough course. So where the budget allows, the first half
goes to several short ones from fresh starts, the scouts, and the second half to the best of them.
"""

import numpy as np

from tdroute.search.annealer import Annealer
from tdroute.search.construction import append_stops, withdraw_stops
from tdroute.search.fleet_size import shrink_fleet
from tdroute.search.run import Run
from tdroute.search.setup import duplicate
from tdroute.search.tabu import forget_moves, new_tabu, take_step

# Temperatures, in typical legs
FIRST_HEAT, LAST_HEAT = 4.0, 0.06
REHEAT = 2.0  # after the scouts
WARM_HEAT = 0.1  # from a plan that was given

# Shares of the budget
TRIAL = 0.02  # to learn how many iterations it holds
SCOUTING = 0.5
FORCING = 0.6  # until then, stops that do not fit are forced in at a price
SQUEEZING = 0.85  # until then, stops that are left out grow more urgent

SCOUT_LENGTH, SCOUT_GROWTH = 30, 1.6  # a scout makes this many iterations, times the stops to this power
SCOUT_WEIGHT = 0.2  # violations start cheap, so that a scout comes from the side of few, full routes
FORCING_ATTEMPTS = 3  # the times that prices may rise to their limit with no complete plan found
MOST_SCOUTS = 20
CLOSING = 0.7  # the share of an annealing after which it hurries back to feasibility
POLISH_AT = 0.9  # the share of an annealing after which tabu search is run on the best plan
TABU_PATIENCE = 30  # moves
DEFAULT_ITERATIONS = 3000  # for each stop


def hybrid(run: Run) -> None:
    steps, budget, stop_count = _Steps(run), run.budget, len(run.search.instance.stops)
    run.begin()
    if budget.unlimited:
        budget.iterations = DEFAULT_ITERATIONS * stop_count
    budget.start()
    run.fill_up()
    if run.fewest_vehicles:
        shrink_fleet(run, steps.annealer)
    steps.annealer.allow_violations()
    heat = WARM_HEAT if run.initial else FIRST_HEAT
    if not run.initial and not run.fewest_vehicles:
        steps.cool(FIRST_HEAT, FIRST_HEAT, TRIAL)
        iterations = SCOUTING * budget.spent / max(budget.progress, TRIAL)
        scouts = min(int(iterations / (SCOUT_LENGTH * stop_count**SCOUT_GROWTH)), MOST_SCOUTS)
        if scouts > 1 and not steps.incomplete:  # a tight fleet needs one long annealing
            for scout in range(1, scouts + 1):
                steps.cool(FIRST_HEAT, LAST_HEAT, SCOUTING * scout / scouts)
                if scout < scouts and budget.progress < 1:
                    steps.start_afresh()
            run.go_to(run.search.best)
            heat = REHEAT
    steps.cool(heat, LAST_HEAT, 1.0)
    run.go_to(run.search.best)
    run.fill_up()


class _Steps:
    def __init__(self, run: Run) -> None:
        self.run, self.search, self.annealer = run, run.search, Annealer(run)
        self.attempts_left = FORCING_ATTEMPTS
        self.tabu = new_tabu(self.search, self.search.instance.neighbours[:, :6], longest=4, priced=5, tenure=10)
        # The clock has not started yet, and these do nothing but compile.
        take_step(self.search, self.tabu)
        withdraw_stops(self.search, np.zeros(0, np.int64))
        if len(self.search.trial.routes):
            append_stops(self.search, 0, np.zeros(0, np.int64))

    @property
    def incomplete(self) -> bool:
        """Whether the best solution leaves out a stop that could be served alone."""
        return bool(self.search.best.totals["absent"][0] > self.search.doubtful.sum())

    def cool(self, first_heat: float, last_heat: float, until: float) -> None:
        """Anneal until this share of the budget is spent."""
        annealer, begun, polished = self.annealer, self.run.budget.progress, first_heat == last_heat
        while (progress := self.run.budget.progress) < until:
            if annealer.lenient and self.incomplete and (annealer.stuck or progress > FORCING):
                self.attempts_left -= 1
                if self.attempts_left and progress <= FORCING:
                    annealer.allow_violations(SCOUT_WEIGHT)
                else:
                    annealer.forbid_violations()
            squeezing = not annealer.lenient and self.incomplete and progress < SQUEEZING
            if annealer.settings["squeezing"][0] and not squeezing:
                self.search.urgency[:] = self.search.instance.stops["worth"]
                self.run.go_to(self.search.best)
            share = (progress - begun) / (until - begun)
            heat = first_heat * (last_heat / first_heat) ** share
            annealer.step(heat, squeezing=squeezing, closing=share > CLOSING, patient=self.incomplete)
            if share >= POLISH_AT and not polished:
                self.polish()
                polished = True

    def start_afresh(self) -> None:
        self.run.empty_routes()
        self.run.fill_up()
        self.annealer.allow_violations(SCOUT_WEIGHT)

    def polish(self) -> None:
        """Tabu search from the best solution. The annealing then goes on from where it was."""
        search, clock = self.search, self.tabu.clock[0]
        current, weights = duplicate(search.kept), search.weights.copy()
        self.run.go_to(search.best)
        self.run.forbid_violations()
        forget_moves(self.tabu)
        while clock["step"] - clock["last_gain"] < TABU_PATIENCE and self.run.budget.progress < 1:
            complete, moved = take_step(search, self.tabu)
            if complete and not moved:
                break
        search.weights[:] = weights
        self.run.go_to(current)
