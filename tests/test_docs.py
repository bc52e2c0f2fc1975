"""The manual's examples run."""

import re
from pathlib import Path

import pytest

ROOT = Path(__file__).parent.parent
PAGES = [ROOT / "README.md", *sorted(ROOT.glob("docs/*.md"))]
EXAMPLES = [
    pytest.param(code, id=f"{page.name}-{number}")
    for page in PAGES
    for number, code in enumerate(re.findall(r"```python\n(.*?)```", page.read_text(encoding="utf-8"), re.DOTALL))
]


@pytest.mark.parametrize("code", EXAMPLES)
def test_example(code, tmp_path, monkeypatch):
    (tmp_path / "maps").symlink_to(ROOT / "maps")
    monkeypatch.chdir(tmp_path)
    assert "assert" in code, "an example should show what to expect"
    exec(code, {})


def commands_in(page):
    """All but those that name a cluster's address."""
    blocks = "".join(re.findall(r"```sh\n(.*?)```", page.read_text(encoding="utf-8"), re.DOTALL))
    return [line.split() for line in re.findall(r"^tdroute (.*)", blocks, re.MULTILINE) if "--cluster" not in line]


@pytest.fixture
def stand_ins(file):
    """For what the examples name and the repository lacks."""
    benchmark = file("line.vrp", "DIMENSION : 3\nNODE_COORD_SECTION\n1 0 0\n2 0 5\n3 0 9\nEOF\n")
    return {
        **dict.fromkeys(("stops.csv", "addresses.csv", "today.csv"), ROOT / "maps/town-stops.csv"),
        **dict.fromkeys(("X-n101-k25.vrp", "x/X-n101-k25.vrp", "solomon/"), benchmark),
        "city.osm.pbf": ROOT / "maps/town.roads.csv.gz",
        "reference.csv": file("reference.csv", "file,best_known\nline.vrp,18\n"),
        "49.4074,8.6927": "0.026,0.025",
        "49.3668,8.7061": "0.010,0.012",
    }


@pytest.mark.parametrize("page", list(filter(commands_in, PAGES)), ids=lambda page: page.name)
def test_commands(page, run, stand_ins, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    for words in commands_in(page):
        brief = () if words[0] in ("check", "generate", "paths", "route") else ("--iterations", 500, "--threads", 1)
        assert run(*(stand_ins.get(word, word) for word in words), *brief).status == 0, words
