"""What a release stored must open whole in every later one. The samples are never made again."""

import json
import shutil

import msgpack
import numpy as np
import pytest

import gaitwatch
from gaitwatch.gait.verdicts.methods import Judge, load_model
from gaitwatch.nodes.alert import counts
from gaitwatch.nodes.alert.journal import Journal
from gaitwatch.nodes.alert.learning import Learning
from gaitwatch.nodes.alert.refusals import Refusals
from gaitwatch.nodes.contract import messages
from gaitwatch.nodes.contract.readings import Restart
from gaitwatch.nodes.contract.recording import read_recording
from gaitwatch.nodes.contract.settings import Config
from gaitwatch.site.console.walks import WalkFilter, count, feed
from gaitwatch.stream import wire
from tests.harness.site import ROOT


def formats_with(name):
    """A folder has only what changed in its format."""
    folders = sorted(path.parent for path in (ROOT / "tests/formats").glob(f"*/{name}"))
    return pytest.mark.parametrize("folder", folders, ids=lambda path: path.name)


def expected(folder, name):
    return json.loads((folder / "expected.json").read_text())[name]


@formats_with("journal.sqlite")
def test_a_journal_keeps_its_events_cursors_labels_and_learning(folder, tmp_path):
    held = expected(folder, "journal")
    with Journal(shutil.copy(folder / "journal.sqlite", tmp_path)) as journal:
        assert [[event.kind, event.record] for event in journal.since(0, 100)] == held["events"]
        assert (journal.id, journal.cursor("mqtt")) == (held["id"], 1)
        assert [[sink, why] for sink, why, _ in Refusals(journal).listed()] == held.get("refused", [])
        assert counts.by_reason(journal.db) == held.get("counts", {})
        assert [walk["also"] for walk in feed(journal, WalkFilter()) if walk["also"]] == held.get("also", [])
        learning, walk = Learning(journal, Config()), held["events"][1][1]
        assert journal.details(walk["seq"])["signals"]["time_s"]
        assert learning.summary("camera")["walks_learnt"] == 1
        assert not learning.confirm(walk["id"], "left_limp") and learning.confirm(walk["id"], "normal")


@formats_with("details.json")
def test_packed_details_notes_and_totals_come_back_exactly(folder, tmp_path):
    held = json.loads((folder / "details.json").read_text())
    with Journal(shutil.copy(folder / "journal.sqlite", tmp_path)) as journal:
        assert {seq: journal.details(int(seq)) for seq in held} == held
        assert [(walk["label"], walk["note"]) for walk in feed(journal, WalkFilter())] == [
            (None, None),
            ("left_limp", "a note"),
        ]
        assert count(journal, WalkFilter(alert=True)) == 1


@pytest.mark.parametrize("name", ["frames", "depth", "outlines", "skeletons"])
@formats_with("frames.mcap")
def test_a_recording_gives_every_sample(folder, name):
    samples = [each for each in read_recording(folder / f"{name}.mcap") if not isinstance(each, Restart)]
    held = expected(folder, name)
    assert len(samples) == held["samples"]
    assert np.nansum(getattr(samples[-1], held["field"]), dtype=float) == pytest.approx(held["last_sum"])
    assert [walk["gait"] for walk in gaitwatch.analyze(folder / f"{name}.mcap")] == held["gaits"]


@formats_with("model.json")
def test_a_model_gives_the_same_probabilities_and_still_fits_the_pipeline(folder):
    held, judge = expected(folder, "model"), Judge(load_model(folder / "model.json"))
    for features in held["slices"]:
        judge.update(features)
    assert judge.probabilities() == pytest.approx(held["probabilities"], abs=1e-9)
    assert [
        walk["gait"] for walk in gaitwatch.analyze(folder / "outlines.mcap", model=folder / "model.json")
    ] == ["left_limp"]


@formats_with("movement_model.json")
def test_a_model_of_movement_gives_the_same_probabilities(folder):
    held = json.loads((folder / "movement_expected.json").read_text())
    judge = Judge(load_model(folder / "movement_model.json"))
    for features in held["slices"]:
        judge.update(features)
    assert judge.probabilities() == pytest.approx(held["probabilities"], abs=1e-9)


@formats_with("messages.msgpack")
def test_messages_from_an_older_node_are_read(folder):
    names = expected(folder, "messages")
    decoder = wire.Decoder(getattr(messages, name) for name in names)
    stored = msgpack.unpackb((folder / "messages.msgpack").read_bytes())
    assert [type(message).__name__ for parts in stored for message in decoder.decode(parts)[0]] == names


@formats_with("batch.msgpack")
def test_a_batch_with_its_small_arrays_in_the_body_is_read(folder):
    batch, _ = wire.Decoder([messages.Outlines]).decode([(folder / "batch.msgpack").read_bytes()])
    scenes = list(read_recording(folder / "outlines.mcap"))[-len(batch) :]
    assert len(batch) == 3 and batch[0].sample.outlines.size
    for message, scene in zip(batch, scenes, strict=True):
        np.testing.assert_array_equal(message.sample.outlines, scene.outlines)
