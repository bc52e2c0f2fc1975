"""The manual's examples run, and what it says of the code is true."""

import inspect
import pkgutil
import re
import shlex
import typing
from pathlib import Path

import openpyxl
import pytest

import tdroute
from tdroute.network.graph.road_graph import RoadGraph

ROOT = Path(__file__).parent.parent
TUTORIAL = ROOT / "docs/tutorial.md"
PAGES = [ROOT / "README.md", ROOT / "CONTRIBUTING.md", *sorted(ROOT.glob("docs/**/*.md"))]
BRIEFLY = ("--iterations", 500, "--threads", 1)
WITHOUT_SEARCH = ("check", "generate", "locate", "matrix", "paths", "prepare", "route", "simulate")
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
    return [
        shlex.split(line, comments=True)
        for line in re.findall(r"^tdroute (.*)", blocks, re.MULTILINE)
        if "--cluster" not in line
    ]


@pytest.fixture
def stand_ins(file):
    """For what the examples name and the repository lacks."""
    benchmark = file("line.vrp", "DIMENSION : 3\nNODE_COORD_SECTION\n1 0 0\n2 0 5\n3 0 9\nEOF\n")
    return {
        **dict.fromkeys(("stops.csv", "addresses.csv", "today.csv"), ROOT / "maps/town-stops.csv"),
        **dict.fromkeys(("X-n101-k25.vrp", "x/X-n101-k25.vrp", "solomon/"), benchmark),
        "city.osm.pbf": ROOT / "maps/town.roads.csv.gz",
        "reference.csv": file("reference.csv", "file,best_known\nline.vrp,18\n"),
        "status.csv": file("status.csv", "stop,status,time\n4,done,10:20\n"),
        "49.4074,8.6927": "0.026,0.025",
        "49.3668,8.7061": "0.010,0.012",
    }


@pytest.mark.parametrize(
    "page", [page for page in PAGES if page != TUTORIAL and commands_in(page)], ids=lambda page: page.name
)
def test_commands(page, run, stand_ins, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    for words in commands_in(page):
        brief = () if words[0] in WITHOUT_SEARCH else BRIEFLY
        allowed = (0, 3) if {"--status", "--done"} & set(words) else (0,)  # a late vehicle must drop stops
        assert run(*(stand_ins.get(word, word) for word in words), *brief).status in allowed, words


def test_tutorial_shows_what_happens(run, file, tmp_path, monkeypatch):
    (tmp_path / "maps").symlink_to(ROOT / "maps")
    monkeypatch.chdir(tmp_path)
    monkeypatch.setenv("COLUMNS", "120")
    text, statuses = TUTORIAL.read_text(encoding="utf-8"), []
    steps = r"Save this as `(\S+)`:\n\n```csv\n(.*?)```|```sh\ntdroute (.*?)```\n\n```text\n(.*?)```"
    for name, table, command, shown in re.findall(steps, text, re.DOTALL):
        if name:
            file(name, table)
            continue
        words = shlex.split(command.replace("\\\n", ""))
        outcome = run(*words, *(BRIEFLY if words[0] == "solve" else ()))
        statuses.append(outcome.status)
        printed = " ".join((outcome.err + outcome.out).split())
        if "maps/town-shops.csv" in words:  # so short a search finds another plan: only the words must be the same
            printed, shown = (re.sub(r"\d+", "#", own) for own in (printed, re.sub(r"(?m)^ +\d.*", "", shown)))
        for line in shown.splitlines():
            assert " ".join(line.split()) in printed, words
    assert statuses == [0, 3, 0, 0, 3, 0, 0, 0]

    header, _, *rows = ([cell.strip() for cell in row.split("|")] for row in re.findall(r"^\|(.*)\|$", text, re.M))
    titles, *calls = openpyxl.load_workbook("drivers.xlsx")["Route 2"].values
    cells = [[call[titles.index(title)] for title in header] for call in calls]
    assert rows == [["" if cell is None else str(cell) for cell in call] for call in cells]


def classes_in(annotation):
    if inspect.isclass(annotation) and annotation.__module__.startswith("tdroute."):
        yield annotation
    for part in annotation if isinstance(annotation, list) else typing.get_args(annotation):
        yield from classes_in(part)


def types_handed_out_by(public):
    """The package's classes among a function's results, or among the fields and results of a class."""
    if not inspect.isclass(public):
        return set(classes_in(inspect.signature(public).return_annotation))
    annotations = [
        annotation
        for owner in public.__mro__
        for name, annotation in inspect.get_annotations(owner).items()
        if not name.startswith("_") and owner is not RoadGraph
    ]
    for name, member in inspect.getmembers(public):
        function = getattr(member, "fget", None) or getattr(member, "func", member)  # of a property, cached or not
        internal = name.startswith("_") or (public is tdroute.RoadNetwork and name in vars(RoadGraph))
        if not internal and inspect.isroutine(function):
            annotations.append(inspect.get_annotations(function).get("return"))
    return set(classes_in(annotations))


def test_api_reference_is_complete():
    entries = re.findall(r"^::: (\S+)", (ROOT / "docs/api.md").read_text(encoding="utf-8"), re.MULTILINE)
    documented = set(map(pkgutil.resolve_name, entries))
    assert not {getattr(tdroute, name) for name in tdroute.__all__} - documented
    assert not set().union(*map(types_handed_out_by, documented)) - documented


@pytest.mark.parametrize("page", PAGES, ids=lambda page: page.name)
def test_source_paths_exist(page):
    """Pages name source files and folders from the repository's root, or from the package."""
    text = page.read_text(encoding="utf-8")
    paths = re.findall(r"(?<![\w./*-])\w[\w./]*(?:\.py\b|\.toml\b|/(?=`))", text)
    assert not [path for path in paths if not any((folder / path).exists() for folder in (ROOT, ROOT / "tdroute"))]


def test_names_are_in_the_files_that_the_manual_gives_for_them():
    text = "".join(page.read_text(encoding="utf-8") for page in PAGES)
    claims = re.findall(r"`([\w.]+)`,?\s+in\s+`([\w/]+\.py)`", text)
    assert claims
    for name, path in claims:
        source = next(folder / path for folder in (ROOT / "tdroute", ROOT) if (folder / path).exists())
        assert re.search(rf"\b{name.rpartition('.')[2]}\b", source.read_text(encoding="utf-8")), (name, path)
