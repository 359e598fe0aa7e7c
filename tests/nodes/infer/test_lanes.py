import math
import random
from dataclasses import replace

import pytest

from gaitwatch.gait.evidence import Evidence
from gaitwatch.gait.verdicts.methods.features import mirror
from gaitwatch.nodes.contract.messages import Belief, End, News
from gaitwatch.nodes.contract.settings import Config
from gaitwatch.nodes.infer.node import InferNode
from tests.harness.lessons import borderline, walks_of
from tests.harness.records import ORIGIN

NORMAL, LIMP, MILD = walks_of(0)[0][:4], walks_of(1)[0][:4], borderline(0, -1)


def site(**changes):
    sources = [
        {"name": name, "url": "x", "lane": "gate"} | changes.get(name, {}) for name in ("front", "side")
    ]
    return Config(sources=sources)


def walk(source, slices, start_s=0.0, name=None, alone=True, cadence_spm=100):
    """Its news, with a slice each second."""
    origin, measures = replace(ORIGIN, source=source), {"cadence_spm": cadence_spm}
    for number, features in enumerate(slices, 1):
        end_s, last = start_s + number, number == len(slices)
        evidence = Evidence("skeleton", 1, 1, start_s, end_s, "toward", measures, [features], finished=last)
        yield News(origin, end_s, name or source, evidence, alone=alone)


def in_order(*walks):
    return sorted((news for each in walks for news in each), key=lambda news: (news.wall_s, news.source))


def judged(*walks, config=None):
    """The last belief on each walk."""
    node = InferNode(config or site())
    return {belief.walk_id: belief for news in in_order(*walks) for _, belief in node.handle(news)}


def test_two_views_find_a_limp_that_neither_is_sure_of():
    apart = judged(walk("front", MILD), walk("side", MILD), config=site(side={"lane": None}))
    together = judged(walk("front", MILD), walk("side", MILD))
    assert not any(belief.alert or belief.combined_with for belief in apart.values())
    assert together["side"].alert and together["side"].combined_with == ["front"]


def test_a_view_that_shows_nothing_does_not_hide_a_plain_limp():
    assert judged(walk("front", NORMAL), walk("side", LIMP))["side"].alert


@pytest.mark.parametrize(
    "others",
    [
        lambda: [walk("front", MILD, alone=False)],
        lambda: [walk("front", MILD, cadence_spm=120)],
        lambda: [walk("front", MILD, start_s=-3.5)],
        lambda: [walk("front", MILD), walk("front", NORMAL, start_s=-5, name="the one before")],
    ],
    ids=["in company", "at another pace", "barely at the same time", "close behind another"],
)
def test_evidence_is_not_combined_in_doubt(others):
    belief = judged(walk("side", MILD), *others())["side"]
    assert belief.probabilities == judged(walk("side", MILD))["side"].probabilities
    assert not belief.combined_with


def test_a_source_on_trial_has_no_part_in_anothers_alert_or_incident():
    beliefs = judged(walk("front", LIMP), walk("side", LIMP), config=site(front={"trial": True}))
    assert beliefs["front"].withheld and not beliefs["side"].combined_with
    assert beliefs["side"].incident == "side"


@pytest.mark.parametrize(
    ("others", "incident"),
    [
        (lambda: [walk("side", LIMP, 0.5)], "front"),
        (lambda: [walk("side", LIMP, 5.5)], "front"),
        (lambda: [walk("side", LIMP, 8)], "side"),
        (
            lambda: [walk("side", LIMP, 0.5, alone=False), walk("side", NORMAL, -1, "companion", False)],
            "front",
        ),
        (lambda: [walk("side", LIMP, 0.5, alone=False), walk("side", LIMP, -1, "companion", False)], "side"),
        (lambda: [walk("side", [*map(mirror, LIMP)], 0.5, alone=False)], "side"),
    ],
    ids=["together", "handed over", "later", "beside someone normal", "beside a limper", "the other leg"],
)
def test_alerts_share_an_incident_only_if_they_are_plainly_one_persons(others, incident):
    assert judged(walk("front", LIMP), *others())["side"].incident == incident


def test_a_source_with_no_lane_is_its_own_even_if_a_lane_has_its_name():
    beliefs = judged(
        walk("front", LIMP), walk("side", LIMP), config=site(front={"lane": None}, side={"lane": "front"})
    )
    assert [belief.incident for belief in beliefs.values()] == ["front", "side"]


@pytest.mark.parametrize("seed", range(5))
def test_the_answers_do_not_depend_on_which_source_gets_ahead(seed):
    def streams():
        return [
            [*walk("front", MILD), *walk("front", LIMP, 20, "a")],
            [*walk("side", MILD, 0.3), *walk("side", LIMP, 20, "b")],
        ]

    queues, node, beliefs = streams(), InferNode(site(), patience_s=math.inf), {}
    for queue in queues:
        queue.append(End(queue[0].origin, 30.0, last=True))
    turns = [queue for queue in queues for _ in queue]
    for queue in random.Random(seed).sample(turns, len(turns)) if seed else turns:
        beliefs |= {each.walk_id: each for _, each in node.handle(queue.pop(0)) if isinstance(each, Belief)}
    assert beliefs == judged(*streams())


def test_a_silent_camera_delays_its_lane_only_briefly_and_a_stop_loses_nothing():
    node, (first, second, *_) = InferNode(site(), patience_s=0.5), walk("front", LIMP)
    assert not [*node.tick(10.0), *node.handle(first), *node.tick(10.4)]
    assert [belief.wall_s for _, belief in node.tick(10.5)] == [first.wall_s]
    assert not [*node.handle(second)] and [belief.wall_s for _, belief in node.close()] == [second.wall_s]
