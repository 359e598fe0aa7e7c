import json
import shutil

import pytest

from gaitwatch.cli import main
from gaitwatch.gait.errors import InputError
from gaitwatch.gait.verdicts.methods import load_model, save_model, shipped_model
from gaitwatch.nodes.alert.actions import actions
from gaitwatch.nodes.alert.erasure import erase
from gaitwatch.nodes.alert.journal import Journal
from gaitwatch.nodes.alert.learning import Learning, bases, lessons
from gaitwatch.nodes.contract.settings import Config, ModelSettings
from tests.harness.lessons import borderline, passes, walks_of
from tests.harness.site import ROOT

SHIPPED = shipped_model("skeleton")


@pytest.fixture
def journal(tmp_path):
    with Journal(tmp_path / "journal.sqlite") as journal:
        journal.db.execute("PRAGMA synchronous = OFF")
        yield journal


@pytest.fixture
def learning(journal, tmp_path):
    return Learning(journal, Config(state_dir=tmp_path))


def label(journal, learning, count=2):
    ids = [passes(journal, borderline(n)) for n in range(count)]
    assert all(learning.confirm(each, "normal", who="ann") for each in ids)
    return ids


def tables(learning):
    return learning.model("skeleton").tables()


def test_a_changed_label_leaves_no_trace_and_undoing_all_gives_the_shipped_model(journal, learning):
    first, second = label(journal, learning)
    taught = tables(learning)
    assert learning.confirm(second, "left_limp") and tables(learning) != taught
    assert learning.confirm(second, "normal", who="ann") and tables(learning) == taught
    assert not learning.confirm(second, "normal")
    assert learning.summary("skeleton")["walks_learnt"] == 2
    assert (
        learning.confirm(first, None) and learning.confirm(second, None) and not learning.confirm(first, None)
    )
    assert learning.model("skeleton").to_dict() == SHIPPED.to_dict()


def test_any_state_comes_back_exactly_and_is_named_and_audited(journal, learning):
    seen = []
    for walk_id in label(journal, learning, 3):
        seen.append((learning.summary("skeleton")["state"], tables(learning)))
        assert learning.model("skeleton").name == f"{SHIPPED.name}@{seen[-1][0]}"
        learning.confirm(walk_id, None)
    learning.reset("skeleton", "bo")
    for number, expected in seen:
        learning.roll_back(number, "bo")
        assert tables(learning) == expected
    assert [(a["who"], a["action"]) for a in actions(journal, limit=4)] == [("bo", "learning changed")] * 4
    assert learning.history()[0]["why"] == f"rolled back to state {seen[-1][0]}"
    for number in (0, -1, 999, 2**70):
        with pytest.raises(InputError, match="no state"):
            learning.roll_back(number)


def test_an_erased_walks_lesson_is_gone_for_good(journal, learning, tmp_path):
    [walk_id] = label(journal, learning, 1)
    number = learning.summary("skeleton")["state"]
    erase(journal, Config(state_dir=tmp_path), walk_id)
    assert tables(learning) == SHIPPED.tables()
    assert journal.db.execute("SELECT lesson FROM lessons").fetchall() == [("{}",)]
    label(journal, learning, 1)
    learning.roll_back(number)
    assert learning.model("skeleton").to_dict() == SHIPPED.to_dict()


def test_a_lesson_in_use_outlasts_its_walk_and_one_out_of_use_does_not(journal, learning):
    _, second, third = label(journal, learning, 3)
    learning.confirm(second, None), learning.confirm(third, None)
    taught = tables(learning)
    journal.forget(journal.head())
    lessons.forget_unused(journal, [1])
    journal.db.execute("DELETE FROM learnt")
    assert tables(learning) == taught and lessons.existing(journal, "skeleton") == {1}


def test_with_learning_off_labels_are_kept_and_what_was_learnt_waits(journal, learning):
    label(journal, learning)
    taught, off = tables(learning), Learning(journal, Config(learning={"enabled": False}))
    assert not off.confirm(passes(journal, borderline(3)), "normal")
    assert off.model("skeleton").to_dict() == SHIPPED.to_dict() and tables(learning) == taught
    assert journal.db.execute("SELECT count(label) FROM walks").fetchone() == (3,)


def test_each_configured_model_learns_apart_but_a_label_is_taken_off_all(journal, learning, tmp_path):
    [walk_id] = label(journal, learning, 1)
    save_model(tmp_path / "own.json", SHIPPED)
    other = Learning(journal, Config(models={"skeleton": tmp_path / "own.json"}))
    assert tables(other) == SHIPPED.tables()
    with pytest.raises(InputError, match="another skeleton model"):
        other.roll_back(1)
    other.confirm(walk_id, None)
    assert tables(learning) == SHIPPED.tables()


@pytest.fixture
def release(monkeypatch):
    """Ships another skeleton model, which may read none of the old slices."""

    def ship(reads_old_slices):
        model = shipped_model("skeleton")
        model.header = model.header.model_copy(update={"name": "skeleton-dbn-new"})
        if not reads_old_slices:
            model.reader = shipped_model("camera").outline.reader
        new, before = bases.Base("shipped/skeleton", f"new {reads_old_slices}", model), bases.configured
        monkeypatch.setattr(
            bases, "configured", lambda s, route: new if route == "skeleton" else before(s, route)
        )
        return model

    return ship


