"""Applies measured speeds and closures to a network."""

import dataclasses
import heapq
import math

import numpy as np

from tdroute.model.clock import DAY
from tdroute.network.graph.classes import CLASSES
from tdroute.network.graph.geometry import distance
from tdroute.network.graph.road_graph import RoadGraph
from tdroute.network.traffic.factors import with_preset, with_speeds
from tdroute.network.traffic.inference import RoadGroups, class_factors, completed
from tdroute.network.traffic.measurements import Measurements
from tdroute.network.traffic.spreads import with_spreads
from tdroute.network.traffic.weekdays import weekday_number
from tdroute.support.arrays import NONE, BoolArray, FloatArray, IntArray
from tdroute.support.errors import InputError

LEAST_FACTOR, MOST_FACTOR = 0.05, 1.5  # bounds on the factor on free-flow speed; beyond them it is taken for an error
LONGEST_LINK = 3000.0  # metres between a measurement's two nodes
MAX_DETOUR = 1.3  # the longest path for an all-day speed, as a multiple of the straight line between its nodes
WORKDAYS = 5


class NoLinkOnMapError(InputError):
    """None of the measurements lies on a road of the network."""


def apply_measurements(network: RoadGraph, measured: Measurements, weekday: str | None) -> RoadGraph:
    """Applies the measurements. A road with no measured or inferred speed keeps the map's own."""
    speeds, when = days_in_order(measured, weekday)
    roads, link_of = network.roads, _match(network, measured)
    closed = (link_of >= 0) & measured.closes[link_of]
    covered = (link_of >= 0) & (np.isfinite(speeds).sum(axis=1) > 0)[link_of]
    if not (covered | closed).any():
        raise NoLinkOnMapError(
            f"{measured.name}: none of its links lies on {network.name}. Check that both use the same node ids."
        )
    own = _with_own_speeds(network)
    own_speeds, own_row = np.unique(own.speeds, axis=0, return_inverse=True)
    keys = [np.where(covered, link_of, -1), roads["road_class"], own_row.ravel()[own.roads["profile"]]]
    kinds, profiles = np.unique(np.column_stack([*keys, roads["free_speed"]]), axis=0, return_inverse=True)
    (links, classes, rows), free, profiles = kinds[:, :3].astype(np.int64).T, kinds[:, 3:], profiles.ravel()
    groups = RoadGroups(links, classes, np.bincount(profiles, roads["length"]).astype(np.float64))
    raw = np.where(links[:, None] >= 0, speeds[links] / free, np.nan)
    factors = raw.clip(LEAST_FACTOR, MOST_FACTOR)
    outliers = int((np.abs(factors - raw) > 0).sum())
    usual = class_factors(groups, factors, measured.period)
    factors = completed(factors, usual[classes]).clip(LEAST_FACTOR, MOST_FACTOR)
    unused = len(speeds) - len(np.unique(link_of[covered | closed]))
    note = f"Traffic: {_coverage_note(groups, covered, usual, when, own)}"
    note += f" Closed roads: {closed.sum():,}." * bool(closed.any())
    note += f" Unused links: {unused:,}. Outliers bounded: {outliers:,}."
    starts, merged, cycle = _fill_from_map(free * factors, measured.period, own, own_speeds[rows])
    network = with_speeds(network, starts, merged, profiles, [note], cycle)
    # Measured speeds, and what is inferred from them, include the time lost at junctions.
    network.roads["delay"][~np.isnan(factors).all(axis=1)[profiles]] = 0
    if measured.spreads is not None:
        network = with_spreads(network, link_of, _spreads_in_order(measured, weekday), measured.period)
    weekly = measured._asdict() if measured.speeds.shape[1] > 1 else None
    source = dataclasses.replace(network.source, weekly_speeds=weekly)
    return dataclasses.replace(network, closed=np.flatnonzero(closed), source=source)


def _with_own_speeds(network: RoadGraph) -> RoadGraph:
    """The network with the map's own speeds, or with free flow if other traffic has replaced them."""
    return with_preset(network, "none") if network.traffic_notes else network


