"""A matrix that measures its legs when asked, against one that holds them all."""

import numpy as np
import pytest

import tdroute
from tdroute.model import coordinate_matrix
from tdroute.model.coordinate_matrix import CoordinateMatrix


def vrplib_file(folder, count, kind="EUC_2D"):
    points = np.random.default_rng(0).uniform(0, 80, (count, 2)).round(2)
    lines = [f"NAME : plane\nTYPE : CVRP\nDIMENSION : {count}\nEDGE_WEIGHT_TYPE : {kind}\nCAPACITY : 5"]
    lines += ["NODE_COORD_SECTION", *(f"{k} {x} {y}" for k, (x, y) in enumerate(points, 1))]
    lines += ["DEMAND_SECTION", *(f"{k} {int(k > 1)}" for k in range(1, count + 1)), "DEPOT_SECTION\n1\n-1\nEOF"]
    (path := folder / "plane.vrp").write_text("\n".join(lines))
    return path


@pytest.mark.parametrize("kind", ["EUC_2D", "CEIL_2D", "GEO", "ATT"])
def test_legs_and_selections_equal_those_of_the_full_matrix(tmp_path, monkeypatch, kind):
    full = tdroute.read(path := vrplib_file(tmp_path, 12, kind)).matrix
    monkeypatch.setattr(coordinate_matrix, "MOST_TABULATED", 5)
    lazy = tdroute.read(path).matrix
    assert isinstance(lazy, CoordinateMatrix)
    assert [[lazy.leg(a, b)[0] for b in range(12)] for a in range(12)] == full.distances.tolist()
    assert lazy.at_speed(2).leg(3, 7)[1] == pytest.approx(full.at_speed(2).durations[:, 3, 7])
    assert np.array_equal(lazy.select([7, 2, 9]).distances, full.select([7, 2, 9]).distances)
    assert "distances" not in vars(lazy)
    assert np.array_equal(lazy.distances, full.distances)
