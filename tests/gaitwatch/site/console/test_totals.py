"""Lists and figures come from running totals. They must equal a plain count, at a cost that does not grow."""

import random
from collections import Counter
from datetime import UTC, datetime
from zoneinfo import ZoneInfo

import numpy as np
import pytest

from gaitwatch.nodes.alert.erasure import erase
from gaitwatch.nodes.alert.journal import Journal
from gaitwatch.nodes.alert.verdicts import iso_time
from gaitwatch.nodes.contract.settings import Config
from gaitwatch.site.calibration import Budget, Walks, calibrate, choose
from gaitwatch.site.console import rates, walks
from tests.harness.records import event

START_S, DAY_S = datetime(2026, 3, 25, tzinfo=UTC).timestamp(), 86400


@pytest.fixture
def journal(tmp_path):
    with Journal(tmp_path / "journal.sqlite") as journal:
        journal.db.execute("PRAGMA synchronous = OFF")
        yield journal


def add(journal, times_s, seed=0, **changes):
    chance = random.Random(seed)
    with journal.transaction():
        for time_s in times_s:
            peak, name = round(1 - chance.random() ** 2, 8), f"w{journal.head()}"
            source = chance.choice(["a", "b"])
            facts = {
                "time": iso_time(time_s),
                "source": source,
                "peak": peak,
                "alert": peak > 0.9 and source == "a",
            }
            facts |= {
                "withheld": peak > 0.9 and source == "b",
                "gait": "left_limp" if peak > 0.7 else "normal",
            }
            facts |= changes
            for kind in ["alert"] * facts["alert"] + ["walk"]:
                journal.append(event(kind, name, **facts))


def test_totals_equal_a_plain_count_after_labels_erasures_and_retention(journal, tmp_path):
    add(journal, START_S + 900.5 * np.arange(700))  # over a change of the clocks
    journal.db.execute("UPDATE walks SET label = iif(seq % 2, 'normal', 'left_limp') WHERE seq % 3 = 0")
    journal.db.execute("UPDATE walks SET label = NULL WHERE seq % 9 = 0")
    journal.forget(120)
    for walk in walks.feed(journal, walks.WalkFilter(alert=True, limit=5)):
        erase(journal, Config(state_dir=tmp_path), walk["id"])
    labels = dict(journal.db.execute("SELECT seq, label FROM walks"))
    kept = [each.record for each in journal.since(0, 9999) if each.kind == "walk"][::-1]

    for wanted in (
        {},
        {"source": "a"},
        {"gait": "normal", "source": "b"},
        {"alert": True},
        {"withheld": False},
    ):
        for days in ((-9, 99), (2.3, 2.4), (1.5, 5.7), (2, 4)):
            start, end = (iso_time(START_S + DAY_S * day) for day in days)
            expected = [r["id"] for r in kept if wanted.items() <= r.items() and start <= r["time"] < end]
            asked = walks.WalkFilter(limit=1000, **wanted, **{"from": start, "to": end})
            assert [walk["id"] for walk in walks.feed(journal, asked)] == expected
            assert walks.count(journal, asked) == len(expected)
        assert walks.count(journal, walks.WalkFilter(**wanted)) == sum(
            wanted.items() <= r.items() for r in kept
        )
    assert rates.agreement(journal)["agreed"] == sum(labels[r["seq"]] == r["gait"] for r in kept)

    for zone in map(ZoneInfo, ("Europe/London", "Asia/Kathmandu")):

        def local(each, zone=zone):
            return datetime.fromisoformat(each["time"]).astimezone(zone).date()

        periods = rates.alert_rate(journal, zone)["periods"]
        assert {local(each): each["walks"] for each in periods} == Counter(map(local, kept))
        assert sum(each["withheld"] for each in periods) == sum(r["withheld"] for r in kept)

    own = [r for r in kept if r["source"] == "a"]
    peaks = np.array([r["peak"] for r in own])
    for per_1000 in (60, 200, 600):
        budget = Budget(per_1000=per_1000)
        found = calibrate(journal, Config(alerts={"threshold": 0.8137}), budget)["sources"]["a"]
        assert np.sum(peaks >= found["chosen"]) == np.sum(peaks >= choose(Walks(peaks, peaks, 1), budget)[0])
        for row in found["thresholds"]:
            alerting = [r for r in own if r["peak"] >= row["threshold"]]
            assert (row["alerts"], row["labelled"]) == (
                len(alerting),
                sum(bool(labels[r["seq"]]) for r in alerting),
            )


def test_no_polled_query_does_more_work_when_the_same_days_have_ten_times_the_walks(journal):
    def work():
        steps = Counter()
        for name, ask in {
            "all": lambda: [each(journal, walks.WalkFilter(limit=9)) for each in (walks.feed, walks.count)],
            "alerts": lambda: walks.feed(journal, walks.WalkFilter(alert=True)),
            "source": lambda: [
                each(journal, walks.WalkFilter(source="a", limit=9)) for each in (walks.feed, walks.count)
            ],
            "waiting": lambda: (walks.waiting(journal), journal.unfinished_alerts()),
            "one": lambda: walks.whole_walk(journal, "w0"),
            "learning": lambda: (rates.agreement(journal), rates.alert_rate(journal, UTC)),
            "budget": lambda: calibrate(journal, Config(), Budget()),
        }.items():
            journal.db.set_progress_handler(lambda name=name: steps.update([name]), 1)
            ask()
        journal.db.set_progress_handler(None, 1)
        return steps

    times_s, ordinary = (
        [START_S + 3600 * hour for hour in range(72)],
        {"alert": False, "withheld": False, "peak": 0.1},
    )
    add(journal, times_s, **ordinary)
    few = work()
    add(journal, times_s * 9, **ordinary)
    assert {name: steps for name, steps in work().items() if steps > 1.5 * few[name]} == {}


@pytest.mark.parametrize("opens_h", [9, 3.5, 19.25])
@pytest.mark.parametrize(("hours", "days"), [((8, 8), 2), ((8, 4), 1.48), ((8, 8, 0, 0, 0, 0, 0, 8, 8), 4)])
def test_days_of_opening_hours_count_whole_in_any_time_zone(journal, opens_h, hours, days):
    for day, open_h in enumerate(hours):
        add(journal, START_S + DAY_S * day + 3600 * (opens_h + np.arange(0.1, open_h, 0.25)), source="a")
    assert calibrate(journal, Config(), Budget())["sources"]["a"]["days"] == pytest.approx(days, abs=0.02)


def test_a_budget_counts_a_person_once_and_marks_the_models_threshold(journal):
    for peak, earlier in [(0.96, None), (0.992, 0.96), (0.97, 0.992), (0.2, None), (0.75, 0.2)]:
        add(journal, [START_S], source="a", peak=peak, earlier_peak=earlier)
    found = calibrate(journal, Config(), Budget())["sources"]["a"]
    alerts = {row["threshold"]: row["alerts"] for row in found["thresholds"]}
    assert [alerts[each] for each in (0.5, 0.8, 0.95, 0.99, 0.995)] == [2, 1, 1, 1, 0]
    assert found["walks"] == found["judged"] == 5 and found["current"] in alerts
