"""A memetic algorithm over annealed solutions.

Several annealings from fresh starts make the initial population. Its members are crossed by SREX, and each offspring is
annealed briefly where the crossover disturbed it. The distance that members must keep from each other shrinks to zero
as the search ends (Segura et al. 2016).
"""

import itertools
import math

import numpy as np

from tdroute.search.engines.day_symmetry import closest_order, day_orders, reordered
from tdroute.search.engines.population import Elite, ElitePool, broken_pairs, elite_of
from tdroute.search.methods.hybrid.cooling import Cooling
from tdroute.search.operators.srex import srex
from tdroute.search.runtime.run import Run
from tdroute.support.arrays import IntArray

INITIAL_SHARE = 0.45  # the largest share of the search that goes to the initial population
INITIAL_LENGTH, INITIAL_GROWTH = 10, 1.6  # an initial member gets this many iterations, times the stops to this power
MIN_POPULATION, MAX_POPULATION = 4, 16
INITIAL_PENALTY = 1.0  # a low penalty weight at first leads to initial members with few, full routes
SPACING = 0.5  # at first, members must differ by this share of the initial population's diversity
MAX_DONATED = 0.35  # the largest share of the donor's routes that an offspring takes
ALIGNED_STOPS = 15  # the stops around the centre by which the donor's days are matched to the receiver's
RANDOM_ALIGNMENT = 0.2  # the probability that the order of the donor's days is drawn at random instead
OFFSPRING_TEMPERATURE = 0.5  # in typical leg costs
OFFSPRING_LENGTH = 40  # iterations for each stop around which an offspring is ruined
DISTURBED_WIDTH, CENTRE_WIDTH = 4, 10  # those stops: so many neighbours of each disturbed stop, and of the centre
PATIENCE = 0.25  # with no limit given, the least share of the search after which stagnation ends it


def population_size(run: Run) -> int:
    """The size that all threads together can afford at the pace so far, or 1 if that is too small."""
    iterations = run.team.size * run.stopping.spent / max(run.stopping.progress, 1e-9)
    count = int(INITIAL_SHARE * iterations / _initial_length(run))
    return 1 if count < MIN_POPULATION else min(count, MAX_POPULATION)


def _initial_length(run: Run) -> float:
    """The iterations for one member of the initial population.

    With several depots and days, an annealing settles each stop's depot early, so many short annealings do better.
    """
    instance = run.instance
    growth = INITIAL_GROWTH if instance.depot_count == 1 else 0.5
    stop_count = len(instance.stops)
    return INITIAL_LENGTH * stop_count**INITIAL_GROWTH * (instance.scale.visit_count / stop_count) ** growth


def evolve(run: Run, size: int, *, until_stagnant: bool) -> None:
    pool, stopping = run.team.shared("pool", lambda: ElitePool(size)), run.stopping
    generator, numbers = _OffspringGenerator(run, pool), run.team.shared("member numbers", itertools.count)
    while next(numbers) < size and stopping.progress < 1:
        generator.add_initial_member()
    pool.offer(elite_of(run), 0)
    begun, spacing = stopping.progress, SPACING * pool.diversity()
    least, last_improvement = math.inf, 0.0
    while (progress := stopping.progress) < 1:
        if pool.members[0].cost < least:
            least, last_improvement = pool.members[0].cost, progress
        elif until_stagnant and progress > max(2 * last_improvement, PATIENCE):
            break
        generator.add_offspring(spacing * (1 - progress) / (1 - begun))


class _OffspringGenerator:
    """Anneals new members of the population on a fork of the run, whose best solution is that of the one annealing."""

    def __init__(self, run: Run, pool: ElitePool) -> None:
        self._main, self._fork, self._pool = run, run.fork(run.stopping), pool
        self._fork.set_best(run.best)
        self._cooling, self._day_orders = Cooling(self._fork), day_orders(run)
        self._cooling.annealer.allow_violations()

    def add_initial_member(self) -> None:
        self._fork.clear_routes()
        self._fork.insert_unserved()
        self._cooling.annealer.allow_violations(INITIAL_PENALTY)
        self._educate(self._cooling.initial_temperature, _initial_length(self._fork), 0)

    def add_offspring(self, spacing: float) -> None:
        """Cross two random members by SREX, around a stop at which they differ."""
        instance, random, members = self._fork.instance, self._fork.random, self._pool.members
        receiver, donor = (members[k] for k in np.resize(random.permutation(len(members)), 2))
        differing = np.flatnonzero(broken_pairs(donor.links, receiver.links)) % len(instance.stops)
        centre = int(random.choice(differing if len(differing) else len(instance.stops)))
        donor = self._aligned(donor, receiver, centre)
        count = 1 + int(random.random() * MAX_DONATED * len(donor.tours))
        self._fork.load(srex(instance, receiver.tours, donor.tours, centre, count))
        near = instance.neighbourhood.nearest
        seeds = np.union1d(near[self._disturbed_stops(receiver, donor), :DISTURBED_WIDTH], near[centre, :CENTRE_WIDTH])
        self._cooling.annealer.restrict_seeds(seeds)
        self._educate(OFFSPRING_TEMPERATURE, OFFSPRING_LENGTH * len(seeds), spacing)

    def _aligned(self, donor: Elite, receiver: Elite, centre: int) -> Elite:
        """The donor, with its days reordered to match the receiver's around the centre."""
        orders, near = self._day_orders, self._fork.instance.neighbourhood.nearest[centre, :ALIGNED_STOPS]
        if len(orders) == 1:
            return donor
        if self._fork.random.random() < RANDOM_ALIGNMENT:
            return reordered(donor, self._fork.random.choice(orders))
        return reordered(donor, closest_order(orders, donor, receiver, near))

    def _disturbed_stops(self, receiver: Elite, donor: Elite) -> IntArray:
        """The stops that the offspring leaves unserved, or that have a leg which neither parent has."""
        links = self._fork.current.links()
        new = np.flatnonzero(broken_pairs(links, receiver.links) & broken_pairs(links, donor.links))
        return np.append(new % len(self._fork.instance.stops), self._fork.unserved_stops())

    def _educate(self, temperature: float, iterations: float, spacing: float) -> None:
        """Anneal the current solution. If it collects as much prize as the best, polish it and offer it to the pool."""
        fork = self._fork
        fork.reset_best_cost(like=self._main)
        self._cooling.cool(temperature, fork.stopping.progress_after(iterations), with_tabu=False)
        if fork.best.cost < math.inf:
            self._cooling.tabu_search()
            if fork.best.is_better_than(self._main.best):
                self._main.set_best(fork.best)
            self._pool.offer(elite_of(fork), spacing)
