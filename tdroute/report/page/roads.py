"""The roads around a plan, grouped by how they slow down through the day."""

from typing import Any

import numpy as np

from tdroute.network.graph.classes import SECONDARY
from tdroute.network.roads import RoadNetwork
from tdroute.report.page.frame import SIZE, Frame
from tdroute.support.arrays import IntArray

MARGIN = 0.3  # roads are drawn this far around the plan, as a share of its size
SLOT = 900.0  # seconds for which a road keeps its colour
LEVELS = (0.85, 0.7, 0.55)  # shares of a road's best speed; below each one, the road gets the next colour


def road_groups(frame: Frame, days: int, until: float) -> list[dict[str, Any]]:
    """Group the road segments of the fleet's first profile that are drawn alike.

    A group's `levels` has one string for each day whose traffic differs. Each digit is one slot's congestion level.
    """
    if not frame.canvas.networks:
        return []
    network = frame.canvas.networks[0]
    midnights = network.day_length * np.arange(days if network.day_length else 1)
    times = np.add.outer(midnights, np.arange(SLOT / 2, until + SLOT, SLOT)) % network.cycle
    periods = np.searchsorted(network.period_starts, times, side="right") - 1
    by_period = np.digitize(network.speeds / network.speeds.max(axis=1, keepdims=True), LEVELS).astype(np.uint8)
    patterns, pattern_of = np.unique(by_period[:, periods] + ord("0"), axis=0, return_inverse=True)
    road, ends = _segments(frame, network)
    roads = network.roads[road]
    group = 2 * pattern_of.ravel()[roads["profile"]] + (roads["road_class"] <= SECONDARY)
    rows = np.unique(np.column_stack([group, ends]), axis=0)
    return [
        {
            "major": int(members[0, 0] % 2),
            "levels": [day.tobytes().decode() for day in patterns[members[0, 0] // 2]],
            "segments": members[:, 1:].ravel().tolist(),
        }
        for members in np.split(rows, np.flatnonzero(np.diff(rows[:, 0])) + 1)
        if len(members)
    ]


def further_roads(frame: Frame) -> list[int]:
    """The segments that only the fleet's other profiles may use, such as cycle paths."""
    if len(frame.canvas.networks) < 2:
        return []
    segments = [_segments(frame, network)[1] for network in frame.canvas.networks]
    rows, first = np.unique(np.vstack(segments), axis=0, return_index=True)
    return rows[first >= len(segments[0])].ravel().tolist()


def _segments(frame: Frame, network: RoadNetwork) -> tuple[IntArray, IntArray]:
    """For each segment near the plan, its road and the four coordinates of its ends."""
    road, points = frame.canvas.roads(network)
    ends = frame.units(points)
    backwards = ends[:, 0, 0] * 4 * SIZE + ends[:, 0, 1] > ends[:, 1, 0] * 4 * SIZE + ends[:, 1, 1]
    ends[backwards] = ends[backwards, ::-1]  # so that a two-way street is drawn once
    near = (np.abs(ends - SIZE / 2) < SIZE * (0.5 + MARGIN)).all(axis=(1, 2))
    return road[near], ends[near].reshape(-1, 4)
