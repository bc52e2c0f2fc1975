"""Adds the user's closures to a network's timed rules, and says what each does."""

import dataclasses
import logging
from collections.abc import Sequence
from typing import Any

import numpy as np
import shapely

from tdroute.network.closures.closure import Closure, Shape, Stretch, Ways
from tdroute.network.closures.matching import Matcher
from tdroute.network.closures.reading import read_closures
from tdroute.network.graph.road_graph import RoadGraph
from tdroute.network.hours.week import road_rules
from tdroute.support.arrays import IntArray
from tdroute.support.errors import InputError

MOST_LISTED = 10  # closures in the note

log = logging.getLogger(__name__)


def apply_closures(network: RoadGraph, source: Any, others: Sequence[RoadGraph] = ()) -> RoadGraph:
    """A closure that matches no road, here or for the other profiles, is a warning. It is an error if none matches."""
    (name, closures), matcher = read_closures(source), Matcher(network)
    matched, complaints, any_matches = [], [], False
    other_matchers = [(other, Matcher(other)) for other in others]
    for closure in closures:
        if isinstance(closure.where, Shape) and network.coordinates is None:
            raise InputError(f"{name}, {closure.label}: {network.name} has no coordinates. Give two nodes instead.")
        matched.append(roads := matcher.roads(closure.where, closure.directions))
        fits = len(roads) and not _missing_ways(closure, network)
        fits = fits or any(
            len(own.roads(closure.where, closure.directions)) and not _missing_ways(closure, other)
            for other, own in other_matchers
        )
        if not fits and not len(roads) and _looks_swapped(closure, matcher):
            raise InputError(f"{name}, {closure.label}: it is on no road. Latitude and longitude look swapped.")
        if not fits:
            complaints.append(f"{name}, {closure.label}: {_complaint(closure, network)}.")
        any_matches |= bool(fits or len(roads))
    if complaints and not any_matches:
        raise InputError(complaints[0] + " No other closure matches a road either." * (len(closures) > 1))
    if len(network.bends) and any(isinstance(closure.where, Ways) for closure in closures):
        complaints.append(f"{name}: a simplified graph merges ways, so an id may miss a part. Draw lines instead.")
    for complaint in complaints:
        log.warning("%s", complaint)
    return _with_rules(network, source, name, list(zip(closures, matched, strict=True)))


def apply_shared_closures(network: RoadGraph, source: Any) -> RoadGraph:
    """Applies the closures of another profile. Some may lie on roads that this one cannot use."""
    (name, closures), matcher = read_closures(source), Matcher(network)
    return _with_rules(network, source, name, [(own, matcher.roads(own.where, own.directions)) for own in closures])


def _with_rules(network: RoadGraph, source: Any, name: str, matched: Sequence[tuple[Closure, IntArray]]) -> RoadGraph:
    rules, effects = [network.rules], []
    for closure, roads in matched:
        rules.append(road_rules(roads, closure.minutes, closure.limit, closure.factor))
        metres = network.roads["length"][roads].sum()
        effects.append(
            f"{closure.label} {closure.effect} {len(roads):,} road{'s' * (len(roads) != 1)} ({metres:,.0f} m)"
        )
    more = [f"and {len(effects) - MOST_LISTED:,} more"] * (len(effects) > MOST_LISTED)
    note = f"Closures from {name}: {'; '.join(effects[:MOST_LISTED] + more) or 'none'}."
    network = dataclasses.replace(
        network, source=dataclasses.replace(network.source, closures=(*network.source.closures, source))
    )
    return dataclasses.replace(network, rules=np.concatenate(rules), import_notes=[*network.import_notes, note])


def _looks_swapped(closure: Closure, matcher: Matcher) -> bool:
    if not isinstance(shape := closure.where, Shape):
        return False
    swapped = shape._replace(geometry=shapely.transform(shape.geometry, np.fliplr))
    return len(matcher.roads(swapped, (True, True))) > 0 and not len(matcher.roads(shape, (True, True)))


def _missing_ways(closure: Closure, network: RoadGraph) -> list[int]:
    ids = closure.where.ids if isinstance(closure.where, Ways) else ()
    return [way for way in ids if not way or way not in network.roads["way"]]


def _complaint(closure: Closure, network: RoadGraph) -> str:
    """Why the closure matches no road, and the remedy."""
    usable = f"road of {network.name} that the vehicle may use"
    if missing := _missing_ways(closure, network):
        return f"way {missing[0]} is no {usable}. Check the id, or draw the street as a line"
    if isinstance(closure.where, Stretch):
        if unknown := [node for node in closure.where if node not in network.node_of]:
            return f'node "{unknown[0][:60]}" is on no {usable}. Check the id'
        if all(closure.directions):
            return "its two nodes are neither neighbours nor on one way. Give a row for each way"
    if not all(closure.directions):
        return f"in its direction, it matches no {usable}. Check the place and the direction"
    return f"it lies on no {usable}. Check its coordinates, or give it a radius"