def _fill_from_map(
    speeds: FloatArray, period: float, own: RoadGraph, own_speeds: FloatArray
) -> tuple[FloatArray, FloatArray, float]:
    """Fills the gaps in `speeds` from the map's own periods. Returns the period starts, the speeds and the cycle."""
    cycle = max(speeds.shape[1] * period, own.cycle if own.cycle < math.inf else 0)
    own_cycle = min(own.cycle, cycle)
    own_starts = (np.arange(0, cycle, own_cycle)[:, None] + own.period_starts).ravel()
    starts = np.union1d(np.arange(0, cycle, period), own_starts[own_starts < cycle])
    speeds = speeds[:, (starts // period).astype(np.int64) % speeds.shape[1]]
    own_periods = np.searchsorted(own.period_starts, starts % own_cycle, side="right") - 1
    return starts, np.where(np.isnan(speeds), own_speeds[:, own_periods], speeds), cycle


def _coverage_note(groups: RoadGroups, covered: BoolArray, usual: FloatArray, when: str, own: RoadGraph) -> str:
    """Says how much was measured, and what was inferred from it."""
    kept = "the map's own speeds" if len(own.period_starts) > 1 else "their free speeds"
    if not covered.any():
        return f"no speeds are measured, so the open roads keep {kept}."
    measured = groups.link >= 0
    links, share = len(np.unique(groups.link[measured])), groups.length[measured].sum() / max(groups.length.sum(), 1e-9)
    text = (
        f"speeds measured{when} on {_percent(covered.mean())} of the roads "
        f"({_percent(share)} by length, from {links:,} link{'s' * (links > 1)})."
    )
    if covered.all() and np.isnan(usual).all():
        return text
    if np.isnan(usual).all():
        return f"{text} That is too little to infer other roads or hours, which keep {kept}."
    gaps = np.isnan(usual[present := np.unique(groups.road_class)])
    if not gaps.any():
        return f"{text} The rest is inferred by class."
    inferred = [
        CLASSES[road_class] + f" ({_percent(1 - gap.mean())} of the time)" * bool(gap.any())
        for road_class, gap in zip(present, gaps, strict=True)
        if not gap.all()
    ]
    return f"{text} That is enough to infer these classes: {', '.join(inferred)}. Other roads and hours keep {kept}."


def _percent(share: float) -> str:
    return f"{share:.0%}" if share >= 0.01 else "under 1%"


def days_in_order(measured: Measurements, weekday: str | None) -> tuple[FloatArray, str]:
    """The speeds by link and period, for one day or for a week from `weekday`, and a phrase that says which."""
    speeds, first = measured.speeds, weekday_number(weekday)
    if speeds.shape[1] == 1:
        return speeds[:, 0], ""
    if first != NONE and not np.isnan(speeds[:, first]).all():
        return np.roll(speeds, -first, axis=1).reshape(len(speeds), -1), f" by weekday, from {weekday},"
    if first != NONE:
        raise InputError(f"{measured.name} has no speeds for {weekday}. Choose another weekday, or leave it out.")
    workdays = not np.isnan(speeds[:, :WORKDAYS]).all()
    paces = 1 / speeds[:, : WORKDAYS if workdays else None]
    counts = (~np.isnan(paces)).sum(axis=1)
    means = np.divide(counts, np.nansum(paces, axis=1), out=np.full(counts.shape, np.nan), where=counts > 0)
    return means, f" (the mean of {'Monday to Friday' if workdays else 'the weekend'}; see --weekday)"


def _spreads_in_order(measured: Measurements, weekday: str | None) -> FloatArray:
    """The spreads by link and period, for the same days as `days_in_order`."""
    spreads, first = measured.spreads, weekday_number(weekday)
    assert spreads is not None
    if first != NONE or spreads.shape[1] == 1:
        return np.roll(spreads, -first, axis=1).reshape(len(spreads), -1)
    variances = spreads[:, : None if np.isnan(measured.speeds[:, :WORKDAYS]).all() else WORKDAYS] ** 2
    counts = (~np.isnan(variances)).sum(axis=1)
    return np.sqrt(np.divide(np.nansum(variances, axis=1), counts, out=np.full(counts.shape, np.nan), where=counts > 0))


def _match(network: RoadGraph, measured: Measurements) -> IntArray:
    """The link that covers each road, or -1. Where links overlap, the one with fewer roads wins, then the later."""
    first_out = network.first_out.tolist()
    heads, lengths = network.roads["head"].tolist(), network.roads["length"].tolist()
    paths = {}

    def longest(start: int, end: int) -> float:
        """The longest path for a link. OSRM's nodes are adjacent, so a detour must not stand in for a missing road."""
        if measured.period < DAY or network.coordinates is None:
            return LONGEST_LINK
        return min(LONGEST_LINK, MAX_DETOUR * float(distance(network.coordinates[start], network.coordinates[end])))

    for link, ends in enumerate(zip(measured.starts.tolist(), measured.ends.tolist(), strict=True)):
        start, end = (network.node_of.get(str(name)) for name in ends)
        if start is not None and end is not None:
            direct = [road for road in range(first_out[start], first_out[start + 1]) if heads[road] == end]
            paths[link] = direct or _shortest_path(first_out, heads, lengths, start, end, longest(start, end))
    link_of = np.full(len(heads), -1)
    for link in sorted(paths, key=lambda link: -len(paths[link])):
        link_of[paths[link]] = link
    return link_of


def _shortest_path(
    first_out: list[int], heads: list[int], lengths: list[float], start: int, end: int, longest: float
) -> list[int]:
    """The shortest path's roads. It is empty if too long, or if it bypasses a one-way street measured backwards."""
    queue: list[tuple[float, int, list[int]]] = [(0.0, start, [])]
    settled: set[int] = set()
    while queue and len(settled) < 2000:
        length, node, path = heapq.heappop(queue)
        if node == end:
            against = any(heads[road] == start for road in range(first_out[end], first_out[end + 1]))
            return [] if against else path
        if node not in settled:
            settled.add(node)
            for road in range(first_out[node], first_out[node + 1]):
                if length + lengths[road] <= longest and heads[road] not in settled:
                    heapq.heappush(queue, (length + lengths[road], heads[road], [*path, road]))
    return []
