"""Travel between places where there is no map."""

import numpy as np
from numpy.typing import ArrayLike

from tdroute.model.errors import InputError
from tdroute.support.arrays import FloatArray


class Matrix:
    """Distances and travel times between a problem's places: its depots first, then its stops, and then
    any supply points and waiting stations.

    `durations` is one square matrix, or one for each period that begins at `period_starts`; the last period never
    ends. A vehicle that is under way when a period ends covers the rest of its leg at the next period's pace, so
    leaving later never arrives earlier. Without `durations`, time equals distance. Infinity means no way.
    With `metric`, the numbers are metres and seconds, and are shown as kilometres and by the clock.
    """

    def __init__(
        self,
        *,
        distances: ArrayLike | None = None,
        durations: ArrayLike | None = None,
        period_starts: ArrayLike = (0.0,),
        metric: bool = False,
    ) -> None:
        if distances is None and durations is None:
            raise InputError("A matrix needs distances, durations or both.")
        self.metric = metric
        self.measures_time = durations is not None
        self.measures_distance = distances is not None
        times = _checked("durations", durations) if durations is not None else _checked("distances", distances)
        self.durations: FloatArray = times.reshape(-1, *times.shape[-2:])  # by period, origin and destination
        self.distances = np.zeros(times.shape[-2:]) if distances is None else _checked("distances", distances)
        self.period_starts: FloatArray = np.array(period_starts, dtype=float).reshape(-1)
        if self.distances.shape != times.shape[-2:]:
            raise InputError(f"Distances are {self.distances.shape}, durations {times.shape}. Give the same places.")
        if len(self.period_starts) != len(self.durations) or not np.all(np.diff(self.period_starts) > 0):
            raise InputError(
                f"There are {len(self.durations)} duration matrices and the period starts "
                f"{self.period_starts.tolist()}. Give one start for each, in rising order."
            )
        if np.any(np.isinf(self.durations) != np.isinf(self.durations[0])):
            raise InputError("A pair has an infinite duration in some periods only. Give a long, finite one instead.")

    def __len__(self) -> int:
        return len(self.distances)

    @property
    def varies(self) -> bool:
        return len(self.period_starts) > 1


def _checked(name: str, values: ArrayLike | None) -> FloatArray:
    try:
        matrix = np.ascontiguousarray(values, dtype=float)
    except (TypeError, ValueError):
        raise InputError(f"The {name} are not a table of numbers. Give rows of equal length.") from None
    if matrix.ndim not in (2, 3) or matrix.shape[-1] != matrix.shape[-2]:
        raise InputError(f"The {name} have the shape {matrix.shape}. Give a square matrix.")
    if not np.all(matrix >= 0):
        place = tuple(np.argwhere(~(matrix >= 0))[0].tolist())
        raise InputError(f"The {name} hold {matrix[place]} at {place}. Give zero or more, or infinity for no way.")
    return matrix
