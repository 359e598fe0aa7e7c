from dataclasses import replace

from gaitwatch.nodes.alert.verdicts import Verdicts
from gaitwatch.nodes.contract.messages import End
from tests.harness.records import ORIGIN, belief


def summary(events):
    return [
        (event.kind, event.record["id"], event.record["gait"], event.record["reason"]) for event in events
    ]


def test_an_alert_goes_out_at_once_and_once_and_the_record_follows_under_its_id():
    verdicts = Verdicts()
    beliefs = [belief(alert=False), belief(), belief(), belief(finished=True)]
    assert [summary(verdicts.handle(each)) for each in beliefs] == [
        [],
        [("alert", "w1", "left_limp", None)],
        [],
        [("walk", "w1", "left_limp", None)],
    ]


def test_an_undetermined_walk_gives_its_reason_and_no_alert():
    events = Verdicts().handle(belief(alert=False, finished=True, gait=None, reason="occluded"))
    assert summary(events) == [("walk", "w1", "undetermined", "occluded")]


def test_walks_whose_end_was_lost_are_closed_without_a_guess():
    for close in (lambda v: v.handle(End(ORIGIN, 0.0, last=False)), lambda v: [*v.expire(0), *v.expire(31)]):
        verdicts = Verdicts()
        [*verdicts.handle(belief("alerted")), *verdicts.handle(belief("open", alert=False))]
        assert summary(close(verdicts)) == [
            ("walk", "alerted", "left_limp", None),
            ("walk", "open", "undetermined", "interrupted"),
        ]
        assert not verdicts.under_way()


def test_a_later_walk_of_someone_who_has_alerted_is_a_repeat_and_not_unsure():
    verdicts, records = Verdicts(), []
    for name, person, peak, alert in [
        ("a", 1, 0.95, True),
        ("b", 1, 0.98, False),
        ("c", 1, 0.6, False),
        ("d", 2, 0.6, False),
    ]:
        each = belief(name, alert=alert, finished=True)
        each = replace(each, peak=peak, threshold=0.9, evidence=replace(each.evidence, person=person))
        records += [event.record for event in verdicts.handle(each) if event.kind == "walk"]
    assert [(record["repeat"], record["earlier_peak"]) for record in records] == [
        (False, None),
        (True, 0.95),
        (False, 0.98),
        (False, None),
    ]
