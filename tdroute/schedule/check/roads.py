"""Drives a leg along the nodes that a plan lists, under the map's rules."""

import collections
import math
from collections.abc import Sequence
from typing import TYPE_CHECKING, NamedTuple

from tdroute.model.clock import format_minute
from tdroute.model.places import Window
from tdroute.model.plan import Visit
from tdroute.model.problem import Problem
from tdroute.model.vehicle import TravelMode
from tdroute.schedule.check.driving import NoWayError, cover

if TYPE_CHECKING:
    from tdroute.network.roads import RoadNetwork
    from tdroute.network.snapping.position import Position

TOO_EARLY = 0.01  # seconds by which a stated arrival may come before the driven one


class Stretch(NamedTuple):
    road: int
    share: float  # of its length
    to_its_end: bool


class Trace:
    """A leg so far."""

    def __init__(self, time: float) -> None:
        self.time, self.distance, self.roads = time, 0.0, list[int]()
        self.first_wait = ""  # the first rule that made the vehicle wait


class RoadDriver:
    def __init__(self, network: "RoadNetwork", positions: Sequence["Position"]) -> None:
        self._network, self._positions, self._timetable = network, positions, network.timetable
        self._starts = self._timetable.period_starts.tolist()
        self._bans = collections.defaultdict(list)  # by sequence of roads: the profiles, or -1 if it is always banned
        for roads, profile in zip(network.banned_sequences, self._timetable.ban_profile.tolist(), strict=True):
            self._bans[roads].append(profile)
        self._ban_lengths = {len(roads) for roads in self._bans}

    def drive(
        self, origin: int, destination: int, visit: Visit, day: int, time: float, pauses: Sequence[Window]
    ) -> tuple[float, float]:
        """The arrival and the distance. Of parallel roads it takes the shortest, unless the plan is there sooner."""
        midnight = (day - 1) * self._timetable.day_length
        pauses = [(midnight + start, midnight + end) for start, end in pauses]
        start, end = self._positions[origin], self._positions[destination]
        steps = [self._open(choices) for choices in self._stretches(start, list(map(str, visit.path or ())), end)]
        for quickest in (False, True):
            trace = self._follow(steps, midnight + time, pauses, quickest)
            if end.walk and start.spot != end.spot and not start.anywhere:
                trace.time = cover([end.walking_time], [0.0], math.inf, trace.time, pauses)
            if visit.arrival is not None and trace.time - midnight <= visit.arrival + 1e-3:
                break
        if any(-1 in self._bans_ending(trace.roads[:count]) for count in range(2, len(trace.roads) + 1)):
            raise NoWayError("its path makes a turn that is banned")
        if trace.first_wait and visit.arrival is not None and trace.time - midnight > visit.arrival + TOO_EARLY:
            raise NoWayError(trace.first_wait)
        return trace.time - midnight, trace.distance

    def _follow(self, steps: Sequence[list[Stretch]], time: float, pauses: Sequence[Window], quickest: bool) -> Trace:
        trace = Trace(time)
        for choices in steps:
            stretch = choices[0]
            if len(choices) > 1:
                ranks = [(self._length(way), self._cross(way, trace.time, pauses)) for way in choices]
                stretch = choices[ranks.index(min(ranks, key=lambda rank: rank[::-1] if quickest else rank))]
            trace.roads.append(stretch.road)
            self._wait_to_turn(trace, pauses)
            arrival = self._cross(stretch, trace.time, pauses)
            closed = self._closed_at(self._timetable.road_profile[stretch.road], trace.time, arrival)
            if closed is not None and not trace.first_wait:
                trace.first_wait = f"{self._name(stretch.road)} is closed at {format_minute(closed)}"
            trace.time, trace.distance = arrival, trace.distance + self._length(stretch)
        return trace

    def _wait_to_turn(self, trace: Trace, pauses: Sequence[Window]) -> None:
        for profile in sorted(profile for profile in self._bans_ending(trace.roads) if profile >= 0):
            if self._closed_at(profile, trace.time, trace.time) is not None and not trace.first_wait:
                road = self._name(trace.roads[-1])
                trace.first_wait = f"the turn into {road} is banned at {format_minute(trace.time)}"
            trace.time = self._cover(0.0, profile, trace.time, pauses)

    def _bans_ending(self, roads: list[int]) -> list[int]:
        endings = (tuple(roads[-length:]) for length in self._ban_lengths if length <= len(roads))
        return [profile for ending in endings for profile in self._bans.get(ending, ())]

    def _closed_at(self, profile: int, first: float, last: float) -> float | None:
        """The first time in this span at which the profile's speed is 0."""
        speeds, cycle = self._timetable.speeds[profile], self._timetable.cycle
        if speeds.all():
            return None
        changes = [(first // cycle + later) * cycle + start for later in (0, 1) for start in self._starts]
        times = [first, *(time for time in changes if first < time < last)]
        return next((time for time in times if not speeds[self._period(time % cycle)]), None)

    def _period(self, time: float) -> int:
        return sum(start <= time for start in self._starts) - 1

    def _open(self, choices: list[Stretch]) -> list[Stretch]:
        if not (allowed := [way for way in choices if not self._network.is_closed[way.road]]):
            raise NoWayError(f"{self._name(choices[0].road)} is closed")
        return allowed

    def _name(self, road: int) -> str:
        return f"the road from node {self._id(road, 'tail')} to node {self._id(road, 'head')}"

    def _id(self, road: int, end: str) -> str:
        return str(self._network.node_ids[self._network.roads[end][road]])

    def _length(self, stretch: Stretch) -> float:
        return stretch.share * float(self._network.roads["length"][stretch.road])

    def _cross(self, stretch: Stretch, time: float, pauses: Sequence[Window]) -> float:
        time = self._cover(self._length(stretch), self._timetable.road_profile[stretch.road], time, pauses)
        delay = float(self._network.roads["delay"][stretch.road])
        return cover([delay], [0.0], math.inf, time, pauses) if delay and stretch.to_its_end else time

    def _cover(self, length: float, profile: int, time: float, pauses: Sequence[Window]) -> float:
        durations = [length / speed if speed else math.inf for speed in self._timetable.speeds[profile].tolist()]
        return cover(durations, self._starts, self._timetable.cycle, time, pauses)

    def _stretches(self, start: "Position", path: list[str], end: "Position") -> list[list[Stretch]]:
        """For each step of the path, the stretches that could be meant."""
        if fault := start.fault or end.fault:
            raise NoWayError(fault[1].rstrip("."))
        if start.anywhere:
            return []
        if not path:
            return self._along_one_road(start, end)
        roads, steps, node = self._network.roads, [], start.node
        for road, share in start.sides:
            if self._id(road, "head") == path[0]:
                node, steps = roads["head"][road], [[Stretch(road, 1 - share, True)]]
        if node < 0 or str(self._network.node_ids[node]) != path[0]:
            raise NoWayError(f"its path begins at node {path[0]}, which is not where the vehicle stands or faces")
        for name in path[1:]:
            leading_there = [road for road in self._network.roads_from(node) if self._id(road, "head") == name]
            if not leading_there:
                raise NoWayError(f"there is no road from node {self._network.node_ids[node]} to node {name}")
            node = roads["head"][leading_there[0]]
            steps.append([Stretch(road, 1.0, True) for road in leading_there])
        last = [[Stretch(road, share, False)] for road, share in end.sides if roads["tail"][road] == node]
        if node != end.node and not last:
            raise NoWayError(f"its path ends at node {path[-1]}, which is not at the stop or on its side of the road")
        return steps + last[:1]

    @staticmethod
    def _along_one_road(start: "Position", end: "Position") -> list[list[Stretch]]:
        if start.spot == end.spot and start.sides:
            return []
        ends = dict(end.sides)
        ahead = [Stretch(road, ends[road] - share, False) for road, share in start.sides if ends.get(road, -1) >= share]
        if not ahead:
            raise NoWayError("its path is empty")
        return [ahead]


def road_driver(problem: Problem, network: "RoadNetwork", mode: TravelMode) -> RoadDriver:
    """The driver of the vehicles of this mode."""
    from tdroute.schedule.travel.modes import positions_for

    return RoadDriver(network.for_mode(mode), positions_for(problem, network, mode))
