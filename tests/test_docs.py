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
    """Those that need nothing but a table of stops and a map."""
    lines = re.findall(r"^tdroute (.*)", page.read_text(encoding="utf-8"), re.MULTILINE)
    return [line.split() for line in lines if re.match(r"\w+ stops.csv|generate zones|solve zones", line)]


@pytest.mark.parametrize("page", list(filter(commands_in, PAGES)), ids=lambda page: page.name)
def test_commands_on_the_demos_town(page, run, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    inputs = {"stops.csv": ROOT / "maps/town-stops.csv", "city.osm.pbf": ROOT / "maps/town.roads.csv.gz"}
    for words in commands_in(page):
        brief = () if words[0] in ("check", "generate") else ("--iterations", 500, "--threads", 1)
        assert run(*(inputs.get(word, word) for word in words), *brief).status == 0, words
