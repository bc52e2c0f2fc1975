import collections
import dataclasses
import re

import typer

import tdroute
from tdroute.cli.app import app
from tdroute.cli.flag_groups import SearchFlags


def parameters(command):
    yield from command.params
    for subcommand in getattr(command, "commands", {}).values():
        yield from parameters(subcommand)


def test_every_flag_has_one_help_text_and_it_is_a_sentence():
    texts = collections.defaultdict(set)
    for parameter in parameters(typer.main.get_command(app)):
        assert parameter.help[0].isupper() and parameter.help.endswith("."), parameter.opts
        if parameter.opts[0].startswith("--"):  # which leaves out -o, as commands write different things
            texts[parameter.opts[0]].add(parameter.help)
    assert "--time-limit" in texts
    assert {flag: found for flag, found in texts.items() if len(found) > 1} == {}


def test_every_search_option_has_a_flag_with_the_same_default():
    options = dataclasses.asdict(tdroute.SolveOptions())
    for name in ("initial", "progress", "stop"):  # these hold objects, which the commands supply
        del options[name]
    assert dataclasses.asdict(SearchFlags()) == options


def test_help_lists_each_flag_once_under_its_heading(run):
    for name, command in typer.main.get_command(app).commands.items():
        listed = re.findall(r"^  (?:-\w, )?(--[\w-]+)", run(name, "--help").out, re.MULTILINE)
        flags = [max(own.opts, key=len) for own in command.params if own.opts[0].startswith("-")]
        assert sorted(listed) == sorted([*flags, "--help"]), name
    sections = dict(re.findall(r"^(\w+).*:\n((?:  .*\n)+)", run("solve", "--help").out, re.MULTILINE))
    headings = {"--output": "Options", "--fleet": "Input", "--late-by": "Rules", "--map": "Map", "--seed": "Search"}
    assert all(f"{flag} " in sections[heading] for flag, heading in headings.items())
