"""Searches on the path table, and makes sure that what it finds holds when driven exactly."""

import functools
import itertools
import logging
import math
from collections.abc import Sequence
from typing import TYPE_CHECKING

from tdroute.api.options import SolveOptions
from tdroute.api.planning.area_searching import AreaSearcher
from tdroute.api.planning.contexts import context_for
from tdroute.api.planning.on_time import Driven, OnTime
from tdroute.api.planning.searching import Searcher, WholeSearcher
from tdroute.model.plan import Route
from tdroute.model.problem import Problem
from tdroute.model.routes import order_of, vehicle_type_of
from tdroute.model.vehicle import TravelMode, VehicleType
from tdroute.schedule.itinerary import Drive, Itinerary
from tdroute.schedule.simulation.simulator import Simulator
from tdroute.schedule.timing import itinerary_for
from tdroute.schedule.travel.legs import Travel
from tdroute.search.areas.context import AreaContext
from tdroute.search.methods import Method
from tdroute.search.methods.hybrid.balancing import evenness_rank
from tdroute.search.operators.tours import Tour
from tdroute.search.runtime.outcome import Outcome, best_of, front_of
from tdroute.search.runtime.stopping import StoppingCriterion
from tdroute.support.executors import Workers

if TYPE_CHECKING:
    from tdroute.network.roads import RoadNetwork

FIRST_SHARE = 0.15  # of a search with `balance`, for the plan without it that gives the fleet and the mean
REPAIR_EFFORTS = (0.03, 0.01, 0.003)  # of the search's iterations; any later repair only reinserts stops
FIRST_CORRECTION = 0.01  # seconds added to a corrected leg; it doubles each time that leg fails, so that repairs end

log = logging.getLogger(__name__)


