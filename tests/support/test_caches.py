import os
import subprocess
import sys
from concurrent.futures import ThreadPoolExecutor
from types import SimpleNamespace

import filelock
import pytest

import tdroute
from tdroute.cli.examples import example
from tdroute.network.importers import cache
from tdroute.support.array_cache import ArrayCache
from tdroute.support.files import replacing
from tdroute.support.permissions import others_can_write
from tests.builders import SAMPLES
from tests.cache_folders import DAMAGES, cache_in


def python(*arguments, cache):
    environment = os.environ | {"TDROUTE_CACHE": str(cache)}
    command = [sys.executable, "-B", *arguments]
    return subprocess.run(command, cwd=SAMPLES, env=environment, capture_output=True, text=True)


def test_it_solves_where_no_cache_can_be_written(file):
    blocked = file("not-a-folder", "")  # unlike permissions, this stops the superuser too
    command = ["-m", "tdroute", "solve", "line-stops.csv", "--map", "line.roads.csv", "--iterations", "1"]
    done = python(*command, cache=blocked / "cache")
    assert (done.returncode, "2 of 2 stops" in done.stdout, "Compiling" in done.stderr) == (0, True, True)
    assert done.stderr.count("cannot be written") == 1
    assert not list(SAMPLES.parent.parent.glob("tdroute/**/*.nb[ic]"))


def test_a_second_run_compiles_nothing():
    command = [sys.executable, "-m", "tdroute", "demo", "--time-limit", "0"]
    runs = [subprocess.run(command, capture_output=True, text=True, check=True) for _ in range(2)]
    assert "Compiling" not in runs[1].stderr


A_SEARCH = """
import numpy as np
from tdroute import Depot, Matrix, Problem, Stop
from tdroute.paths.table.layers import Layer
from tdroute.paths.table.path_table import constant_table
from tdroute.search.runtime.context import SearchContext
from tdroute.search.runtime.stopping import StoppingCriterion
from tdroute.search.operators.edits import note_best
from tdroute.search.data.solution import copy_solution

legs = np.ones((2, 2))
problem = Problem([Depot("0")], [Stop("1", pickup=1)], matrix=Matrix(distances=legs))
context = SearchContext(problem, "distance", [Layer(constant_table(legs, legs))], 0.0, 0)
search = context.run(StoppingCriterion(), 0).search
search.trial.totals["uncollected_prize"] = 0
"""


def test_a_kernel_that_was_compiled_on_top_of_a_cached_one_runs_from_the_cache_alone(tmp_path):
    """`note_best` calls `copy_solution`, and that calls a helper to copy the pickup."""
    for call in ("copy_solution(search.trial, search.best)", "assert note_best(search)", "assert note_best(search)"):
        done = python("-c", A_SEARCH + call, cache=tmp_path)
        assert done.returncode == 0, done.stderr


@pytest.fixture
def maps(tmp_path, monkeypatch):
    monkeypatch.setattr(cache, "MIN_CACHED_BYTES", 0)
    monkeypatch.setattr(cache, "ArrayCache", cache_in(tmp_path / "cache", ArrayCache))
    return tmp_path / "cache" / "maps"


@pytest.mark.parametrize("damage", DAMAGES)
def test_a_map_comes_from_the_cache_unless_its_entry_is_damaged(maps, monkeypatch, damage):
    roads = tdroute.RoadNetwork.read(example("town")[1]).roads
    (entry,) = maps.glob("*.arrays")
    entry.write_bytes(damage(entry.read_bytes()))
    assert (tdroute.RoadNetwork.read(example("town")[1]).roads == roads).all()
    monkeypatch.delattr("tdroute.network.importers.loading._import")
    assert (tdroute.RoadNetwork.read(example("town")[1]).roads == roads).all()


def test_a_map_that_is_replaced_during_its_import_is_not_kept(maps, file):
    def make():
        file("map.csv", "new")
        return tdroute.RoadNetwork.read(SAMPLES / "line.roads.csv")

    make()
    kept = set(maps.iterdir())
    cache.fetch(file("map.csv", "old"), "map.csv", "van", make)
    assert set(maps.iterdir()) == kept


@pytest.fixture
def store(tmp_path):
    """A cache with one entry, in `tmp_path / "cache/things"`."""
    store = cache_in(tmp_path / "cache")("things", ".entry")
    store.store("key", b"some\ncontent")
    assert store.load("key") == b"some\ncontent"
    return store


