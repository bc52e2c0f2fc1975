"""Which road may follow which, and what is connected."""

import numpy as np
from scipy.sparse import csgraph, csr_array

from tdroute.support.arrays import BoolArray, IntArray, Records, offsets, ranges


def turns(roads: Records, node_count: int) -> tuple[IntArray, IntArray]:
    """Pairs of roads that meet, without U-turns, except where no other public road goes on."""
    tail, head = roads["tail"].astype(np.int64), roads["head"].astype(np.int64)
    by_tail, first_out = np.argsort(tail, kind="stable"), offsets(np.bincount(tail, minlength=node_count))
    exit_count = np.diff(first_out)[head]
    before, after = np.repeat(np.arange(len(roads)), exit_count), by_tail[ranges(first_out[head], exit_count)]
    way, private = roads["way"].copy(), roads["private"].copy()
    goes_back = (head[after] == tail[before]) & (
        (way[after] == way[before]) | (roads["length"][after] == roads["length"][before])
    )
    goes_on = ~goes_back & (private[before] | ~private[after])
    dead_end = np.bincount(before[goes_on], minlength=len(roads)) == 0
    allowed = ~goes_back | dead_end[before]
    return before[allowed], after[allowed]


def links(before: IntArray, after: IntArray, count: int) -> csr_array:
    return csr_array((np.ones(len(before), np.bool_), (before, after)), shape=(count, count))


def largest_component(before: IntArray, after: IntArray, count: int) -> BoolArray:
    """The largest set in which each can be reached from every other."""
    _, labels = csgraph.connected_components(links(before, after, count), connection="strong")
    return labels == np.bincount(labels).argmax()


def linked_parts(before: IntArray, after: IntArray, count: int) -> IntArray:
    """A label for each, shared by those that are linked in either direction."""
    return csgraph.connected_components(links(before, after, count), connection="weak")[1]


def reached(before: IntArray, after: IntArray, count: int, starts: IntArray) -> BoolArray:
    graph = links(np.append(before, np.full(len(starts), count)), np.append(after, starts), count + 1)
    found = np.zeros(count + 1, np.bool_)
    found[csgraph.breadth_first_order(graph, count, return_predecessors=False)] = True
    return found[:count]
