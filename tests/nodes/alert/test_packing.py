import numpy as np
import pytest

from gaitwatch.gait.verdicts.methods import Judge, shipped_model
from gaitwatch.judge.chain import Chain
from gaitwatch.judge.inputs import Inputs
from gaitwatch.nodes.alert.journal import Journal
from gaitwatch.nodes.alert.verdicts import Event
from gaitwatch.nodes.contract.settings import Config
from tests.harness.records import event

ORDINARY = {"gait": "normal", "alert": False}


@pytest.fixture
def journal(tmp_path):
    with Journal(tmp_path / "journal.sqlite") as journal:
        journal.db.execute("PRAGMA synchronous = OFF")
        yield journal


def stored(journal, details, **changes):
    walk = Event("walk", event("walk", str(journal.head()), **changes).record, details)
    return journal.details(journal.append(walk).record["seq"])


@pytest.mark.parametrize(("changes", "steps"), [(ORDINARY, 16), ({}, 250)], ids=["ordinary", "alerted"])
def test_any_features_come_back_with_their_gaps_and_within_a_step(journal, changes, steps):
    rng = np.random.default_rng(0)
    scales = {"tiny": 1e-9, "plain": 1.0, "huge": 1e12}
    slices = [
        {name: scale * rng.normal() for name, scale in scales.items()}
        if row % 3
        else {"flag": row % 2, "ü": 7}
        for row in range(20)
    ] + [{}]
    back = stored(journal, {"route": "camera", "slices": slices}, **changes)
    assert back["route"] == "camera" and [set(each) for each in back["slices"]] == [
        set(each) for each in slices
    ]
    assert back["slices"][::3] == slices[::3]
    for name in scales:
        before, after = ([each[name] for each in rows if name in each] for rows in (slices, back["slices"]))
        assert np.abs(np.subtract(before, after)).max() <= 1.01 * np.ptp(before) / steps


def test_curves_figures_and_what_is_no_table_come_back(journal):
    details = {
        "signals": {"time_s": [86400.0, 86400.5, 86401.0], "lean": [None, -0.25, 0.5], "unseen": [None] * 3},
        "figure": {"time_s": [0.0, 0.5], "points": {"Head": [[0.25, -0.5], None]}},
        "slices": [],
        "more": ["text"],
    }
    assert stored(journal, details) == details
    assert stored(journal, {"signals": {}, "slices": [{}], "figure": None}) == {
        "signals": {},
        "slices": [{}],
        "figure": None,
    }


def test_names_lost_to_damage_are_not_mistaken_for_later_ones(journal):
    stored(journal, {"route": "camera", "slices": [{"first": 1.0}]})
    journal.db.execute("DELETE FROM names")
    assert stored(journal, {"slices": [{"second": 2.0}]}) == {"slices": [{"second": 2.0}]}
    assert journal.details(1) == {"route": "camera"}


def test_real_healthy_walks_take_under_4_kb_and_are_judged_alike_from_what_is_stored(journal, real_data):
    config, model = Config(), shipped_model("camera")
    sources = [Inputs(config).sources(file)[0] for file in sorted(real_data.glob("pose/koa/nm_*_1.csv"))[:6]]
    walks = [walk for source in sources for walk, _ in Chain(config).events(source) if walk.kind == "walk"]

    def abnormal(details):
        judge = Judge(model)
        for features in details["slices"]:
            judge.update(features)
        return 1 - judge.probabilities()["normal"]

    def size():
        return journal.db.execute(
            "SELECT page_count * page_size FROM pragma_page_count, pragma_page_size"
        ).fetchone()[0]

    for walk in walks:
        assert abnormal(stored(journal, walk.details, **ORDINARY)) == pytest.approx(
            abnormal(walk.details), abs=0.05
        )
    before = size()
    for number, walk in enumerate(walks * 40):
        journal.append(
            Event("walk", walk.record | ORDINARY | {"id": f"{number:036}", "input": None}, walk.details)
        )
    assert walks and (size() - before) / (40 * len(walks)) < 4000
