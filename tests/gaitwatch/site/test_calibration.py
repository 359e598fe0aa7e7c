import json
import tomllib

import numpy as np
import pytest
from scipy.stats import binomtest

from gaitwatch.cli import main
from gaitwatch.nodes.alert.drift import Drift
from gaitwatch.nodes.alert.journal import Journal
from gaitwatch.nodes.alert.verdicts import Verdicts, iso_time
from gaitwatch.nodes.contract.messages import News, Origin
from gaitwatch.nodes.contract.settings import AlertSettings, Config
from gaitwatch.nodes.infer.node import InferNode
from gaitwatch.site.calibration import Budget, Walks, choose, interval, outcome
from tests.harness.records import event
from validation.budgets import run_site, simulated


def test_a_budget_chosen_on_trial_holds_on_later_walks():
    walkers = simulated(220, seed=1, limp_share=0.3)
    trial, sent = run_site(walkers[:110], AlertSettings(trial=True))
    threshold, _ = choose(trial, Budget(per_1000=150))
    later, alerts = run_site(walkers[110:], AlertSettings(threshold=threshold))
    assert sent == 0 and outcome(trial, 0.5)["per_1000"][0] > 150
    assert 0 < alerts == outcome(later, threshold)["alerts"] <= 0.15 * len(later.peak)


def test_a_budget_is_kept_by_later_walks_39_times_in_40_and_not_by_staying_silent():
    rng, rates = np.random.default_rng(0), []
    for _ in range(400):
        earlier, later = 1 - rng.random((2, 1000)) ** 4
        rates.append(np.sum(later >= choose(Walks(earlier, earlier, 1), Budget(per_1000=100))[0]))
    assert np.mean(np.array(rates) <= 100) > 0.96 and np.mean(rates) > 70


def test_each_source_has_its_own_threshold_and_trial():
    [limper] = simulated(1, seed=3, limp_share=1)
    sources = {"tried": {}, "live": {"trial": False}, "deaf": {"trial": False, "threshold": 1 - 1e-12}}
    config = Config(
        sources=[{"name": name, "url": "x", **own} for name, own in sources.items()],
        alerts={"trial": True, "threshold": 0.001},
    )
    infer, verdicts = InferNode(config), Verdicts()
    events = [
        (name, each.kind, each.record["alert"], each.record["withheld"], "figure" in (each.details or {}))
        for name in sources
        for evidence in limper
        for _, belief in infer.handle(
            News(Origin(name, "", "", None, False), 0, name, evidence, figure=np.zeros((5, 31)))
        )
        for each in verdicts.handle(belief)
    ]
    assert events == [
        ("tried", "walk", False, True, True),
        ("live", "alert", True, False, True),
        ("live", "walk", True, False, True),
        ("deaf", "walk", False, False, False),
    ]


def test_intervals_are_exact_and_too_few_walks_choose_nothing():
    for hits in (0, 7, 40):
        assert interval(hits, 40)[1:] == pytest.approx(list(binomtest(hits, 40).proportion_ci()), abs=1e-6)
    for count, days, budget, words in [
        (99, 2, Budget(per_1000=500), "wait for 100"),
        (500, 0.5, Budget(per_day=5), "span a day"),
        (500, 2, Budget(per_1000=1), "at least 5,000"),
        (500, 2, Budget(per_1000=50), "No threshold"),
    ]:
        threshold, note = choose(Walks(np.ones(count), np.full(count, np.nan), days), budget)
        assert threshold is None and words in note


def test_the_command_gives_daily_rates_labels_and_config(tmp_path, capsys):
    with Journal(tmp_path / "journal.sqlite") as journal:
        journal.db.execute("PRAGMA synchronous = OFF")
        for number in range(401):
            journal.append(event("walk", str(number), peak=number / 401, time=iso_time(432.0 * number)))
        old = event("walk", "old")
        del old.record["peak"]
        journal.append(old)
        journal.db.execute("UPDATE walks SET label = iif(seq > 398, 'left_limp', 'normal') WHERE seq > 397")
    command = ["calibrate", "--state-dir", str(tmp_path), "--per-day", "10"]
    assert main([*command, "--json"]) == 0
    result = json.loads(capsys.readouterr().out)
    source = result["sources"]["corridor"]
    [chosen] = [row for row in source["thresholds"] if row["threshold"] == source["chosen"]]
    assert (source["walks"], source["days"]) == (401, 2)
    assert chosen["per_day"][0] == pytest.approx(chosen["alerts"] / 2) and chosen["alerts"] == 9
    assert (chosen["labelled"], chosen["right"][0]) == (4, 0.75)
    assert tomllib.loads(result["config"]) == {"threshold": source["chosen"]}
    assert main(command) == 0 and "<- chosen" in capsys.readouterr().out
    assert main([*command, "--per-1000", "5"]) == main([*command[:-1], "nan"]) == 2


@pytest.mark.parametrize(
    ("judged", "alerting", "words"), [(0.9, 0.03, ""), (0.3, 0.03, "got a verdict"), (0.9, 0.3, "alert rule")]
)
def test_drift_from_a_sources_own_past_is_noticed_and_chance_is_not(tmp_path, judged, alerting, words):
    rng = np.random.default_rng(0)
    with Journal(tmp_path / "journal.sqlite") as journal:
        journal.db.execute("PRAGMA synchronous = OFF")
        drift = Drift(journal, Config())
        for number, rates in enumerate([(0.9, 0.03)] * 400 + [(judged, alerting)] * 100):
            seen, alert = (rng.random(2) < rates).tolist()
            walk = event("walk", str(number), alert=seen and alert, reason=None if seen else "occluded")
            drift.add(record := journal.append(walk).record)
            assert (number >= 400 and words) or not drift.warnings["corridor"]
        restarted = Drift(journal, Config())
        restarted.add(record)
    assert words in drift.warnings["corridor"] and restarted.warnings == drift.warnings
