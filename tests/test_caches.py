import os
import subprocess
import sys

import pytest

import tdroute
from tdroute.examples import example
from tdroute.network import cache
from tdroute.support.files import replacing
from tests.builders import SAMPLES


def python(*arguments, cache):
    environment = os.environ | {"TDROUTE_CACHE": str(cache)}
    command = [sys.executable, "-B", *arguments]
    return subprocess.run(command, cwd=SAMPLES, env=environment, capture_output=True, text=True)


def test_it_solves_where_no_cache_can_be_written(file):
    blocked = file("not-a-folder", "")  # unlike permissions, this stops the superuser too
    command = ["-m", "tdroute", "solve", "line-stops.csv", "--map", "line.roads.csv", "--iterations", "1"]
    done = python(*command, cache=blocked / "cache")
    assert (done.returncode, "2 of 2 stops" in done.stdout, "Compiling" in done.stderr) == (0, True, True)
    assert not list(SAMPLES.parent.parent.glob("tdroute/**/*.nbi"))


def test_a_second_run_compiles_nothing():
    command = [sys.executable, "-m", "tdroute", "demo", "--time-limit", "0"]
    runs = [subprocess.run(command, capture_output=True, text=True, check=True) for _ in range(2)]
    assert "Compiling" not in runs[1].stderr


A_SEARCH = """
import numpy as np
from tdroute import Depot, Matrix, Problem, Stop
from tdroute.paths.table import NO_SHORT_PATHS, constant_table
from tdroute.search.brief import Brief
from tdroute.search.budget import Budget
from tdroute.search.edits import note_best
from tdroute.search.solution import copy_solution

legs = np.ones((2, 2))
problem = Problem([Depot("0")], [Stop("1", pickup=1)], matrix=Matrix(distances=legs))
search = Brief(problem, "distance", constant_table(legs, legs), NO_SHORT_PATHS, 0.0, 0).run(Budget(), 0).search
search.trial.totals["shortfall"] = 0
"""


def test_a_kernel_that_was_compiled_on_top_of_a_cached_one_runs_from_the_cache_alone(tmp_path):
    """`note_best` calls `copy_solution`, and that calls a helper to copy the pickup."""
    for call in ("copy_solution(search.trial, search.best)", "assert note_best(search)", "assert note_best(search)"):
        done = python("-c", A_SEARCH + call, cache=tmp_path)
        assert done.returncode == 0, done.stderr


def test_a_map_comes_from_the_cache_unless_its_entry_is_damaged(tmp_path, monkeypatch):
    monkeypatch.setattr(cache, "WORTH_KEEPING", 0)
    monkeypatch.setattr(cache, "cache_folder", lambda name: tmp_path)
    first = tdroute.route(tdroute.RoadNetwork.read(example("town")[1]), 30, 500, "08:00")
    with monkeypatch.context() as patch:
        patch.delattr("tdroute.network.loading._import")
        assert tdroute.route(tdroute.RoadNetwork.read(example("town")[1]), 30, 500, "08:00") == first
    (entry,) = tmp_path.iterdir()
    entry.write_bytes(entry.read_bytes()[:5000])
    assert tdroute.route(tdroute.RoadNetwork.read(example("town")[1]), 30, 500, "08:00") == first


def test_a_failed_write_leaves_the_old_file_whole(file, tmp_path):
    path = file("plan.json", "old")
    with pytest.raises(KeyboardInterrupt), replacing(path) as scratch:
        scratch.write_text("half of the n")
        raise KeyboardInterrupt
    assert [entry.read_text() for entry in tmp_path.iterdir()] == ["old"]
