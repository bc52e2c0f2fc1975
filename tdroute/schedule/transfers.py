"""The ways to a supply point: directly, or through a waiting station if the vehicle would come too early."""

import itertools
import math
from collections.abc import Iterator, Sequence

import numpy as np

from tdroute.model.clock import ROUNDING
from tdroute.model.problem import Rates
from tdroute.schedule.departure import Call
from tdroute.schedule.labels import Label, Labels
from tdroute.schedule.travel.legs import Leg, Travel

MOST_CORRECTIONS = 30  # of a departure whose leg is interrupted by breaks, and so meets other traffic


class Transfers:
    """A vehicle may wait for a break only at a station or at the supply point, not where it has served a stop."""

    def __init__(self, travel: Travel, rates: Rates, breaks: Sequence[Call], stations: Sequence[int]) -> None:
        self._travel, self._rates, self._breaks, self._stations = travel, rates, breaks, stations
        self._strict = True

    def allow_earliness(self) -> None:
        """From now on, a vehicle that can keep an appointment in no other way may come too early."""
        self._strict = False

    def extend(self, labels: Labels, call: Call, first_leg: Leg | None = None) -> Labels:
        """The labels after loading at this supply point."""
        loaded = Labels()
        for label in labels:
            from_depot = len(label.steps) == 1
            starts = [label] if from_depot else list(self._resting_at_once(label))
            ways = [list(self._drive(start, call.site, first_leg)) for start in starts]
            for arrived in itertools.chain(*reversed(ways)):  # of equals, a break at the stop beats one on the way
                self._load(arrived, call, loaded)
            if ways[0] and not from_depot and _is_early(ways[0][0], call):
                self._through_stations(label, call, loaded)
        if not loaded and not self._strict and call.admits_from != -math.inf:
            return self.extend(labels, call._replace(admits_from=-math.inf), first_leg)
        return loaded

    def just_in_time(self, label: Label, call: Call, due: float, break_count: int) -> tuple[float, Leg] | None:
        """When to leave, and by which leg, so as to arrive when due with so many breaks on the way.

        If the label is not ready by then, it leaves as soon as it is.
        """
        if (leg := self._travel.fastest(label.site, call.site, label.ready)) is None:
            return None
        pauses = self._breaks[: label.taken + break_count]
        unrested = due - sum(pause.service for pause in pauses[label.taken :])
        leaving = _leaving_for(leg, label.ready, unrested)
        if self._travel.has_choice and (later := self._travel.fastest(label.site, call.site, leaving)):
            leaving, leg = _leaving_for(later, leaving, unrested), later
        for _ in range(MOST_CORRECTIONS if break_count else 0):
            *_, arrived = _waiting(label, leaving).drive(leg, call.site, pauses)
            if arrived.taken < len(pauses) or abs(due - arrived.ready) < ROUNDING / 2:
                break
            leaving = max(leaving + due - arrived.ready, label.ready)
        return leaving, leg

    def _resting_at_once(self, label: Label) -> Iterator[Label]:
        """The label, and the same after each further break that can start with no waiting."""
        yield label
        for before, rested in itertools.pairwise(label.rest(self._breaks)):
            if rested.steps[-1].start > before.ready + ROUNDING:
                return
            yield rested

    def _through_stations(self, label: Label, call: Call, loaded: Labels) -> None:
        """With no break on the way, the vehicle arrives as soon as the supply point admits it."""
        assert call.admits_from is not None
        counts = range(label.taken, len(self._breaks) + 1)
        for station in self._stations:
            for there in self._drive(label, station, surcharged=True):
                if all(any(rival.cost <= there.cost for rival in loaded.having_taken(taken)) for taken in counts):
                    continue
                for rested in there.rest(self._breaks):
                    for count in range(len(self._breaks) - rested.taken + 1):
                        due = call.windows[0][0] if count else call.admits_from
                        if way := self.just_in_time(rested, call, due, count):
                            for arrived in self._drive(_waiting(rested, way[0]), call.site, way[1], surcharged=True):
                                self._load(arrived, call, loaded)

    def _drive(self, label: Label, site: int, leg: Leg | None = None, *, surcharged: bool = False) -> Iterator[Label]:
        """Time costs the same whichever way is taken, as the appointment is fixed. So it is left out of the cost."""
        if (leg := leg or self._travel.fastest(label.site, site, label.ready)) is None:
            return
        for arrived in label.drive(leg, site, self._breaks):
            driving = arrived.ready - label.ready - arrived.steps[-1].resting
            cost = self._rates.distance * leg.distance + (self._rates.driving + 1e-9) * driving
            yield arrived._replace(cost=label.cost + cost + surcharged * self._rates.surcharge(leg.distance, driving))

    def _load(self, arrived: Label, call: Call, loaded: Labels) -> None:
        if not _is_early(arrived, call):
            for rested in arrived.rest(self._breaks):
                loaded.offer(rested.serve(call))


def _is_early(arrived: Label, call: Call) -> bool:
    return call.admits_from is not None and arrived.ready < call.admits_from - ROUNDING


def _waiting(label: Label, until: float) -> Label:
    waited = label.serve(Call(label.site, [(until, math.inf)], 0.0))
    assert waited is not None
    return waited


def _leaving_for(leg: Leg, ready: float, due: float) -> float:
    function = leg.function(ready, max(ready, due))
    return float(np.interp(due, function[:, 1], function[:, 0]))
