import numpy as np
import pytest

from tdroute.paths import functions
from tdroute.support.jit import kernel


@kernel
def operate(which, first, second, error, out):
    if which == 0:
        return functions.link(first, second, out)
    if which == 1:
        return functions.lower_envelope(first, second, 0.0, out)
    return functions.simplify(first, error, out)


def result(which, first, second=None, error=0.0):
    out = np.empty((1000, 2))
    return out[: operate(which, first, first if second is None else second, error, out)]


def random_function(random, count=30):
    departures = np.concatenate([[0], np.sort(random.uniform(0, 1000, count)), [1000]])
    return np.column_stack(
        [departures, 20 + np.cumsum(np.append(0, np.diff(departures)) * random.uniform(0.3, 1.8, count + 2))]
    )


def at(function, times):
    return times + np.interp(times, function[:, 0], function[:, 1] - function[:, 0])


TIMES = np.linspace(0, 1000, 5001)


@pytest.mark.parametrize("seed", range(10))
def test_link_and_envelope_agree_with_pointwise_evaluation(seed):
    random = np.random.default_rng(seed)
    first, second = random_function(random), random_function(random)
    assert at(result(0, first, second), TIMES) == pytest.approx(at(second, at(first, TIMES)))
    envelope = result(1, first, second)
    assert at(envelope if len(envelope) else first, TIMES) == pytest.approx(
        np.minimum(at(first, TIMES), at(second, TIMES))
    )


@pytest.mark.parametrize("error", [0.0, 1.0, 10.0])
def test_simplify_keeps_within_its_error(error):
    function = random_function(np.random.default_rng(1), 200)
    simpler = result(2, function, error=error)
    assert np.abs(at(simpler, TIMES) - at(function, TIMES)).max() <= error + 1e-6
    assert (len(simpler) < len(function)) == (error > 0)
