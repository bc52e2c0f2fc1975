"""Lays measured speeds on a network, and infers the roads and hours that they do not cover."""

import heapq
import math

import numpy as np

from tdroute.model.errors import InputError
from tdroute.network.classes import CLASSES
from tdroute.network.measurements import Measurements, weekday_named
from tdroute.network.roads import RoadNetwork
from tdroute.network.traffic import with_speeds
from tdroute.support.arrays import FloatArray, IntArray

LEAST_FACTOR, MOST_FACTOR = 0.05, 1.5  # on the free speed; measurements beyond these are taken for errors
LONGEST_LINK = 3000.0  # metres between a measurement's two nodes
ENOUGH_LINKS = 5  # to infer a class's factor from its own roads
WORKDAYS = 5


def apply_measurements(network: RoadNetwork, measured: Measurements, weekday: str | None) -> RoadNetwork:
    speeds, when = _days_in_order(measured, weekday)
    link_of = _match(network, measured)
    roads, covered = network.roads, link_of >= 0
    covered[covered] = ~np.isnan(speeds[link_of[covered]]).all(axis=1)
    if not covered.any():
        raise InputError(
            f"{measured.name}: none of its links lies on {network.name}. Check that both use the same node ids."
        )
    # Roads of one link and free speed share a profile, as do all uncovered roads of one class and free speed.
    keys = np.column_stack([np.where(covered, link_of, -1), roads["road_class"], roads["free_speed"]])
    kinds, profiles = np.unique(keys, axis=0, return_inverse=True)
    links, classes, free = kinds[:, 0].astype(int), kinds[:, 1].astype(int), kinds[:, 2:]
    raw = np.where(links[:, None] >= 0, speeds[links] / free, np.nan)
    factors = raw.clip(LEAST_FACTOR, MOST_FACTOR)
    bounded = int((np.abs(factors - raw) > 0).sum())
    share = roads["length"][covered].sum() / max(roads["length"].sum(), 1e-9)
    unmatched = len(speeds) - len(np.unique(link_of[covered]))
    note = (
        f"Traffic: speeds measured{when} on {covered.mean():.0%} of the roads ({share:.0%} by length), and inferred by "
        f"class for the rest. Unused links: {unmatched:,}. Outliers bounded: {bounded:,}."
    )
    starts = np.arange(speeds.shape[1], dtype=np.float64) * measured.period
    network = with_speeds(
        network, starts, free * _completed(factors, classes), profiles.ravel(), [note], starts[-1] + measured.period
    )
    network.roads["delay"] = 0  # measured speeds, and what is inferred from them, include the time lost at junctions
    return network


def _days_in_order(measured: Measurements, weekday: str | None) -> tuple[FloatArray, str]:
    """Speeds by link and period, for one day or for a week from this weekday; and words for which."""
    speeds = measured.speeds
    try:
        first = None if weekday is None else weekday_named(weekday)
    except ValueError as complaint:
        raise InputError(f'--weekday: "{weekday}" {complaint}.') from None
    if speeds.shape[1] == 1:
        return speeds[:, 0], ""
    if first is not None and not np.isnan(speeds[:, first]).all():
        return np.roll(speeds, -first, axis=1).reshape(len(speeds), -1), f" by weekday, from {weekday},"
    if first is not None:
        raise InputError(f"{measured.name} has no speeds for {weekday}. Choose another weekday, or leave it out.")
    workdays = not np.isnan(speeds[:, :WORKDAYS]).all()
    paces = 1 / speeds[:, : WORKDAYS if workdays else None]
    counts = (~np.isnan(paces)).sum(axis=1)
    means = np.divide(counts, np.nansum(paces, axis=1), out=np.full(counts.shape, np.nan), where=counts > 0)
    return means, f" (the mean of {'Monday to Friday' if workdays else 'the weekend'}; see --weekday)"


def _match(network: RoadNetwork, measured: Measurements) -> IntArray:
    """By road: the link that covers it, or -1. Where links overlap, the shorter counts."""
    first_out = network.first_out.tolist()
    heads, lengths = network.roads["head"].tolist(), network.roads["length"].tolist()
    paths = {}
    for link, ends in enumerate(zip(measured.starts.tolist(), measured.ends.tolist(), strict=True)):
        start, end = (network.node_of.get(str(name)) for name in ends)
        if start is not None and end is not None:
            direct = [road for road in range(first_out[start], first_out[start + 1]) if heads[road] == end]
            paths[link] = direct or _shortest_path(first_out, heads, lengths, start, end)
    link_of = np.full(len(heads), -1)
    for link in sorted(paths, key=lambda link: -len(paths[link])):
        link_of[paths[link]] = link
    return link_of


def _shortest_path(first_out: list[int], heads: list[int], lengths: list[float], start: int, end: int) -> list[int]:
    """Its roads; none if it is too long, or is the way round a one-way street that was measured backwards."""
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
                if length + lengths[road] <= LONGEST_LINK and heads[road] not in settled:
                    heapq.heappush(queue, (length + lengths[road], heads[road], [*path, road]))
    return []


def _completed(factors: FloatArray, classes: IntArray) -> FloatArray:
    """Fill each gap with the median of the class in that period, scaled to the road's own level if it has one."""
    overall = _medians(factors, least_count=1)
    known = np.flatnonzero(~np.isnan(overall))
    overall = np.interp(np.arange(len(overall)), known, overall[known], period=len(overall))
    by_class = np.array([_medians(factors[classes == kind], ENOUGH_LINKS) for kind in range(len(CLASSES))])
    usual = np.where(np.isnan(by_class), overall, by_class)[classes]
    level = np.nan_to_num(_medians((factors / usual).T, least_count=1), nan=1.0)
    return np.where(np.isnan(factors), (usual * level[:, None]).clip(LEAST_FACTOR, MOST_FACTOR), factors)


def _medians(rows: FloatArray, least_count: int) -> FloatArray:
    """Of each column that has enough values; NaN for the others."""
    medians, enough = np.full(rows.shape[1], math.nan), (~np.isnan(rows)).sum(axis=0) >= least_count
    if enough.any():
        medians[enough] = np.nanmedian(rows[:, enough], axis=0)
    return medians
