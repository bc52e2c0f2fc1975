"""The speeds of a vehicle that is slower or faster than its profile."""

import dataclasses

import numpy as np

from tdroute.network.graph.road_graph import RoadGraph


def at_speed(network: RoadGraph, speed_factor: float) -> RoadGraph:
    """The network with this factor on its speeds, in place of any earlier one. A ferry takes the same time for all.

    The free speeds stay, so the order of contraction is shared. Hierarchies are kept by their speeds, and are not.
    """
    if (factor := speed_factor / network.source.speed_factor) == 1:
        return network
    roads, rules, ferry = network.roads.copy(), network.rules.copy(), network.roads["ferry"]
    ferry_rows, row_of = np.unique(roads["profile"][ferry], return_inverse=True)
    roads["profile"][ferry] = len(network.speeds) + row_of
    roads["delay"][~ferry] /= factor
    rules["limit"][~ferry[rules["road"]]] *= factor
    speeds = np.vstack([network.speeds * factor, network.speeds[ferry_rows]])
    source = dataclasses.replace(network.source, speed_factor=speed_factor)
    return dataclasses.replace(network, roads=roads, rules=rules, speeds=speeds, source=source)
