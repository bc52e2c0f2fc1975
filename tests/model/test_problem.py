import numpy as np
import pytest

from tdroute import Depot, InputError, Matrix, Problem, Stop, Vehicle

HOME = [Depot("home")]


@pytest.mark.parametrize(
    ("make", "message"),
    [
        (lambda: Stop("a", windows=[(9, 8)]), 'stop "a": a window ends at 8, before it starts at 9'),
        (lambda: Stop("a", windows=(8, 9)), "8 is not a window"),
        (lambda: Stop("a", demand=float("nan")), "demand is nan"),
        (lambda: Stop("a", lat=151.2, lon=-33.9), "They look swapped"),
        (lambda: Vehicle("van", count=1.5), 'vehicle "van": count is 1.5'),
        (lambda: Problem([], []), "has no depot"),
        (lambda: Problem(HOME, [Stop("home")]), "used twice"),
        (lambda: Problem(HOME, [Stop("a", patterns=[[2]])]), r"days \[2\]. Give days from 1 to 1"),
        (lambda: Problem(HOME, [Stop("a", vehicles=["vna"])], [Vehicle("van")]), 'Did you mean "van"'),
        (lambda: Problem(HOME, [], [Vehicle(depot="hmoe")]), 'Did you mean "home"'),
        (lambda: Problem(HOME, [Stop("a", demand=(1, 2))], [Vehicle(capacity=5)]), "capacity has 1 amounts"),
        (lambda: Problem(HOME, [Stop("a")], matrix=Matrix(distances=[[0]])), "2 places, but its matrix has 1"),
        (lambda: Matrix(distances=[[0, -1], [1, 0]]), r"-1.0 at \(0, 1\)"),
        (lambda: Matrix(durations=np.ones((2, 3, 3))), "2 duration matrices"),
    ],
)
def test_nonsense_is_refused_with_its_place_and_value(make, message):
    with pytest.raises(InputError, match=message):
        make()


def test_windows_are_sorted_and_overlapping_ones_joined():
    assert Stop("a", windows=[(7, 9), (1, 3), (2, 4)]).windows == ((1, 4), (7, 9))
