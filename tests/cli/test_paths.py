import json

import pytest

from tests.builders import SAMPLES

STOPS, ON_MAP = SAMPLES / "line-stops.csv", ("--map", SAMPLES / "line.roads.csv")


def test_solve_takes_what_paths_builds(run, tmp_path):
    assert "3 sites" in run("paths", STOPS, *ON_MAP, "-o", tmp_path / "s.paths").out
    for name, stored in (("with.json", ["--paths", tmp_path / "s.paths"]), ("without.json", [])):
        assert run("solve", STOPS, *ON_MAP, *stored, "--iterations", 50, "-o", tmp_path / name).status == 0
    costs = [json.loads((tmp_path / name).read_text())["cost"] for name in ("with.json", "without.json")]
    assert costs[0] == pytest.approx(costs[1])


@pytest.mark.parametrize("source", [STOPS, SAMPLES / "exact-v1.paths"])
def test_a_pair_is_drawn_from_stops_or_from_a_structure(source, run, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    assert run("paths", source, *ON_MAP, "--plot", "home", "b").status == 0
    assert [(path.name, path.read_bytes()[1:4]) for path in tmp_path.iterdir()] == [("paths.png", b"PNG")]


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        (["paths", STOPS, *ON_MAP], "Name one file"),
        (["paths", STOPS, *ON_MAP, "-o", STOPS], "would overwrite an input"),
        (["paths", STOPS, *ON_MAP, "-o", "a.png"], "--plot A B"),
        (["paths", STOPS, *ON_MAP, "-o", "none/s.paths"], "cannot be written"),
        (["paths", STOPS, *ON_MAP, "--plot", "x", "y"], 'has no site "x"'),
        (["paths", SAMPLES / "exact-v1.paths", *ON_MAP, "-o", "s.paths"], "is a path structure already"),
        (["solve", STOPS, *ON_MAP, "--paths", "none.paths"], "none.paths cannot be read"),
        (["solve", STOPS, *ON_MAP, "--paths", STOPS], "is not a path structure"),
        (["solve", STOPS, *ON_MAP, "--traffic", "none", "--paths", SAMPLES / "exact-v1.paths"], "other traffic"),
    ],
)
def test_bad_input_is_explained(arguments, message, run, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    outcome = run(*arguments)
    assert outcome.status == 2
    assert message in outcome.err
    assert not list(tmp_path.iterdir())