def test_lessons_are_carried_over_to_a_new_model(journal, learning, release):
    label(journal, learning)
    taught = tables(learning)
    release(reads_old_slices=True)
    summary = learning.summary("skeleton")
    assert summary["model"].startswith("skeleton-dbn-new@") and summary["tables"] == taught
    assert (summary["walks_learnt"], summary["warnings"]) == (2, [])


def test_lessons_that_cannot_be_carried_keep_the_old_model_whole_until_the_site_chooses(
    journal, learning, release
):
    label(journal, learning)
    taught, new = tables(learning), release(reads_old_slices=False)
    kept = learning.summary("skeleton")
    assert kept["tables"] == taught and kept["walks_learnt"] == 2 and "--upgrade" in kept["warnings"][0]
    assert learning.judged_by_current(SHIPPED.name)
    learning.upgrade("skeleton", stay=True)
    assert learning.confirm(passes(journal, borderline(4)), "normal") and tables(learning) != taught
    assert learning.summary("skeleton")["warnings"] == []
    learning.upgrade("skeleton")
    assert tables(learning) == new.tables() and not learning.judged_by_current(SHIPPED.name)
    learning.roll_back(kept["state"])
    assert tables(learning) == taught


def as_an_earlier_release(journal, walks, labels_left):
    model = shipped_model("skeleton")
    for n, slices in enumerate(walks):
        model.learn(slices, "normal", 0.9)
        if n < labels_left:
            passes(journal, slices)
    journal.db.execute("UPDATE walks SET label = 'normal'")
    values = len(walks), json.dumps(model.to_dict())
    journal.db.execute("INSERT INTO learnt VALUES ('shipped/skeleton', 'skeleton', 'abc', ?, ?)", values)
    return model


def test_an_earlier_releases_labels_become_lessons_that_can_be_undone(journal, learning):
    as_an_earlier_release(journal, walks_of(0)[:2], labels_left=2)
    summary = learning.summary("skeleton")
    assert (summary["walks_learnt"], summary["old_model"], summary["warnings"]) == (2, False, [])
    for (walk_id,) in journal.db.execute("SELECT id FROM events").fetchall():
        learning.confirm(walk_id, None)
    assert tables(learning) == SHIPPED.tables()


def test_an_earlier_releases_state_whose_walks_have_expired_is_kept_whole(journal, learning):
    old = as_an_earlier_release(journal, walks_of(0)[:3], labels_left=1)
    summary = learning.summary("skeleton")
    assert summary["tables"] == old.tables() and summary["walks_learnt"] == 3
    assert summary["warnings"][0].startswith("2 of the 3 walks")


def test_a_state_that_an_earlier_release_blinded_is_kept_but_not_used(journal, learning):
    old = as_an_earlier_release(journal, 5 * walks_of(1), labels_left=0)
    summary = learning.summary("skeleton")
    assert summary["tables"] == SHIPPED.tables()
    learning.roll_back(int(summary["warnings"][0].rpartition(" ")[2].strip("`")))
    assert tables(learning) == old.tables()


def test_a_model_file_is_found_under_the_key_that_earlier_releases_gave_it():
    key = bases.configured(ModelSettings(camera=ROOT / "tests/formats/1/model.json"), "camera").key
    assert key == "e8ec02ee7e5701976360542579d4fa1061903d8b9432407205ca02c4d5021f3e"


def test_the_commands(journal, learning, tmp_path, capsys):
    def run(*arguments, code=0):
        assert main([*map(str, arguments), "--state-dir", str(tmp_path)]) == code
        return "".join(capsys.readouterr())

    ids = [passes(journal, walk) for walk in walks_of(1)]
    said = [run("feedback", each, "normal") for each in ids]
    assert "held back" not in said[0] and "held back" in said[-1] and "held back" in run("learnt")
    run("learnt", "--route", "skeleton", "--export", tmp_path / "m.json", "--source", "corridor")
    exported = load_model(tmp_path / "m.json")
    assert exported.tables() == tables(learning) and not exported.name.startswith(SHIPPED.name)
    assert "undone" in run("feedback", ids[0], "none")
    assert "with 1 walks" in run("learnt", "--rollback", 1)
    assert "rolled back to state 1" in run("learnt", "--history").splitlines()[0]
    for bad in (["--upgrade"], ["--reset", "--stay"], ["--source", "corridor"], ["--rollback", 99]):
        run("learnt", *bad, code=2)
    run("learnt", "--route", "skeleton", "--export", tmp_path / "m.json", "--source", "typo", code=2)


@pytest.mark.parametrize("sample", ["1", "2"])
def test_a_released_journals_learning_can_be_undone(sample, tmp_path):
    with Journal(shutil.copy(ROOT / f"tests/formats/{sample}/journal.sqlite", tmp_path)) as journal:
        learning = Learning(journal, Config())
        assert learning.model("camera").tables() != shipped_model("camera").tables()
        [(walk_id,)] = journal.db.execute("SELECT id FROM events JOIN walks USING (seq) WHERE label NOT NULL")
        learning.confirm(walk_id, None)
        assert learning.model("camera").to_dict() == shipped_model("camera").to_dict()
