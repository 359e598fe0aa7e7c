import json
import shlex
import sqlite3
import sys
from pathlib import Path

import pytest

from tests.gaitwatch.verify.conftest import sources
from tests.harness.hall import noted, passing, record, write_table
from tests.harness.site import GAITWATCH, Site


def deaf_gate():
    return Site(Path("new"), sources(gate={"threshold": 0.9999999})).config


def test_a_new_config_lists_the_walk_that_it_changes_with_its_date_and_label(hall, run):
    line = f"compare --config site.toml --new-config {deaf_gate()} --timezone UTC"
    write_table(Path("walks.csv"), noted("B", ["left_limp", "normal"]))
    assert run(f"{line} --table walks.csv --only-worse", 3).splitlines() == [
        "gate 2026-03-09 10:00:00: left limp, ALERT -> left limp (labelled left limp: worse)",
        "1 of 7 walks changed; of 2 with a label, 0 are better and 1 worse",
    ]
    assert run(f"{line} --allow 1 --json")["changed"] == 1


def test_against_the_journal_it_takes_its_labels_and_leaves_it_alone(journalled, run):
    assert run("compare state --config site.toml") == "0 of 7 walks changed\n"
    [limp] = [each for each in journalled if each["source"] == "gate" and each["alert"]]
    run(f"feedback {limp['id']} normal --config site.toml")
    for file in Path("state/recordings/front").iterdir():
        file.unlink()
    with sqlite3.connect("state/journal.sqlite") as db:
        before = list(db.iterdump())
        report = run(f"compare --against state --new-config {deaf_gate()} --only-worse --json")
        assert list(db.iterdump()) == before
    assert report["walks"] == 5
    assert [(c["before"]["id"], c["changed"], c["effect"]) for c in report["changes"]] == [
        (limp["id"], ["alert"], "better")
    ]


def test_saved_walks_catch_a_walk_that_is_lost(hall, run):
    run("compare state/recordings/gate --save trusted.jsonl")
    run("compare state/recordings/gate --against trusted.jsonl")
    record(Path("shorter.mcap"), "gate", passing(["left_limp"]))
    [change] = run("compare shorter.mcap --against trusted.jsonl --json", 3)["changes"]
    assert (change["before"]["gait"], change["after"]) == ("normal", None)


@pytest.mark.skipif(sys.platform == "win32", reason="the other release is a shell script")
@pytest.mark.parametrize("refusal", ["", '[ "$1" = compare ] && exit 2'], ids=["later", "earlier"])
def test_another_release_is_run_on_the_same_recordings(hall, run, refusal):
    Path("other").write_text(f'#!/bin/sh\n{refusal}\nexec {shlex.join(GAITWATCH)} "$@"\n')
    Path("other").chmod(0o755)
    line = f"compare state/recordings/gate --release ./other --config {deaf_gate()} --new-config site.toml"
    report = run(f"{line} --json", 3)
    assert (report["walks"], [change["after"]["alert"] for change in report["changes"]]) == (2, [True])


def test_what_cannot_be_compared_never_passes(hall, run):
    Path("bad.jsonl").write_text(json.dumps({"finished": True, "time": 3}))
    Path("empty").mkdir()
    Path("cut.mcap").write_bytes(b"\x89MCAP0\r\n")
    for line, words in {
        "compare state": "give --new-config",
        "compare empty --new-config site.toml": "holds no recording",
        "compare cut.mcap --new-config site.toml": "cut off",
        "compare state --against bad.jsonl": "line 1 is no walk record",
        "compare state --release ./absent": "is no program",
        "compare state --save site.toml": "would be lost",
        "compare state --new-model site.toml": "site.toml",
        "compare state/recordings/gate --new-config site.toml --only-worse": "needs labels",
    }.items():
        assert words in run(line, 2)
