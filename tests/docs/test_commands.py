"""Commands are only parsed here, since many of them name a camera or a download."""

import re
import shlex

import pytest
import typer

from gaitwatch.cli import build_app
from tests.docs.manual import DOCS, PAGES, blocks, name, prose, read, rows, sections, spans
from tests.harness.site import ROOT

CALL = re.compile(r"^(?:(?:\S*/)?gaitwatch|python3 run\.py) (.*)")
JOBS = ("test", "lint", "benchmark", "validate", "sweep", "retrain")


@pytest.fixture(scope="module")
def commands():
    def leaves(command, words):
        if not hasattr(command, "commands"):
            yield words, command
        for word, each in getattr(command, "commands", {}).items():
            yield from leaves(each, (*words, word))

    return dict(leaves(typer.main.get_command(build_app([])), ()))


def flags(command):
    return {flag for each in command.params for flag in each.opts + each.secondary_opts if flag[0] == "-"}


def calls(lines):
    found = [shlex.split(call[1], comments=True) for line in lines if (call := CALL.match(line))]
    return [words for words in found if words and words[0] not in JOBS]


@pytest.mark.parametrize("file", [*PAGES, *sorted((ROOT / "configs").glob("*.toml"))], ids=name)
def test_each_command_line_parses(file, commands):
    lines = [line for block in blocks("sh", pages=[file]) for line in block.text.splitlines()]
    for words in calls(lines + re.findall(r"^#\s+(gaitwatch .*)", read(file), re.M)):
        [key] = [key for key in commands if tuple(words[: len(key)]) == key]
        commands[key].make_context(" ".join(key), words[len(key) :])


@pytest.mark.parametrize("page", PAGES, ids=name)
def test_commands_and_flags_that_are_named_in_passing_exist(page, commands):
    every_flag = {"--help", "--version", "--check"}.union(*map(flags, commands.values()))
    for span in spans(prose(page)):
        words = span.removeprefix("gaitwatch ").split()
        meant = [c for key, c in commands.items() if all(map(str.__eq__, key, words))]
        given = {word for word in words if word.startswith("--")}
        if meant:
            assert given <= set().union(*map(flags, meant)), span
        elif span.startswith(("gaitwatch ", "--")):
            assert words[0] == "COMMAND" or words[0].startswith("--"), span
            assert given <= every_flag, span


def test_the_reference_gives_every_command_exactly_its_flags(commands):
    documented = {}
    for text in sections(DOCS / "reference/commands.md").values():
        shared = re.findall(r"^Each takes .*", text, re.M)
        for call, *_, options in rows(text):
            if not call.startswith(" `gaitwatch."):
                key = tuple(word for word in spans(call)[0].split() if word.islower())
                documented[key] = set(re.findall(r"`(--[\w-]+)`", " ".join([options, *shared])))
    assert documented == {key: flags(command) for key, command in commands.items()}
