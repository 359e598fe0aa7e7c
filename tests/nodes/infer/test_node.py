from dataclasses import replace

import pytest

from gaitwatch.gait.evidence import Evidence
from gaitwatch.gait.verdicts.methods.features import mirror
from gaitwatch.nodes.alert.verdicts import record_of
from gaitwatch.nodes.contract.messages import News
from gaitwatch.nodes.contract.settings import Config
from gaitwatch.nodes.infer.node import InferNode
from tests.harness.lessons import walks_of
from tests.harness.records import ORIGIN


def verdict(node, number, slices, person, session):
    evidence = Evidence("skeleton", number, 1, 0.0, 3.0, "toward", {}, slices, finished=True, person=person)
    [(_, belief)] = node.handle(News(replace(ORIGIN, session=session), 0.0, str(number), evidence))
    return belief.gait


@pytest.mark.parametrize(
    ("people", "session", "kept"),
    [((1, 1), "a", True), ((1, 2), "a", False), ((1, 1), "b", False), ((None, None), "a", False)],
)
def test_a_limp_stays_in_its_leg_when_the_same_person_turns_round(people, session, kept):
    node, limp = InferNode(Config()), walks_of(1)[0]
    first = verdict(node, 1, limp, people[0], "a")
    assert verdict(node, 2, walks_of(0)[0], people[0], "a") == "normal"
    second = verdict(node, 3, [*map(mirror, limp)], people[1], session)
    assert {first, second} <= {"left_limp", "right_limp"} and (first == second) == kept


@pytest.mark.parametrize(
    ("share", "counted"), [(None, "judged"), (0.8, "judged"), (0.79, "unjudged: no time for pose")]
)
def test_a_walk_that_was_short_of_pose_keeps_its_verdict_but_is_not_covered(share, counted):
    node = InferNode(Config())
    evidence = Evidence("skeleton", 1, 1, 0.0, 3.0, "toward", {}, walks_of(0)[0], finished=True)
    [(_, belief)] = node.handle(News(ORIGIN, 0.0, "1", evidence, pose_share=share))
    record = record_of(belief, finished=True)
    assert (record["gait"], record["pose_share"]) == ("normal", share)
    assert node.report().sources == {"corridor": {counted: 1}}
