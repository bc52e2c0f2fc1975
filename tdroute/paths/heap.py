"""A binary heap in an array of records. Slot 0 holds the size. An item whose key falls is simply pushed again."""

import numpy as np

from tdroute.support.arrays import Records, record
from tdroute.support.jit import helper, inline

ENTRY = record(key=np.float64, item=np.int64)


def new_heap(capacity: int) -> Records:
    return np.zeros(capacity + 2, ENTRY)


@inline
def clear(heap: Records) -> None:
    heap[0].item = 0


@inline
def size(heap: Records) -> int:
    return heap[0].item


@helper
def push(heap: Records, key: float, item: int) -> None:
    slot = size(heap) + 1
    if slot == len(heap):
        raise BufferError
    heap[0].item = slot
    while slot > 1 and heap[slot >> 1].key > key:
        heap[slot] = heap[slot >> 1]
        slot >>= 1
    heap[slot].key, heap[slot].item = key, item


@helper
def pop(heap: Records) -> tuple[float, int]:
    top, last = (heap[1].key, heap[1].item), size(heap)
    heap[0].item = last - 1
    slot, child = 1, 2
    while child < last:
        child += heap[child + 1].key < heap[child].key
        if heap[child].key >= heap[last].key:
            break
        heap[slot] = heap[child]
        slot, child = child, 2 * child
    heap[slot] = heap[last]
    return top