def test_no_flipped_bit_or_lost_ending_goes_unnoticed(store, tmp_path):
    (entry,) = tmp_path.rglob("*.entry")
    whole = entry.read_bytes()
    for position, byte in enumerate(whole):
        for rest in (b"", *(bytes([byte ^ 1 << bit]) + whole[position + 1 :] for bit in range(8))):
            entry.write_bytes(whole[:position] + rest)
            assert store.load("key") is None


def test_the_scraps_of_killed_writers_are_removed(store, tmp_path):
    scrap = tmp_path / "cache/things/.0123456789ab.entry"
    scrap.write_text("half")
    store.store("other", b"content")
    assert not scrap.exists() and store.load("key")


def test_a_lock_that_is_never_released_stops_only_the_storing(store, tmp_path, monkeypatch, caplog):
    monkeypatch.setattr("tdroute.support.cache.LOCK_TIMEOUT", 0)
    with filelock.FileLock(tmp_path / "cache/things/lock"):
        store.store("other", b"content")
        assert (store.load("key"), store.load("other")) == (b"some\ncontent", None)
    assert "keeps it locked" in caplog.text


def test_writers_at_once_never_show_a_reader_a_wrong_or_missing_entry(store, caplog):
    def write_and_read(key):
        store.store(key, key.encode() * 10_000)
        return store.load(key) == key.encode() * 10_000

    with ThreadPoolExecutor(4) as pool:
        assert all(pool.map(write_and_read, "ab" * 10))
    assert not caplog.records


@pytest.mark.skipif(sys.platform == "win32", reason="needs POSIX permissions")
class TestOtherUsers:
    @pytest.mark.parametrize("place", ["cache", "cache/things", "cache/things/*.entry"])
    @pytest.mark.parametrize("mode", [0o757, 0o775, 0o1777])
    def test_what_they_can_write_is_not_loaded(self, store, tmp_path, monkeypatch, caplog, place, mode):
        monkeypatch.setattr("grp.getgrgid", lambda _: SimpleNamespace(gr_name="drivers", gr_mem=[]))
        (path,) = tmp_path.glob(place)
        path.chmod(mode)
        assert (store.load("key"), store.load("key")) == (None, None)
        (warning,) = caplog.messages
        assert f"Other users can write to {path}," in warning and "TDROUTE_CACHE" in warning
        assert ("chmod" in warning) == ((place, mode) != ("cache", 0o1777))

    def test_nothing_is_stored_where_they_can_write(self, store, tmp_path):
        (tmp_path / "cache").chmod(0o777)
        store.store("other", b"content")
        assert len(list(tmp_path.rglob("*.entry"))) == 1

    def test_a_generous_umask_does_not_let_them_in(self, tmp_path):
        store, umask = cache_in(tmp_path / "new")("kernels/layer", ".entry"), os.umask(0)
        try:
            store.store("key", b"content")
        finally:
            os.umask(umask)
        assert store.load("key") == b"content"

    @pytest.mark.parametrize(
        ("owner", "group", "members", "shared"),
        [(1000, "own", [], False), (1000, "own", ["other"], True), (1000, "staff", [], True), (54321, "own", [], True)],
    )
    def test_an_owner_or_a_group_counts_unless_it_is_the_users_own(self, monkeypatch, owner, group, members, shared):
        status, real = SimpleNamespace(st_uid=owner, st_gid=1000, st_mode=0o775), os.stat
        monkeypatch.setattr("os.stat", lambda file, **options: status if file == -1 else real(file, **options))
        monkeypatch.setattr("os.geteuid", lambda: 1000)
        monkeypatch.setattr("pwd.getpwuid", lambda _: SimpleNamespace(pw_name="own"))
        monkeypatch.setattr("grp.getgrgid", lambda _: SimpleNamespace(gr_name=group, gr_mem=members))
        assert others_can_write(-1) == shared


def test_a_failed_write_leaves_the_old_file_whole(file, tmp_path):
    path = file("plan.json", "old")
    with pytest.raises(KeyboardInterrupt), replacing(path) as scratch:
        scratch.write_text("half of the n")
        raise KeyboardInterrupt
    assert [entry.read_text() for entry in tmp_path.iterdir()] == ["old"]