class Planner:
    def __init__(
        self,
        problem: Problem,
        travel: Travel,
        method: Method,
        options: SolveOptions,
        workers: Workers,
        network: "RoadNetwork | None" = None,
    ) -> None:
        objective, progress = problem.choose_objective(options.objective), options.progress
        self.problem, self.travel, self.objective = problem, travel, objective
        self.method, self.workers, self.progress = method, workers, progress
        has_on_time = any(stop.on_time for stop in problem.stops)
        self.by_distance = not (problem.pays_for_time(objective) or problem.balance)
        limits_driving = any(vehicle.max_driving < math.inf for vehicle in problem.vehicles)
        needs_fastest = problem.supply_points or problem.needs_scheduler or has_on_time or limits_driving
        takes_short_paths = (self.by_distance or method.needs_short_paths) and not needs_fastest
        self.context = context_for(problem, travel, objective, takes_short_paths, options, workers)
        self.problem = self.context.problem
        self._on_time = OnTime(Simulator(self.problem, network, travel), self.context) if has_on_time else None
        self._corrections: dict[tuple[int, int], float] = {}
        self._schedules: dict[object, tuple[Itinerary, Drive]] = {}
        self.fits_alone: Sequence[bool] = ()  # by stop, once it has searched

    def start_from(self, routes: Sequence[Route]) -> None:
        """Start the search from these routes, as far as the problem still has their vehicles, days and stops."""
        for route in routes:
            vehicle_type, order = vehicle_type_of(self.problem, route), order_of(self.problem, route.stops)
            if vehicle_type is None or not 1 <= route.day <= self.problem.days:
                log.warning('The initial plan has a route of vehicle "%s" that does not fit this fleet.', route.vehicle)
            elif order:
                self.context.add_initial_tour(vehicle_type, route.day - 1, order)
                if self.travel.has_choice or (self.problem.needs_scheduler and self.context.is_time_dependent):
                    itinerary = itinerary_for(self.problem, self.travel, vehicle_type, order, route.day, self.objective)
                    self._fit_table_to(itinerary, route)

    def _fit_table_to(self, itinerary: Itinerary, route: Route) -> None:
        """Make the table no worse than driving this route, or its error could make a tight route seem infeasible."""
        departure = (route.day - 1) * self.travel.day_length + (route.stops[0].departure or 0.0)
        if not (itinerary.opens <= departure <= itinerary.closes and (drive := itinerary.drive(departure)).complete):
            drive = itinerary.earliest()
        mode = itinerary.vehicle_type.vehicle.travel_mode
        for timed_leg in drive.timed_legs():
            self.context.hasten_leg(mode, *timed_leg)
        if itinerary.vehicle_type.vehicle.max_distance < math.inf:
            for (origin, destination), leg in zip(itertools.pairwise(drive.sites), drive.legs, strict=True):
                self.context.shorten_leg(origin, destination, leg.distance, mode)

    def routes(self, stopping: StoppingCriterion) -> list[Route]:
        """The best routes that the search finds."""
        searcher = self._searcher(stopping)
        return self._finished(searcher, best_of(searcher.search(self._first_share)), 1 - self._first_share)

    def front(self, stopping: StoppingCriterion) -> list[list[Route]]:
        """The routes for each fleet size on the Pareto front of fleet size against cost."""
        self.context.rank_by_fleet_size()
        searcher = self._searcher(stopping)
        front = front_of(searcher.trace_front(self._first_share))
        return [self._finished(searcher, outcome, (1 - self._first_share) / len(front)) for outcome in front]

    @property
    def _first_share(self) -> float:
        return FIRST_SHARE if self.problem.balance else 1.0

    def _searcher(self, stopping: StoppingCriterion) -> Searcher:
        if leg := self.travel.of(self.problem.travel_modes[0]).fastest(0, 0, 0.0):
            leg.arrival(0.0)  # compiles the timing now, so that Ctrl-C need not wait for it
        if isinstance(self.context, AreaContext):
            return AreaSearcher(self.context, self.workers, self.progress, stopping)
        return WholeSearcher(self.context, self.method, self.workers, self.progress, stopping)

    def _finished(self, searcher: Searcher, best: Outcome, share: float) -> list[Route]:
        """The exact routes of an outcome, once they are as even and as punctual as the problem asks."""
        if self._on_time:
            self._on_time.reset()
            best = self._on_time.with_all_served(searcher, best)
        self.fits_alone = best.fits_alone
        if self.problem.balance and len(best.tours) > 1 and not searcher.is_interrupted:
            best = min(*searcher.balance(best, share), best, key=evenness_rank)
        if self._on_time:
            routes = self._on_time.routes(searcher, best, functools.partial(self._driven, searcher))
        else:
            routes = [itinerary.route(drive, itinerary.rates) for itinerary, drive in self._driven(searcher, best)[1]]
        return sorted(routes, key=lambda route: (route.day, route.stops[0].departure))

    def _driven(self, searcher: Searcher, best: Outcome) -> Driven:
        """Drive the tours exactly. While any proves infeasible, correct the table and repair the solution."""
        efforts = iter(REPAIR_EFFORTS)
        while True:
            timed = [
                self._scheduled(tour, vehicle_type)
                for tour, vehicle_type in zip(best.tours, self.context.vehicle_types_of(best.tours), strict=True)
            ]
            if not (late := [(itinerary, drive) for itinerary, drive in timed if not itinerary.allows(drive)]):
                return best, timed
            log.debug("%d routes fail when driven exactly, and are repaired.", len(late))
            for itinerary, drive in late:
                self._correct_table(itinerary.vehicle_type.vehicle.travel_mode, drive)
            best = searcher.repair(best, next(efforts, 0.0))

    def _scheduled(self, tour: Tour, vehicle_type: VehicleType) -> tuple[Itinerary, Drive]:
        """A repair leaves most tours as they were, and those need not be driven again."""
        key = id(vehicle_type), tour.day, tuple(tour.stops), tour.departure, tuple(tour.leg_lengths)
        if key not in self._schedules:
            self._schedules[key] = self._schedule(tour, vehicle_type)
        return self._schedules[key]

    def _schedule(self, tour: Tour, vehicle_type: VehicleType) -> tuple[Itinerary, Drive]:
        itinerary = itinerary_for(self.problem, self.travel, vehicle_type, tour.stops, tour.day + 1, self.objective)
        if tour.leg_lengths and tour.departure is not None:
            return itinerary, itinerary.shortened(tour.departure, tour.leg_lengths)
        vehicle, is_soft = vehicle_type.vehicle, self.problem.has_soft_rules or self.problem.has_ride_limits
        duration_matters = not self.by_distance or min(vehicle.max_duration, vehicle.max_driving) < math.inf
        if duration_matters and (vehicle.breaks or is_soft or self.context.is_time_dependent):
            return itinerary, itinerary.quickest(tour.departure)
        drive = itinerary.quickest()
        return itinerary, itinerary.quickest(tour.departure) if is_soft and not itinerary.allows(drive) else drive

    def _correct_table(self, mode: TravelMode, drive: Drive) -> None:
        """Make the table no faster on these legs than driving them was, and no shorter if distance is limited."""
        for origin, destination, leaving, arrival in drive.timed_legs():
            added = 2 * self._corrections.get((origin, destination), FIRST_CORRECTION / 2)
            self._corrections[origin, destination] = added
            self.context.delay_leg(mode, origin, destination, leaving, arrival + added)
        if any(vehicle.max_distance < math.inf for vehicle in self.problem.vehicles):
            for (origin, destination), leg in zip(itertools.pairwise(drive.sites), drive.legs, strict=True):
                self.context.lengthen_leg(origin, destination, leg.distance, mode)
