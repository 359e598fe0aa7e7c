import time
from dataclasses import replace

import numpy as np
import pytest
from pydantic import ValidationError

from gaitwatch.nodes.alert import counts
from gaitwatch.nodes.alert.drift import Drift
from gaitwatch.nodes.alert.journal import Journal
from gaitwatch.nodes.alert.repair import rebuild
from gaitwatch.nodes.alert.verdicts import iso_time
from gaitwatch.nodes.alert.writer import JournalWriter
from gaitwatch.nodes.contract.settings import Config
from gaitwatch.site.calibration import Budget, calibrate
from gaitwatch.site.console.advice import advise
from tests.harness.alerting import alert_node
from tests.harness.console import Console
from tests.harness.records import belief, event
from tests.harness.servers import Webhook
from tests.harness.site import wait_for

WALKS = [
    belief("walks-normally", alert=False, finished=True, gait="normal"),
    belief("in-a-wheelchair", alert=False, finished=True, gait=None, reason="not on foot"),
    belief("behind-a-pillar", alert=False, finished=True, gait=None, reason="occluded"),
    replace(belief("on-trial", alert=False, finished=True), withheld=True),
    belief("limps-plainly", finished=True),
]


def passing(config, peaks, every_s):
    """Walks with these peaks, or none if unjudged, at a threshold of 0.9. Gives them as they were taken."""
    writer = JournalWriter(config, forgiving=False)
    with writer.journal as journal, journal.transaction():
        for number, peak in enumerate(peaks):
            facts = {"peak": peak, "alert": (peak or 0) >= 0.9, "reason": None if peak else "occluded"}
            when = iso_time(1_800_000_000 + number * every_s)
            writer.hold([event("walk", f"w{number}", threshold=0.9, time=when, **facts)])
        return [each.record for each in writer.store()]


@pytest.mark.parametrize(
    ("settings", "gone", "counted"),
    [
        ({}, slice(0), {}),
        ({"count_only": ["not on foot"]}, slice(1, 2), {"not on foot": 1}),
        ({"keep": "alerts"}, slice(3), {"judged": 1, "not on foot": 1, "occluded": 1}),
    ],
)
def test_a_counted_walk_reaches_no_file_sink_or_subscriber(tmp_path, settings, gone, counted):
    with Webhook() as hook:
        node = alert_node(tmp_path, journal=settings, webhooks=[{"url": hook.url, "events": ["walk"]}])
        published = []
        node._publisher.publish = lambda _topic, record: published.append(record["id"])
        for walk in WALKS:
            node.handle(walk)
        wait_for(lambda: not node.report().sinks["webhook:webhook"]["backlog"])
        assert node.report().counts["walks"] == len(WALKS)
        node.close()
    kept = [walk.walk_id for walk in WALKS if walk not in WALKS[gone]]
    on_disk = b"".join(path.read_bytes() for path in tmp_path.glob("journal*"))
    assert [walk.walk_id for walk in WALKS if walk.walk_id.encode() in on_disk] == kept
    assert [record["id"] for record in hook.records()] == list(dict.fromkeys(published)) == kept
    with Console(tmp_path) as site:
        assert site.get("walks")["counted"] == counted
        assert (
            site.get("walks?source=elsewhere")["counted"] == site.get("walks?to=2020-01-01")["counted"] == {}
        )
        assert [period["walks"] for period in site.get("learning")["alert_rate"]["periods"]] == [len(WALKS)]


def test_a_walk_that_alerted_before_a_node_restarted_is_kept(tmp_path):
    for message in (belief(), belief(alert=False, finished=True, gait="normal")):
        node = alert_node(tmp_path, journal={"keep": "alerts"})
        node.handle(message)
        node._verdicts.flush()  # as if it had been killed
        node.close()
    with Journal(tmp_path / "journal.sqlite") as journal:
        assert journal.find("walk", "w1")["alert"] and not counts.by_reason(journal.db)


def test_counts_survive_a_repair_and_go_with_retention(tmp_path, monkeypatch):
    config, steady = Config(state_dir=tmp_path, journal={"keep": "alerts"}), time.monotonic
    passing(config, [0.1, 0.2, None], 1)
    rebuild(config.journal_path, [])
    for days, left in ((0, 3), (29, 3), (31, 0)):
        monkeypatch.setattr(time, "monotonic", lambda days=days: steady() + days * 86400)
        with JournalWriter(config, forgiving=False).journal as journal:
            assert sum(counts.by_reason(journal.db).values()) == left


def test_calibrate_agrees_with_a_whole_journal_above_the_threshold_and_tells_nothing_below(tmp_path):
    peaks = [
        None if draw < 0.05 else round(draw, 6) for draw in np.random.default_rng(0).random(600).tolist()
    ]
    results = []
    for keep in ("all", "alerts"):
        config = Config(state_dir=tmp_path / keep, journal={"keep": keep}, alerts={"threshold": 0.9})
        config.state_dir.mkdir()
        passing(config, peaks, 400)
        with Journal(config.journal_path) as journal:
            budgets = Budget(per_1000=60), Budget(per_1000=400)
            results.append([calibrate(journal, config, each)["sources"]["corridor"] for each in budgets])
    (whole, whole_loose), (counted, counted_loose) = results
    assert whole["chosen"] > 0.9 and whole["lowest"] is None
    assert all(counted[key] == whole[key] for key in ("walks", "judged", "chosen"))
    assert counted["days"] == pytest.approx(whole["days"], rel=0.02)
    assert [(row["threshold"], row["per_1000"]) for row in counted["thresholds"]] == [
        (row["threshold"], row["per_1000"]) for row in whole["thresholds"] if row["threshold"] >= 0.9
    ]
    assert whole_loose["chosen"] < counted_loose["chosen"] == counted_loose["lowest"] == 0.9
    assert "only counted" in counted_loose["note"]


@pytest.mark.parametrize(("later", "drifts"), [(0.1, False), (0.95, True)])
def test_drift_is_still_noticed_and_kept_alerts_are_not_taken_for_the_usual(tmp_path, later, drifts):
    config = Config(state_dir=tmp_path, journal={"keep": "alerts"})
    walks = passing(config, [0.95] * 250 + [0.1] * 250 + [later] * 100, 1)
    with Journal(config.journal_path) as journal:
        drift = Drift(journal, config)
        for walk in walks[250:]:
            drift.add(walk)
    assert bool(drift.warnings["corridor"]) == drifts


def test_advice_goes_by_the_counts_of_health():
    coverage = {"passed": 10, "judged": 4, "unjudged": {"too far away": 5, "running": 1}}
    health = {"state": "up", "shedding": False, "fps": 25, "coverage": coverage}
    [advice] = advise(health, [], all_kept=False)
    assert advice.startswith("5 of 10 people were not judged: too far away. Zoom in")


@pytest.mark.parametrize(
    ("sections", "words"),
    [
        ({"journal": {"count_only": ["wheelchair"]}}, "choose from: .*not on foot"),
        ({"journal": {"keep": "alerts"}, "learning": {"unconfirmed": True}}, "needs every walk"),
    ],
)
def test_settings_that_could_not_work_are_refused(sections, words):
    with pytest.raises(ValidationError, match=words):
        Config(**sections)
