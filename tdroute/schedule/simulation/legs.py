"""The legs of a route along the paths that its plan states, and their travel times for many departures at once."""

import math
from collections.abc import Sequence
from typing import TYPE_CHECKING, NamedTuple

import numpy as np

from tdroute.model.places import Window
from tdroute.model.plan import Visit
from tdroute.network.traffic.spreads import leg_spread
from tdroute.paths.driving import ARC, Graph
from tdroute.schedule.check.roads import TOO_EARLY, RoadDriver, Stretch
from tdroute.schedule.travel.legs import Leg, PathLeg
from tdroute.support.arrays import FloatArray

if TYPE_CHECKING:
    from tdroute.network.roads import RoadNetwork
    from tdroute.network.snapping.position import Position


class PlannedLeg(NamedTuple):
    """Its times are on the clock of the traffic, on which a later day may begin after 0."""

    leg: Leg
    spread: float
    measured_share: float = 0.0  # of its driving time, on roads whose deviation is measured
    may_close: bool = False

    def times(self, departures: FloatArray, pauses: Sequence[Window]) -> tuple[FloatArray, FloatArray]:
        """The forecast's driving time for each departure, and the wait for closed roads.

        The pauses count from the departure. They are not part of either time, but the traffic changes during them.
        """
        if pauses:
            offsets, resting = np.array(pauses), sum(end - start for start, end in pauses)
            arrivals = np.array([self.leg.interrupted_arrival(t, (t + offsets).tolist()) for t in departures.tolist()])
            plain = self._travel_times(departures)
            travel = np.where(plain > pauses[0][0], arrivals - departures - resting, plain).clip(0)
        else:
            travel = self._travel_times(departures)
        held = np.zeros_like(travel)
        if self.may_close:
            held = np.minimum([self.leg.time_held(time) for time in departures.tolist()], travel)
        return travel - held, held

    def _travel_times(self, departures: FloatArray) -> FloatArray:
        first, last = float(departures.min()), float(departures.max())
        if first == last:
            return np.full(len(departures), self.leg.arrival(first) - first)
        function = self.leg.function(first, last)
        return np.interp(departures, function[:, 0], function[:, 1]) - departures


class StatedPaths(RoadDriver):
    """Turns the nodes that a plan lists into a leg. It reads them as `check` does."""

    def __init__(self, network: "RoadNetwork", positions: Sequence["Position"], default_spread: float) -> None:
        super().__init__(network, positions)
        self._default_spread = default_spread
        self._open_profile = int(self._timetable.speeds.min(axis=1).argmax())
        self._has_timed_bans = bool((self._timetable.ban_profile >= 0).any())

    def leg(self, origin: int, destination: int, visit: Visit, departure: float, duration: float) -> PlannedLeg:
        """The leg that the plan drives from this departure, in this duration. Raises `NoWayError` if it cannot be."""
        start, end = self._positions[origin], self._positions[destination]
        steps = [self._open(choices) for choices in self._stretches(start, list(map(str, visit.path or ())), end)]
        walk = end.walking_time if start.spot != end.spot and not start.anywhere else 0.0
        stretches = self._among_parallel_roads(steps, departure, departure + duration - walk)
        arcs = self._arcs(stretches, walk)
        profiles, arcs["profile"] = np.unique(arcs["profile"], return_inverse=True)
        timetable = self._timetable
        speeds = timetable.speeds[profiles]
        graph = Graph(np.zeros(1, np.int64), arcs, speeds, timetable.period_starts, timetable.cycle)
        roads, shares = np.array([way.road for way in stretches], np.int64), np.array([way.share for way in stretches])
        spread, measured_share = leg_spread(self._network, roads, departure, self._default_spread, shares)
        leg = PathLeg(graph, np.arange(len(arcs)), math.fsum(arcs["length"]))
        return PlannedLeg(leg, spread, measured_share, may_close=not speeds.all())

    def _among_parallel_roads(self, steps: Sequence[list[Stretch]], departure: float, arrival: float) -> list[Stretch]:
        """The shortest of each step's roads, or the quickest if the plan arrives sooner than by those."""
        if all(len(choices) == 1 for choices in steps):
            return [choices[0] for choices in steps]
        trace = self._follow(steps, departure, (), quickest=False)
        if trace.time > arrival + TOO_EARLY:
            trace = self._follow(steps, departure, (), quickest=True)
        return [way for choices, road in zip(steps, trace.roads, strict=True) for way in choices if way.road == road]

    def _arcs(self, stretches: Sequence[Stretch], walk: float) -> np.ndarray:
        """An arc for each stretch and for the walk. A turn that is banned at some hours is an arc of no length."""
        roads, rows = [way.road for way in stretches], []
        profiles, delays = self._timetable.road_profile[roads].tolist(), self._network.roads["delay"][roads].tolist()
        for k, way in enumerate(stretches):
            if self._has_timed_bans:
                rows += [(0, 0, gate, 0.0, 0.0) for gate in sorted(self._bans_ending(roads[: k + 1])) if gate >= 0]
            rows.append((0, 0, profiles[k], self._length(way), delays[k] * way.to_its_end))
        return np.array([*rows, (0, 0, self._open_profile, 0.0, walk)], ARC)
