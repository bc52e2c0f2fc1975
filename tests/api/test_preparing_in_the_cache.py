"""Preparing a map on first use, and preparing in processes that are killed or that run at once."""

import gc
import subprocess
import sys
import weakref
from pathlib import Path

import numpy as np
import pytest

import tdroute
from tdroute import RoadNetwork
from tdroute.cli.examples import example
from tdroute.network import derived
from tdroute.network.graph.node_index import NodeIndex
from tdroute.paths.table.execution import Execution
from tdroute.schedule.travel import prepared
from tdroute.support.array_cache import ArrayCache
from tests.cache_folders import cache_in

STOPS, TOWN = example("town")
NOTICE = "for this traffic. The result is kept in the cache"


@pytest.fixture
def cached(tmp_path, monkeypatch):
    """Treats the demo's town as a large map."""
    monkeypatch.setattr(derived, "ArrayCache", cache_in(tmp_path / "cache", ArrayCache))
    monkeypatch.setattr("tdroute.network.importers.loading.MIN_CACHED_ROADS", 0)


def test_the_first_run_prepares_and_says_so_and_the_second_does_not(cached, run, monkeypatch):
    command = "solve", STOPS, "--map", TOWN, "--iterations", 100, "--threads", 1
    first = run(*command)
    with monkeypatch.context() as patched:
        for builder in ("turn_graph", "contraction_order", "fastest_hierarchy"):
            patched.delattr(prepared, builder)
        second = run(*command)
    assert (first.status, second.status, NOTICE in first.err, NOTICE in second.err) == (0, 0, True, False)
    assert first.out == second.out
    monkeypatch.setattr(derived, "code_digest", lambda *patterns: "changed")
    assert NOTICE in run(*command).err


def test_a_small_map_stays_in_memory(run, tmp_path, monkeypatch):
    monkeypatch.setattr(derived, "ArrayCache", cache_in(tmp_path / "cache", ArrayCache))
    done = run("solve", STOPS, "--map", TOWN, "--iterations", 1)
    assert done.status == 0 and NOTICE not in done.err and not (tmp_path / "cache").exists()


def test_the_code_that_keys_the_cache_exists():
    package = Path(tdroute.__file__).parent
    assert all(any(package.glob(pattern)) for pattern in derived.BUILDING_CODE)


def test_new_traffic_again_and_again_keeps_only_the_latest_hierarchies(file):
    network, points = RoadNetwork.read(TOWN), []
    for percent in range(50, 52 + derived.MOST_IN_MEMORY):
        network = network.with_traffic(file("factors.csv", f"hour,factor\n0,1\n7,{percent}%\n"))
        points.append(weakref.ref(prepared.prepared_map(network).fastest(0.0, 10.0, Execution()).points))
    gc.collect()
    assert [own() is not None for own in points] == [False] * 2 + [True] * derived.MOST_IN_MEMORY


@pytest.mark.parametrize("kind", [np.int64, str])
def test_a_node_is_found_as_a_dictionary_finds_it(kind):
    ids = np.random.default_rng(0).integers(-50, 200, 300).astype(kind)
    expected = {str(name): node for node, name in enumerate(ids.tolist())}
    for name in (*map(str, range(-60, 210)), "07", "+7", "7.0", "", "x", "9" * 20, 7):
        assert NodeIndex(ids, np.argsort(ids, kind="stable")).get(name) == expected.get(name)


def start(setup, *arguments):
    """The command line in a new process, after the Python code `setup`."""
    code = f"{setup}\nfrom tdroute.cli.app import main\nmain()"
    command = [sys.executable, "-c", code, *map(str, arguments)]
    return subprocess.Popen(
        command, cwd=Path(__file__).parents[2], stdout=subprocess.PIPE, stderr=subprocess.PIPE, text=True
    )


STALL_WHILE_WRITING = """
import time
from tdroute.support.array_file import _Body

def stall(body):
    body._file.flush()
    print("writing", flush=True)
    time.sleep(600)

_Body.checksums = stall
"""


def test_a_killed_prepare_leaves_the_earlier_file_whole_and_the_next_one_tidies_up(tmp_path):
    path = tmp_path / "town.tdmap"
    tdroute.prepare(TOWN, path)
    earlier = path.read_bytes()
    with start(STALL_WHILE_WRITING, "prepare", TOWN, "--traffic", "heavy", "-o", path) as process:
        assert process.stdout.readline() == "writing\n"
        process.kill()
    assert path.read_bytes() == earlier and len(list(tmp_path.iterdir())) == 2
    tdroute.prepare(TOWN, path, traffic="heavy")
    assert path.read_bytes() != earlier and list(tmp_path.iterdir()) == [path]


def test_an_interruption_ends_the_preparing_and_writes_nothing(tmp_path):
    def interrupt(progress):
        raise KeyboardInterrupt

    with pytest.raises(KeyboardInterrupt):
        tdroute.prepare(TOWN, tmp_path / "town.tdmap", progress=interrupt)
    assert not list(tmp_path.iterdir())


ON_A_COLD_CACHE = """
import pathlib
from tdroute.network import derived
from tdroute.network.importers import cache, loading
from tests.cache_folders import cache_in

derived.ArrayCache = cache.ArrayCache = cache_in(pathlib.Path({folder!r}), cache.ArrayCache)
loading.MIN_CACHED_ROADS = cache.MIN_CACHED_BYTES = 0
"""


def test_two_processes_on_one_cold_cache_both_succeed_and_only_one_prepares(tmp_path):
    setup = ON_A_COLD_CACHE.format(folder=str(tmp_path / "cache"))
    processes = [start(setup, "solve", STOPS, "--map", TOWN, "--iterations", 100, "--threads", 1) for _ in range(2)]
    (first, first_errors), (second, second_errors) = (process.communicate() for process in processes)
    assert [process.returncode for process in processes] == [0, 0], first_errors + second_errors
    assert first == second and (first_errors + second_errors).count(NOTICE) == 1
    assert {path.suffix for path in (tmp_path / "cache/maps").iterdir()} == {".arrays"}
